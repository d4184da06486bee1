"""Buzaglo and Siegel's closing rows, and an order in which the columns then join.

Take each column as an arc from its top vertex to its bottom one. Every vertex tops as many columns
as it ends, so an Euler circuit joins them all if the arcs are connected. The closing rows see to
that: they steer one column from under each vertex to the next vertex. Those |V| columns
may all need the same edge in one row, and P(e)n >= |V| lets them have it.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from streamcodec.code.grid import Grid
from streamcodec.errors import ChainError
from streamcodec.kernels.tables import Bytes

_MAX_ROWS = 4096
_MAX_CELLS = 1 << 27


class Successors(NamedTuple):
    """The edges, by the vertex they leave and their label."""

    counts: NDArray[np.intp]  # P(e)n
    heads: NDArray[np.intp]  # 0 where there is no edge


@lru_cache(maxsize=4)
def exits_of(grid: Grid) -> Successors:
    counts, heads = np.zeros((2, int(grid.tails[-1]) + 1, len(grid.chain.alphabet)), np.intp)
    np.add.at(counts, (grid.tails, grid.sorted_row), 1)
    heads[grid.tails, grid.sorted_row] = grid.heads
    return Successors(counts, heads)


def most_rows(grid: Grid) -> int:
    """The limit on marker rows, and on closing rows."""
    return min(_MAX_ROWS, _MAX_CELLS // grid.n)


def too_slow(grid: Grid, kind: str) -> ChainError:
    return ChainError(
        f"at n = {grid.n:,} the Buzaglo-Siegel scheme needs more than the limit of "
        f"{most_rows(grid):,} {kind} rows: use a smaller n, or a chain of more entropy "
        f"than {grid.chain.entropy:.3g} bits a symbol"
    )


@lru_cache(maxsize=4)
def reach(grid: Grid) -> list[NDArray[np.bool_]]:
    """For each t below N_G, whether a path of t edges leads from u to v.

    N_G is the least length at which every such path exists, which depends on the graph alone.
    """
    counts, heads = exits_of(grid)
    tables, table = [], np.eye(len(counts), dtype=np.bool_)
    while not table.all():
        tables.append(table)
        if len(tables) > most_rows(grid):
            raise too_slow(grid, "closing")
        table = np.logical_or.reduce(table[heads] & (counts > 0)[:, :, None], axis=1)
    return tables


def closing_rows(grid: Grid, above: Bytes) -> Bytes:
    """The N_G rows that go under these k rows."""
    counts, heads = exits_of(grid)
    vertices, labels = np.arange(len(counts)), np.indices(counts.shape)[1]
    steered, goals = np.searchsorted(grid.tails, vertices), np.roll(vertices, -1)[:, None]
    others = np.delete(np.arange(grid.n), steered)
    rows, at = np.empty((len(reach(grid)), grid.n), np.uint8), grid.vertices(above).astype(np.intp)
    for row, leads in zip(rows, reversed(reach(grid)), strict=True):
        here, spare = at[steered], counts.copy()
        row[steered] = np.argmax(leads[heads[here], goals] & (counts[here] > 0), axis=1)
        np.subtract.at(spare, (here, row[steered]), 1)
        word = np.repeat(labels, spare.ravel().astype(np.intp))
        row[others[np.argsort(at[others], kind="stable")]] = word
        at = heads[at, row]
    return rows


def column_order(grid: Grid, bottom: Bytes) -> list[int]:
    """An Euler circuit from the first vertex, by Hierholzer's walk, given the last k rows."""
    ends = grid.vertices(bottom).tolist()
    unused: list[list[int]] = [[] for _ in exits_of(grid).counts]
    for column, top in reversed(list(enumerate(grid.tails.tolist()))):
        unused[top].append(column)
    trail, order = [unused[0].pop()], []
    while trail:
        if onward := unused[ends[trail[-1]]]:
            trail.append(onward.pop())
        else:
            order.append(trail.pop())
    return order[::-1]
