"""A full set of code options, and blocks to and from codewords under them."""

import struct
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from bitarray import bitarray
from xxhash import xxh3_64_intdigest

from streamcodec.chain import Chain
from streamcodec.code.grid import Grid, grid_of
from streamcodec.code.transition import transition_of
from streamcodec.errors import Error
from streamcodec.kernels import run
from streamcodec.kernels.tables import Buffer, Bytes
from streamcodec.protect.block import RECORD_BYTES, Block, seal, unseal
from streamcodec.protect.rows import Rows, rows_of

_SALTS = 16


class Received(NamedTuple):
    block: Block
    corrected: int  # wrong symbols in the top and payload rows
    damaged: bool  # in any row


@dataclass(frozen=True)
class Scheme:
    """Made by options.resolve. Its methods are safe to call from several threads."""

    chain: Chain
    m: int
    z: int
    correct: int
    parity: tuple[int, int] | None

    def __reduce__(self) -> tuple[type["Scheme"], tuple[object, ...]]:
        """Leave the tables out of a pickle: they are large, and are built again when needed."""
        return Scheme, (self.chain, self.m, self.z, self.correct, self.parity)

    @cached_property
    def grid(self) -> Grid:
        return grid_of(self.chain)

    @cached_property
    def rows(self) -> Rows:
        return rows_of(self.grid, self.correct)

    @cached_property
    def key(self) -> int:
        """Seeds every checksum, so that a codeword decodes only under the options that made it."""
        grid = self.grid
        numbers = (grid.bits, grid.k, self.m, self.z, self.correct, *(self.parity or (0, 0)))
        edges = np.stack([grid.edge_codes, grid.edge_counts], axis=1).astype("<u4")
        return xxh3_64_intdigest(struct.pack("<7I", *numbers) + edges.tobytes())

    @property
    def first_link(self) -> int:
        """What stands for the digest of the block before the first."""
        return self.key & 0xFFFFFFFF

    @cached_property
    def capacity(self) -> int:
        """The bytes of data in a full codeword."""
        return self.rows.room(self.m) - RECORD_BYTES

    @cached_property
    def least_height(self) -> int:
        """m + Z of the shortest codeword."""
        return self.height_for(0)

    @property
    def rate(self) -> float:
        """Bits of data for each symbol, in a long bare stream."""
        p, g = self.parity or (0, 1)
        return 8 * self.capacity / ((self.m + self.z) * self.grid.n) * g / (g + p)

    def height_for(self, size: int) -> int:
        """Payload and transition rows of the shortest codeword for this many bytes."""
        return min(self.m, self.rows.rows_for(size + RECORD_BYTES)) + self.z

    def encode(self, block: Block, height: int) -> bitarray:
        """The codeword of a block. If no transition is found, the next salt gives other rows."""
        rows = height - self.z
        for salt in range(_SALTS):
            message, array = self.rows.message(rows), self.grid.blank(height)
            seal(block, salt, self.key, message[self.rows.span(rows)])
            self.rows.write(message, array, rows)
            if transition_of(self.grid, self.z).close(array):
                return self.grid.stitch(array)
        raise Error(f"found no transition of Z = {self.z} rows in {_SALTS} tries: raise z")

    def decode(self, packed: Buffer, height: int) -> Received | None:
        """The block in a packed codeword, or None if it is beyond repair."""
        if height < self.least_height:
            return None
        grid, rows = self.grid, height - self.z
        array = grid.unstitch(packed, height)
        top, corrected = array[: grid.depth], 0
        if top.tobytes() != grid.top_planes.tobytes():
            corrected = self._differences(top, grid.top_planes)
            top[:] = grid.top_planes
        words = grid.words(height - grid.k)
        valid = run.gather(grid.lattice, array, words)
        if valid >= rows and (block := self._block(self.rows.read(words[:rows]), rows)):
            return Received(block, corrected, corrected > 0 or valid < len(words))
        received = array.copy()
        if block := self._block(self.rows.mend(array, rows), rows):
            return Received(block, corrected + self._differences(array, received), True)
        return None

    def _block(self, message: Bytes | None, rows: int) -> Block | None:
        return None if message is None else unseal(message[self.rows.span(rows)], self.key)

    def _differences(self, array: Bytes, other: Bytes) -> int:
        """The symbols in which two arrays differ. They are few, so most words need no counting."""
        bits, words, others = self.grid.bits, array.view(np.uint64), other.view(np.uint64)
        wrong = words[::bits] ^ others[::bits]
        for p in range(1, bits):
            wrong |= words[p::bits] ^ others[p::bits]
        return bitarray(buffer=wrong[wrong != 0].data).count()
