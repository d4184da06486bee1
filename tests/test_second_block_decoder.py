"""A decoder written from the two pages of the specification reads our blocks."""

import ast
import json
import random
import warnings
from functools import cache
from pathlib import Path

import pytest

import streamcodec

from .second_block_decoder import Block, InvalidError
from .second_block_decoder.bits import bits_of
from .second_block_decoder.payload import make_payload, parse_payload

HERE = Path(__file__).parent
VECTORS = HERE / "vectors" / "block-v1"
INDEX = json.loads((VECTORS / "index.json").read_text())
SENTENCE = b"Every short pattern occurs exactly as often as prescribed. "

# Scaling to a small total drops the first vertex, A, which still counts for the search's g.
RARE_FIRST = "AA=1,AC=1,CA=1,CC=300,CG=300,GC=300,GG=300"
# 00 is no vertex of this chain, so it does not count for g.
NO_00 = "010=1,011=1,101=2,110=1,111=1"
# The search often fails on this chain in a narrow array. It cannot be scaled to 1.
SLOW = "AC=1,CA=1,CG=1,GC=1,GG=1"


@cache
def block_of(name):
    entry = INDEX[name]
    return Block(entry["counts"], entry["alphabet"], entry["length"], entry["rate"])


def lines_of(name):
    alphabet = INDEX[name]["alphabet"]
    return [list(map(alphabet.index, line)) for line in (VECTORS / name).read_text().split()]


def both(chain, length, rate):
    """Return the package's code, and the second decoder for it."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        code = streamcodec.BlockCode(chain, length, rate=rate, version=1)
    return code, Block(code.chain.counts, code.chain.alphabet, length, rate)


def fresh(code, seed):
    """Return a random bit string, and its block."""
    source = random.Random(seed)
    bits = [source.getrandbits(1) for _ in range(code.bits)]
    return "".join(map(str, bits)), list(map(int, code.encode(bits)))


@pytest.mark.parametrize("name", INDEX)
def test_decodes_vector(name):
    block, size = block_of(name), INDEX[name]["bits"]
    assert block.bits == size
    sentence = bits_of(SENTENCE * (size // len(SENTENCE) + 1))[:size]
    assert list(map(block.decode, lines_of(name))) == [sentence, "0" * size]


@pytest.mark.parametrize(
    ("chain", "length", "rate"),
    [
        pytest.param("no-11", 5, None, id="walk-of-one-bit"),
        pytest.param("dna", 100, None, id="walk-that-drops-vertices"),
        pytest.param("rare-101", 8192, None, id="walk-of-whole-periods"),
        pytest.param("no-11", 40_001, None, id="walk-with-split-composition"),
        pytest.param("no-11", 2000, 1e-6, id="array-of-one-bit"),
        pytest.param("no-11", 20_000, 0.6, id="least-syndromes"),
        pytest.param("0=1,1=1", 1500, 0.29, id="exact-product-is-greater"),
        pytest.param("0=1,1=1", 1001, 200 / 1001, id="product-in-doubles-is-greater"),
        pytest.param("dna-weak", 1000, 0.5, id="narrow-array"),
        pytest.param(RARE_FIRST, 1000, 0.3, id="first-vertex-dropped"),
        pytest.param(NO_00, 2000, 0.1, id="first-pattern-forbidden"),
        pytest.param(SLOW, 1501, 0.1, id="tail-that-cannot-be-scaled"),
    ],
)
def test_decodes_fresh_block(chain, length, rate):
    code, block = both(chain, length, rate)
    bits, symbols = fresh(code, 0)
    assert block.bits == code.bits
    assert block.decode(symbols) == bits


@pytest.mark.parametrize(("seed", "salt"), [(0, 0), (1, 1), (29, 2)])
def test_takes_only_the_least_salt(seed, salt):
    code, block = both(SLOW, 700, 0.02)
    bits, symbols = fresh(code, seed)
    assert block.decode(symbols) == bits
    assert block.form.write(bits, salt) == symbols
    with pytest.raises(InvalidError, match="lesser salt"):
        block.decode(block.form.write(bits, salt + 1))


# corrected-no-11.txt has 256 columns of 14 soft rows and 2 of transition, and a tail of 3.
@pytest.mark.parametrize(
    ("name", "position", "reason"),
    [
        ("no-11-256.txt", 100, "counts"),
        ("corrected-no-11.txt", 0, "root"),
        ("corrected-no-11.txt", 13, "counts"),
        ("corrected-no-11.txt", 14, "transition"),
        ("corrected-no-11.txt", 4095, "transition"),
        ("corrected-no-11.txt", 4096, "tail"),
    ],
)
def test_refuses_changed_symbol(name, position, reason):
    symbols = lines_of(name)[0]
    symbols[position] ^= 1
    with pytest.raises(InvalidError, match=reason):
        block_of(name).decode(symbols)


def test_refuses_wrong_last_exit():
    """This walk has the counts, but it last leaves C for G, and the tree says for A."""
    block = Block({"AA": 1, "AC": 1, "AG": 1, "CA": 1, "CG": 1, "GA": 1, "GC": 1}, "ACG", 7)
    with pytest.raises(InvalidError, match="last exit"):
        block.decode(map("ACG".index, "ACAGCGA"))


def test_refuses_what_is_no_block():
    block, symbols = block_of("no-11-256.txt"), lines_of("no-11-256.txt")[0]
    with pytest.raises(InvalidError, match="another length"):
        block.decode(symbols[1:])
    with pytest.raises(InvalidError, match="alphabet"):
        block.decode([2, *symbols[1:]])


def test_refuses_rate_that_no_array_holds():
    with pytest.raises(InvalidError, match="no array"):
        Block(INDEX["corrected-no-11.txt"]["counts"], "01", 4000, 0.68)


def test_checks_payload():
    payload = make_payload(3, "10110", 75)
    assert parse_payload(payload, 5) == (3, "10110")
    for i, bit in enumerate(payload):
        with pytest.raises(InvalidError, match="payload"):
            parse_payload(payload[:i] + "10"[int(bit)] + payload[i + 1 :], 5)


def test_does_not_import_the_package():
    for path in (HERE / "second_block_decoder").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert "streamcodec" not in ast.unparse(node), path
