"""Batches of 16 words take wide steps, which must give what the reference's big integers give."""

import numpy as np
import pytest

from streamcodec.code.composition import CompositionMatcher
from tests.kernels.harness import agreed, room_for

# Totals that pass a power of 2, and symbols on both sides of 1/64 of them.
COMPOSITIONS = [(300, 220), (256, 256), (515, 2), (9, 1030), (24, 1000), (1000, 30), (0, 70)]


@pytest.mark.parametrize("composition", COMPOSITIONS)
def test_wide_steps_both_ways(composition):
    compositions = np.array([composition, (40, 23)], np.uint32)
    bits, count = CompositionMatcher(compositions).bits, 17
    chosen = np.random.default_rng(sum(composition)).random((count, bits)) < 0.5
    chosen[3], chosen[4] = False, True
    messages = np.zeros((count, room_for(bits)), np.uint8)
    messages[:, : -(-bits // 8)] = np.packbits(chosen, axis=1)
    words = np.zeros((count, compositions.sum()), np.uint8)
    words = agreed("match", compositions, messages, words)[-1]
    assert (words[:, : sum(composition)].sum(axis=1) == composition[1]).all()
    *_, again, valid = agreed(
        "dematch", compositions, words, np.zeros_like(messages), bits, np.zeros(count, bool)
    )
    assert valid.all()
    assert np.array_equal(again, messages)
