"""The stored blocks, and streams with k = 0, are still written and read."""

import json
from pathlib import Path

import numpy as np
import pytest

import streamcodec

VECTORS = Path(__file__).parents[1] / "vectors"
INDEX = json.loads((VECTORS / "block-v1" / "index.json").read_text())
SENTENCE = b"Every short pattern occurs exactly as often as prescribed. "


@pytest.mark.parametrize("name", INDEX)
def test_blocks(name):
    entry, lines = INDEX[name], (VECTORS / "block-v1" / name).read_text().split()
    code = streamcodec.BlockCode(entry["chain"], entry["length"], entry["rate"])
    first = np.unpackbits(np.frombuffer(SENTENCE * 100, np.uint8), count=entry["bits"])
    bits = [first.tolist(), [0] * entry["bits"]]
    blocks = [[entry["alphabet"].index(letter) for letter in line] for line in lines]
    assert code.encode(bits).tolist() == blocks
    assert code.decode(blocks)[0].tolist() == bits


@pytest.mark.parametrize("name", ["container.wcc", "bare.fasta"])
def test_streams_of_single_symbols(name):
    assert streamcodec.decode((VECTORS / "single-symbols" / name).read_bytes()) == SENTENCE * 20
