from contextlib import closing

import numpy as np
import pytest

from streamcodec.kernels.tables import UNKNOWN
from streamcodec.pool import store
from streamcodec.pool.reads import ROOM


@pytest.mark.parametrize("in_memory", [0, 10**9])
@pytest.mark.parametrize("window", [50, 5000, 10**9])
def test_any_reads_are_taken_in_any_order(in_memory, window, monkeypatch):
    monkeypatch.setattr(store, "MOST_IN_MEMORY", in_memory)
    monkeypatch.setattr(store, "_WINDOW", window)
    rng = np.random.default_rng(0)
    reads = [rng.integers(0, 4, length, np.uint8) for length in rng.choice([0, 1, 200], 2000)]
    gap = bytes([UNKNOWN] * 3)
    with closing(store.ReadStore()) as kept:
        for some in (reads[:700], reads[700:]):
            kept.add(np.concatenate(some), np.array([*map(len, some)]))
        for count in (0, 1, 30, 3000):
            numbers = rng.integers(0, len(reads), count)
            wanted = gap.join([b"", *(reads[number].tobytes() for number in numbers), b""])
            for got in (kept.take(numbers), kept.borrow(numbers)):
                assert got.packed(len(gap)).tobytes() == wanted
                assert got.codes[: len(ROOM)].min() == got.codes[-len(ROOM) :].min() == UNKNOWN
