"""Bare streams: text, FASTA and bits."""

import random
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from streamcodec import Chain, DataError, decode, encode
from tests import checker
from tests.strategies import binary_chains, general_chains
from tests.stream.feeding import (
    PACKET,
    SMALL,
    decode_every_way,
    decode_with_report,
    noise,
    replaced,
    salvage,
)

DATA = noise(4 * PACKET + 5)
DNA = {"chain": ",".join(f"{a}{b}={8 if a == b else 24}" for a in "ACGT" for b in "ACGT"), "m": 6}
FASTA = encode(DATA, format="fasta", **DNA).decode()
TITLE, SEQUENCE = FASTA.split("\n", 1)
LETTERS = SEQUENCE.replace("\n", "")
CODEWORD = 12 * 256  # symbols, under SMALL


@settings(max_examples=30)
@given(binary_chains() | general_chains(), st.binary(max_size=300), st.booleans())
def test_the_three_forms_hold_one_exact_word(chain, data, with_parity):
    options = {"chain": chain, "m": 400 // max(1, int(chain.n * chain.entropy / 8)) + 2}
    options["parity"] = (1, 2) if with_parity else None
    text, fasta, bits = (encode(data, format=f, **options) for f in ("text", "fasta", "bits"))
    checker.check_word(chain, text.decode().strip())
    assert fasta.split(b"\n", 1)[1].replace(b"\n", b"") + b"\n" == text
    assert {len(line) for line in fasta.splitlines()[1:-1]} <= {80}
    width = (len(chain.alphabet) - 1).bit_length()
    word = checker.unpack(bits, chain.alphabet, 8 * len(bits) // width)
    assert set(checker.pattern_counts(word, chain.alphabet, chain.k + 1)) == set(chain.counts)
    if with_parity or (chain.n - chain.k) * width >= 8:
        assert checker.spell(word, chain.alphabet).startswith(text.decode().strip())
    assert decode(text, **options) == decode(fasta) == data
    assert decode(bits, format="bits", **options) == data


@pytest.mark.parametrize("name", ["no-11", "rare-101", "rll-1-7", "rll-2-7", "dna"])
def test_presets_are_exact_across_joins_and_survive_noise(name):
    chain, data, rng = Chain.preset(name), noise(150_000), np.random.default_rng(3)
    text = encode(data, chain=name, m=30, format="text").strip()
    checker.check_word(chain, text.decode())
    noisy = bytearray(text)
    for at in rng.choice(len(text), len(text) // 10_000, replace=False):
        noisy[at] = rng.choice([c for c in chain.alphabet.encode() if c != text[at]])
    assert decode(noisy, chain=name, m=30) == data


@pytest.mark.parametrize(
    "saved",
    [
        FASTA.replace("\n", "\r\n").encode(),
        FASTA.replace("\n", "\r").encode(),
        FASTA.encode("utf-8-sig"),
        FASTA.encode("utf-16"),
        FASTA.encode("utf-16-be"),
        FASTA.encode("utf-32"),
        FASTA.lower().encode(),
        FASTA.upper().encode(),
        FASTA.strip().encode(),
        ("\n \n" + FASTA.replace("\n", " \t\n\n")).encode(),
        f"{TITLE}\n{LETTERS}".encode(),
        f"{TITLE} length=5 read 7\n{' '.join(LETTERS)}".encode(),
        (TITLE + "\n" + "\n".join(LETTERS)).encode(),
        (TITLE + "\n" + SEQUENCE.replace("CA", "C\u00a0A")).encode(),
        f"; café\n{TITLE}\n; more\n{SEQUENCE[:81]} ; and more\n{SEQUENCE[81:]}".encode("latin-1"),
    ],
    ids=lambda saved: repr(saved[:12]),
)
def test_files_as_people_save_them(saved):
    assert decode_every_way(saved) == DATA
    assert decode_with_report(saved)[1].status == "clean"


def test_a_title_of_another_program_needs_the_options():
    renamed = f">read 1\n{SEQUENCE}".encode()
    assert decode(renamed, **DNA) == decode(LETTERS.lower().encode("utf-16"), **DNA) == DATA
    with pytest.raises(DataError, match="give the code options"):
        decode(renamed)


def test_n_is_a_wrong_symbol_in_fasta_alone():
    fasta = encode(DATA, format="fasta", correct=1, **DNA)
    at = fasta.index(b"T", 500)
    got, report = decode_with_report(replaced(fasta, at, at + 1, b"n"))
    assert (got, report.status) == (DATA, "repairable")
    with pytest.raises(DataError, match="line 1: 'N' is not in the alphabet ACGT"):
        decode(replaced(LETTERS, 500, 501, "N").encode(), **DNA)


@pytest.mark.parametrize("stray", ["U", "-", ";", ">", "\0", "é", "\u212a"])
@pytest.mark.parametrize(("newline", "encoding"), [("\n", "utf-8"), ("\r\n", "utf-16")])
def test_a_stray_character_is_reported_with_its_line(stray, newline, encoding):
    lines = FASTA.split("\n")
    lines[40] = replaced(lines[40], 7, 8, stray)
    with pytest.raises(DataError) as caught:
        decode_every_way(newline.join(lines).encode(encoding))
    assert f"line 41: {stray!a} is not" in str(caught.value)


@pytest.mark.parametrize("form", ["text", "bits"])
@pytest.mark.parametrize(
    "wrong", [{"m": 9}, {"m": 800}, {"z": 6}, {"correct": 1}, {"parity": "1/2"}, {"n": 512}]
)
@pytest.mark.parametrize("salvaging", [False, True])
def test_wrong_options_are_named(form, wrong, salvaging):
    blob = encode(DATA, format=form, **SMALL)
    with pytest.raises(DataError, match="Give the options that the stream was encoded with"):
        decode(blob, format=form, salvage=salvaging, **SMALL | wrong)


def test_options_must_agree_with_the_title():
    assert decode(FASTA.lower().encode(), **DNA) == DATA
    with pytest.raises(DataError, match="differ from the title line"):
        decode(FASTA.encode(), m=7)


def test_parity_and_salvage():
    def hit(text, *numbers):
        for number in numbers:
            text = replaced(text, number * CODEWORD, (number + 1) * CODEWORD, b"0" * CODEWORD)
        return text

    options = {**SMALL, "parity": (1, 3)}
    assert decode_every_way(hit(encode(DATA, format="text", **options), 0, 5), **options) == DATA
    got, report = salvage(hit(encode(DATA, format="text", **SMALL), 0, 2), **SMALL)
    assert report.lost_ranges == [(0, PACKET), (2 * PACKET, 3 * PACKET)]
    assert got == bytes(PACKET) + DATA[PACKET : 2 * PACKET] + bytes(PACKET) + DATA[3 * PACKET :]


@pytest.mark.parametrize("parity", [None, (1, 3)])
def test_a_change_of_length_is_mended_or_detected(parity):
    options, rng = {**SMALL, "parity": parity}, random.Random(4)
    text = encode(DATA, format="text", **options).strip()
    places = [*rng.sample(range(len(text)), 30), 0, len(text) - 1]
    slipped = [replaced(text, at, at + 1) for at in places]
    for each in slipped + [replaced(text, at, at, b"0") for at in places]:
        with suppress(DataError):
            assert decode(each, format="text", **options) == DATA
    changed = [text[:at] for at in (*places, *range(1, len(text), 256), CODEWORD)]
    changed += [text + text, text + text[1:], text + b"0" * 256]
    for each in changed:
        with pytest.raises(DataError):
            decode(each, format="text", **options)
