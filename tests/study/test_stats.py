"""Statistics of symbol files, against counts made the slow way."""

import io
import random
import re
import tracemalloc
from collections import Counter
from itertools import product
from statistics import pstdev

import pytest
from hypothesis import given
from hypothesis import strategies as st

import streamcodec
from streamcodec import Chain, DataError, UsageError
from streamcodec.stream.options import Options
from streamcodec.study import counting
from streamcodec.study import stats as module
from tests import checker

DATA = random.Random(0).randbytes(700)
NO_11 = {"chain": "no-11", "n": 256, "m": 16}
# Five symbols take three bits, so they straddle bytes.
FIVE = Chain({"".join(word): 3 for word in product("abcde", repeat=3)})


class Trickle(io.BytesIO):
    def read1(self, size):
        return super().read1(7)


def parts(raw, order=None, window=50, file=io.BytesIO, **options):
    raw = raw.encode() if isinstance(raw, str) else raw
    return module.stats(file(raw), Options(**options), order, window)["parts"]


def counts(part):
    return {pattern: row["count"] for pattern, row in part["patterns"].items() if row["count"]}


def check(part, stretches, length, window):
    """`stretches` are what lies between the ends of sequences and the unknown symbols."""
    alphabet, span = part["alphabet"], window - length + 1
    each = (checker.pattern_counts(word, alphabet, length) for word in stretches if word)
    assert counts(part) == sum(map(Counter, each), Counter())
    for symbol in alphabet:
        runs = re.findall(re.escape(symbol) + "+", " ".join(stretches))
        assert part["longest_runs"][symbol] == max(map(len, runs), default=0)
    windows = [
        Counter(word[at : at + length] for at in range(start, start + span))
        for word in stretches
        for start in range(len(word) - window + 1)
    ]
    assert part["windows"] == len(windows)
    for pattern, row in part["patterns"].items():
        shares = [found[pattern] / span for found in windows]
        if shares:
            spread = {"least": min(shares), "most": max(shares), "sd": pstdev(shares)}
            assert row["spread"] == pytest.approx(spread, abs=1e-7)
        else:
            assert row["spread"] is None


@given(
    records=st.lists(
        st.sampled_from(["A", "AC", "AAAAC", "ACGTACGTN", "ACGTRY-N"]).flatmap(
            lambda letters: st.lists(st.sampled_from(letters), min_size=10, max_size=70).map(
                "".join
            )
        ),
        min_size=1,
        max_size=4,
    ),
    order=st.integers(0, 3),
    more=st.integers(0, 12),
    batch=st.sampled_from([1, 17, 1000]),
)
def test_foreign_fasta_is_counted_right_in_any_batches(records, order, more, batch):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(counting, "_BATCH", batch)
        (part,) = parts("".join(f">x\n{word}\n" for word in records), order, order + 1 + more)
    letters = "".join(records)
    assert part["alphabet"] == "".join(sorted(set(letters) - {"N"}))
    sizes = part["symbols"], part["unknown"], part["sequences"]
    assert sizes == (len(letters), letters.count("N"), len(records))
    assert part["prescribed"] is part["matches"] is part["forbidden"] is None
    check(part, "N".join(records).split("N"), order + 1, order + 1 + more)


def test_more_patterns_than_a_byte_can_number():
    word = "".join(random.Random(1).choices("ACGT", k=600))
    check(parts(word, 4, 450)[0], [word], 5, 450)


@pytest.mark.parametrize("options", [NO_11, {"chain": FIVE, "m": 8}])
def test_every_format_has_the_same_exact_counts(options):
    chain = FIVE if options["chain"] is FIVE else Chain.preset("no-11", 256)
    word = streamcodec.encode(DATA, format="text", **options).decode().strip()
    wanted = checker.pattern_counts(word, chain.alphabet, chain.k + 1)
    bare = []
    for form in ("container", "text", "fasta", "bits"):
        told = {"text": options, "bits": {**options, "format": "bits"}}.get(form, {})
        raw = streamcodec.encode(DATA, format=form, **options)
        (part,) = parts(raw, **told)
        assert parts(raw, file=Trickle, **told) == [part]
        assert counts(part) == wanted
        assert (part["prescribed"], part["matches"], part["forbidden"]) == ("exact", True, 0)
        assert all(parts(raw, order, **told)[0]["matches"] for order in range(chain.k))
        bare += [part] * (form != "container")
    assert bare[0] == bare[1] == bare[2]


def test_a_stream_s_runs_and_windows():
    word = streamcodec.encode(DATA[:100], format="text", **NO_11).decode().strip()
    check(parts(word, **NO_11)[0], [word], 2, 50)


def test_other_orders_have_the_frequencies_that_the_chain_implies():
    def implied(order):
        (part,) = parts("0010", order, chain="00=4,01=2,10=2")
        return part["prescribed"], {p: row["prescribed"] for p, row in part["patterns"].items()}

    assert implied(0) == ("exact", {"0": 3 / 4, "1": 1 / 4})
    longer = {"000": 1 / 3, "001": 1 / 6, "010": 1 / 4, "100": 1 / 6, "101": 1 / 12}
    assert implied(2) == ("expected", longer)


def test_a_wrong_symbol_shows_though_nothing_decodes():
    word = streamcodec.encode(DATA, format="text", **NO_11).decode().replace("0100", "0110", 1)
    (part,) = parts(word, **NO_11)
    assert (part["matches"], part["forbidden"]) == (False, 1)
    excess = {pattern: row["excess"] for pattern, row in part["patterns"].items()}
    assert excess == {"00": -1, "01": 0, "10": 0, "11": 1}


@pytest.mark.parametrize("form", ["container", "fasta"])
def test_concatenated_streams_are_one_part_while_the_chain_stays(form):
    one = streamcodec.encode(DATA, format=form, **NO_11)
    other = streamcodec.encode(b"", format=form, chain=FIVE)
    first, second = parts(one + one + other)
    assert counts(first) == {pattern: 2 * c for pattern, c in counts(parts(one)[0]).items()}
    assert first["matches"]
    assert [second] == parts(other)


def test_a_cut_container_counts_only_what_is_there():
    whole = streamcodec.encode(DATA[:200], **NO_11)
    word = streamcodec.encode(DATA[:200], format="text", **NO_11).decode()
    found = module.stats(
        io.BytesIO(whole[: whole.index(int(word[:64], 2).to_bytes(8)) + 400]), Options()
    )
    assert found["damaged"]
    assert counts(found["parts"][0]) == checker.pattern_counts(word[:3200], "01", 2)


def test_bits_with_no_chain_are_binary():
    word = checker.spell(checker.unpack(DATA[:40], "01"), "01")
    check(parts(DATA[:40], 2, format="bits")[0], [word], 3, 50)


def test_n_is_a_symbol_only_if_the_chain_has_it():
    assert parts("YNNY", chain="YY=1,YN=1,NY=1,NN=1")[0]["unknown"] == 0
    (part,) = parts("00n01", chain="no-11")
    assert (part["unknown"], counts(part)) == (1, {"00": 1, "01": 1})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_a_file_as_people_save_it(encoding):
    saved = "\r\n>caf\xe9\r\n; note\r\nac gt\r\n\r\nGG\tn\r\n>two\r\ntta".encode(encoding)
    assert parts(saved) == parts(">a\nACGTGGN\n>b\nTTA\n")


@pytest.mark.parametrize(
    ("raw", "options", "kind", "message"),
    [
        (b"", {}, DataError, "no symbols"),
        (">title\n\n", {}, DataError, "no symbols"),
        (DATA, {}, DataError, "not a streamcodec container.*--format bits"),
        ("0101\n01,1", {}, DataError, "^line 2: ',' cannot be a symbol$"),
        ("0100\n\n2", {"chain": "no-11"}, DataError, "^line 3: '2' is not in the alphabet 01$"),
        ("the quick brown fox jumps", {}, DataError, "the limit is 16"),
        (">streamcodec v=1 chain=dna m=9 z=9 correct=0\nA", NO_11, DataError, "leave them out"),
        ("ACGT", {"order": 12}, UsageError, "order is at most 11"),
        ("ACGT", {"order": -1}, UsageError, "order must be"),
        ("ACGT", {"order": 8, "chain": "dna"}, UsageError, "lower --order"),
        ("ACGT", {"window": 1}, UsageError, "cannot hold a pattern of length 2"),
        ("ACGT", {"window": 1 << 30}, UsageError, "window must be"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(raw, options, kind, message):
    with pytest.raises(kind, match=message):
        parts(raw, **options)


def test_too_many_patterns_in_the_file():
    with pytest.raises(UsageError, match="over 65,536 different patterns"):
        parts(random.Random(2).randbytes(20_000), 19, format="bits")


def test_memory_does_not_grow_with_the_file():
    def peak(size):
        raw = b"ACCGT" * size
        tracemalloc.start()
        try:
            parts(raw)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(900_000) < peak(300_000) + 500_000
