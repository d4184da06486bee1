"""Choosing Z, and closing an array with Z checked rows that end on the target."""

from functools import lru_cache
from typing import Literal

import numpy as np
from bitarray import bitarray

from streamcodec.chain import Chain
from streamcodec.code import binary, search
from streamcodec.code.grid import Grid, grid_of
from streamcodec.errors import ChainError, LimitError, UsageError, whole_number
from streamcodec.kernels import run
from streamcodec.kernels.tables import Bytes

ZChoice = Literal["paper", "least"] | int
MAX_CODEWORD_BITS = 1 << 29


def binary_counts(chain: Chain) -> binary.Counts | None:
    """The counts of 00, 01 and 11, if the chain is one of the paper's."""
    if len(chain.alphabet) > 2 or chain.k != 1:
        return None
    zero, one = chain.alphabet[0], chain.alphabet[1]
    return binary.Counts(*(chain.counts.get(e, 0) for e in (zero * 2, zero + one, one * 2)))


def resolve_z(chain: Chain, z: ZChoice, *, check: bool = True) -> int:
    """The number of transition rows that `z` stands for. Only encoders need to `check` it."""
    if isinstance(z, str) and z not in ("paper", "least"):
        raise UsageError(f"z must be 'paper', 'least' or a whole number, not {z!r}")
    if not chain.k:
        if not isinstance(z, str) and whole_number("z", z, 0):
            raise UsageError(f"a chain of single symbols has no transition: z must be 0, not {z}")
        return 0
    if counts := binary_counts(chain):
        if z == "paper":
            return binary.theorem_z(counts)
        least = len(binary.reach(counts)) - 1
        if z != "least" and whole_number("z", z, 1) < least:
            raise UsageError(f"z = {z} cannot serve every row of this chain: the least is {least}")
        return least if z == "least" else int(z)
    if z == "least":
        raise UsageError(
            "the least Z is known only for binary chains with patterns of length 2: "
            "leave z out to have one chosen, or give a number"
        )
    if z == "paper" and chain._z is None:
        return _chosen_z(chain)
    rows = whole_number("z", chain._z if z == "paper" else z, chain.k, search.MAX_Z)
    is_preset = chain._m is not None and rows == chain._z  # only a preset has an m of its own
    if check and not is_preset:  # the tests cover the presets
        grid = grid_of(chain)
        if rows > search.largest_z(grid) or not search.serves(grid, rows):
            raise UsageError(
                f"the search finds no transition of z = {rows} rows for this chain: "
                f"z = {_chosen_z(chain)} works"
            )
    return rows


def _chosen_z(chain: Chain) -> int:
    grid = grid_of(chain)
    if z := search.choose_z(grid):
        return z
    rarest = min(chain.counts.items(), key=lambda item: item[1])
    raise ChainError(
        f"this chain mixes too slowly: the search finds no transition of up to "
        f"{search.largest_z(grid):,} rows. Give its rare patterns a larger share "
        f"({rarest[0]} has {rarest[1]} of {chain.n:,})"
    )


def greatest_height(grid: Grid) -> int:
    """The limit on m + Z. In memory, a row has at least 512 columns."""
    return MAX_CODEWORD_BITS // (max(grid.n, 512) * grid.bits)


def check_size(grid: Grid, m: int, z: int) -> None:
    """Refuse a codeword above the limit."""
    most = greatest_height(grid)
    if m + z > most:
        advice = f"m = {most - z:,} or less" if most > z else "a smaller n or Z"
        raise LimitError(
            f"n = {grid.n:,}, m = {m:,} and Z = {z:,} make a codeword larger than the limit of "
            f"{MAX_CODEWORD_BITS >> 23} MiB{' in memory' * (grid.n < 512)}: use {advice}"
        )


class Transition:
    """Fills in the last z rows of arrays."""

    def __init__(self, grid: Grid, z: int) -> None:
        self._grid, self._z = grid, z
        self._target = grid.planes(np.roll(grid.top_rows, -1, axis=1))
        self._counts = binary_counts(grid.chain)
        by_theorem = self._counts and z % 2 == 0 and z >= binary.theorem_z(self._counts)
        self._reach = binary.reach(self._counts) if self._counts and not by_theorem else None

    def close(self, array: Bytes) -> bool:
        """Write the rows, and check their counts and the target. False if the search fails."""
        grid = self._grid
        if not self._z:
            return True
        tail = array[-(grid.depth + self._z * grid.bits) :]
        if self._counts:
            self._construct(self._counts, tail)
        else:
            start = grid.vertices(grid.symbols(tail[: grid.depth]))
            paths = search.find_paths(grid, start, self._z)
            if paths is None:
                return False
            tail[grid.depth :] = grid.planes(np.stack([grid.last_symbols(row) for row in paths.T]))
        valid = run.gather(grid.placement, tail, grid.words(self._z)) == self._z
        return valid and tail[-grid.depth :].tobytes() == self._target.tobytes()

    def _construct(self, counts: binary.Counts, tail: Bytes) -> None:
        n, width = self._grid.n, 8 * tail.shape[1]
        bits = bitarray(buffer=tail.data, endian="little")
        row, target = bits[:n], bitarray(buffer=self._target.data, endian="little")[:n]
        if self._reach:
            rows = binary.least_rows(counts, self._reach, row, target, self._z)
        else:
            rows = binary.paper_rows(counts, row, target, self._z)
        for index, row in enumerate(rows, 1):
            bits[index * width : index * width + n] = row


@lru_cache(maxsize=4)
def transition_of(grid: Grid, z: int) -> Transition:
    return Transition(grid, z)
