"""The root of a cascade: bits in short cells, each of which can be read by itself.

A *loop* is a shortest path that leaves a vertex by one of its exits and comes back. A *cell* takes
some loops of one vertex in any order. All orders have the same counts, so the order can carry bits.
"""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from streamcodec.chain.scaling import Scaled, Table
from streamcodec.code.ranking import word_count
from streamcodec.kernels.tables import NAT, Bytes, Floats, Numbers

CELL_BITS = 8
_LONGEST_CELL = 4096
_BITS = np.unpackbits([np.arange(256, dtype=np.uint8)], axis=0).astype(np.float32)  # [bit, value]
_MOST_BELIEF = 9 * NAT // 2  # no more, since a misread cell has several bits surely wrong at once
Path = tuple[int, ...]  # edges, as q * vertex + symbol


class Cell:
    """Its orders of loops are numbered as they rise, and carry CELL_BITS bits."""

    def __init__(self, loops: tuple[Path, ...], q: int) -> None:
        self.loops, self._q = loops, q
        self.edges = [edge for loop in loops for edge in loop]
        self._sightings: dict[int, Floats] = {}

    @cached_property
    def codebook(self) -> Bytes:
        """[value, symbol]"""
        orders = islice(_rising_orders(list(self.loops)), 1 << CELL_BITS)
        return np.asarray(np.array([sum(order, ()) for order in orders]) % self._q, np.uint8)

    def _sighted(self, observations: int) -> Floats:
        """[value, place and observation]: 1 where the value's symbols give that observation."""
        length = len(self.edges)
        seen = newest = self.codebook.astype(np.intp)
        for age in range(1, length):  # older symbols are the higher digits
            if self._q**age < observations:
                seen = seen + self._q**age * np.pad(newest, ((0, 0), (age, 0)))[:, :length]
        return np.eye(observations, dtype=np.float32)[seen].reshape(len(seen), -1)

    def beliefs(self, log_likelihoods: Floats) -> NDArray[np.int16]:
        """From [cell, place, observation] to NAT times ln P(0) / P(1), as [cell, bit]."""
        count, _, observations = log_likelihoods.shape
        if observations not in self._sightings:
            self._sightings[observations] = self._sighted(observations)
        scores = self._sightings[observations] @ log_likelihoods.reshape(count, -1).T
        chances = np.exp(np.maximum(scores - scores.max(axis=0), -40))
        ratios = np.log(((1 - _BITS) @ chances) / (_BITS @ chances)).T
        return np.asarray(np.clip(NAT * ratios, -_MOST_BELIEF, _MOST_BELIEF), np.int16)


def _rising_orders(items: list[Path]) -> Iterator[tuple[Path, ...]]:
    """The distinct orders of a sorted list, in lexicographic order."""
    while True:
        yield tuple(items)
        turn = next((i for i in reversed(range(len(items) - 1)) if items[i] < items[i + 1]), None)
        if turn is None:
            return
        larger = max(i for i in range(turn, len(items)) if items[i] > items[turn])
        items[turn], items[larger] = items[larger], items[turn]
        items[turn + 1 :] = items[:turn:-1]


class Route(NamedTuple):
    """A closed walk with cells along it."""

    edges: Numbers  # with each cell in its first order
    cells: list[tuple[int, Cell]]  # where each starts


class Routes:
    """The routes with any number of cells, which use each edge at most as often as its `quota`."""

    def __init__(self, total: Scaled, quota: Table) -> None:
        self._start, self._q = total.start, total.counts.shape[1]
        self._heads: list[int] = total.heads.ravel().tolist()
        self._total, self._left = total, quota.ravel().tolist()
        self._counts: list[int] = total.counts.ravel().tolist()
        self._edges: list[int] = []
        self._cells: list[tuple[int, Cell]] = []
        self._known: dict[tuple[Path, ...], Cell] = {}
        self._distances: dict[int, list[int]] = {}

    def route(self, count: int) -> Route | None:
        """The first `count` cells, and then the shortest way back to the start."""
        while len(self._cells) < count:
            at = self._heads[self._edges[-1]] if self._edges else self._start
            if cell := self._cell_at(at):
                self._cells.append((len(self._edges), cell))
                self._take(cell.edges)
            elif self._left[edge := max(self._exits(at), key=self._left.__getitem__)]:
                self._take([edge])
            else:
                return None
        first, last = self._cells[count - 1]
        edges = self._edges[:first] + last.edges
        edges += self._shortest(self._heads[edges[-1]], self._start)
        return Route(np.array(edges), self._cells[:count])

    def _take(self, edges: list[int]) -> None:
        self._edges += edges
        for edge in edges:
            self._left[edge] -= 1

    def _exits(self, vertex: int) -> list[int]:
        return [e for e in range(self._q * vertex, self._q * (vertex + 1)) if self._counts[e]]

    def _cell_at(self, vertex: int) -> Cell | None:
        """Loops in the proportion of their exits' counts, as far as the quota lets them in."""
        loops = [(e, *self._shortest(self._heads[e], vertex)) for e in self._exits(vertex)]
        taken, used = Counter[Path](), Counter[int]()
        while word_count(list(taken.values())) < 1 << CELL_BITS:
            loops = [loop for loop in loops if all(used[e] < self._left[e] for e in loop)]
            if not loops or len({*loops, *taken}) < 2 or used.total() > _LONGEST_CELL:
                return None
            loop = min(loops, key=lambda loop: Fraction(2 * taken[loop] + 1, self._counts[loop[0]]))
            taken[loop] += 1
            used.update(loop)
        key = tuple(sorted(taken.elements()))
        return self._known.setdefault(key, Cell(key, self._q))

    def _shortest(self, vertex: int, goal: int) -> list[int]:
        """The edges of a shortest path. Of several, it has the least symbols first."""
        if goal not in self._distances:
            total, far = self._total, len(self._total.counts)
            distances = np.where(np.arange(far) == goal, 0, far)
            while True:
                onward = 1 + np.where(total.counts, distances[total.heads], far).min(axis=1)
                if (onward >= distances).all():
                    break
                distances = np.minimum(distances, onward)
            self._distances[goal] = distances.tolist()
        to_goal, edges = self._distances[goal], []
        while vertex != goal:
            edges.append(min(self._exits(vertex), key=lambda edge: to_goal[self._heads[edge]]))
            vertex = self._heads[edges[-1]]
        return edges
