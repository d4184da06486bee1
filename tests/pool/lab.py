"""Small pools, and reads of them, made without the product's own simulator."""

import random
import warnings
from functools import cache

from streamcodec import encode_pool

PRIMERS = ("ACACGACGCTCTTCCGATCT", "GTGACTGGAGTTCAGACGTG")
ADAPTERS = ("AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC", "CTGTCTCTTATACACATCTGACGCTGCCGACGA")


def file_of(size, seed=0):
    return random.Random(seed).randbytes(size)


@cache
def pool_of(size=3000, seed=0, **options):
    with warnings.catch_warnings(action="ignore"):
        return tuple(encode_pool(file_of(size, seed), **options))


def turned(read):
    return read.translate(str.maketrans("ACGT", "TGCA"))[::-1]


def bases(rng, count):
    return "".join(rng.choices("ACGT", k=count))


def misread(rng, strand, errors):
    """Substitutions, deletions and insertions, equally likely."""
    edits = (lambda b: rng.choice("ACGT".replace(b, "")), lambda b: "", lambda b: b + bases(rng, 1))
    return "".join(rng.choice(edits)(base) if rng.random() < errors else base for base in strand)


def reads_of(rng, strands, depth, errors):
    return [misread(rng, s, errors) for s in rng.choices(strands, k=round(depth * len(strands)))]


def mates_of(molecule, length):
    """The two reads of a molecule, which run on into an adapter and then into G."""
    ends = molecule, turned(molecule)
    return tuple((end + a + "G" * length)[:length] for end, a in zip(ends, ADAPTERS, strict=True))
