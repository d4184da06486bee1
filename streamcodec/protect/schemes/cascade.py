"""The frame for wrong symbols: a preamble, and a block with a rate. This is version 2 of it."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import isqrt

import numpy as np

from streamcodec.block.cascade.code import Cascade
from streamcodec.block.cascade.plan import Planner
from streamcodec.block.cascade.tolerance import tolerated_errors
from streamcodec.block.walk import walk_bits
from streamcodec.chain import Chain, graph
from streamcodec.chain.scaling import Scaled, scale
from streamcodec.errors import UsageError
from streamcodec.formats.packet import RECORD_BYTES
from streamcodec.kernels.tables import Bytes, Floats
from streamcodec.protect.schemes.preambles import Preambles, sync_counts
from streamcodec.protect.schemes.rated import HEIGHTS, RatedScheme


@dataclass(frozen=True)
class CascadeScheme(RatedScheme):
    has_slips = False

    @cached_property
    def heights(self) -> list[int]:
        return sorted({-(-self.m * step // HEIGHTS) for step in range(1, HEIGHTS + 1)})

    @cached_property
    def preambles(self) -> Preambles:
        counts = sync_counts(self.chain)
        return Preambles(counts, counts.size, self.heights, has_slips=False)

    def preamble(self, height: int) -> Bytes:
        return self.preambles[height]

    def body_counts(self, height: int) -> Scaled | None:
        """What the known symbols leave of a frame's counts. None if that is no walk."""
        total = scale(self.chain, self.length(height))
        assert total
        body = replace(total, counts=total.counts - self.preambles.counts.counts)
        return body if walk_bits(body) else None

    def body_of(self, frame: np.ndarray, height: int) -> np.ndarray:
        """The body's part of a frame's symbols, or of anything else that has one item a place."""
        return frame[self.preambles.length : self.length(height)]

    def most_bits(self, height: int) -> int:
        """What the body could hold, with next to no correction."""
        return _most_bits(self, height)

    def cascade(self, height: int) -> Cascade:
        """For a height that has room."""
        return _cascade(self, height)

    def room(self, height: int) -> int:
        full = self.capacity + RECORD_BYTES
        if self.most_bits(self.full_height) < 8 * full:
            return 0
        return full if height == self.full_height else self._short_room(height, 8 * full) // 8

    def _short_room(self, height: int, full_bits: int) -> int:
        """In bits. It gives as much to correction for each symbol, and some more for bad luck."""
        spare = self.most_bits(self.m) - full_bits
        luck = 8 * spread(self.chain, self.length(height), self.length(self.m))
        return self.most_bits(height) - spare * height // self.m - luck

    def highest_rate(self) -> float:
        size = self.most_bits(self.full_height) // 8 - RECORD_BYTES
        return 8 * size / self.length(self.full_height)

    @property
    def tolerance(self) -> str:
        wrong = tolerated_errors(self.cascade(self.full_height))
        return f"about {100 * wrong:.2g}% of the symbols wrong"

    def encode_body(self, room: Bytes, height: int) -> Bytes:
        body: Bytes = self.cascade(height).encode(room[None])[0]
        return body

    def decode_body(
        self, frame: Bytes, height: int, soft: Floats | None
    ) -> tuple[Bytes | None, int]:
        code, body = self.cascade(height), self.body_of(frame, height)
        rooms, (ok,) = code.read(body[None])
        if ok:
            return rooms[0], self._wrong_outside(frame, body, height)
        received = code.hard(body) if soft is None else code.soft(self.body_of(soft, height))
        mended = code.mend(received)
        if mended is None:
            return None, 0
        sent = code.sent(mended)
        wrong = int(np.count_nonzero(sent != body))
        return mended.message, wrong + self._wrong_outside(frame, sent, height)

    def _wrong_outside(self, frame: Bytes, body: Bytes, height: int) -> int:
        """How many symbols outside the preamble and this body are not as they were sent."""
        return 0


def spread(chain: Chain, length: int, full: int) -> int:
    """By how much a short frame's noise may stray further than its share of a full one's."""
    return (isqrt(length) - isqrt(full) * length // full) * graph.symbol_bits(len(chain.alphabet))


def _planner(scheme: CascadeScheme, height: int) -> Planner | None:
    body = scheme.body_counts(height)
    return Planner(body, scheme.header.version) if body else None


@lru_cache(maxsize=1024)
def _most_bits(scheme: CascadeScheme, height: int) -> int:
    planner = _planner(scheme, height)
    return planner.most_bits() if planner else 0


@lru_cache(maxsize=8)
def _cascade(scheme: CascadeScheme, height: int) -> Cascade:
    planner, bits = _planner(scheme, height), 8 * scheme.room(height)
    plan = planner and planner.plan(bits)
    if not (planner and plan):
        raise UsageError(
            f"a rate of {scheme.asked_rate:g} leaves too little to correct with: lower it"
        )
    return Cascade(planner.total, plan, bits)
