"""A decoder written from the three pages of the specification reads our pools of version 2."""

import json
import random
import textwrap
import warnings

import pytest

import streamcodec

from .second_pool_decoder import InvalidError, decode
from .second_pool_decoder.header import crc
from .second_pool_decoder.version_2.header import Header, parse_header
from .second_pool_decoder.version_2.rules import Rules, parse_rules
from .test_second_pool_decoder import FORCED, HERE, SENTENCE, counts_of, shuffled

VECTORS = HERE / "vectors" / "pool-v2"
INDEX = json.loads((VECTORS / "index.json").read_text())
PRIMERS = "GATACGCCGGAGTTCAACGA,TGTGTACTCATTACCGACCACCAAC"
# Stating these takes most of the rows.
MANY_MOTIFS = ",".join(textwrap.wrap("".join(random.Random(0).choices("ACGT", k=240)), 10))


def without_primers(strands, options):
    forward, reverse = options.get("primers", ",").split(",")
    return [strand[len(forward) : len(strand) - len(reverse)] for strand in strands]


def bodies_of(name):
    return without_primers((VECTORS / name).read_text().split(), INDEX[name]["options"])


@pytest.mark.parametrize("name", INDEX)
def test_decodes_vector(name):
    size, chain = INDEX[name]["bytes"], INDEX[name]["options"].get("chain", "")
    assert decode(shuffled(bodies_of(name)), counts_of(chain)) == (SENTENCE * size)[:size]


@pytest.mark.parametrize(
    ("size", "options"),
    [
        pytest.param(1, {"length": 61}, id="one-byte"),
        pytest.param(6000, {"length": 100, "rate": 1.7}, id="short-syndromes"),
        pytest.param(1500, {"length": 75, "max_run": 2, "primers": PRIMERS}, id="many-swaps"),
        pytest.param(500, {"length": 60, "primers": "ACG,TTGCA", "avoid": "GATC"}, id="short-ends"),
        pytest.param(600, {"length": 80, "rate": 0.4, "chain": FORCED, "gc": "25-48"}, id="forced"),
        # No sample needs step 1's lower limit on G and C, or step 4.
        pytest.param(60, {"length": 60, "avoid": MANY_MOTIFS}, id="five-payload-words"),
        pytest.param(100, {"length": 60, "avoid": MANY_MOTIFS}, id="six-payload-words"),
    ],
)
def test_decodes_fresh_pool(size, options):
    data = random.Random(1).randbytes(size)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        bodies = without_primers(streamcodec.encode_pool(data, **options), options)
    assert decode(shuffled(bodies), counts_of(options.get("chain", ""))) == data


# In empty.txt, rows 0 to 8 are indexes, 9 to 14 the header, and 58 and 59 the parity rows.
DAMAGE = [
    (9, "header"),
    (15, "row 15: no root"),
    (40, "row 40: no payload"),
    (57, "row 57: no payload"),
    (58, "row 58: no parity"),
    (59, "row 59: no parity"),
]


@pytest.mark.parametrize(("row", "reason"), [(0, "index"), *DAMAGE])
def test_refuses_changed_base(row, reason):
    first, *others = bodies_of("empty.txt")
    base = min(set("ACGT") - {first[row]})
    with pytest.raises(InvalidError, match=reason):
        decode([first[:row] + base + first[row + 1 :], *others])


@pytest.mark.parametrize(("row", "reason"), DAMAGE)
def test_refuses_swap_that_mending_does_not_make(row, reason):
    """A swap keeps every count, so only the codes and the mending can notice."""
    bodies = bodies_of("empty.txt")
    a = bodies[0]
    j, b = next((j, b) for j, b in enumerate(bodies) if b[row] != a[row])
    bodies[0], bodies[j] = a[:row] + b[row] + a[row + 1 :], b[:row] + a[row] + b[row + 1 :]
    with pytest.raises(InvalidError, match=reason):
        decode(bodies)


def test_refuses_cut_bodies():
    with pytest.raises(InvalidError, match="another length"):
        decode([body[:-1] for body in bodies_of("empty.txt")])


def test_checks_header():
    def fields(rules=6, length=60):
        return f"00101{rules:09b}{length:012b}{100:014b}"

    assert parse_header(fields()) == Header(2, 6, 60, 100)
    for bits, reason in [
        (fields(rules=2), "too few bytes"),
        (fields(rules=5), "too few bytes"),
        (fields(length=59), "length"),
        (fields(length=501), "length"),
    ]:
        with pytest.raises(InvalidError, match=reason):
            parse_header(bits)


def test_checks_rules():
    def sealed(letters, run=3):
        fields = f"{run:06b}{40:09b}{60:09b}" + "".join(f"{int(x, 16):04b}" for x in letters)
        return f"{fields}{crc(fields):016b}"

    assert parse_rules(sealed("00")) == Rules(3, 40, 60)
    assert parse_rules(sealed("120804f0")) == Rules(3, 40, 60, (1, 2), (8,), ((4, 15),))
    for bits, reason in [
        ("1" + sealed("00")[1:], "CRC"),
        (sealed("12"), "malformed"),
        (sealed("0001"), "malformed"),
        (sealed("30"), "single base"),
        (sealed("05"), "single base"),
        (sealed("00", run=32), "run"),
    ]:
        with pytest.raises(InvalidError, match=reason):
            parse_rules(bits)
