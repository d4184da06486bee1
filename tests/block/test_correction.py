"""Blocks with a rate."""

import re

import numpy as np
import pytest

from streamcodec import BlockCode, UsageError, simulate
from tests.block.test_shaping import ASK, cyclic_counts, messages

PAGE = 147_456


def flipped(code, blocks, share, seed=0):
    rng, q = np.random.default_rng(seed), len(code.chain.alphabet)
    return (blocks + (rng.random(blocks.shape) < share) * rng.integers(1, q, blocks.shape)) % q


@pytest.mark.parametrize(
    ("chain", "length", "rate"),
    [("no-11", 4099, 0.4), ("rll-2-7", 20_011, 0.2), ("dna-weak", 5000, 1.1), (ASK, 3001, 1.2)],
)
def test_counts_are_exact_and_errors_are_corrected(chain, length, rate):
    code = BlockCode(chain, length, rate)
    blocks = code.encode(bits := messages(code, 3))
    assert code.bits == int(rate * length)
    assert all(cyclic_counts(code, block) == code.counts for block in blocks)
    assert cyclic_counts(code, blocks.ravel()) == {e: 3 * c for e, c in code.counts.items()}
    back, ok = code.decode(flipped(code, blocks, 0.002))
    assert ok.all() and np.array_equal(back, bits)


def test_a_flash_page_tolerates_one_percent_and_has_even_windows():
    code = BlockCode("no-11", PAGE, 0.49)
    blocks = code.encode(bits := messages(code, 4))
    back, ok = code.decode(flipped(code, blocks, 0.01))
    assert ok.all() and np.array_equal(back, bits)
    for block in blocks:
        ones = np.convolve(block, np.ones(1000, int), "valid")
        assert np.mean((ones < 220) | (ones > 330)) < 1e-3


def test_erasures_and_certainties():
    code = BlockCode("no-11", 8192, 0.4)
    blocks = code.encode(bits := messages(code, 2))
    values = np.where(np.eye(2)[blocks], 7.0, -np.inf)
    values[:, 1000:1500] = 0
    back, ok = code.decode_soft(values)
    assert ok.all() and np.array_equal(back, bits)


def test_a_block_is_never_ok_and_wrong():
    code = BlockCode("no-11", 1500, 0.35)
    blocks = code.encode(bits := messages(code, 40))
    back, ok = code.decode(flipped(code, blocks, np.linspace(0, 0.1, 40)[:, None]))
    assert ok.any() and not ok.all()
    assert np.array_equal(back[ok], bits[ok]) and not back[~ok].any()
    assert not code.decode([[0] * 1500, [1] * 1500])[1].any()


def test_a_rate_that_cannot_be_had_names_the_highest():
    with pytest.raises(UsageError, match="the highest is") as caught:
        BlockCode("no-11", 8192, 0.69)
    highest = float(re.search(r"highest is ([\d.]+)", str(caught.value))[1])
    assert BlockCode("no-11", 8192, highest).bits
    with pytest.raises(UsageError):
        BlockCode("no-11", 8192, highest + 0.001)


@pytest.mark.parametrize("rate", [0, -1, float("nan"), float("inf"), "0.5", True])
def test_bad_rates(rate):
    with pytest.raises(UsageError, match="rate must be a number"):
        BlockCode("no-11", 8192, rate)


@pytest.mark.parametrize(("interference", "rate", "lost"), [(0.7, 0.45, [0, 1]), (0, 0.56, [1, 0])])
def test_the_constraint_pays_only_against_strong_interference(interference, rate, lost):
    results = simulate(
        chain="no-11",
        pattern_errors={"11": interference},
        error_rates=0.001 if interference else 0.025,
        length=16_384,
        rate=rate,
        trials=3,
    )
    assert [(r.scheme, r.codewords_lost) for r in results] == [
        ("constrained", lost[0]),
        ("unconstrained", lost[1]),
    ]
