"""Compiles row-by-row placement into the program of splits that the kernels run.

A row of symbols is b bit rows, and a bit's *context* is the bits above it in its column: k symbols
and the higher bits of its own. Sorting a row by context is a tree of splits. For a bit string w,

- F[w] is the row's bits in the columns where the bits just above are w, and
- B[w] is the bit above w, in the same columns.

Splitting F[w] by the key B[w] gives F[0w] and F[1w]. Splitting B[w] by the key F[w] gives the next
row's B[w0] and B[w1]: the *carries*. The chain fixes every size and weight, so the program leaves
out all that is constant. A split keeps only its ZEROS or its ONES side when the other is all zeros,
or is a key that nothing reads.
"""

from collections import Counter
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from streamcodec.kernels import tables
from streamcodec.kernels.tables import CARRY, COPY, FORCED, LEAF, ONES, SPLIT, UNIT, ZEROS

_ROW = 0  # the slot of F[""]


class _Op(NamedTuple):
    kind: int
    source: int
    key: int = 0
    zeros: int = 0
    ones: int = 0
    size: int = 0
    weight: int = 0


def _kind(sides: Collection[str], both: int) -> int:
    """The op that keeps these sides of a split."""
    return both if len(sides) == 2 else ZEROS if "0" in sides else ONES


class _Plane:
    """One bit of the symbols: what the chain says of it, and its ops."""

    def __init__(self, edges: Mapping[str, int], depth: int) -> None:
        self.depth = depth
        self.size: Counter[str] = Counter()  # of F[w]
        self.weight: Counter[str] = Counter()
        for edge, count in edges.items():
            for start in range(depth + 1):
                self.size[edge[start:depth]] += count
                self.weight[edge[start:depth]] += count * int(edge[depth])
        self.contexts = sorted(w for w in self.size if len(w) == depth)
        self.units: dict[str, int] = {}
        self.rows: dict[str, int] = {}  # the slots of F
        self.keys: dict[str, int] = {}  # the slots of B
        self.splits: list[_Op] = []
        self.leaves: list[_Op] = []

    def is_free(self, w: str) -> bool:
        return 0 < self.weight[w] < self.size[w]


class _Compiler:
    def __init__(self, planes: list[_Plane], n: int) -> None:
        self.planes, self.arena = planes, 0
        self.slot(n)
        self.junk = self.slot(n)

    def slot(self, size: int) -> int:
        start, self.arena = self.arena, self.arena + -(-size // 64) + 1
        return start

    def key(self, p: int, w: str) -> int:
        """The slot of B[w] in plane p. Asking for it makes the planes before keep it up."""
        plane, before = self.planes[p], self.planes[p - 1]
        if w not in plane.keys:
            plane.keys[w] = self.slot(before.size[w[:-1]])
            if w:
                self.key((p - 1) % len(self.planes), w[:-1])
        return plane.keys[w]

    def sort(self, p: int, w: str, slot: int) -> None:
        """Add the ops that split F[w], in this slot, down to its leaves."""
        plane = self.planes[p]
        plane.rows[w], size, weight = slot, plane.size[w], plane.weight[w]
        if not plane.is_free(w):
            plane.leaves.append(_Op(FORCED, slot, size=size, weight=weight))
        elif len(w) == plane.depth:
            plane.leaves.append(_Op(LEAF, slot, 0, plane.units[w], 0, size, weight))
        elif (key_weight := plane.size["1" + w]) in (0, size):
            self.sort(p, ("1" if key_weight else "0") + w, slot)
        else:
            zeros, ones = self.slot(size), self.slot(size)
            sides = {bit: at for bit, at in (("0", zeros), ("1", ones)) if plane.weight[bit + w]}
            kind = _kind(sides, SPLIT)
            plane.splits.append(_Op(kind, slot, self.key(p, w), zeros, ones, size, key_weight))
            for bit, side in sides.items():
                self.sort(p, bit + w, side)

    def carries(self, p: int) -> list[_Op]:
        """The ops that update the keys B for the plane after p.

        Longer contexts come first, since with one plane an op overwrites a longer context's source.
        """
        plane, wanted = self.planes[p], self.planes[(p + 1) % len(self.planes)].keys
        ops = []
        for w in sorted({w[:-1] for w in wanted if w}, key=lambda w: (-len(w), w)):
            source, size, weight = plane.keys[w], plane.size[w], plane.weight[w]
            zeros, ones = (wanted.get(w + bit, self.junk) for bit in "01")
            if plane.is_free(w):
                kind = _kind([bit for bit in "01" if w + bit in wanted], CARRY)
                ops.append(_Op(kind, source, plane.rows[w], zeros, ones, size, weight))
            else:
                ops.append(_Op(COPY, source, zeros=ones if weight else zeros, size=size))
        if "" in wanted:
            ops.append(_Op(COPY, _ROW, zeros=wanted[""], size=plane.size[""]))
        return ops


def build_placement(edges: Mapping[str, int], bits: int) -> tables.Placement:
    """The placement for the counts of edges that are spelt in binary, `bits` to a symbol."""
    n, depth = sum(edges.values()), len(next(iter(edges))) - bits
    planes = [_Plane(edges, depth + p) for p in range(bits)]
    compiler, units, spans = _Compiler(planes, n), 0, []
    for p, plane in enumerate(planes):
        first = units
        for w in filter(plane.is_free, plane.contexts):
            plane.units[w] = units
            units += -(-plane.size[w] // UNIT)
        spans.append((first, units - first))
        compiler.sort(p, "", _ROW)
    ops: list[_Op] = []
    bounds = []
    for p, plane in enumerate(planes):
        parts = (plane.splits, plane.leaves, compiler.carries(p))
        bounds.append((*np.cumsum([len(ops), *map(len, parts)]), *spans[p]))
        ops += (op for part in parts for op in part)
    contexts = tuple(
        np.array(
            [(int(w or "0", 2), p.size[w], p.weight[w], p.units.get(w, -1)) for w in p.contexts],
            np.int64,
        )
        for p in planes
    )
    program = np.array(ops, np.uint32), np.array(bounds, np.uint32)
    return tables.Placement(n, depth, units, contexts, *program, compiler.arena)
