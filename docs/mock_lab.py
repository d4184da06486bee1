"""python mock_lab.py ORDER.csv R1.fastq.gz R2.fastq.gz: a paired sequencing run, with damage."""

import csv
import gzip
import random
import sys

LOST, ERRORS, PAIRS_A_STRAND, READ_LENGTH = 0.1, 0.03, 5, 150
rng = random.Random(0)


def damaged(strand: str) -> str:
    """Each base may be replaced by a random one, dropped, or followed by an extra one."""
    return "".join(
        rng.choice([rng.choice("ACGT".replace(base, "")), "", base + rng.choice("ACGT")])
        if rng.random() < ERRORS
        else base
        for base in strand
    )


sheet, *outputs = sys.argv[1:]
with open(sheet, newline="") as file:
    strands = [row["sequence"] for row in csv.DictReader(file) if rng.random() > LOST]

with gzip.open(outputs[0], "wt", 1) as first, gzip.open(outputs[1], "wt", 1) as second:
    for number, strand in enumerate(rng.choices(strands, k=PAIRS_A_STRAND * len(strands))):
        other_side = strand.translate(str.maketrans("ACGT", "TGCA"))[::-1]
        for run, template in ((first, strand), (second, other_side)):
            read = damaged(template)[:READ_LENGTH]
            run.write(f"@read{number}\n{read}\n+\n{'0' * len(read)}\n")
