"""Choosing a pool for a file: its number of strands, and how much of each row is correction."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from numbers import Real

import numpy as np

from streamcodec.chain import Chain
from streamcodec.chain.scaling import Scaled, scale
from streamcodec.errors import LimitError, UsageError
from streamcodec.pool import header, shape
from streamcodec.pool.header import PoolHeader
from streamcodec.pool.layout import PoolLayout
from streamcodec.pool.rules.rules import LETTERS, Rules
from streamcodec.pool.shape import Shape
from streamcodec.soft.rows import LEAST_CHECKS, most_checks

MOST_BYTES = 64 << 20
LEAST_RATE = 0.2  # below this, a row cannot hold a longer syndrome
FULL_RATE_BYTES = 19_000  # a smaller file gets the protection of this size, at a lower rate
# Rates, as shares of what a row could hold. Up to each, a pool can afford this.
_LONG_INDEX, _PARITY, _MIDDLE_INDEX = Fraction(2, 5), Fraction(7, 10), Fraction(153, 200)
_INDEX_WITH_PARITY = 8
_MOST_BANNED = 0.2  # of a row's bases. With more, no header could be read through the swaps.
BITS_FOR_A_SWAP = 3.5  # of correction, which the decoder's doubts take. Measured.


@dataclass(frozen=True)
class Request:
    """What a pool is to be like, but for its file and its rate."""

    length: int
    chain: Chain
    version: int
    rules: Rules | None = None

    def choose(self, size: int, rate: float) -> PoolLayout:
        """The pool for a file of `size` bytes. What the rate leaves over goes to correction."""
        is_number = isinstance(rate, Real) and not isinstance(rate, bool)
        if not (is_number and LEAST_RATE <= rate < math.inf):
            raise UsageError(f"rate must be {LEAST_RATE} or more, in bits a base, not {rate!r}")
        if size > MOST_BYTES:
            raise LimitError(f"a pool holds at most {MOST_BYTES:,} bytes (64 MiB): split the file")
        exact, full_size = Fraction(str(float(rate))), max(size, FULL_RATE_BYTES)
        if (strands := self._strands(full_size, exact)) > shape.MOST_STRANDS:
            raise LimitError(
                f"this pool would have {strands:,} strands, but the limit is "
                f"{shape.MOST_STRANDS:,}: raise the rate or the length, or split the file"
            )
        full = self._fit(full_size, exact, strands)
        if full is None:
            raise UsageError(self._too_high(full_size, rate))
        if size == full_size:
            return full
        for fewer in shape.sizes(self._strands(size, exact), strands):
            if layout := self._fit(size, exact, fewer, 0.98 * full.correction):
                return layout
        return self._fit(size, exact, strands) or full

    def _strands(self, size: int, rate: Fraction) -> int:
        return shape.round_down(max(8 * size // (rate * self.length), shape.LEAST_STRANDS))

    def _fit(
        self, size: int, rate: Fraction, strands: int, correction: float = 0
    ) -> PoolLayout | None:
        """With the longest syndromes that leave room, if they give that much correction."""
        pool = Shape.of(self.chain, strands)
        if pool is None or pool.index_rows[-1] > shape.MOST_INDEX_ROWS:
            return None
        free = pool.words.free
        share = rate * pool.words.width / max(free.matcher.bits, 1) * (self.version > 1)
        has_parity = self.version > 1 and share <= _PARITY
        index_rows = self._index_rows(pool, share)
        bits = -(-8 * (size + header.PREFIX_BYTES) // pool.sections)

        def layout(checks: int) -> PoolLayout:
            fields = PoolHeader(self.version, has_parity, self._rules_field, self.length, checks)
            return PoolLayout(pool, index_rows, fields, self.rules)

        least = max(self._least_checks(pool.words.width), math.ceil(correction * free.code_bits))
        checks = most_checks(pool.words, lambda checks: layout(checks).rows.capacity >= bits, least)
        return layout(checks) if checks else None

    def _index_rows(self, pool: Shape, share: Fraction) -> int:
        """A long index is for poor reads and broken strands. High rates are for neither."""
        least, most = pool.index_rows[0], pool.index_rows[-1]
        if share <= _LONG_INDEX:
            return most
        if share > _MIDDLE_INDEX:
            return least
        if share <= _PARITY and not self.rules:
            # Its syndromes are long enough, but the pool must be found with a base or two lost.
            return max(least, _INDEX_WITH_PARITY)
        # Rows that state rules tell strands apart as well as an index does.
        return min(least + (2 if self._rules_field == header.USUAL_RULES else 1), most)

    @cached_property
    def _rules_field(self) -> int:
        if self.rules is None:
            return header.NO_RULES
        if self.rules == Rules.usual(self.length):
            return header.USUAL_RULES
        if (size := len(self.rules.packed()) + 2) > header.MOST_RULE_BYTES:
            raise UsageError("the motifs have over 900 letters in all: avoid fewer")
        return size

    @cached_property
    def _swap_share(self) -> float:
        """Of the strands in a row, to judge by how often motifs occur by chance."""
        scaled = scale(self.chain, self.chain.n)
        assert self.rules and scaled
        motifs = sum(_expected(motif, scaled) for motif in self.rules.motifs) / scaled.size
        if motifs > _MOST_BANNED:
            raise UsageError(
                f"the rules cannot be kept: they ban the next base of about {min(motifs, 1):.0%} "
                "of the strands. Loosen them, or give a chain that keeps them by itself"
            )
        return 0.002 + 0.75 * motifs

    def _least_checks(self, width: int) -> int:
        """Enough for the swaps of an unlucky row."""
        swaps = width * self._swap_share if self.rules else 0
        return LEAST_CHECKS + round(BITS_FOR_A_SWAP * (swaps + 4 * math.sqrt(swaps)))

    def _too_high(self, size: int, rate: float) -> str:
        what = "file, chain, length and rules" if self.rules else "file, chain and length"
        start = f"a rate of {float(rate):g} cannot be had with this {what}"
        for hundredths in range(int(100 * min(rate, 2)), int(100 * LEAST_RATE) - 1, -1):
            lower = Fraction(hundredths, 100)
            if self._fit(size, lower, self._strands(size, lower)):
                return (
                    f"{start}: the highest is {float(lower):g}, which leaves almost no correction"
                )
        advice = (
            "longer strands, or a weaker chain or rules"
            if self.rules
            else "longer strands or a weaker chain"
        )
        return f"{start}, nor can any other: use {advice}"


def _expected(motif: str, scaled: Scaled) -> float:
    """The strands that would have this motif at one place, if there were no rules."""
    strands, chances = scaled.counts.sum(axis=1).astype(float), scaled.probabilities
    for letter in motif:
        flows = strands[:, None] * chances * (LETTERS.index(letter) >> np.arange(4) & 1)
        strands = np.bincount(scaled.heads.ravel(), flows.ravel(), len(strands))
    return float(strands.sum())
