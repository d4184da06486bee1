"""A subgraph of a de Bruijn graph as arrays, for the solvers."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_matrix

Doubles = NDArray[np.float64]


class Network:
    """Edge i is the pattern edges[i], from vertex number tail[i] to vertex number head[i]."""

    def __init__(self, edges: Iterable[str]) -> None:
        self.edges = list(edges)
        vertices = sorted({vertex for edge in self.edges for vertex in (edge[:-1], edge[1:])})
        number = {vertex: i for i, vertex in enumerate(vertices)}
        self.size = len(vertices)
        # SciPy's graph routines and solvers take 32-bit indices.
        self.tail = np.array([number[edge[:-1]] for edge in self.edges], np.int32)
        self.head = np.array([number[edge[1:]] for edge in self.edges], np.int32)

    def matrix(self, weights: Doubles) -> csr_matrix:
        """The adjacency matrix with these edge weights."""
        return csr_matrix((weights, (self.tail, self.head)), shape=(self.size, self.size))

    @cached_property
    def leaving(self) -> csr_matrix:
        """The matrix that takes edge counts to vertex counts."""
        return self._incidence(self.tail)

    @cached_property
    def balance(self) -> csr_matrix:
        """The matrix that takes edge counts to zero exactly if they are stationary."""
        return csr_matrix(self.leaving - self._incidence(self.head))

    def parts(self) -> list[list[str]]:
        """The edges of each strongly connected part that has any."""
        if not self.edges:
            return []
        ones = np.ones(len(self.edges))
        labels = csgraph.connected_components(self.matrix(ones), connection="strong")[1].tolist()
        parts = defaultdict(list)
        for edge, u, v in zip(self.edges, self.tail.tolist(), self.head.tolist(), strict=True):
            if labels[u] == labels[v]:
                parts[labels[u]].append(edge)
        return list(parts.values())

    def _incidence(self, ends: NDArray[np.int32]) -> csr_matrix:
        columns = np.arange(len(ends), dtype=np.int32)
        return csr_matrix((np.ones(len(ends)), (ends, columns)), shape=(self.size, len(ends)))
