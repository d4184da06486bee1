from contextlib import closing

import numpy as np
import pytest

from streamcodec.kernels.tables import UNKNOWN
from streamcodec.pool import store
from streamcodec.pool.reads import ROOM, Starts


@pytest.mark.parametrize("in_memory", [0, 10**9])
@pytest.mark.parametrize("window", [50, 5000, 20_000, 10**9])
def test_any_reads_are_taken_in_any_order(in_memory, window, monkeypatch):
    monkeypatch.setattr(store, "MOST_IN_MEMORY", in_memory)
    monkeypatch.setattr(store, "_WINDOW", window)
    rng = np.random.default_rng(0)
    reads = [rng.integers(0, 4, length, np.uint8) for length in rng.choice([0, 1, 200], 2000)]
    gap = bytes([UNKNOWN] * 3)
    with closing(store.ReadStore()) as kept:
        for some in (reads[:700], reads[700:]):
            kept.add(np.concatenate(some), np.array([*map(len, some)]))
        scattered = [rng.integers(0, len(reads), count) for count in (0, 1, 30, 3000)]
        neighbours = [np.arange(first, first + 40) for first in (0, 680, 1960)]
        for numbers in scattered + neighbours:
            wanted = gap.join([b"", *(reads[number].tobytes() for number in numbers), b""])
            taken, borrowed = kept.take(numbers), kept.borrow(numbers)
            for got in (taken, borrowed):
                assert got.packed(len(gap)).tobytes() == wanted
                assert (got.ends - got.lengths >= len(ROOM)).all()
                assert (got.ends <= len(got.codes) - len(ROOM)).all()
            assert taken.codes[: len(ROOM)].min() == taken.codes[-len(ROOM) :].min() == UNKNOWN
            starts = Starts.both_ways(np.arange(len(numbers)))
            assert np.array_equal(borrowed.cut(starts, 250, 5), taken.cut(starts, 250, 5))
