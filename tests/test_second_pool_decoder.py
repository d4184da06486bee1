"""A decoder written from the two pages of the specification reads our pools."""

import ast
import json
import random
import warnings
from pathlib import Path

import pytest
import xxhash

import streamcodec

from .second_pool_decoder import InvalidError, decode
from .second_pool_decoder.header import crc, parse_header
from .second_pool_decoder.payload import parse_payload

HERE = Path(__file__).parent
VECTORS = HERE / "vectors" / "pool-v1"
INDEX = json.loads((VECTORS / "index.json").read_text())
SENTENCE = b"Every short pattern occurs exactly as often as prescribed. "

# Many strands of this chain share an index, and some indexes have more than two.
SKEWED = ",".join(f"{a}{b}={8 if a + b == 'AA' else 1}" for a in "ACGT" for b in "ACGT")
# Its counts have a common divisor, and G has only one edge, so its places are not free.
FORCED = "AA=2,AC=2,AG=2,AT=2,CA=2,CC=2,CT=2,GT=2,TA=4,TC=2"


def counts_of(chain):
    """Return the counts of a chain such as "AC=3,AG=1", or None for a preset."""
    if "=" not in chain:
        return None
    return {pattern: int(n) for pattern, n in (item.split("=") for item in chain.split(","))}


def shuffled(bodies):
    return random.Random(0).sample(bodies, len(bodies))


def bodies_of(name):
    forward, reverse = INDEX[name]["options"].get("primers", ",").split(",")
    strands = (VECTORS / name).read_text().split()
    return [strand[len(forward) : len(strand) - len(reverse)] for strand in strands]


def bits_of(data):
    return "".join(f"{byte:08b}" for byte in data)


@pytest.mark.parametrize("name", INDEX)
def test_decodes_vector(name):
    size, chain = INDEX[name]["bytes"], INDEX[name]["options"].get("chain", "")
    assert decode(shuffled(bodies_of(name)), counts_of(chain)) == (SENTENCE * size)[:size]


@pytest.mark.parametrize(
    ("size", "length", "rate", "chain"),
    [
        pytest.param(1, 61, 1.0, "dna-weak", id="one-byte"),
        pytest.param(20_000, 100, 1.65, "dna-weak", id="short-syndromes"),
        pytest.param(22_000, 100, 1.0, "dna-weak", id="long-syndromes"),
        pytest.param(200, 500, 1.0, "dna-run3", id="long-strands"),
        pytest.param(4000, 75, 0.9, "dna", id="dna"),
        pytest.param(300, 100, 0.3, "AA=1,AC=1,CA=1,CC=1", id="two-bases"),
        pytest.param(600, 100, 0.4, FORCED, id="forced-places"),
        pytest.param(10_000, 80, 0.8, SKEWED, id="many-shared-indexes"),
    ],
)
def test_decodes_fresh_pool(size, length, rate, chain):
    data = random.Random(1).randbytes(size)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        bodies = streamcodec.encode_pool(data, length=length, rate=rate, chain=chain, version=1)
    assert decode(shuffled(bodies), counts_of(chain)) == data


# In empty.txt, rows 0 to 8 are indexes, 9 to 14 the header, and 15 to 24 the first syndrome.
@pytest.mark.parametrize(
    ("row", "reason"),
    [(0, "indexes"), (8, "indexes"), (9, "root"), (24, "root"), (25, "counts"), (59, "counts")],
)
def test_refuses_changed_base(row, reason):
    first, *others = bodies_of("empty.txt")
    for base in set("ACGT") - {first[row]}:
        with pytest.raises(InvalidError, match=reason):
            decode([first[:row] + base + first[row + 1 :], *others])


@pytest.mark.parametrize(
    ("row", "reason"), [(9, "root"), (20, "root"), (25, "syndrome"), (59, "syndrome")]
)
def test_refuses_swapped_tails(row, reason):
    """Swapping tails on one vertex keeps every count, so only the codes can notice."""
    bodies = bodies_of("empty.txt")
    a = bodies[0]
    j, b = next(
        (j, b) for j, b in enumerate(bodies) if b[row - 1] == a[row - 1] and b[row] != a[row]
    )
    bodies[0], bodies[j] = a[:row] + b[row:], b[:row] + a[row:]
    with pytest.raises(InvalidError, match=f"row {row}: .*{reason}"):
        decode(bodies)


def test_refuses_cut_bodies():
    with pytest.raises(InvalidError, match="another length"):
        decode([body[:-1] for body in bodies_of("empty.txt")])


def test_checks_header():
    def sealed(version, reserved):
        fields = f"{version:04b}{reserved:010b}{150:012b}{145:014b}"
        return f"{fields}{crc(fields):016b}"

    assert crc(bits_of(b"123456789")) == 0x29B1
    assert parse_header(sealed(1, 0)) == (150, 145)
    with pytest.raises(InvalidError, match="CRC"):
        parse_header("1" + sealed(1, 0)[1:])
    for header in (sealed(2, 0), sealed(1, 1)):
        with pytest.raises(InvalidError, match="unsupported"):
            parse_header(header)


def test_checks_payload():
    head = bits_of(b"\0\0\0\2" + xxhash.xxh3_128_digest(b"ok"))
    assert parse_payload(head + bits_of(b"ok") + "000") == b"ok"
    for rest, reason in [(b"no", "checksum"), (b"ok\1", "padded"), (b"o", "larger")]:
        with pytest.raises(InvalidError, match=reason):
            parse_payload(head + bits_of(rest))


def test_does_not_import_the_package():
    for path in (HERE / "second_pool_decoder").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert "streamcodec" not in ast.unparse(node), path
