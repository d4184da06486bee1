"""Sparse parity-check matrices. They are part of the formats, so they are built in integers."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import count, islice

import numpy as np

from streamcodec.code.shuffle import Seed, permutation
from streamcodec.kernels.tables import Bytes, Checks

LIGHT, HEAVY, HEAVY_EVERY = 3, 9, 5
ROOT_WEIGHT = 5
_CANDIDATES = 32


def syndrome(checks: Checks, bits: Bytes) -> Bytes:
    """The parity of each check."""
    starts = checks.starts[:-1].astype(np.intp)
    return np.bitwise_xor.reduceat(bits.take(checks.bits.astype(np.intp)), starts)


@lru_cache(maxsize=16)
def row_checks(bits: int, checks: int) -> Checks:
    """The matrix for a payload row: most bits are on 3 checks, and every fifth is on 9."""
    weights = [LIGHT if bit % HEAVY_EVERY else HEAVY for bit in range(bits)]
    return _by_check(_connect(weights, checks), checks)


@lru_cache(maxsize=8)
def root_checks(bits: int, message_bits: int) -> Checks:
    """The matrix for a root row. The bits after the message are a running sum: a staircase."""
    checks = bits - message_bits
    columns = _connect([max(ROOT_WEIGHT, -(-checks // message_bits))] * message_bits, checks)
    stairs = [[check, check + 1] for check in range(checks - 1)]
    return _by_check([*columns, *stairs, [checks - 1]], checks)


def _connect(weights: list[int], checks: int) -> list[list[int]]:
    """The checks of each bit, chosen greedily so that the graph has few cycles of length 4.

    Candidates come from a queue of random permutations of the checks, which keeps their degrees
    even. A bit takes the first that shares no bit with one that it has already.
    """
    queue = _permutations(checks)
    candidates = list(islice(queue, _CANDIDATES))
    met = [0] * checks  # for each check, those that share a bit with it, as a bit mask
    columns: list[list[int]] = [[] for _ in weights]
    for bit in sorted(range(len(weights)), key=weights.__getitem__):
        column, taken, near = columns[bit], 0, 0
        for _ in range(min(weights[bit], -(-checks // 2))):
            check = _first_outside(candidates, near)
            if check is None:
                while (check := _first_outside(candidates, taken)) is None:
                    candidates = [*candidates[1:], next(queue)]
            candidates.remove(check)
            candidates.append(next(queue))
            column.append(check)
            taken |= 1 << check
            near |= taken | met[check]
        for check in column:
            met[check] |= taken
    return columns


def _permutations(checks: int) -> Iterator[int]:
    for number in count():
        yield from permutation(checks, Seed.CHECKS | checks << 32 | number).tolist()


def _first_outside(candidates: list[int], mask: int) -> int | None:
    for check in candidates:
        if not mask >> check & 1:
            return check
    return None


def _by_check(columns: list[list[int]], checks: int) -> Checks:
    bits = np.repeat(np.arange(len(columns), dtype=np.uint32), [len(c) for c in columns])
    owners = np.array([check for column in columns for check in column])
    order = np.argsort(owners, kind="stable")
    starts = np.searchsorted(owners[order], np.arange(checks + 1))
    return Checks(starts.astype(np.uint32), bits[order])
