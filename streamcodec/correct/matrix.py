"""Sparse parity-check matrices. They are part of the formats, so they are built in integers."""

from functools import lru_cache

import numpy as np

from streamcodec.code.shuffle import Seed, permutation
from streamcodec.kernels import run
from streamcodec.kernels.tables import CANDIDATES, Bytes, Checks, Indices, Numbers

LIGHT, HEAVY, HEAVY_EVERY = 3, 9, 5
ROOT_WEIGHT = 5


def syndrome(checks: Checks, bits: Bytes) -> Bytes:
    """The parity of each check."""
    starts = checks.starts[:-1].astype(np.intp)
    return np.bitwise_xor.reduceat(bits.take(checks.bits.astype(np.intp)), starts)


@lru_cache(maxsize=16)
def row_checks(bits: int, checks: int) -> Checks:
    """The matrix for a payload row: most bits are on 3 checks, and every fifth is on 9."""
    weights = np.where(np.arange(bits) % HEAVY_EVERY, LIGHT, HEAVY)
    return _by_check(*_edges(weights, checks), checks)


@lru_cache(maxsize=8)
def root_checks(bits: int, message_bits: int) -> Checks:
    """The matrix for a root row. The bits after the message are a running sum: a staircase."""
    checks = bits - message_bits
    weights = np.full(message_bits, max(ROOT_WEIGHT, -(-checks // message_bits)))
    own_bits, own_checks = _edges(weights, checks)
    steps = np.arange(2 * checks - 1)
    stair_bits, stair_checks = message_bits + steps // 2, (steps + 1) // 2
    return _by_check(np.append(own_bits, stair_bits), np.append(own_checks, stair_checks), checks)


def _edges(weights: Numbers, checks: int) -> tuple[Numbers, Numbers]:
    """Pairs of a bit and a check. The lightest bits choose first.

    They choose from a queue of random permutations of the checks, which keeps their degrees even.
    """
    turns = np.argsort(weights, kind="stable")
    sizes = np.minimum(weights[turns], -(-checks // 2))
    picked = np.empty(sizes.sum(), np.uint32)
    count = (len(picked) + CANDIDATES) // checks + 1
    while not run.pick_checks(sizes.astype(np.uint32), checks, _queue(checks, count), picked):
        count *= 2
    return np.repeat(turns, sizes), picked.astype(np.intp)


def _queue(checks: int, count: int) -> Indices:
    seeds = (Seed.CHECKS | checks << 32 | number for number in range(count))
    return np.concatenate([permutation(checks, seed) for seed in seeds]).astype(np.uint32)


def _by_check(bits: Numbers, owners: Numbers, checks: int) -> Checks:
    """From pairs of a bit and a check."""
    keys = np.sort(owners.astype(np.int64) << 32 | bits)
    starts = np.searchsorted(keys >> 32, np.arange(checks + 1))
    return Checks(starts.astype(np.uint32), keys.astype(np.uint32))
