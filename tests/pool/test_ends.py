"""Positions that no read shows: a sequencer's dead cycle, and bases that are cut off the end."""

import random

import pytest

from streamcodec import DataError, decode_pool
from tests.pool.lab import PRIMERS, file_of, misread, pool_of, reads_of

SIZE = 19_456


def dead(strands, place, letters):
    reads = reads_of(random.Random(0), strands, 6, 0.002)
    return [read[:place] + letters + read[place + len(letters) :] for read in reads]


# Rows 0 to 9 are the index, 10 the header, 11 to 13 the first syndrome, and the last two parity.
@pytest.mark.parametrize("letter", "NG")
@pytest.mark.parametrize("place", [0, 7, 9, 10, 12, 14, 80, 147, 148])
def test_a_dead_cycle(place, letter):
    assert decode_pool(dead(pool_of(SIZE), place, letter)) == file_of(SIZE)


@pytest.mark.parametrize("place", [9, 10, 90])
def test_a_dead_cycle_between_primers(place):
    reads = dead(pool_of(SIZE, primers=PRIMERS), len(PRIMERS[0]) + place, "N")
    assert decode_pool(reads) == file_of(SIZE)


def test_two_dead_cycles_side_by_side():
    assert decode_pool(dead(pool_of(SIZE), 50, "NN")) == file_of(SIZE)


def test_the_last_two_bases_may_be_missing():
    assert decode_pool([strand[:-2] for strand in pool_of(SIZE)]) == file_of(SIZE)
    with pytest.raises(DataError, match="base 148 of 150"):
        decode_pool([strand[:-3] for strand in pool_of(SIZE)])


def test_a_high_rate_has_no_parity_and_names_the_cycle():
    with pytest.raises(DataError, match="N or nothing at base 81"):
        decode_pool(dead(pool_of(SIZE, rate=1.5), 80, "N"))


@pytest.mark.parametrize("version", [1, 2])
def test_rows_of_one_poor_read_are_not_taken_for_dead(version):
    rng = random.Random(0)
    reads = [misread(rng, strand, 0.11) for strand in pool_of(10_000, rate=0.4, version=version)]
    assert decode_pool(reads) == file_of(10_000)


@pytest.mark.parametrize(
    ("place", "letter"), [(18, "N"), (19, "G"), (20, "G"), (169, "N"), (170, "N")]
)
def test_a_dead_cycle_at_a_join_with_primers_that_end_alike(place, letter):
    strands = pool_of(4000, primers="ACACGACGCTCTTCCGATCT,AGACGTGTGCTCTTCCGATCT")
    assert decode_pool(dead(strands, place, letter)) == file_of(4000)
