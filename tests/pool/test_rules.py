"""Rules for each strand. The checker here shares no code with the encoder."""

import random
import re
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from streamcodec import UsageError, decode_pool, encode_pool
from streamcodec.pool import encode, order_sheet
from tests.pool.lab import PRIMERS, file_of, pool_of, reads_of, turned

pytestmark = pytest.mark.filterwarnings("ignore:the file's bytes are too few")
STRICT = {"max_run": 3, "gc": (40, 60), "avoid": ("GAATTC", "GGATCC", "GGTCTC")}
USUAL = {"max_run": 4, "gc": (35, 65)}
OFF = {"max_run": 0, "gc": (0, 100)}
NO_REPEATS = ",".join(f"{a}{b}=1" for a in "ACGT" for b in "ACGT" if a != b)
IUPAC = {"R": "[AG]", "Y": "[CT]", "W": "[AT]", "S": "[CG]", "K": "[GT]", "B": "[CGT]", "N": "."}
SENTENCE = b"Every short pattern occurs exactly as often as prescribed. "


def faults(strands, max_run=0, gc=(0, 100), avoid=(), primers=("", "")):
    """The strands that break a rule in their body, or where it joins a primer."""
    banned = ["".join(IUPAC.get(letter, letter) for letter in motif) for motif in avoid]
    banned += [base * (max_run + 1) for base in "AC" if max_run]
    banned += [primer[-12:] for primer in primers if primer]
    patterns, found = [re.compile(f"(?=({motif}))") for motif in banned], []
    for strand in strands:
        body = strand[len(primers[0]) : len(strand) - len(primers[1])]
        is_bad = not gc[0] * len(body) <= 100 * len(re.findall("[GC]", body)) <= gc[1] * len(body)
        for way, first in ((strand, len(primers[0])), (turned(strand), len(primers[1]))):
            spans = [hit.span(1) for pattern in patterns for hit in pattern.finditer(way)]
            is_bad |= any(start < first + len(body) and end > first for start, end in spans)
        found += [strand] * is_bad
    return found


def is_exact(bodies, k=0):
    places = range(len(bodies[0]) - k)
    counts = [Counter(body[i : i + k + 1] for body in bodies) for i in places]
    return all(here == counts[0] for here in counts)


def test_the_checker_finds_each_fault():
    for rule in STRICT:
        assert faults(pool_of(19_456, **OFF), **{rule: STRICT[rule]})
    assert faults(["ACGGG" + "GATC" + "AC"], max_run=3, primers=("ACGGG", "GT"))
    assert not faults(["AGGGG" + "CATG" + "AC"], max_run=3, primers=("AGGGG", "GT"))


@pytest.mark.parametrize("size", [0, 1, 700, 19_456, 100_000])
@pytest.mark.parametrize("kind", ["zeros", "text", "random"])
def test_strict_rules(kind, size):
    data = {"zeros": bytes(size), "text": (SENTENCE * size)[:size], "random": file_of(size)}[kind]
    strands = encode_pool(data, rate=1.5, **STRICT)
    assert not faults(strands, **STRICT) and is_exact(strands)
    assert decode_pool(strands) == data


def test_the_defaults_and_what_turns_them_off():
    assert not faults(pool_of(), **USUAL) and pool_of() == pool_of(**USUAL)
    assert len(set(Counter(strand[70] for strand in pool_of(20_000)).values())) == 1
    for options in (OFF, {"chain": "A=1,C=1,G=1,T=1"}, {"version": 1}):
        assert faults(pool_of(**options), max_run=4)
    assert not faults(pool_of(avoid="ACGT"), avoid=["ACGT"], **USUAL)


@pytest.mark.parametrize(
    "options",
    [
        {"primers": ("ACGTCAGTCGATCGTACTGG", "TGCATGCTAGCTAGTCAGAA"), **STRICT},
        {"primers": ("ACGTCAGTCGAATTCTCGAA", "TGCATGCTAGCTAGTCGGTC"), **STRICT},
        {"primers": ("GTCAACACACACACACAC", "TGCATGCTAGCTAGTCATTT"), **USUAL},
        {"avoid": ("GGWCC", "GCCNNNNNGGC", "RCATGY", "CTBAKN")},
        {"gc": (45, 55)},
        {"max_run": 2},
        {"length": 60, **STRICT},
        {"chain": "dna-weak", "primers": PRIMERS, **STRICT},
        {"chain": NO_REPEATS, "max_run": 1},
        {"chain": "dna-run3", "avoid": ("GAATTC",)},
    ],
    ids=str,
)
def test_rules_are_kept_and_learnt_from_noisy_reads(options):
    strands = pool_of(19_456, **options)
    assert not faults(strands, **{k: v for k, v in options.items() if k not in ("chain", "length")})
    forward, reverse = options.get("primers", ("", ""))
    k = {"dna-weak": 1, NO_REPEATS: 1, "dna-run3": 3}.get(options.get("chain"), 0)
    assert is_exact([strand[len(forward) : len(strand) - len(reverse)] for strand in strands], k)
    reads = reads_of(random.Random(0), strands, 3, 0.01)
    assert decode_pool(reads, chain=options.get("chain")) == file_of(19_456)


@settings(max_examples=15, deadline=None)
@given(
    st.binary(max_size=3000),
    st.integers(60, 200),
    st.sampled_from([0, 3, 4, 6]),
    st.tuples(st.integers(0, 42), st.integers(58, 100)),
    st.lists(st.text("ACGTACGTACGTRW", min_size=6, max_size=9), max_size=3),
)
def test_any_mild_rules(data, length, max_run, gc, avoid):
    strands = encode_pool(data, length=length, max_run=max_run, gc=gc, avoid=avoid)
    assert not faults(strands, max_run, gc, avoid) and is_exact(strands)
    assert decode_pool(strands[len(strands) // 10 :]) == data


def test_rules_as_people_write_them():
    written = {"max_run": 3, "gc": "40% - 60%", "avoid": "5'-gaattc-3', GGAUCC,GGTCTC,"}
    assert pool_of(**written) == pool_of(**STRICT)
    for avoid in ("GAATTC GGATCC\r\nGGTCTC\r\n", ("GAATTC; GGATCC", "5' GGTCTC 3'")):
        assert pool_of(**STRICT | {"avoid": avoid}) == pool_of(**STRICT)


def test_a_primer_that_ends_in_a_run_is_refused_only_if_a_limit_was_asked_for():
    primers = ("ACGTCAGTCGATCGTAGGGG", PRIMERS[1])
    with pytest.warns(UserWarning, match="ends in GGGG"):
        strands = encode_pool(file_of(3000), primers=primers)
    assert decode_pool(strands) == file_of(3000)
    for pair, name in ((primers, "forward"), (primers[::-1], "reverse")):
        with pytest.raises(UsageError, match=f"next to the {name} primer's end"):
            encode_pool(file_of(3000), primers=pair, max_run=4)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"max_run": -1}, "max_run must be"),
        ({"max_run": 1}, "Loosen"),
        ({"gc": "40"}, "LOW-HIGH"),
        ({"gc": "nan-60"}, "LOW-HIGH"),
        ({"gc": 50}, "LOW-HIGH"),
        ({"gc": "60-40"}, "must rise"),
        ({"gc": (0.4, 0.6)}, "mean 50%"),
        ({"gc": "50-70"}, "mean 50%"),
        ({"avoid": "EcoRI"}, "write its bases"),
        ({"avoid": [6]}, "must be motifs"),
        ({"avoid": "A" * 33}, "the most is 32"),
        ({"avoid": "A"}, "cannot be kept: they ban"),
        ({"gc": "49-51"}, "Loosen"),
        ({"avoid": "A" + "N" * 25 + "C"}, "too many or too vague"),
        ({"max_run": 3, "version": 1}, "version 1 of pools has no rules"),
        ({"version": 3}, "version must be"),
    ],
    ids=str,
)
def test_refusals(options, words):
    with pytest.raises(UsageError, match=words):
        encode_pool(file_of(19_456), **options)


@pytest.mark.parametrize(("options", "lost"), [(STRICT, 0.11), (USUAL, 0.14), (OFF, 0.16)])
def test_rules_cost_little_of_the_loss_that_is_tolerated(options, lost):
    strands = pool_of(19_456, rate=1.5, **options)
    kept = random.Random(0).sample(strands, round((1 - lost) * len(strands)))
    assert decode_pool(kept) == file_of(19_456)


@pytest.mark.parametrize("given", [(), (2,), (3, "45-55"), (None, None, "CG")], ids=str)
def test_the_loss_that_encode_states_is_tolerated(given):
    made = encode.design(file_of(19_456), 150, 1, None, None, encode.RuleOptions(*given), None)
    kept = round((1 - order_sheet.tolerated_loss(made)) * len(made.strands))
    assert kept < 0.95 * len(made.strands)
    assert decode_pool(random.Random(0).sample(made.strands, kept)) == file_of(19_456)
