import numpy as np
import pytest
from bitarray import bitarray

from streamcodec.kernels.tables import row_bytes
from tests.kernels.harness import agreed, noise, room_for

HEIGHTS = [1, 2, 7, 8, 9, 31, 63, 64, 65, 127, 128, 129, 255, 256, 257, 513, 516, 1027]


def check(height, n):
    bits = np.zeros((height, 8 * row_bytes(n)), np.uint8)
    bits[:, :n] = np.random.default_rng([height, n]).integers(0, 2, (height, n))
    array, columns = np.packbits(bits, axis=1, bitorder="little"), bitarray(endian="big")
    columns.pack(bits[:, :n].tobytes(order="F"))
    _, _, packed = agreed("stitch", array, n, np.zeros(room_for(height * n), np.uint8))
    assert packed.tobytes() == columns.tobytes().ljust(len(packed), b"\0")

    # A codeword comes with no slack, and the bits after its columns are not zeros.
    columns += [1] * (-len(columns) % 8)
    strips, stale = -(-n // 512) * 64, noise(np.random.default_rng(0), array.shape)
    for source in (columns.tobytes(), np.frombuffer(columns.tobytes() + b"\xff" * 99, np.uint8)):
        filled = agreed("unstitch", source, stale, n)[-1]
        assert np.array_equal(filled[:, :strips], array[:, :strips])


@pytest.mark.parametrize("n", [1, 3, 8, 63, 64, 65, 255, 257, 511, 512, 513, 1024, 1099])
def test_columns_go_out_in_order_and_come_back(n):
    for height in HEIGHTS:
        check(height, n)


@pytest.mark.parametrize("height, n", [(516, 4096), (514, 4097), (2113, 1536), (9001, 5)])
def test_large_arrays(height, n):
    check(height, n)
