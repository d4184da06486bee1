"""A chain's (G,P,n)-arrays, as bit planes that the kernels work on."""

from functools import cached_property, lru_cache

import numpy as np
from bitarray import bitarray
from numpy.typing import NDArray

from streamcodec.chain import Chain, graph
from streamcodec.code.matcher import build_matcher
from streamcodec.code.placement import build_placement
from streamcodec.code.quads import build_quads
from streamcodec.kernels import run
from streamcodec.kernels.tables import (
    SLACK,
    Bytes,
    Matcher,
    Numbers,
    Placement,
    Units,
    Vertices,
    row_bytes,
)


class Grid:
    """A chain's tables, and conversions between rows of symbols and arrays of bit planes.

    It depends on the chain alone and never changes, so threads share it. Vertices are numbered in
    alphabet order. An array has `bits` bit rows for each row of symbols.
    """

    def __init__(self, chain: Chain) -> None:
        self.chain, self.n, self.k = chain, chain.n, chain.k
        self.bits = graph.symbol_bits(len(chain.alphabet))
        self.depth = self.k * self.bits
        spelling = {ord(s): f"{i:0{self.bits}b}" for i, s in enumerate(chain.alphabet)}
        self._spelt = {edge.translate(spelling): count for edge, count in chain.counts.items()}
        self.edge_codes = np.array([int(edge, 2) for edge in self._spelt], np.uint32)
        self.edge_counts = np.array(list(self._spelt.values()), np.int64)
        self._vertex_codes = np.array(sorted(set((self.edge_codes >> self.bits).tolist())))
        self._vertex_of = np.zeros(self._vertex_codes[-1] + 1, np.uint16)
        self._vertex_of[self._vertex_codes] = np.arange(len(self._vertex_codes))
        self.first_vertex = bitarray(next(iter(self._spelt))[: self.depth], endian="big")
        # Column by column in the sorted array: the edge, and so U_pi and the row under it.
        edges = np.repeat(self.edge_codes, self.edge_counts.astype(np.intp))
        shifts = self.bits * np.arange(self.k, -1, -1, dtype=np.uint32)[:, None]
        rows = (edges >> shifts & (1 << self.bits) - 1).astype(np.uint8)
        self.top_rows: Bytes = rows[:-1]
        self.sorted_row: Bytes = rows[-1]
        self.top_planes = self.planes(self.top_rows)
        self.tails, self.heads = self.vertices(rows[:-1]), self.vertices(rows[1:])

    @cached_property
    def placement(self) -> Placement:
        placement = build_placement(self._spelt, self.bits)
        return placement._replace(quads=build_quads(self._spelt, placement))

    @cached_property
    def matcher(self) -> Matcher:
        return build_matcher(self.placement)

    def codes(self, rows: Bytes) -> NDArray[np.uint32]:
        """The number that each column of these rows of symbols spells."""
        codes = np.zeros(rows.shape[1], np.uint32)
        for row in rows:
            codes = codes << self.bits | row
        return codes

    def vertices(self, rows: Bytes) -> Vertices:
        """The vertex that each column of k valid rows of symbols is on."""
        return self._vertex_of.take(self.codes(rows))

    def last_symbols(self, vertices: Vertices) -> Bytes:
        """The label of the edges into each of these vertices."""
        labels: Bytes = (self._vertex_codes & (1 << self.bits) - 1).astype(np.uint8)
        return labels.take(vertices)

    def planes(self, rows: Bytes) -> Bytes:
        """Rows of symbols as an array."""
        array = np.zeros((len(rows) * self.bits, row_bytes(self.n)), np.uint8)
        for p in range(self.bits):
            plane = np.packbits(rows & 1 << self.bits - 1 - p, axis=1, bitorder="little")
            array[p :: self.bits, : plane.shape[1]] = plane
        return array

    def symbols(self, array: Bytes) -> Bytes:
        """An array as rows of symbols."""
        planes = np.unpackbits(array, axis=1, count=self.n, bitorder="little")
        rows = planes[:: self.bits]
        for p in range(1, self.bits):
            rows = rows * np.uint8(2) | planes[p :: self.bits]
        return rows

    def blank(self, rows: int) -> Bytes:
        """An array of U_pi and this many rows of zeros."""
        array = np.zeros((self.depth + rows * self.bits, row_bytes(self.n)), np.uint8)
        array[: self.depth] = self.top_planes
        return array

    def words(self, rows: int) -> Units:
        """Room for the words of this many rows."""
        return np.empty((rows, self.placement.units), np.uint16)

    def stitch(self, array: Bytes, room: memoryview) -> bitarray:
        """The codeword of a closed array: its columns in order, overlapped by k symbols.

        It is made in `room`, which has at least `stitch_bytes`. Zeros fill its last byte.
        """
        columns = array[: len(array) - self.depth]
        run.stitch(columns, self.n, np.frombuffer(room, np.uint8))
        end = len(columns) * self.n
        codeword = bitarray(buffer=room[: -(-(end + self.depth) // 8)], endian="big")
        codeword[end:] = 0
        codeword[end : end + self.depth] = self.first_vertex
        return codeword

    def stitch_bytes(self, array: Bytes) -> int:
        return len(array) * self.n // 8 + 1 + SLACK


@lru_cache(maxsize=4)
def grid_of(chain: Chain) -> Grid:
    return Grid(chain)


def swap_pairs(tails: Vertices, symbols: Bytes) -> Numbers:
    """[2, pair]: the places of a sorted word that a root row may swap, each to store one bit.

    Each place in the first half of a vertex's places is paired with one in the second half. Only
    pairs that hold different symbols are kept. `tails` and `symbols` are [place].
    """
    sizes, left = np.bincount(tails), np.arange(len(tails))
    right = left + ((sizes + 1) // 2)[tails]
    pairs = np.stack([left, right])[:, right < np.cumsum(sizes)[tails]]
    return pairs[:, symbols[pairs[0]] != symbols[pairs[1]]]
