"""The LDPC codes of blocks and streams with a rate: quasi-cyclic, for any size and rate.

kernels/reference/quasi_cyclic.py says how symbols become the bits of their columns.
"""

from collections.abc import Iterator
from functools import cached_property, lru_cache
from math import isqrt

import numpy as np

from streamcodec.buffers import Buffers
from streamcodec.code.shuffle import Seed, permutation
from streamcodec.correct.families import Family, column_weights, has_staircase
from streamcodec.kernels import run
from streamcodec.kernels.tables import (
    LANES,
    Bytes,
    Circulants,
    Effort,
    Numbers,
    Ratios,
    Trellis,
    Units,
)

LEAST_ROWS = 3
_LIGHT = 4  # the greatest weight that `connect` keeps apart along a staircase
# Min-sum is several times as quick, and is dropped as soon as it slows. Then the better rule starts
# afresh, so that the first costs no block. A short code wanders for longer before it settles.
_QUICK = Effort(is_coarse=True, most_sweeps=40, patience=4, gain=10)
_THOROUGH = Effort(is_coarse=False, most_sweeps=400, patience=50, gain=1)
_THOROUGH_IF_SHORT = _THOROUGH._replace(patience=120)
_SHORT = 48  # rows
_NO_PARITY = np.zeros((0, LANES), np.int16)
_OWN_BITS = 1 << np.arange(LANES, dtype=np.uint16)[:, None]
_ROOMS = Buffers()


@lru_cache(maxsize=32)
def matrix_of(
    columns: int, rows: int, has_parity: bool, family: Family = Family.VERSION_2
) -> Circulants:
    """If it `has_parity`, a staircase of further columns follows. Else its last ones may be one."""
    is_inside = not has_parity and has_staircase(family, columns, rows)
    free = columns - rows * is_inside
    weights = column_weights(family, free, rows, has_parity, is_inside)
    found = np.empty(int(weights.sum()), np.uint32)
    run.connect(weights, rows, 0 if family is Family.VERSION_2 else _reach(weights, rows), found)
    owners, shifts = np.divmod(found.astype(np.intp), LANES)
    order = permutation(free, Seed.COLUMNS | rows)
    parts = [(owners, LANES * np.repeat(order, weights) + shifts)]
    if has_parity or is_inside:
        parts += _staircase(free + (_stair_order(rows) if is_inside else np.arange(rows)))
    keys = np.sort(np.concatenate([row.astype(np.int64) << 32 | entry for row, entry in parts]))
    starts = np.searchsorted(keys >> 32, np.arange(rows + 1))
    return Circulants(starts.astype(np.uint32), keys.astype(np.uint32))


def _staircase(columns: Numbers) -> list[tuple[Numbers, Numbers]]:
    """Rows and entries for a column for each row: the dual diagonal of IEEE 802.11n."""
    rows = len(columns)
    first = np.array([0, rows // 2, rows - 1]), LANES * columns[0] + np.array([1, 0, 1])
    stairs = LANES * columns[1:]
    return [first, (np.arange(rows - 1), stairs), (np.arange(1, rows), stairs)]


def _stair_values(sums: Units) -> Units:
    """[sequence, stair]: the columns of a staircase that cancel these sums."""
    running = np.bitwise_xor.accumulate(sums, axis=1)
    first = running[:, -1:]
    stairs = np.concatenate([first, running[:, :-1] ^ (first >> 1 | first << LANES - 1)], axis=1)
    stairs[:, sums.shape[1] // 2 + 1 :] ^= first
    return stairs


@lru_cache(maxsize=4)
def _stair_order(rows: int) -> Numbers:
    """Among symbols the stairs are shuffled, since a channel's errors come close together."""
    return permutation(rows, Seed.COLUMNS)


def _reach(weights: Bytes, rows: int) -> int:
    """The largest groups of rows in which the light columns fill only half of the meetings."""
    light = weights[weights <= _LIGHT].astype(np.intp)
    pairs = int((light * (light - 1) // 2).sum())
    return min(max(isqrt(LANES * rows**2 // (4 * pairs + 1)), 1), rows)


class LiftedCode:
    """The code with LANES * `rows` checks on sequences of `length` symbols of `width` bits.

    It has a syndrome, which its decoder must know exactly, or else parity, which may be noisy too.
    """

    def __init__(
        self,
        length: int,
        width: int,
        rows: int,
        has_parity: bool,
        family: Family = Family.VERSION_2,
    ) -> None:
        self.length = length
        self.width = width
        self.rows = rows
        self.steps = -(-length // LANES)
        self._has_parity = has_parity
        self._family = family

    @cached_property
    def _matrix(self) -> Circulants:
        return matrix_of(self.steps * self.width, self.rows, self._has_parity, self._family)

    @property
    def room_size(self) -> int:
        """The bytes that its decoder works in."""
        return 2 * LANES * (2 * self.steps * self.width + self.rows + len(self._matrix.entries))

    def checks(self, symbols: Bytes) -> Units:
        """From [sequence, symbol] to the syndrome or the parity, as [sequence, row]."""
        sums = np.empty((len(symbols), self.rows), "<u2")
        run.lifted_syndromes(self._matrix, symbols, self.width, sums)
        return _stair_values(sums) if self._has_parity else sums

    def complete(self, lanes: Bytes, syndrome: Units) -> None:
        """Set the staircase's symbols in [sequence, lane, step], now zeros, for this syndrome."""
        columns = np.empty((len(lanes), self.rows), np.uint16)
        sums = self.checks(lanes.reshape(len(lanes), -1))
        columns[:, _stair_order(self.rows)] = _stair_values(sums ^ syndrome)
        stairs = lanes[:, :, self.steps - self.rows // self.width :]
        digits = np.zeros((len(lanes), 1, stairs.shape[2]), np.uint16)
        for bit in reversed(range(self.width)):
            digits[:, 0] ^= columns[:, bit :: self.width]  # which undoes the Gray code
            stairs += (digits & _OWN_BITS != 0) * np.uint8(1 << bit)

    def efforts(self) -> tuple[Effort, Effort]:
        return _QUICK, _THOROUGH_IF_SHORT if self.rows < _SHORT else _THOROUGH

    def solutions(self, trellis: Trellis, costs: Bytes, checks: Units | Ratios) -> Iterator[Bytes]:
        """Symbols that fit the checks, by turbo equalisation. Ask for more if one proves wrong.

        `checks` is the syndrome [row], or beliefs [row, lane] in the parity columns. A symbol may
        lie outside an alphabet whose size is no power of two.
        """
        given = (
            (np.zeros(self.rows, np.uint16), checks) if self._has_parity else (checks, _NO_PARITY)
        )
        problem = self._matrix, trellis, self.width, costs, *given
        for effort in self.efforts():
            symbols = np.empty(LANES * self.steps, np.uint8)
            with _ROOMS.view(self.room_size) as room:
                sweeps = run.settle(*problem, effort, room, symbols)
            if sweeps:
                yield symbols[: self.length]
