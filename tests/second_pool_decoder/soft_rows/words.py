"""Words and rows. Both are numpy arrays of w symbols."""

from itertools import groupby

import numpy as np

from .compositions import Compositions
from .conventions import InvalidError
from .scaling import scale


class Words:
    """The words of a chain over q symbols, scaled to w."""

    def __init__(self, chain, q, w):
        counts = scale(chain, w)
        self.q, self.w, self.k = q, w, len(next(iter(counts))) - 1

        # For each vertex in order, how many of its places hold each symbol.
        vertices = [vertex for vertex, _ in groupby(edge[:-1] for edge in counts)]
        table = np.array([[counts.get((*v, symbol), 0) for symbol in range(q)] for v in vertices])
        self.sizes = table.sum(axis=1)
        self._table = table
        self._vertex = np.repeat(np.arange(len(vertices)), self.sizes)
        self.spelling = [vertices[index] for index in self._vertex]
        self.sorted = np.concatenate([np.repeat(np.arange(q), row) for row in table])

        degrees = (table > 0).sum(axis=1)
        self._free = np.flatnonzero(degrees[self._vertex] >= 2)
        self._compositions = Compositions(table[degrees >= 2].tolist())
        self._ranks = (table > 0).cumsum(axis=1) - 1
        self._b = max(int(degrees.max() - 1).bit_length(), 1)
        self.message_bits = self._compositions.bits  # B
        self.code_length = self._b * len(self._free)  # N

    def columns(self, above, order):
        """Return the column of each place, given the rows above and the row's shuffle."""
        vertex = np.zeros(self.w, dtype=np.int64)
        for row in above[len(above) - self.k :]:
            vertex = vertex * self.q + row
        return order[np.argsort(vertex[order], kind="stable")]

    def ranks(self):
        """Return, for each place and symbol, its rank among the vertex's edges, or -1 for none."""
        return np.where(self._table > 0, self._ranks, -1)[self._vertex]

    def bits_of(self, place):
        """Return the numbers of a free place's code bits."""
        first = self._b * int(self._free.searchsorted(place))
        return range(first, first + self._b)

    def check_counts(self, word):
        found = np.bincount(self._vertex * self.q + word, minlength=self._table.size)
        if not np.array_equal(found, self._table.ravel()):
            raise InvalidError("a word has the wrong counts")

    def code_bits(self, word):
        r = self._ranks[self._vertex, word][self._free]
        return ((r ^ r >> 1)[:, None] >> np.arange(self._b) & 1).ravel()

    def code_mask(self, places):
        """Turn a mask of places into a mask of their code bits."""
        return np.repeat(places[self._free], self._b)

    def message(self, word):
        return self._compositions.message(word[self._free].tolist())
