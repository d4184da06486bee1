"""Pools and blocks on drawn options, judged by plain counting."""

import random
import warnings
from collections import Counter

import numpy as np
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from streamcodec import BlockCode, DataError, UsageError, decode_pool, encode_pool
from tests.block.test_shaping import cyclic_counts
from tests.pool.lab import reads_of
from tests.strategies import random_chain

seeds = st.integers(0, 2**32)


@settings(max_examples=12)
@given(
    st.binary(max_size=3000), st.integers(70, 220), st.floats(0.4, 1.1), st.floats(0, 0.2), seeds
)
def test_a_pool_has_exact_counts_and_gives_its_file_or_an_error(data, length, rate, errors, seed):
    with warnings.catch_warnings(action="ignore"):
        strands = encode_pool(data, length=length, rate=rate)
    counts = [Counter(strand[at] for strand in strands) for at in range(length)]
    assert all(here == counts[0] for here in counts)
    rng = random.Random(seed)
    assert decode_pool(rng.sample(strands, len(strands) * 19 // 20)) == data
    try:
        back = decode_pool(reads_of(rng, strands, 3, errors))
    except DataError:
        assert errors > 0.02
    else:
        assert back == data


@settings(max_examples=25)
@given(st.sampled_from(["01", "abc", "ACGT"]), st.integers(1, 2), st.booleans(), seeds)
def test_a_block_has_exact_counts_and_is_never_ok_and_wrong(alphabet, k, has_rate, seed):
    rng, chain = np.random.default_rng(seed), random_chain(seed, alphabet, k, 30)
    try:
        code = BlockCode(
            chain, int(rng.integers(2000, 5000)), chain.entropy / 3 if has_rate else None
        )
    except UsageError:
        assume(False)
    blocks = code.encode(bits := rng.integers(0, 2, (3, code.bits)))
    assert cyclic_counts(code, blocks.ravel()) == {e: 3 * c for e, c in code.counts.items()}
    wrong = rng.random(blocks.shape) < [[0], [0.003], [0.1]]
    back, ok = code.decode((blocks + wrong) % len(alphabet))
    assert ok[0] and np.array_equal(back[ok], bits[ok])
