"""Choosing a pool for a file: its number of strands, and how much of each row is correction."""

import math
from dataclasses import dataclass
from fractions import Fraction
from numbers import Real

from streamcodec.chain import Chain
from streamcodec.errors import LimitError, UsageError, whole_number
from streamcodec.pool import header, shape
from streamcodec.pool.shape import Shape
from streamcodec.soft.rows import SoftRows

LEAST_LENGTH, MOST_LENGTH = 60, 500
MOST_BYTES = 64 << 20
LEAST_RATE = 0.2  # below this, a row cannot hold a longer syndrome
FULL_RATE_BYTES = 19_000  # a smaller file gets the protection of this size, at a lower rate


@dataclass(frozen=True)
class PoolLayout:
    """Each section has indexes, a header and then these soft rows: `length` rows in all."""

    shape: Shape
    length: int
    rows: SoftRows

    @property
    def correction(self) -> float:
        """The share of a row's bits that its syndrome could stand in for."""
        return self.rows.checks / self.shape.words.free.code_bits


def soft_row_count(pool: Shape, length: int) -> int:
    """The rows that the indexes and the header leave."""
    root = header.root_of(pool.words)
    if root is None or pool.index_rows > shape.MOST_INDEX_ROWS:
        return 0
    return length - pool.index_rows - root.rows


def choose(size: int, length: int, rate: float, chain: Chain) -> PoolLayout:
    """The pool for a file of `size` bytes. What the rate leaves over all goes to correction."""
    length = whole_number("length", length, LEAST_LENGTH, MOST_LENGTH)
    if isinstance(rate, bool) or not isinstance(rate, Real) or not LEAST_RATE <= rate < math.inf:
        raise UsageError(f"rate must be {LEAST_RATE} or more, in bits a base, not {rate!r}")
    if size > MOST_BYTES:
        raise LimitError(f"a pool holds at most {MOST_BYTES:,} bytes (64 MiB): split the file")
    exact = Fraction(str(float(rate)))
    full_size = max(size, FULL_RATE_BYTES)
    if _strands(full_size, length, exact) > shape.MOST_STRANDS:
        raise LimitError(
            f"this pool would have {_strands(size, length, exact):,} strands, but the limit is "
            f"{shape.MOST_STRANDS:,}: raise the rate or the length, or split the file"
        )
    full = _at_rate(full_size, length, exact, chain)
    if full is None:
        raise UsageError(_too_high(full_size, length, rate, chain))
    if size == full_size:
        return full
    for strands in shape.sizes(_strands(size, length, exact), full.shape.strands):
        layout = _fit(size, length, chain, strands)
        if layout and layout.correction >= 0.98 * full.correction:
            return layout
    return _fit(size, length, chain, full.shape.strands) or full


def _strands(size: int, length: int, rate: Fraction) -> int:
    return shape.round_down(max(8 * size // (rate * length), shape.LEAST_STRANDS))


def _at_rate(size: int, length: int, rate: Fraction, chain: Chain) -> PoolLayout | None:
    return _fit(size, length, chain, _strands(size, length, rate))


def _fit(size: int, length: int, chain: Chain, strands: int) -> PoolLayout | None:
    pool = Shape.of(chain, strands)
    if pool is None:
        return None
    bits = -(-8 * (size + header.PREFIX_BYTES) // pool.sections)
    rows = SoftRows.strongest(pool.words, soft_row_count(pool, length), bits)
    return PoolLayout(pool, length, rows) if rows else None


def _too_high(size: int, length: int, rate: float, chain: Chain) -> str:
    start = f"a rate of {float(rate):g} cannot be had with this file, chain and length"
    for hundredths in range(int(100 * min(rate, 2)), int(100 * LEAST_RATE) - 1, -1):
        if _at_rate(size, length, Fraction(hundredths, 100), chain):
            return (
                f"{start}: the highest is {hundredths / 100:g}, which leaves almost no correction"
            )
    return f"{start}, nor can any other: use longer strands or a weaker chain"
