"""The baseline, against the paper's Examples 1 and 3 and the independent checker."""

import itertools
import pickle
import random
import re
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamcodec import Chain, ChainError, DataError, UsageError
from streamcodec.code import markers
from streamcodec.code.buzaglo_siegel import BuzagloSiegelCode
from tests import checker
from tests.strategies import binary_chain, binary_chains, general_chains, random_chain

NO_11 = Chain({"00": 4, "01": 2, "10": 2})
MARKERS = ["00000011", "00001100", "00010010", "00100100", "01010000"]
ARRAY = [*MARKERS, "10000100", "00000011", "00110000", "10000100"]
ORDER = [1, 7, 2, 3, 4, 5, 6, 8]
CODEWORD = "00000100101000100000100000010001001010010100000001010100100000100"
WORDS = ["10010000", "00001100"]
PAPER = BuzagloSiegelCode(NO_11, 2, markers=MARKERS)


def flipped(*cells):
    """The paper's codeword with these (row, column) entries of W flipped, counted from 1."""
    word = checker.indices(CODEWORD, "01").copy()
    for row, column in cells:
        word[8 * ORDER.index(column) + row - 1] ^= 1
    return word


def spelt(messages):
    return [checker.spell(PAPER.unrank(message), "01") for message in messages]


def admitted(chain):
    """The least multiple of the chain that has P(e)n >= |V|."""
    times = -(-len({edge[:-1] for edge in chain.counts}) // min(chain.counts.values()))
    return Chain({edge: count * times for edge, count in chain.counts.items()}, chain.alphabet)


def check_round_trip(code, messages):
    chain, array, word = code.chain, code.array(messages), code.encode(messages)
    checker.check_array(chain, array)
    checker.check_word(chain, word, code.m + code.z)
    assert len(word) == code.length
    assert np.array_equal(array[: chain.k], checker.top_rows(chain))
    assert np.array_equal(array[: len(code.markers)], code.markers)
    assert len(set(map(bytes, code.markers.T))) == chain.n
    assert sorted(map(bytes, checker.array_of(chain, word).T)) == sorted(map(bytes, array.T))
    assert code.decode(word) == messages


def some_messages(code, seed):
    rng = random.Random(seed)
    return [rng.randrange(code.row_size) for _ in range(code.m)]


def test_the_papers_codeword_decodes():
    assert (PAPER.length, PAPER.z) == (65, 6)
    assert spelt(PAPER.decode(CODEWORD)) == WORDS


def test_the_papers_messages_give_its_payload_rows():
    messages = [PAPER.rank(word) for word in WORDS]
    assert [checker.spell(row, "01") for row in PAPER.array(messages)[:7]] == ARRAY[:7]
    assert checker.pattern_counts(PAPER.encode(messages), "01", 2) == {"00": 32, "01": 16, "10": 16}


def test_the_papers_array_joins_in_its_order():
    array = np.array([checker.indices(row, "01") for row in ARRAY])
    assert checker.spell(PAPER._stitch(array), "01") == CODEWORD


def test_the_papers_two_flips_give_its_wrong_messages():
    assert spelt(PAPER.decode(flipped((4, 5), (4, 6)))) == ["10100000", "00001100"]


def test_the_papers_single_flip_is_ambiguous():
    with pytest.raises(DataError, match=r"ambiguous.*columns 1 and 5"):
        PAPER.decode(flipped((2, 1)))


def test_one_flip_in_a_marker_is_mended_unless_it_makes_another():
    names = ["".join(column) for column in zip(*MARKERS, strict=True)]
    for row, column in itertools.product(range(5), range(8)):
        name, word = names[column], flipped((row + 1, column + 1))
        if name[:row] + "10"[int(name[row])] + name[row + 1 :] in names:
            with pytest.raises(DataError, match="ambiguous"):
                PAPER.decode(word)
        else:
            assert spelt(PAPER.decode(word)) == WORDS


def test_closing_rows_are_not_read():
    assert spelt(PAPER.decode(flipped(*((8, column) for column in ORDER)))) == WORDS


def test_a_damaged_payload_row_is_an_error():
    with pytest.raises(DataError, match="message 0 is damaged"):
        PAPER.decode(flipped((6, 3)))


def test_matching_is_as_good_as_trying_every_order():
    rng, sent = np.random.default_rng(1), PAPER.markers
    orders = np.array(list(itertools.permutations(range(8))))
    for _ in range(40):
        received = sent[:, rng.permutation(8)] ^ (rng.random(sent.shape) < 0.12)
        costs = (received[:, orders] != sent[:, None]).sum(axis=(0, 2))
        sources, ambiguity = markers.match(sent, received)
        assert sorted(sources) == list(range(8))
        assert (received[:, sources] != sent).sum() == costs.min()
        assert not ambiguity or (costs == costs.min()).sum() > 1


def test_a_tie_is_guessed_right_about_half_the_time():
    sent, right = BuzagloSiegelCode(Chain.preset("no-11", 512), 1).markers, 0
    for column in range(400):
        received = sent.copy()
        received[:, column] = sent[:, column + 1]
        right += markers.match(sent, received).sources[column] == column
    assert 160 < right < 240


def test_a_word_of_noise_is_an_error():
    code = BuzagloSiegelCode(Chain.preset("no-11"), 1)
    with pytest.raises(DataError, match="of the 4,096 markers are damaged"):
        code.decode(np.ones(code.length, int))


def test_every_pair_of_messages_on_the_papers_chain():
    code, orders = BuzagloSiegelCode(NO_11, 2), set()
    for messages in map(list, itertools.product(range(15), repeat=2)):
        check_round_trip(code, messages)
        orders.add(checker.array_of(NO_11, code.encode(messages))[:5].tobytes())
    assert len(orders) > 1


@pytest.mark.parametrize(
    ("chain", "closing"),
    [
        (Chain.preset("no-11"), 2),
        (binary_chain(2, 2, 2), 1),
        (binary_chain(0, 2, 40), 2),
        (Chain.preset("rare-101"), 2),
        (Chain({f"{i:03b}": 4 for i in range(8)}), 2),
        (Chain({a + b: 4 for a in "ACGT" for b in "ACGT"}), 1),
        (Chain({a + b: 4 for a in "TGCA" for b in "TGCA" if a != b}, "TGCA"), 2),
        (Chain({"".join(e): 16 for e in itertools.product("ACGT", repeat=3)}), 2),
    ],
    ids=lambda value: str(value)[:24],
)
def test_exact_counts_and_the_number_of_closing_rows(chain, closing):
    code = BuzagloSiegelCode(chain, 3)
    assert code.z - (len(code.markers) - chain.k) == closing
    for messages in ([0] * 3, [code.row_size - 1] * 3, some_messages(code, 0)):
        check_round_trip(code, messages)


@given(binary_chains(40) | general_chains().map(admitted).filter(lambda c: c.n < 3000), st.data())
def test_exact_counts_on_any_chain(chain, data):
    code = BuzagloSiegelCode(admitted(chain), data.draw(st.integers(1, 2)))
    check_round_trip(code, some_messages(code, data.draw(st.integers(0, 99))))


@pytest.mark.parametrize("n", [8, 64, 1024, 4096])
def test_markers_are_within_a_row_of_the_counting_bound(n):
    chain = Chain.preset("no-11", n)
    ends, rows = Counter("01"), 1
    while ends.total() < n:
        ends, rows = Counter({"0": ends.total(), "1": ends["0"]}), rows + 1
    assert rows <= len(BuzagloSiegelCode(chain, 1).markers) <= rows + 1


def test_pickles_and_reprs_keep_the_markers():
    for code in (PAPER, BuzagloSiegelCode(admitted(random_chain(1, "xyz", 2)), 2)):
        messages = some_messages(code, 0)
        for copy in (pickle.loads(pickle.dumps(code)), eval(repr(code))):
            assert np.array_equal(copy.encode(messages), code.encode(messages))


def test_changing_the_markers_handed_out_changes_no_code():
    BuzagloSiegelCode(NO_11, 2).markers[:] = 0
    check_round_trip(BuzagloSiegelCode(NO_11, 2), [1, 2])


def test_a_chain_below_the_condition_names_an_n_that_works():
    chain = Chain({"000": 3, "001": 3, "010": 3, "100": 3})
    BuzagloSiegelCode(chain, 1)
    with pytest.raises(ChainError, match=r"\|V\| = 3 for every pattern, but 000 has 2: n = 12 "):
        BuzagloSiegelCode(Chain(dict.fromkeys(chain.counts, 2)), 1)


def test_a_chain_of_too_little_entropy_is_refused():
    with pytest.raises(ChainError, match="limit of 1,342 marker rows"):
        BuzagloSiegelCode(binary_chain(99_996, 2, 0), 1)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (5, "must be a list of rows"),
        (MARKERS[0], "must be a list of rows"),
        ([], "must start with"),
        (MARKERS[1:], "must start with"),
        (MARKERS[:4], "all 8 columns distinct, but these give 7"),
        ([*MARKERS, "0000"], "has 8 symbols, not 4"),
        ([*MARKERS, "0000000x"], "'x' is not in the alphabet"),
        ([*MARKERS, "01000001"], "marker row 6 has the wrong pattern counts"),
    ],
)
def test_bad_markers(rows, message):
    with pytest.raises(UsageError, match=re.escape(message)):
        BuzagloSiegelCode(NO_11, 2, markers=rows)


def test_bad_arguments():
    with pytest.raises(UsageError, match="needs a Chain"):
        BuzagloSiegelCode("no-11", 2)
    with pytest.raises(UsageError, match="larger than the limit"):
        BuzagloSiegelCode(NO_11, 10**9)
    with pytest.raises(UsageError, match="m = 2 messages, not 1"):
        PAPER.encode([0])
    with pytest.raises(DataError, match="65 symbols, not 64"):
        PAPER.decode(CODEWORD[:-1])
