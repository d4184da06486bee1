"""The base of the schemes for `--rate`: cascade.py, piloted.py, and slips.py for `--slips`.

A frame is the chain's k start symbols, a preamble that tells its height, and a body. See
docs/format-2.md and docs/format-3.md.
"""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from bitarray import bitarray

from streamcodec.block.choosing import bits_at
from streamcodec.buffers import Buffers
from streamcodec.errors import Error
from streamcodec.formats import symbols
from streamcodec.formats.items import Decoded, Header
from streamcodec.formats.packet import (
    RECORD_BYTES,
    SALTS,
    Packet,
    checked_packet,
    unwhiten,
    write_packet,
)
from streamcodec.kernels.tables import Buffer, Bytes, Floats
from streamcodec.protect.schemes.base import Scheme

HEIGHTS = 32  # a frame of version 2 has one of at most this many heights, evenly spaced up to m


@dataclass(frozen=True)
class RatedScheme(Scheme):
    """A scheme that spends on error correction whatever the asked rate leaves. z and correct are 0.

    A frame's *room* is the bytes that its body holds: the packet's *record* (RECORD_BYTES of
    checksum and metadata), its data, and padding. See formats/packet.py.
    """

    asked_rate: float  # bits of data for each symbol

    @cached_property
    def header(self) -> Header:
        return Header(self.chain, self.m, 0, 0, self.parity, self.asked_rate, self.has_slips)

    @cached_property
    def capacity(self) -> int:
        return -(-bits_at(self.asked_rate, self.m * self.chain.n) // 8)

    @cached_property
    def start(self) -> bitarray:
        """The k symbols that every codeword starts and ends with."""
        return symbols.start_of(self.header)

    def length(self, height: int) -> int:
        """The symbols of a frame, without the k that it starts with."""
        return height * self.header.unit

    def height_for(self, size: int) -> int:
        return next(h for h in self.heights if self.room(h) >= size + RECORD_BYTES)

    def encode(self, packet: Packet, height: int, buffers: Buffers | None = None) -> bitarray:
        room, bits = np.empty(self.room(height), np.uint8), self.header.symbol_bits
        for salt in range(SALTS):
            write_packet(packet, salt, self.key, room.data)
            unwhiten(room)  # whitens (scrambles) here: the operation is its own inverse
            if (body := self.encode_body(room, height)) is not None:
                codeword = self.start + symbols.pack(self.preamble(height), bits)
                codeword += symbols.pack(body, bits)
                codeword.fill()
                return codeword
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
        # Damage may give an index outside the alphabet, if q is not a power of 2.
        frame = (np.minimum(given, q - 1) if q < 1 << bits else given)[k:]
        room, wrong = self.decode_body(frame, height, None if soft is None else soft[k:])
        # A damaged preamble counts as one wrong symbol.
        preamble = self.preamble(height)
        wrong += not np.array_equal(frame[: len(preamble)], preamble)
        return None if room is None else self.unpacked(room, wrong)

    def unpacked(self, room: Bytes, wrong: int) -> Decoded | None:
        """The packet in a frame's room, if its checksum holds."""
        unwhiten(room)
        packet = checked_packet(room.data, self.key)
        return packet and Decoded(packet, wrong, bool(wrong))

    def end(self, frame: Bytes, height: int) -> int:
        """The index in `frame` [symbol], which starts at a preamble, where that frame ends."""
        return self.length(height)

    @property
    @abstractmethod
    def has_slips(self) -> bool: ...

    @property
    @abstractmethod
    def heights(self) -> list[int]:
        """The heights that a frame may have, ascending. Some may be too small for a record."""

    @abstractmethod
    def preamble(self, height: int) -> Bytes:
        """The known symbols that a frame of this height starts with."""

    @abstractmethod
    def room(self, height: int) -> int:
        """The bytes that a frame of this height holds. Under RECORD_BYTES if it cannot be used."""

    @abstractmethod
    def highest_rate(self) -> float: ...

    @abstractmethod
    def encode_body(self, room: Bytes, height: int) -> Bytes | None:
        """The symbols after the preamble, for `room` [byte]. None if no transition was found.

        `encode` then tries the next *salt*: a byte of the record that changes the whitening.
        """

    @abstractmethod
    def decode_body(
        self, frame: Bytes, height: int, soft: Floats | None
    ) -> tuple[Bytes | None, int]:
        """The room's bytes, or None if decoding fails, and the number of wrong symbols.

        `frame` [place] has the symbols from the preamble on. `soft`, if given, has their
        log-likelihoods [place, symbol].
        """
