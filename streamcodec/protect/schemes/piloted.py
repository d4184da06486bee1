"""Version 3 of the frame for wrong symbols. It has the known symbols of framing.py."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from streamcodec.block.cascade.uniform import is_uniform
from streamcodec.chain import Chain
from streamcodec.chain.scaling import Scaled
from streamcodec.formats.items import Header
from streamcodec.formats.packet import RECORD_BYTES
from streamcodec.kernels.tables import Bytes
from streamcodec.protect.schemes.cascade import CascadeScheme, spread
from streamcodec.protect.schemes.framing import Framing

# Bits that a short frame gives up for each square root of its length. Uniform symbols have one
# level. Other chains have small ones too, which suffer most from a link's interference.
_LUCK_IF_UNIFORM, _LUCK = 5, 12
_RESERVE = 24  # and bits for each edge, since each of those levels has exact counts of its own


def bits_given_up(chain: Chain, length: int, full: int) -> int:
    """By a short frame, so that it bears as much noise as one of the `full` length."""
    if is_uniform(chain):
        return _LUCK_IF_UNIFORM * spread(chain, length, full)
    reserve = _RESERVE * len(chain.counts) * (full - length) // full
    return _LUCK * spread(chain, length, full) + reserve


@dataclass(frozen=True)
class PilotedScheme(CascadeScheme):
    @cached_property
    def header(self) -> Header:
        return Header(self.chain, self.m, 0, 0, self.parity, self.asked_rate, has_pilots=True)

    @cached_property
    def framing(self) -> Framing:
        return Framing(self.chain, self.asked_rate, self.m * self.chain.n)

    @cached_property
    def heights(self) -> list[int]:
        return self.framing.heights

    def preamble(self, height: int) -> Bytes:
        return self.framing[height]

    def body_counts(self, height: int) -> Scaled | None:
        return self.framing.body_counts(height)

    def body_of(self, frame: np.ndarray, height: int) -> np.ndarray:
        return self.framing.without_pilots(frame, height)

    def _short_room(self, height: int, full_bits: int) -> int:
        """In bits. It fills the same share of its body, less some for bad luck."""
        share = self.most_bits(height) * full_bits // self.most_bits(self.full_height)
        return share - bits_given_up(self.chain, self.length(height), self.m * self.chain.n)

    def height_for(self, size: int) -> int:
        """There are too many heights to plan them all."""
        shorter, needed = self.heights[:-1], size + RECORD_BYTES
        return self.heights[bisect_left(shorter, True, key=lambda h: self.room(h) >= needed)]

    def encode_body(self, room: Bytes, height: int) -> Bytes:
        return self.framing.with_pilots(super().encode_body(room, height), height)

    def _wrong_outside(self, frame: Bytes, body: Bytes, height: int) -> int:
        return self.framing.wrong_in_pilots(frame, body, height)
