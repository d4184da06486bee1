"""Whitening, filling, parity and counting."""

import numpy as np
from numpy.typing import NDArray

from streamcodec.kernels.reference.bits import splitmix
from streamcodec.kernels.tables import Buffer, Bytes


def whiten(data: Bytes, seed: int) -> None:
    """XOR the data with SplitMix64's outputs from this seed, as little-endian bytes."""
    data ^= splitmix(seed, 1, len(data) // 8 + 1).astype("<u8").view(np.uint8)[: len(data)]


def fill(room: Buffer, data: Buffer) -> None:
    """Write the data and then zeros. Unlike a memoryview's copy, this lets other threads run."""
    np.frombuffer(room, np.uint8)[:] = np.frombuffer(bytes(data).ljust(len(room), b"\0"), np.uint8)


def reserve(room: Buffer) -> None:
    """Tell the system that a buffer will be written from its start on. Its bytes stay the same."""


def add_product(total: Bytes, data: Buffer, products: Bytes) -> None:
    """XOR `products[byte]` for each byte of the data into the start of `total`."""
    total[: len(data)] ^= products[np.frombuffer(data, np.uint8)]


def count(packed: Buffer, symbols: int, bits: int, length: int, counts: NDArray[np.int64]) -> None:
    """Add each window of `length` symbols to `counts`, at the number that its bits spell."""
    stream = np.unpackbits(np.frombuffer(packed, np.uint8), count=symbols * bits)
    windows = np.zeros(max(symbols - length + 1, 0), np.intp)
    for at in range(bits * length):
        windows <<= 1
        windows |= stream[at::bits][: len(windows)]
    counts += np.bincount(windows, minlength=len(counts))
