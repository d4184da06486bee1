"""Pseudo-random orders and bits from a generator of our own, the same on every machine."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from streamcodec.kernels import run
from streamcodec.kernels.tables import Bytes


class Seed(IntEnum):
    """The top bits of a seed say what it is for. They are part of the formats."""

    CHECKS = 1 << 60
    INDEX_ROW = 2 << 60
    POOL_ROW = 3 << 60
    WALK_MASK = 4 << 60
    BLOCK_TOP = 5 << 60
    BLOCK_ROW = 6 << 60
    BLOCK_MASK = 7 << 60
    COLUMNS = 8 << 60
    ROOT_BITS = 9 << 60
    PREAMBLE = 10 << 60


def noise(size: int, seed: int) -> Bytes:
    """The first bytes of SplitMix64's outputs, each with its low byte first."""
    data = np.zeros(size, np.uint8)
    run.whiten(data, seed)
    return data


def permutation(n: int, seed: int) -> NDArray[np.intp]:
    """0 to n - 1, in the order of SplitMix64's first n outputs, which are all different."""
    return np.argsort(noise(8 * n, seed).view("<u8"))
