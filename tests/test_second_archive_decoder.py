"""A decoder written from the page of the specification reads our archives."""

import hashlib
import json
import lzma
import random
import struct

import pytest
import xxhash

import streamcodec

from .second_archive_decoder import decode, unpack
from .second_archive_decoder.pool_file import CATALOGUE_PRIMERS
from .test_second_pool_decoder import HERE, SENTENCE, shuffled

VECTORS = HERE / "vectors" / "archive-v1"
INDEX = json.loads((VECTORS / "index.json").read_bytes())
REFUSALS = {
    "bad-expansion.txt": ["the content does not have the size that is stated"],
    "bad-other-archive.txt": ["the pool is of another archive"],
    "unsupported-version.txt": ["the version is unsupported"],
}
PRIMERS = [CATALOGUE_PRIMERS, ("A" * 20, "C" * 20), ("G" * 20, "T" * 20)]


@pytest.mark.parametrize("name", INDEX)
def test_decodes_vector(name):
    files, lost, refusals = decode(shuffled((VECTORS / name).read_text().split()))
    assert INDEX[name]["files"] == {
        path.decode(): {"bytes": len(data), "sha256": hashlib.sha256(data).hexdigest()}
        for path, data in files.items()
    }
    assert [path.decode() for path in lost] == INDEX[name].get("lost", [])
    assert refusals == REFUSALS.get(name, [])


def test_decodes_fresh_archive_with_and_without_its_catalogue(tmp_path):
    files = {"noise": random.Random(0).randbytes(900), "deep/é.txt": SENTENCE * 50, "empty": b""}
    (tmp_path / "deep" / "nothing").mkdir(parents=True)
    for path, data in files.items():
        (tmp_path / path).write_bytes(data)
    expected = {path.encode(): data for path, data in files.items()} | {b"deep/nothing/": b""}

    pools = streamcodec.pack_archive(tmp_path, length=80)
    strands = shuffled([strand for pool in pools for strand in pool.strands])
    others = [strand for strand in strands if not strand.startswith(CATALOGUE_PRIMERS[0])]
    assert len(others) < len(strands)
    assert decode(strands) == decode(others) == (expected, [], [])


def entry(path, data, first=1, last=1, part=None):
    """Return an entry and its part, which is all of the file unless it is given."""
    part = data if part is None else part
    checksum = xxhash.xxh3_128_digest(data)
    return struct.pack(
        ">Q16sBBIH", len(data), checksum, first, last, len(part), len(path)
    ) + path, part


def pool_file(number, *entries, store=None, table=PRIMERS[1:], after=b""):
    """Return the file of a pool, in an archive with P = 2."""
    fields = b"".join(fields for fields, _ in entries)
    parts = b"".join(part for _, part in entries)
    content = struct.pack(">I", len(entries)) + fields + parts + after
    stored = store(content) if store else content
    sizes = struct.pack(">II", len(stored), len(content))
    header = b"SCAR" + bytes([1, bool(store)]) + b"archive!" + bytes([number, 2, 0]) + sizes
    return header + (b"".join(map(row, table)) if number == 0 else b"") + stored


def row(primers):
    digits = "".join(primers).translate(str.maketrans("ACGT", "0123"))
    return int(digits, 4).to_bytes(10, "big") + bytes(4)


def unpacked(*pool_files):
    return unpack(dict(zip(PRIMERS, pool_files, strict=False)))


A = entry(b"a", b"first")
B = entry(b"b", b"second", 2, 2)
CATALOGUE = pool_file(0, entry(b"a", b"first", part=b""), entry(b"b", b"second", 2, 2, b""))
BOTH = {b"a": b"first", b"b": b"second"}


@pytest.mark.parametrize(
    ("reason", "second"),
    [
        ("magic", b"X" + pool_file(2, B)[1:]),
        ("method", b"SCAR\1\2" + pool_file(2, B)[6:]),
        ("number", pool_file(3)),
        ("ends too soon", pool_file(2, B)[:-1]),
        ("goes on", pool_file(2, B, after=b"\0")),
        ("path twice", pool_file(2, B, B)),
        ("out of range", pool_file(2, B, entry(b"c", b"", 2, 3))),
        ("not its own", pool_file(2, A, B)),
        ("one xz stream", pool_file(2, B, store=lambda data: lzma.compress(data) + bytes(4))),
        ("one xz stream", pool_file(2, B, store=lambda data: lzma.compress(data)[:-1])),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refused_pool_costs_only_its_files(reason, second):
    files, lost, [refusal] = unpacked(CATALOGUE, pool_file(1, A), second)
    assert (files, lost) == ({b"a": b"first"}, [b"b"])
    assert reason in refusal


@pytest.mark.parametrize(
    "catalogue",
    [pool_file(0, A), pool_file(0, table=PRIMERS[:2])],
    ids=["a part", "a primer twice"],
)
def test_refused_catalogue_costs_no_file(catalogue):
    files, lost, refusals = unpacked(catalogue, pool_file(1, A), pool_file(2, B))
    assert (files, lost, len(refusals)) == (BOTH, [], 1)


def test_header_gives_the_number_and_catalogue_the_entries():
    unlisted = entry(b"c", b"third")
    assert unpacked(CATALOGUE, pool_file(2, B), pool_file(1, A, unlisted)) == (BOTH, [], [])


def test_only_entry_of_size_0_does_without_its_pools():
    needs_both = entry(b"a", b"first", 1, 2)
    empty = entry(b"empty", b"", 1, 2, part=b"ignored")
    assert unpacked(pool_file(1, needs_both, empty)) == ({b"empty": b""}, [b"a"], [])


def test_refuses_file_with_path_of_folder():
    files, lost, _ = unpacked(pool_file(1, A, entry(b"a/b", b"below")))
    assert (files, lost) == ({b"a/b": b"below"}, [b"a"])


def test_does_not_import_the_package():
    for path in (HERE / "second_archive_decoder").glob("*.py"):
        assert "streamcodec" not in path.read_text(), path
