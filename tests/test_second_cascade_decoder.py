"""A decoder written from the specification alone reads our blocks of version 2."""

import ast
import json
import random
import warnings
from functools import cache
from pathlib import Path

import pytest

import streamcodec

from .second_block_decoder.bits import bits_of
from .second_cascade_decoder import Cascade, InvalidError

HERE = Path(__file__).parent
VECTORS = HERE / "vectors" / "block-v2"
INDEX = json.loads((VECTORS / "index.json").read_text())
SENTENCE = b"Every short pattern occurs exactly as often as prescribed. "

# Its cycles have 4 and 5 edges, so it cannot be scaled to a total of 9g + 2.
GAPS = "ab=2,bc=2,cd=2,da=1,de=1,ea=1"


@cache
def cascade_of(name):
    entry = INDEX[name]
    return Cascade(entry["counts"], entry["alphabet"], entry["length"], entry["rate"])


def lines_of(name):
    alphabet = INDEX[name]["alphabet"]
    return [list(map(alphabet.index, line)) for line in (VECTORS / name).read_text().split()]


def code_of(chain, length, rate):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return streamcodec.BlockCode(chain, length, rate, version=2)


def decode_fresh_block(chain, length, rate):
    """Check that a random message comes back, and return the second decoder."""
    code, source = code_of(chain, length, rate), random.Random(0)
    cascade = Cascade(code.chain.counts, code.chain.alphabet, length, rate)
    bits = [source.getrandbits(1) for _ in range(code.bits)]
    assert cascade.decode(code.encode(bits)) == "".join(map(str, bits))
    return cascade


@pytest.mark.parametrize("name", INDEX)
def test_decodes_vector(name):
    cascade, size = cascade_of(name), INDEX[name]["bits"]
    assert cascade.bits == size
    sentence = bits_of(SENTENCE * (size // len(SENTENCE) + 1))[:size]
    assert list(map(cascade.decode, lines_of(name))) == [sentence, "0" * size]


@pytest.mark.parametrize(
    ("chain", "length", "rate"),
    [
        pytest.param("no-11", 2000, 1e-6, id="one-bit"),
        pytest.param("no-11", 4000, 0.663, id="highest-rate"),
        pytest.param("0=1,1=1", 1500, 0.29, id="exact-product-is-greater"),
        pytest.param("dna", 3000, 1.2, id="many-vertices"),
        pytest.param("00=400,01=1,10=1,11=400", 30_000, 0.002, id="rare-loops"),
        pytest.param(GAPS, 3007, 0.1, id="only-piece-must-be-scalable"),
    ],
)
def test_decodes_fresh_block(chain, length, rate):
    decode_fresh_block(chain, length, rate)


def test_decodes_the_most_pieces():
    assert decode_fresh_block("no-11", 147_456, 0.6).pieces == 17


def test_decodes_rows_that_share_their_triples():
    assert decode_fresh_block("dna-weak", 100_000, 0.8).levels[0].rows > 2048


@pytest.mark.parametrize(
    ("name", "length", "rate"),
    [
        ("no-11.txt", 4000, 0.664),
        ("no-11.txt", 4000, 0.7),
        ("no-11.txt", 100, 0.1),
        ("rll-2-7.txt", 6001, 0.52),
        ("dna-weak.txt", 5000, 1.95),
    ],
)
def test_agrees_that_there_is_no_block(name, length, rate):
    entry = INDEX[name]
    with pytest.raises(streamcodec.UsageError):
        code_of(entry["chain"], length, rate)
    with pytest.raises(InvalidError, match="no cascade"):
        Cascade(entry["counts"], entry["alphabet"], length, rate)


@pytest.mark.parametrize("piece", [0, 2])
@pytest.mark.parametrize(("part", "reason"), [(0, "level 0"), (1, "level 1"), (2, "root")])
def test_refuses_changed_symbol(part, reason, piece):
    cascade, block = cascade_of("pieces.txt"), lines_of("pieces.txt")[0]
    positions = cascade.split(range(len(block)))[part][piece]
    for position in (positions[0], positions[len(positions) // 2], positions[-1]):
        changed = block.copy()
        changed[position] ^= 1
        with pytest.raises(InvalidError, match=reason):
            cascade.decode(changed)


@pytest.mark.parametrize(("part", "reason"), [(0, "checksum"), (1, "syndrome"), (2, "parity")])
def test_refuses_piece_of_another_block(part, reason):
    """Such a piece is a valid walk, so only what it holds can give it away."""
    cascade, (block, other) = cascade_of("pieces.txt"), lines_of("pieces.txt")
    for position in cascade.split(range(len(block)))[part][1]:
        block[position] = other[position]
    with pytest.raises(InvalidError, match=reason):
        cascade.decode(block)


def test_refuses_what_is_no_block():
    cascade, block = cascade_of("no-11.txt"), lines_of("no-11.txt")[0]
    with pytest.raises(InvalidError, match="another length"):
        cascade.decode(block[1:])
    with pytest.raises(InvalidError, match="alphabet"):
        cascade.decode([2, *block[1:]])


def test_does_not_import_the_package():
    for path in (HERE / "second_cascade_decoder").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert "streamcodec" not in ast.unparse(node), path
