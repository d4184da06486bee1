"""Choosing the array for a block with correction: its columns, its rows and its syndromes."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import isqrt

from streamcodec.chain import Chain
from streamcodec.chain.scaling import Scaled, scale
from streamcodec.soft.rows import LEAST_CHECKS, SoftRows
from streamcodec.soft.transition import transition_rows
from streamcodec.soft.words import Words

PREFIX_BITS = 64  # a salt and a checksum
_WIDTHS = [size << shift for shift in range(4, 13) for size in (2, 3)]  # 32 to 12,288
_USUAL_WIDTH = 1024


@dataclass(frozen=True)
class ArrayLayout:
    """Each column has soft rows and then z transition rows. The tail makes up the length."""

    rows: SoftRows
    z: int
    tail: Scaled

    @property
    def height(self) -> int:
        return self.rows.count + self.z


def choose(chain: Chain, length: int, bits: int) -> ArrayLayout | None:
    """The layout with the most correction that holds so many bits, if any does."""
    ranked = []
    for words, height, tail in _arrays(chain, length):
        count = height - _usual_z(chain)
        if rows := SoftRows.strongest(words, count, bits + PREFIX_BITS):
            # A short row must keep more of its syndrome for bad luck.
            worth = Fraction(rows.checks - isqrt(16 * words.width), words.width)
            ranked.append((worth, words, height, tail))
    for _, words, height, tail in sorted(ranked, key=lambda entry: -entry[0]):
        z = transition_rows(words)
        if z is not None and (rows := SoftRows.strongest(words, height - z, bits + PREFIX_BITS)):
            return ArrayLayout(rows, z, tail)
    return None


def may_hold(chain: Chain, length: int, bits: int) -> bool:
    """False if `choose` would find nothing even with the least Z. It makes no search."""
    return any(
        SoftRows.strongest(words, height - chain.k, bits + PREFIX_BITS)
        for words, height, _ in _arrays(chain, length)
    )


def most_bits(chain: Chain, length: int) -> int:
    """The most that `choose` accepts. It is 0 or less if it accepts nothing."""
    most = 0
    for words, height, _ in _arrays(chain, length):
        room = SoftRows(words, height - _usual_z(chain), LEAST_CHECKS).capacity
        if room > most and 7 * words.free.matcher.bits // 8 >= LEAST_CHECKS:
            z = transition_rows(words)
            real = 0 if z is None else SoftRows(words, height - z, LEAST_CHECKS).capacity
            most = max(most, min(room, real))
    return most - PREFIX_BITS


def _arrays(chain: Chain, length: int) -> Iterator[tuple[Words, int, Scaled]]:
    """For each of a ladder of widths, an array near it: its words, its height and its tail."""
    for height in sorted({length // width for width in _WIDTHS} - {0, 1}):
        # Some tails are too short to be closed walks. One column fewer leaves a longer one.
        for width in (length // height, length // height - 1):
            scaled, tail = scale(chain, width), scale(chain, length - width * height)
            if scaled and tail:
                yield Words(scaled), height, tail
                break


@lru_cache(maxsize=8)
def _usual_z(chain: Chain) -> int:
    """An estimate of Z, taken at one width, for ranking layouts without a search for each."""
    scaled = scale(chain, _USUAL_WIDTH)
    return (transition_rows(Words(scaled)) if scaled else None) or chain.k
