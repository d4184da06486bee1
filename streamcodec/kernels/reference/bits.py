"""Fields of a bit string, and the random generator."""

import numpy as np
from numpy.typing import NDArray

from streamcodec.kernels.tables import Bytes


def get_bits(message: Bytes, bit: int, count: int) -> int:
    span = message[bit // 8 : (bit + count + 7) // 8]
    return int.from_bytes(span.tobytes(), "little") >> bit % 8 & (1 << count) - 1


def put_bits(message: Bytes, bit: int, count: int, value: int) -> None:
    span = message[bit // 8 : (bit + count + 7) // 8]
    change = (get_bits(message, bit, count) ^ value) << bit % 8
    span ^= np.frombuffer(change.to_bytes(len(span), "little"), np.uint8)


def splitmix(seed: int, first: int, count: int) -> NDArray[np.uint64]:
    """Outputs `first`, `first` + 1, ... of SplitMix64, whose first output is number 1."""
    x: NDArray[np.uint64] = np.arange(first, first + count, dtype=np.uint64)
    x = x * np.uint64(0x9E3779B97F4A7C15) + np.uint64(seed)
    x = (x ^ x >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ x >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    x ^= x >> np.uint64(31)
    return x
