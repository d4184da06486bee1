"""Without slips: the body is a cascade."""

from collections import Counter
from math import isqrt

from ..second_cascade_decoder.cascade import CHECKSUM_BITS, Cascade
from ..second_cascade_decoder.pieces import Piece
from ..second_cascade_decoder.plan import Planner
from ..second_decoder.conventions import ceil_div, require
from .codewords import Codewords


class Body(Cascade):
    """A cascade that holds so many bits, and has the counts of the piece `whole`."""

    def __init__(self, chain, whole, bits):
        self._plan(chain, whole.length, bits, whole)


class Cascades(Codewords):
    def __init__(self, options):
        super().__init__(options)
        require(0 < self.m * self.n <= 2**22, f"m = {self.m} is outside its limits")
        self.heights = sorted({ceil_div(self.m * i, 32) for i in range(1, 33)}, reverse=True)
        self.preamble_length = self.S
        self._spare = self._most(self.m) - 8 * self.full_room
        require(self._spare >= 0, "there is no full codeword")

    def room(self, h):
        m, n = self.m, self.n
        luck = 8 * self.b * (isqrt(h * n) - isqrt(m * n) * h // m)
        return (self._most(h) - self._spare * h // m - luck) // 8

    def read_body(self, h, symbols):
        return Body(self.chain, self._whole(h), 8 * self.room(h)).decode(symbols)

    def _whole(self, h):
        """Return the walk with the counts T."""
        counts = Counter({edge: h * count for edge, count in self.chain.counts.items()})
        counts.subtract(self.chain.scaled(self.S))
        return Piece(self.chain, counts)

    def _most(self, h):
        whole = self._whole(h)
        # With 3 rows, the payload changes nothing but whether the plan fits. An empty one does.
        plan = whole.bits and Planner(self.chain, whole.length, 0, whole).plan_with(3)
        return sum(piece.bits for piece in plan.levels[0].pieces) - CHECKSUM_BITS if plan else 0
