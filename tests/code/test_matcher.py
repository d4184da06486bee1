"""What the matcher's rounding costs. Its kernels are tested in tests/kernels/."""

from math import comb

import pytest

from streamcodec import Chain, Code, UsageError
from streamcodec.chain import presets
from streamcodec.code import matcher
from streamcodec.code.grid import Grid
from tests.strategies import binary_chain


def test_short_words_lose_at_most_one_bit():
    for length in (2, 15, 16, 17, 48, 100, 257):
        for weight in range(1, length, 1 + length // 30):
            bits = Grid(binary_chain(length - weight, weight, 0)).matcher.row_bits
            assert 0 <= comb(length, weight).bit_length() - 1 - bits <= 1


def test_the_default_chain_loses_no_bit():
    assert Grid(Chain.preset("no-11")).matcher.row_bits == comb(2964, 1132).bit_length() - 1


@pytest.mark.parametrize("name", presets.NAMES)
def test_presets_carry_nearly_all_of_c_rbr(name):
    chain = Chain.preset(name)
    exact = Code(chain, 1).row_size.bit_length() - 1
    assert 0.99 * exact <= Grid(chain).matcher.row_bits <= exact


def test_tables_above_the_limit_are_refused(monkeypatch):
    monkeypatch.setattr(matcher, "MAX_STATES", 100)
    with pytest.raises(UsageError, match="limit is 100: use an n below 4,096"):
        matcher.build_matcher(Grid(Chain.preset("no-11")).placement)
