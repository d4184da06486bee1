"""A message to and from the payload rows of an array, with correction inside the constraint.

One wrong symbol spoils its own row and the placement of the next, so rows are corrected as symbols,
from the top down. Each row's BCH syndrome rides in the message of an earlier row. The first
syndrome rides in the *root*, the row under the known U_pi, as swaps of pairs of symbols: those keep
the counts and spread no error, so the root can have a BCH code of its own.

The message is the root's syndrome and then the bits of each row. It starts with all the syndromes.
Writing rows, and reading undamaged ones, are kernels: see kernels/reference/frame.py.
"""

from functools import lru_cache

import numpy as np

from streamcodec.code.grid import Grid, swap_pairs
from streamcodec.kernels import run
from streamcodec.kernels.tables import MAX_T, SLACK, UNIT, Bch, Bytes, Numbers, Payload, Units
from streamcodec.protect import bch

DEFAULT_SHARE = (3, 80)  # of a row for its syndrome: with the root, about 4%


@lru_cache(maxsize=4)
def _root_pairs(grid: Grid) -> Numbers:
    return swap_pairs(grid.tails, grid.sorted_row)


def _field(grid: Grid, t: int) -> tuple[int, int] | None:
    """The least field that covers every word and the root's, and the bits of a syndrome in it."""
    longest = UNIT * int(grid.placement.planes[:, 5].max())
    for degree in bch.PRIMITIVE:
        if longest < 1 << degree:
            bits = bch.syndrome_bits(degree, t)
            if max(longest, -(-grid.bits * bits // UNIT) * UNIT) + bits < 1 << degree:
                return degree, bits
    return None


def carries(grid: Grid, t: int, share: tuple[int, int] = (1, 2)) -> bool:
    """Whether rows of this chain have room to correct t errors each.

    The root row must hold a syndrome, and a syndrome must take no more of a row's bits than
    `share`, which is a numerator and a denominator.
    """
    found = _field(grid, t)
    return (
        found is not None
        and (grid.bits + 1) * found[1] <= _root_pairs(grid).shape[1]
        and grid.bits * found[1] * share[1] <= grid.matcher.row_bits * share[0]
    )


def largest_t(grid: Grid, share: tuple[int, int] = (1, 2)) -> int:
    """The largest T that the chain `carries`, by bisection."""
    t = 0
    for step in (128, 64, 32, 16, 8, 4, 2, 1):
        if t + step <= MAX_T and 8 * (t + step) <= grid.n and carries(grid, t + step, share):
            t += step
    return t


class Rows:
    """The payload rows of a chain that `carries` t. With t = 0, every one of them is message."""

    def __init__(self, grid: Grid, t: int) -> None:
        code, pairs = None, np.empty((0, 2), np.uint32)
        if t and (found := _field(grid, t)):
            code = bch.build_bch(found[0], t)
            pairs = _root_pairs(grid)[:, : (grid.bits + 1) * code.bits].T.astype(np.uint32, "C")
        root = grid.planes(grid.sorted_row[None])
        self.payload = Payload(grid.matcher, grid.placement, grid.top_planes, code, root, pairs)
        self.grid = grid
        self.row_bits: int = grid.matcher.row_bits
        self.root_rows, self.syndrome_bits = int(t > 0), self.payload.syndrome_bits

    def span(self, rows: int) -> slice:
        """The bytes of the message that are free for a packet, with this many payload rows."""
        rows -= self.root_rows
        start = -(-rows * self.syndrome_bits // 8)
        return slice(start, (self.syndrome_bits + rows * self.row_bits) // 8)

    def room(self, rows: int) -> int:
        """The size of the span. A root with no row under it holds no packet."""
        span = self.span(rows)
        return span.stop - span.start if rows > self.root_rows else 0

    def rows_for(self, size: int) -> int:
        """The fewest payload rows with room for this many bytes."""
        rows = max(1, 8 * size // (self.row_bits - self.syndrome_bits) - 1)
        while self.room(rows) < size:
            rows += 1
        return rows

    def message_size(self, rows: int) -> int:
        return int(self.span(rows).stop) + 1 + SLACK

    def read(self, words: Units) -> Bytes | None:
        """The message in the gathered words of the payload rows, if they have one."""
        message = np.zeros(self.message_size(len(words)), np.uint8)
        valid = run.rank(self.grid.matcher, words[self.root_rows :], message, self.syndrome_bits)
        return message if valid else None

    def mend(self, array: Bytes, words: Units) -> Bytes | None:
        """Correct the payload rows in place and return their message, if that can be done.

        `words` is scratch for the rows under the root.
        """
        grid, size, code = self.grid, self.syndrome_bits, self.payload.bch
        if not code or (root := self._root_syndrome(code, array)) is None:
            return None
        message = np.zeros(self.message_size(len(words) + 1), np.uint8)
        message[: len(root)] = root
        run.write_root(self.payload, message, array)
        for first, end in self.payload.levels(len(words)):
            level, below = words[first:end], array[(1 + first) * grid.bits :]
            if run.mend(grid.placement, below, level, code, message, first * size) < len(level):
                return None
            if not run.rank(grid.matcher, level, message, size + first * self.row_bits):
                return None
        return message

    def _root_syndrome(self, code: Bch, array: Bytes) -> Bytes | None:
        """The bits that the root's swaps spell, corrected by the swaps after them."""
        grid, size, left = self.grid, self.syndrome_bits, self.payload.pairs[:, 0]
        row = grid.symbols(array[grid.depth : grid.depth + grid.bits])[0]
        swaps = row[left] != grid.sorted_row[left]
        root = _packed(swaps[:size], 2 * -(-size // UNIT))
        stored = _packed(swaps[size:], code.bits // 8 + 1 + SLACK)
        return root if run.correct(code, root.view("<u2"), stored, 0) >= 0 else None


def _packed(bits: Bytes, size: int) -> Bytes:
    packed = np.zeros(size, np.uint8)
    packed[: -(-len(bits) // 8)] = np.packbits(bits, bitorder="little")
    return packed


@lru_cache(maxsize=4)
def rows_of(grid: Grid, t: int) -> Rows:
    return Rows(grid, t)
