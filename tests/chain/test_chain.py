import contextlib
import json
import pickle
import re
from fractions import Fraction

import numpy as np
import pytest

from streamcodec import Chain, ChainError, UsageError
from streamcodec.chain import presets, spec
from tests.chain.oracle import all_chains, entropy, is_chain, words

COUNTS = {"00": 4, "01": 2, "10": 2}
LETTERS = Chain({"TT": 1, "TA": 2, "AT": 2, "AA": 5}, "TA")


def test_attributes():
    chain = Chain({"10": np.int64(2), "11": 0, "01": 2, "00": 4})
    assert list(chain.counts.items()) == list(COUNTS.items())
    assert (chain.alphabet, chain.n, chain.k) == ("01", 8, 1)
    assert chain.entropy == pytest.approx(entropy(COUNTS))
    assert str(chain) == "00=4,01=2,10=2"
    assert eval(repr(LETTERS)) == LETTERS


def test_a_chain_is_a_value():
    counts = dict(COUNTS)
    chain = Chain(counts)
    counts["00"] = chain.counts["00"] = 9
    assert {chain, Chain(COUNTS)} == {Chain(COUNTS, "01")}
    assert chain != Chain(COUNTS, "10")
    assert Chain(LETTERS.counts).alphabet == "AT"


def test_pickling_keeps_the_defaults():
    chain = Chain.preset("dna")
    copy = pickle.loads(pickle.dumps(chain))
    assert (copy, hash(copy), copy._z, copy._m) == (chain, hash(chain), chain._z, chain._m)


def test_exactly_the_valid_counts_are_accepted(monkeypatch):
    monkeypatch.setattr("streamcodec.chain.chain.suggestion", lambda *_: "")  # advice is slow
    edges, accepted = words("01", 3), []
    for values in np.ndindex(*[3] * len(edges)):
        if sum(values) == 7:
            with contextlib.suppress(ChainError):
                accepted.append(Chain(dict(zip(edges, values, strict=True))).counts)
    assert accepted == [chain for chain in all_chains(edges, 7) if max(chain.values()) < 3] != []


@pytest.mark.parametrize(
    ("counts", "alphabet", "message"),
    [
        ({}, None, "maps patterns to numbers"),
        ("00=4", None, "maps patterns to numbers"),
        ({0: 4}, None, "maps patterns to numbers"),
        ({"00": 0}, None, "n = 0"),
        ({**COUNTS, "00": 1 << 20}, None, "from 1 to 1,048,576"),
        ({**COUNTS, "00": -1}, None, "count of 00 is -1"),
        ({**COUNTS, "00": True}, None, "count of 00 is True"),
        ({**COUNTS, "00": 0.5}, None, "from_probabilities"),
        ({**COUNTS, "000": 1}, None, "'00' and '000' differ"),
        ({"0" * 25: 1}, "01", "length of 1 to 24"),
        ({"A" * 13: 1}, "ACGT", "length of 1 to 12"),
        (dict.fromkeys(words("01", 12), 1), None, "2,048 vertices"),
        (COUNTS, "0a", "'1', which the alphabet 0a lacks"),
        (COUNTS, "01aA", "'a' twice"),
        (COUNTS, "01,", "',' cannot be a symbol"),
        (COUNTS, "0123456789abcdefg", "2 to 16 symbols"),
        (COUNTS, ["0", "1"], "must be a string"),
    ],
)
def test_malformed_counts(counts, alphabet, message):
    with pytest.raises(ChainError, match=re.escape(message)):
        Chain(counts, alphabet)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("00=4,01=3,10=2", "count(01) = 3 but count(10) = 2: a stationary chain needs them equal"),
        ("00=4,01=2", "count(01) = 2 but nothing enters 0"),
        ("00=4,11=4", "no path leads from 0 to 1"),
        ("01=4,10=4", "every cycle's length is a multiple of 2"),
        ("00=8", "carries no data"),
        ("00=0.5,01=0.3,10=0.2", "P(01) = 0.3 but P(10) = 0.2"),
        ("00=0.447,01=0.276,10=0.276", "add up to 0.999, not 1"),
    ],
)
def test_an_invalid_chain_is_refused_with_a_valid_one(text, message):
    with pytest.raises(ChainError, match=re.escape(message)) as error:
        spec.parse(text)
    advice = re.search(r"The nearest valid chain is (\S+)", str(error.value))[1]
    assert is_chain(spec.parse(advice).counts)


def test_long_advice_gives_way_to_a_pointer():
    with pytest.raises(ChainError, match="`streamcodec design` builds"):
        Chain({**dict.fromkeys(words("01", 8), 5), "00000001": 6})


@pytest.mark.parametrize("third", [1 / 3, "1/3", " 2/6 ", Fraction(1, 3), np.float64(1 / 3)])
def test_probabilities_are_exact(third):
    p = dict.fromkeys(COUNTS, third)
    assert Chain.from_probabilities(p).counts == dict.fromkeys(COUNTS, 1365)
    assert Chain.from_probabilities(p, 6).counts == dict.fromkeys(COUNTS, 2)
    with pytest.raises(ChainError, match="n must be a multiple of 3, such as 99"):
        Chain.from_probabilities(p, 100)


@pytest.mark.parametrize(
    "value", [-0.5, 2, True, None, float("inf"), "half", "1/0", "1/\u0660", "1e999999999"]
)
def test_bad_probabilities(value):
    with pytest.raises(ChainError, match=r"P\(00\) is .* from 0 to 1"):
        Chain.from_probabilities({"00": value, "01": 0.25, "10": 0.25})


@pytest.mark.parametrize("name", presets.NAMES)
def test_presets_scale(name):
    chain = spec.resolve(f" {name.upper()} ")
    assert chain == Chain.preset(name)
    assert Chain.preset(name, 2 * chain.n).entropy == pytest.approx(chain.entropy)


def test_no_11_has_every_n():
    for n in range(3, 200):
        counts = Chain.preset("no-11", n).counts
        assert is_chain(counts)
        assert (sum(counts.values()), list(counts)) == (n, list(COUNTS))


@pytest.mark.parametrize("image", ["TGCA", "CATG", "GTAC"])
def test_dna_treats_the_letters_alike(image):
    counts, swap = Chain.preset("dna").counts, str.maketrans("ACGT", image)
    assert {edge.translate(swap): count for edge, count in counts.items()} == counts


@pytest.mark.parametrize(
    "given", ["00=4,01=2,10=2", " 10 = 1, 01=1,00=2, ", "00=.5,01=1/4,10=25e-2,11=0", Chain(COUNTS)]
)
def test_specs(given):
    assert spec.resolve(given, 8) == Chain(COUNTS)


@pytest.mark.parametrize(
    ("given", "n", "message"),
    [
        ("no11", None, "not a preset (no-11,"),
        (None, None, "not a preset"),
        ("00=4,01", None, "cannot read '01'"),
        ("00=4,00=2", None, "00 twice"),
        ("00=4,01=2,10=2", 10, "multiple of 4"),
        ("00=4,01=2,10=2", 0, "n must be from 1"),
        ("no-11", 2, "n must be from 3"),
    ],
)
def test_bad_specs(given, n, message):
    with pytest.raises(UsageError, match=re.escape(message)):
        spec.resolve(given, n)


def test_a_file_keeps_the_chain_and_its_z(tmp_path):
    chain, path = Chain.preset("rll-2-7"), tmp_path / "k=7.json"
    chain.save(path)
    assert json.loads(path.read_bytes())["counts"] == chain.counts
    for loaded in (Chain.load(path), spec.resolve(path), spec.resolve(str(path))):
        assert (loaded, loaded._z) == (chain, chain._z)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\n\n", ""])
def test_files_as_people_save_them(tmp_path, encoding, mark, newline):
    path = tmp_path / "chain.json"
    LETTERS.save(path)
    path.write_bytes((mark + path.read_text().replace("\n", newline)).encode(encoding))
    assert Chain.load(path) == LETTERS


def test_files_as_people_type_them(tmp_path):
    path = tmp_path / "chain.json"
    path.write_text('{"counts": {"aa": 5.0, "a t": 2, "Ta": 2, "TT": 1}, "alphabet": "TA"}')
    assert Chain.load(path) == LETTERS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not a chain file"),
        (b"\x89PNG\xff", "not a chain file"),
        pytest.param(b"[" * 100_000, "not a chain file", id="deep"),
        pytest.param(b" " * 5_000_000, "at most 4,194,304 bytes", id="long"),
        (b'{"counts": {"00": 1, "00": 2}}', "'00' stands twice"),
        ({"alphabet": "AT", "counts": {"AA": 1, "aa": 2}}, "'AA' stands twice"),
        (COUNTS, 'needs "counts"'),
        ({"counts": COUNTS, "version": 2}, "version 2 is not supported"),
        ({"counts": COUNTS, "Z": 2}, "unknown key 'Z'"),
        ({"counts": COUNTS, "n": 9}, "n is 9, but the counts add up to 8"),
        ({"counts": COUNTS, "z": 0}, "z is 0"),
        ({"counts": COUNTS, "alphabet": 1}, "must be a string"),
        ({"counts": {"00": "4"}}, "the count of 00 is '4'"),
        ({"counts": {**COUNTS, "01": 3}}, "stationary"),
    ],
)
def test_bad_files_are_named(tmp_path, content, message):
    path = tmp_path / "bad.json"
    path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
    with pytest.raises(ChainError, match=f"bad.json: .*{re.escape(message)}"):
        Chain.load(path)


def test_what_is_no_file(tmp_path):
    with pytest.raises(ChainError, match=r"missing\.json: "):
        Chain.load(tmp_path / "missing.json")
    with pytest.raises(ChainError, match="named by its path"):
        Chain.load(None)


@pytest.mark.parametrize("kind", [np.float64, np.float32, repr])
def test_computed_probabilities_of_single_symbols_are_rounded(kind):
    w = np.exp(-0.04 * np.array([1, 9, 25, 49]))
    p = dict(zip("1357", map(kind, (w / w.sum()).tolist()), strict=True))
    for n in (None, 96, 100_000):
        chain = Chain.from_probabilities(p, n)
        assert chain.n == (n or 4096)
        assert all(abs(chain.counts[s] - float(p[s]) * chain.n) < 1 for s in p)


def test_computed_probabilities_of_pairs_are_rounded_to_a_stationary_chain():
    steps = np.random.default_rng(0).dirichlet(np.ones(4), 4)
    pairs = np.linalg.matrix_power(steps, 200)[0][:, None] * steps
    p = dict(zip(words("ACGT", 2), pairs.ravel(), strict=True))
    counts = Chain.from_probabilities(p).counts
    assert is_chain(counts) and sum(counts.values()) == 4096
    assert all(abs(counts.get(edge, 0) - p[edge] * 4096) < 2 for edge in p)
    with pytest.raises(ChainError, match="stationary"):
        Chain.from_probabilities({**p, "AC": p["AC"] + 1e-4, "AA": p["AA"] - 1e-4})
