import numpy as np
import pytest

from streamcodec.protect.rows import Rows, largest_t
from streamcodec.protect.workspace import Workspace
from tests import checker
from tests.kernels.harness import agreed, flip, grid_named, noise

CASES = [
    *(("n=128", 0, rows) for rows in (1, 127, 128, 129, 257)),
    *(("n=511", 1, rows) for rows in (2, 3, 30, 131, 290)),
    ("n=511", None, 40),
    ("no-11", 8, 30),
    ("3-symbols", 0, 9),
    ("dna-weak", None, 5),
]


@pytest.mark.parametrize("name, t, count", CASES)
def test_rows_come_back_and_any_damage_is_noticed(name, t, count):
    grid, rng = grid_named(name), np.random.default_rng(count)
    rows = Rows(grid, largest_t(grid) if t is None else t)
    work = Workspace(rows, count, 0)
    message, payload = noise(rng, len(work.message)), rows.payload
    array = agreed("write_rows", payload, message, work.span, work.words, work.array)[-1]
    checker.check_array(grid.chain, grid.symbols(array))

    def read(array):
        packed = np.packbits(np.unpackbits(array, axis=1, count=grid.n, bitorder="little").T)
        buffers = (packed, np.zeros_like(array), work.words, noise(rng, len(message)), work.span)

        def defined(is_valid, packed, array, words, message):
            return is_valid, array, message[work.span] if is_valid else 0

        return defined(*agreed("read_rows", payload, *buffers, defined=defined))

    is_valid, received, packet = read(array)
    assert is_valid
    assert np.array_equal(received, array)
    assert np.array_equal(packet, message[work.span])
    for row in (0, grid.depth, len(array) // 2, len(array) - 1):
        flip((damaged := array.copy())[row], rng.integers(grid.n))
        assert not read(damaged)[0]
