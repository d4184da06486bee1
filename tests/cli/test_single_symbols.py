"""Chains with k = 0 in design, stats and streams."""

import json
import subprocess
import sys
from collections import Counter

import pytest

import streamcodec
from tests.stream.feeding import noise

ASK = "1=0.44,3=0.31,5=0.17,7=0.08"
DATA = noise(20_000)


def command(*arguments, **options):
    line = [sys.executable, "-m", "streamcodec", *arguments]
    return subprocess.run(line, capture_output=True, check=True, **options).stdout


@pytest.mark.parametrize("form", ["container", "text", "fasta", "bits"])
def test_streams(form):
    options = {"chain": ASK, "m": 16, "format": form, "parity": (1, 2)}
    blob = bytearray(streamcodec.encode(DATA, **options))
    blob[len(blob) // 3] ^= 2
    assert streamcodec.decode(blob, **options) == DATA


def test_a_bare_stream_has_the_exact_counts_and_stats_finds_them():
    text = streamcodec.encode(DATA, chain=ASK, format="text").strip()
    shares = {chr(symbol): 100 * count / len(text) for symbol, count in Counter(text).items()}
    assert shares == {"1": 44, "3": 31, "5": 17, "7": 8}
    assert b"exactly as prescribed" in command("stats", "--chain", ASK, input=text)


def test_design():
    found = json.loads(command("design", "--order", "0", "--max", "1=0.11", "--json"))
    assert set(found["counts"]) == {"0", "1"}
    assert found["capacity"] == pytest.approx(0.499916, abs=1e-5)  # the binary entropy of 0.11
