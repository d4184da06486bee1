import csv
import gzip
import json
import random
import re
from pathlib import Path

import pytest

from tests.cli.running import run
from tests.pool.lab import PRIMERS, file_of, mates_of, pool_of, reads_of

DATA = file_of(3000)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("file").write_bytes(DATA)


def test_the_design_file_decodes():
    said = run("pool", "encode", "file").stdout.decode()
    strands = Path("file.pool.fasta").read_text().split()[1::2]
    assert tuple(strands) == pool_of()
    longest = max(len(match[0]) for match in re.finditer(r"([ACGT])\1*", " ".join(strands)))
    assert f"{len(strands)} of 150 bases" in said and re.search(f"longest run +{longest}\n", said)
    assert run("pool", "decode", "file.pool.fasta", "-o", "-").stdout == DATA
    assert b"pool decode" in run("decode", "file.pool.fasta", "-o", "back", status=1).stderr


def test_from_a_sheet_to_paired_reads_and_back():
    run("pool", "encode", "file", "--primers", ",".join(PRIMERS), "-o", "order.CSV")
    with open("order.CSV") as file:
        rows = list(csv.DictReader(file))
    assert len({row["name"] for row in rows}) == len(rows)
    molecules = reads_of(random.Random(0), [row["sequence"] for row in rows], 5, 0.01)
    for mate in (0, 1):
        reads = (mates_of(molecule, 125)[mate] for molecule in molecules)
        text = "".join(f"@m{i} {mate + 1}:N\n{r}\n+\n{'F' * 125}\n" for i, r in enumerate(reads))
        Path(f"R{mate + 1}.fq.gz").write_bytes(gzip.compress(text.encode()))
    Path("empty.fq").touch()
    done = run("pool", "decode", "R2.fq.gz", "empty.fq", "R1.fq.gz", "--json", "-T2", "-o", "back")
    assert Path("back").read_bytes() == DATA
    assert json.loads(done.stdout)["strands"] == len(rows)
    failed = run("pool", "decode", "R1.fq.gz", "-o", "half", status=1)
    assert b"give both files" in failed.stderr
    assert not list(Path().glob(".*")) and not Path("half").exists()


def test_nothing_is_overwritten_unasked():
    Path("reads").write_text(reads := "\n".join(pool_of()))
    assert b"is an input" in run("pool", "decode", "reads", "-fo", "reads", status=1).stderr
    assert b"use -f" in run("pool", "decode", "reads", "-o", "file", status=1).stderr
    assert b"input itself" in run("pool", "encode", "file", "-fo", "file", status=1).stderr
    assert b"with -o" in run("pool", "decode", "reads", status=2).stderr
    assert (Path("reads").read_text(), Path("file").read_bytes()) == (reads, DATA)


def test_simulate():
    options = ["--size", "2000", "--rates", "1", "--reads", "0.3,6", "--trials", "2"]
    table = run("pool", "simulate", *options, "--plot", "plot.svg").stdout.decode()
    assert re.search(r"\n1 +\d+ +0 +2 +6 a strand", table)
    assert "reads a strand" in Path("plot.svg").read_text()
    assert b"errors must be" in run("pool", "simulate", "--errors", "5", status=2).stderr
