"""What follows from a pool's chain and its number of strands: its sections and its indexes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from streamcodec.chain import Chain, spec
from streamcodec.chain.scaling import scale
from streamcodec.code.shuffle import Seed, permutation
from streamcodec.errors import ChainError
from streamcodec.kernels.tables import Bytes, Numbers, Vertices
from streamcodec.soft.array import Array
from streamcodec.soft.words import Words

BASES = "ACGT"
PRESETS = ("dna-weak", "dna-run3", "dna")  # the default, and the others that a decoder tries
LEAST_STRANDS, MOST_STRANDS = 128, 1 << 23
WIDTH_LIMIT = 4096  # a section has fewer strands than this
MOST_INDEX_ROWS = 32
_SIGNIFICANT_BITS = 8
_SPARE_INDEX_BITS = 9


def dna_chain(given: spec.Spec | None) -> Chain:
    """The chain that was asked for, over ACGT in that order."""
    chain = spec.resolve(PRESETS[0] if given is None else given)
    if not set(chain.alphabet.upper()) <= set(BASES):
        raise ChainError(
            f"a pool needs a chain over {BASES}, such as {' or '.join(PRESETS[:2])}, "
            f"but this one is over {chain.alphabet}"
        )
    chain = Chain({pattern.upper(): count for pattern, count in chain.counts.items()}, BASES)
    if index_rows(chain, LEAST_STRANDS) > MOST_INDEX_ROWS:
        raise ChainError(f"a chain of {chain.entropy:.2f} bits a base is too strict for a pool")
    return chain


def round_down(strands: int) -> int:
    """Round a number of strands down to 8 significant bits, so a decoder can try every size."""
    spare = max(strands.bit_length() - _SIGNIFICANT_BITS, 0)
    return strands >> spare << spare


def sizes(first: int, end: int) -> Iterator[int]:
    """The valid numbers of strands from `first`, which must be valid, to before `end`."""
    while first < end:
        yield first
        first += 1 << max(first.bit_length() - _SIGNIFICANT_BITS, 0)


@lru_cache(maxsize=8)
def words_of(chain: Chain, width: int) -> Words | None:
    scaled = scale(chain, width)
    return Words(scaled) if scaled else None


@lru_cache(maxsize=8)
def _bits_in_widest_row(chain: Chain) -> int:
    words = words_of(chain, WIDTH_LIMIT)
    return max(words.free.matcher.bits, 1) if words else 1


def index_rows(chain: Chain, strands: int) -> int:
    """Enough rows that an index is seldom another's, even with an error or two."""
    bits = (strands - 1).bit_length() + _SPARE_INDEX_BITS
    return max(chain.k + 1, -(-bits * WIDTH_LIMIT // _bits_in_widest_row(chain)))


class Indexes(NamedTuple):
    """A section's first rows, which depend on no data and tell its strands apart."""

    rows: Bytes  # [row, strand]
    vertices: Vertices  # that they lead each strand to


def indexes(words: Words, section: int, count: int) -> Indexes:
    """The first `count` index rows of a section."""
    seed, top = Seed.INDEX_ROW | words.width << 32 | section << 16, words.spelt(words.tails)
    array = Array(words, words.tails, lambda row: permutation(words.width, seed | row), top)
    while len(array.rows) < count:
        array.append(words.sorted)
    return Indexes(np.array(array.rows), array.vertices)


@lru_cache(maxsize=512)
def _shuffle(width: int, row: int) -> Numbers:
    """How a row under the indexes is shuffled, in every section."""
    return permutation(width, Seed.POOL_ROW | width << 32 | row)


@dataclass(frozen=True)
class Shape:
    """A pool is `sections` arrays side by side. Strand i is in section i % sections."""

    words: Words
    sections: int

    @classmethod
    def of(cls, chain: Chain, strands: int) -> "Shape | None":
        sections = 1 << (strands // WIDTH_LIMIT).bit_length()
        words = words_of(chain, strands // sections)
        return cls(words, sections) if words else None

    @property
    def strands(self) -> int:
        return self.words.width * self.sections

    @property
    def index_rows(self) -> int:
        return index_rows(self.words.scaled.chain, self.strands)

    def indexes(self, section: int) -> Indexes:
        return indexes(self.words, section, self.index_rows)

    def array_under(self, top: Indexes) -> Array:
        """A section that has only its indexes so far."""
        return Array(self.words, top.vertices, partial(_shuffle, self.words.width), top.rows)
