"""Matrices."""

from functools import cached_property
from itertools import count, islice

import numpy as np

from .conventions import ceil_div, shuffle


class Matrix:
    """A matrix of `checks` checks, on bits that have these weights."""

    def __init__(self, checks, weights):
        self.checks = checks
        self._bit, self._check = np.array(list(_deal(checks, weights))).T

    def syndrome(self, bits):
        return np.bincount(self._check[bits[self._bit] == 1], minlength=self.checks) & 1

    @cached_property
    def columns(self):
        """The syndrome of each bit alone, as a number with check 0 lowest."""
        columns = [0] * (self._bit.max() + 1)
        for bit, check in zip(self._bit.tolist(), self._check.tolist(), strict=True):
            columns[bit] |= 1 << check
        return columns

    def untouched(self, marked):
        """Return a mask of the checks that no marked bit has."""
        return np.bincount(self._check[marked[self._bit]], minlength=self.checks) == 0


def payload_matrix(checks, length):
    return Matrix(checks, [3 if i % 5 else 9 for i in range(length)])


def _queue(checks):
    for d in count():
        yield from shuffle(checks, 2**60 + checks * 2**32 + d).tolist()


def _deal(checks, weights):
    """Yield (bit, check) for each pick that is taken."""
    queue = _queue(checks)
    candidates = list(islice(queue, 32))
    sharing = [set() for _ in range(checks)]  # The checks with which each shares an earlier bit.
    for bit in sorted(range(len(weights)), key=weights.__getitem__):
        has, avoid = set(), set()
        for _ in range(min(weights[bit], ceil_div(checks, 2))):
            pick = _first(candidates, avoid)
            while pick is None:
                pick = _first(candidates, has)
                if pick is None:
                    candidates = [*candidates[1:], next(queue)]
            candidates.remove(pick)
            candidates.append(next(queue))
            has.add(pick)
            avoid.add(pick)
            avoid |= sharing[pick]
            yield bit, pick
        for pick in has:
            sharing[pick] |= has


def _first(candidates, excluded):
    return next((pick for pick in candidates if pick not in excluded), None)
