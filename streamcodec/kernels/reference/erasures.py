"""Solving sparse checks for erased bits. The C kernel is faster, by inactivation decoding."""

import numpy as np

from streamcodec.kernels.reference import ldpc
from streamcodec.kernels.tables import ERASED, Bytes, Checks


def fill_erasures(checks: Checks, syndrome: Bytes, bits: Bytes) -> bool:
    """Replace the bits that are ERASED, if just one way to do so gives the syndrome."""
    erased, rows = np.flatnonzero(bits == ERASED), len(syndrome)
    matrix = np.zeros((rows, len(bits)), np.uint8)
    matrix[np.repeat(np.arange(rows), np.diff(checks.starts).astype(np.intp)), checks.bits] = 1
    system = np.zeros((rows, len(erased) // 64 * 64 + 64), np.uint8)
    system[:, : len(erased)], system[:, len(erased)] = (
        matrix[:, erased],
        (syndrome + matrix @ bits) % 2,
    )
    packed, pivots = np.packbits(system, axis=1, bitorder="little"), np.empty(rows, np.uint32)
    if pivots[: ldpc.eliminate(packed, len(erased) + 1, pivots)].tolist() != list(
        range(len(erased))
    ):
        return False
    bits[erased] = np.unpackbits(packed, axis=1, bitorder="little")[: len(erased), len(erased)]
    return True
