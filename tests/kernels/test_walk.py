"""Large batches take a short cut, which must give what single steps give."""

import numpy as np
import pytest

from streamcodec import BlockCode
from tests.kernels.harness import agreed

LONG_LOOPS = "00000=2,00001=5,00010=5,00100=5,01000=5,10000=5"  # eight of them exceed 16 symbols


@pytest.mark.parametrize("length", [128, 131, 207])
@pytest.mark.parametrize(
    "chain", ["no-11", "0=5,1=2", "000=3,001=2,010=2,100=2", LONG_LOOPS, "rll-1-7"]
)
def test_batches_with_a_few_bad_blocks(chain, length):
    code, rng = BlockCode(chain, length), np.random.default_rng(length)
    exits, size = code._code.tables.exits, int(code._code.tables.compositions.sum()) + length
    blocks = code.encode(rng.integers(0, 2, (90, code.bits)))
    blocks[20, 5] ^= 1
    blocks[40, -1] ^= 1
    blocks[60, 70] = 2
    blocks[80] = np.roll(blocks[80], 1)
    words = np.ones((90, size), np.uint8)
    *_, words, valid = agreed("unwalk", exits, blocks, words, np.zeros(90, bool))
    assert {60} <= set(np.flatnonzero(~valid)) <= {20, 40, 60, 80}
    words[10, size - length - 1] ^= 1
    again = agreed("walk", exits, words, np.zeros_like(blocks))[-1]
    valid[10] = False
    assert np.array_equal(again[valid], blocks[valid])
