"""Stitching: an array's columns, one after another."""

import numpy as np

from streamcodec.kernels.tables import Buffer, Bytes


def stitch(array: Bytes, n: int, packed: Bytes) -> None:
    """Write the n columns to the start of `packed`, which is zero and has slack."""
    columns = np.packbits(np.unpackbits(array, axis=1, count=n, bitorder="little").T)
    packed[: len(columns)] = columns


def unstitch(packed: Buffer, array: Bytes, n: int) -> None:
    """Fill the first n columns of the array, and zero the rest of their 512-column strips."""
    bits = np.unpackbits(np.frombuffer(packed, np.uint8), count=n * len(array))
    rows = np.packbits(bits.reshape(n, -1).T, axis=1, bitorder="little")
    array[:, : -(-n // 512) * 64] = 0
    array[:, : rows.shape[1]] = rows
