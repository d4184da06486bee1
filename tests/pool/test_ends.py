"""Positions that no read shows: a sequencer's dead cycle, and bases that are cut off the end."""

import random

import pytest

from streamcodec import DataError, decode_pool
from tests.pool.lab import PRIMERS, file_of, pool_of, reads_of

SIZE = 19_456


def dead(strands, place, letters):
    reads = reads_of(random.Random(0), strands, 6, 0.002)
    return [read[:place] + letters + read[place + len(letters) :] for read in reads]


# Rows 0 to 7 are the index, 8 the header, 9 to 11 the first syndrome, and the last two parity.
@pytest.mark.parametrize("letter", "NG")
@pytest.mark.parametrize("place", [0, 7, 8, 10, 12, 80, 147, 148])
def test_a_dead_cycle(place, letter):
    assert decode_pool(dead(pool_of(SIZE), place, letter)) == file_of(SIZE)


@pytest.mark.parametrize("place", [8, 9, 90])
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
