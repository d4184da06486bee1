"""The valid chain nearest to weights that are not one, as advice for error messages."""

from collections.abc import Mapping
from math import isfinite
from time import monotonic

import numpy as np

from streamcodec.chain import graph
from streamcodec.chain.integral import Program
from streamcodec.chain.network import Doubles, Network

MAX_EDGES = 128  # advice with more would be too long to read, and too slow to find
_PATIENCE = 1.0  # seconds


def nearest(weights: Mapping[str, float], alphabet: str, n: int) -> dict[str, int] | None:
    """The chain over n columns, or else a few more, at the least squared distance from `weights`.

    Patterns without weight stay forbidden, unless the graph is not primitive without them. The
    result is None, and never an exception, where there is no advice to give.
    """
    deadline = monotonic() + _PATIENCE
    weights = {edge: weight for edge, weight in weights.items() if weight > 0}
    if not (0 < len(weights) <= MAX_EDGES and all(map(isfinite, weights.values()))):
        return None
    if graph.alphabet_fault(alphabet) or graph.pattern_fault(weights, alphabet):
        return None
    edges = _completed(sorted(weights), alphabet, deadline)
    if edges is None:
        return None
    net = Network(sorted(edges, key=lambda edge: [alphabet.index(symbol) for symbol in edge]))
    shares = np.array([weights.get(edge, 0) for edge in net.edges]) / max(weights.values())
    shares /= shares.sum()
    n = min(max(n, 3), graph.MAX_N)  # no chain has fewer than 3 columns
    for more in (0, 1, 2, 3, 4, 8, 16, 32, 64, 128, 256, 512):
        total = n + more if n + more <= graph.MAX_N else n - more
        if counts := _closest(net, shares * total, total, deadline):
            return counts
    return None


def _closest(net: Network, target: Doubles, n: int, deadline: float) -> dict[str, int] | None:
    return Program(net, n, lambda counts: (counts - target) ** 2, 1e-3, deadline).solve(target)


def _completed(given: list[str], alphabet: str, deadline: float) -> list[str] | None:
    """A primitive graph with the given edges and none that it could do without, if it is small."""
    if not graph.primitive_fault(given):
        return given
    vertices = sorted({vertex for edge in given for vertex in (edge[:-1], edge[1:])})
    hub, length = given[0][:-1], len(given[0])
    # Walks to every vertex and back connect the graph. Cycles of k and k+1 edges end any period.
    walks = [hub + middle + hub for middle in (*vertices, *alphabet, "")]
    far = {walk[i : i + length] for walk in walks for i in range(len(walk) - length + 1)}
    near = {u + symbol for u in vertices for symbol in alphabet if u[1:] + symbol in vertices}
    edges = far | near | set(given)
    # Edges between the given vertices are dropped last, since they make the shortest repairs.
    spare = sorted(edges - set(given), key=lambda edge: (edge not in near, edge))
    for edge in reversed(spare):
        if monotonic() > deadline:
            return None
        if edge in edges:
            for part in Network(edges - {edge}).parts():
                if set(given) <= set(part) and not graph.primitive_fault(part):
                    edges = set(part)
    return list(edges) if len(edges) <= MAX_EDGES else None
