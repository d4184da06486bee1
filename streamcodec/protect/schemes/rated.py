"""What the frames with a rate share: a preamble, and then a body of one of a few heights."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from bitarray import bitarray

from streamcodec.block.choosing import bits_at
from streamcodec.buffers import Buffers
from streamcodec.errors import Error
from streamcodec.formats import symbols
from streamcodec.formats.items import Header
from streamcodec.kernels.tables import Buffer, Bytes, Floats
from streamcodec.protect.packet import (
    RECORD_BYTES,
    SALTS,
    Packet,
    checked_packet,
    unwhiten,
    write_packet,
)
from streamcodec.protect.schemes.base import Decoded, Scheme
from streamcodec.protect.schemes.preambles import Preambles

HEIGHTS = 32


@dataclass(frozen=True)
class RatedScheme(Scheme):
    """A frame's *room* is the bytes of its packet, with the record. z and correct are 0."""

    asked_rate: float

    @cached_property
    def header(self) -> Header:
        return Header(self.chain, self.m, 0, 0, self.parity, self.asked_rate, self.has_slips)

    @cached_property
    def capacity(self) -> int:
        return -(-bits_at(self.asked_rate, self.m * self.chain.n) // 8)

    @cached_property
    def _start(self) -> bitarray:
        return symbols.start_of(self.header)

    def height_for(self, size: int) -> int:
        return next(h for h in self.heights if self.room(h) >= size + RECORD_BYTES)

    def encode(self, packet: Packet, height: int, buffers: Buffers | None = None) -> bitarray:
        room, bits = np.empty(self.room(height), np.uint8), self.header.symbol_bits
        for salt in range(SALTS):
            write_packet(packet, salt, self.key, room.data)
            unwhiten(room)  # which is its own inverse
            if (body := self.encode_body(room, height)) is not None:
                word = self._start + symbols.pack(self.preambles[height], bits)
                word += symbols.pack(body, bits)
                word.fill()
                return word
        raise Error(f"found no transition in {SALTS} tries: please report the chain and the rate")

    def decode(
        self,
        packed: Buffer,
        height: int,
        buffers: Buffers | None = None,
        soft: Floats | None = None,
    ) -> Decoded | None:
        if height not in self.heights or self.room(height) < RECORD_BYTES:
            return None
        bits, k, q = self.header.symbol_bits, self.chain.k, len(self.chain.alphabet)
        given = symbols.indices(symbols.bits_of(packed, 8 * len(packed) // bits * bits), bits)
        frame = (np.minimum(given, q - 1) if q < 1 << bits else given)[k:]
        room, wrong = self.decode_body(frame, height, None if soft is None else soft[k:])
        if room is None:
            return None
        unwhiten(room)
        wrong += not np.array_equal(frame[: self.preambles.length], self.preambles[height])
        packet = checked_packet(room.data, self.key)
        return packet and Decoded(packet, wrong, bool(wrong))

    def end(self, frame: Bytes, height: int) -> int:
        """The length of the frame that these symbols start, from its preamble on."""
        return height * self.chain.n

    @property
    @abstractmethod
    def has_slips(self) -> bool: ...

    @property
    @abstractmethod
    def heights(self) -> list[int]:
        """Rising. Some may have no room."""

    @property
    @abstractmethod
    def preambles(self) -> Preambles: ...

    @abstractmethod
    def room(self, height: int) -> int:
        """It is less than RECORD_BYTES if there is no such frame."""

    @abstractmethod
    def highest_rate(self) -> float: ...

    @abstractmethod
    def encode_body(self, room: Bytes, height: int) -> Bytes | None:
        """The symbols after the preamble, or None if another salt must be tried."""

    @abstractmethod
    def decode_body(
        self, frame: Bytes, height: int, soft: Floats | None
    ) -> tuple[Bytes | None, int]:
        """The room's bytes, from the symbols from the preamble on, and how many were wrong."""
