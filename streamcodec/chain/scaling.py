"""A chain's counts for any total, in integers alone, so that every machine gets the same.

The counts are those of a closed walk that always takes the exit furthest behind its share. So they
are stationary and connected, whatever the total.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import gcd
from threading import Lock

import numpy as np
from numpy.typing import NDArray

from streamcodec.chain import graph
from streamcodec.chain.chain import Chain

Table = NDArray[np.intp]
_FIXED_POINT = 48


@dataclass(frozen=True, eq=False)
class Scaled:
    """Counts on a chain's graph. Vertices are numbered in alphabet order. Some may be unused."""

    chain: Chain
    vertices: tuple[str, ...]
    heads: Table  # [vertex, symbol]: where that edge leads
    counts: Table  # [vertex, symbol]
    start: int  # the vertex with the greatest count in the chain, which is always used

    @property
    def size(self) -> int:
        """The sum of the counts."""
        return int(self.counts.sum())

    @property
    def patterns(self) -> dict[str, int]:
        """The counts by pattern, without those that are 0."""
        return {
            self.vertices[vertex] + self.chain.alphabet[symbol]: int(self.counts[vertex, symbol])
            for vertex, symbol in np.argwhere(self.counts).tolist()
        }


def scale(chain: Chain, size: int) -> Scaled | None:
    """The chain's counts for this total, or None if no closed walk has that length."""
    return _walker(chain).scale(size)


@lru_cache(maxsize=8)
def _walker(chain: Chain) -> "_Walker":
    return _Walker(chain)


class _Walker:
    """Walks of different lengths start alike, so their common part is kept."""

    def __init__(self, chain: Chain) -> None:
        self.chain, counts = chain, chain.counts
        self.vertices = tuple(graph.vertex_counts(counts))
        number = {vertex: index for index, vertex in enumerate(self.vertices)}
        self.heads, self.least = np.zeros((2, len(number), len(chain.alphabet)), np.intp)
        common = gcd(*counts.values())
        for pattern, count in counts.items():
            edge = number[pattern[:-1]], chain.alphabet.index(pattern[-1])
            self.heads[edge], self.least[edge] = number[pattern[1:]], count // common
        self.start = int(self.least.sum(axis=1).argmax())
        self._shares = self.least.ravel().tolist()
        self._heads = self.heads.ravel().tolist()
        self._vertex_shares = self.least.sum(axis=1).tolist()
        self._exits = [
            [vertex * len(row) + symbol for symbol in np.flatnonzero(row).tolist()]
            for vertex, row in enumerate(self.least)
        ]
        # Entry r: the vertices from which exactly r steps can end on the start.
        self._can_return = [np.arange(len(number)) == self.start]
        self._free_walk: list[int] = []
        self._lock = Lock()

    def scale(self, size: int) -> Scaled | None:
        period = int(self.least.sum())
        whole = size // period if size % period == 0 else max(size // period - 1, 0)
        with self._lock:
            edges = self._closed_walk(size - whole * period)
        if edges is None:
            return None
        counts = whole * self.least + self._counted(edges)
        return Scaled(self.chain, self.vertices, self.heads, counts, self.start)

    def _counted(self, edges: list[int]) -> Table:
        counts = np.bincount(np.array(edges, np.intp), minlength=self.least.size)
        return counts.reshape(self.least.shape)

    def _closed_walk(self, length: int) -> list[int] | None:
        can_return = self._can_return
        while len(can_return) <= length and not can_return[-1].all():
            can_return.append((can_return[-1][self.heads] & (self.least > 0)).any(axis=1))
        steered = min(length, len(can_return) - 1)
        if not can_return[steered][self.start]:
            return None
        self._extend(self._free_walk, [None] * (length - steered - len(self._free_walk)))
        edges = self._free_walk[: length - steered]
        self._extend(edges, [can_return[left] for left in reversed(range(steered))])
        return edges

    def _extend(self, edges: list[int], steps: list[NDArray[np.bool_] | None]) -> None:
        """Take a step for each entry, which says on what vertices the step may end."""
        if not steps:
            return
        counts = self._counted(edges)
        used, left = counts.ravel().tolist(), counts.sum(axis=1).tolist()
        at = self._heads[edges[-1]] if edges else self.start

        def lead(edge: int) -> tuple[int, int]:
            """How far an edge is ahead of its share, and then how far its head is."""
            head = self._heads[edge]
            return (
                (2 * used[edge] + 1 << _FIXED_POINT) // self._shares[edge],
                (2 * left[head] + 1 << _FIXED_POINT) // self._vertex_shares[head],
            )

        for allowed in steps:
            exits = self._exits[at]
            if allowed is not None:
                exits = [edge for edge in exits if allowed[self._heads[edge]]]
            edges.append(edge := min(exits, key=lead))
            used[edge] += 1
            left[at] += 1
            at = self._heads[edge]
