"""Chains. Counts are a dict from patterns, such as "AC", to numbers."""

import json
from itertools import product
from pathlib import Path

from .soft_rows import InvalidError

BASES = "ACGT"
DNA_PRESET = Path(__file__).parent.parent / "vectors" / "v1" / "good-preset-dna.json"


def symbols(bases):
    if not set(bases) <= set(BASES):
        raise InvalidError("a base is not A, C, G or T")
    return tuple(map(BASES.index, bases))


def chain_of(counts):
    return {symbols(pattern): count for pattern, count in counts.items()}


def presets(version=1):
    """Yield the counts of dna-weak, dna-run3 and dna, after those that version 2 adds."""
    if version == 2:
        yield dict.fromkeys(BASES, 1)
    yield {a + b: 1 if a == b else 2 for a, b in product(BASES, repeat=2)}
    yield {"".join(bases): 1 for bases in product(BASES, repeat=4) if len(set(bases)) > 1}
    yield json.loads(DNA_PRESET.read_text())["counts"]
