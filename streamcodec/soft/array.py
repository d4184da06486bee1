"""An array as it is built, row by row. Pools and blocks both encode and decode through it."""

from collections.abc import Callable, Iterable
from typing import Protocol

import numpy as np

from streamcodec.kernels.tables import Bytes, Floats, Numbers, Vertices
from streamcodec.soft.sums import SymbolSums
from streamcodec.soft.words import Words


class Evidence(Protocol):
    """What was received of an array. It knows of columns and symbols, and nothing of words."""

    def likelihoods(self, vertices: Vertices) -> Floats:
        """[column, symbol] for the next row, given the vertex that each column is on."""

    def observe(self, row: Bytes) -> None:
        """Take these symbols, one for each column, as that row's, and go on to the next."""


class Array:
    """The `rows` so far, and the `vertices` that they leave the columns on.

    A word is placed as the next row by listing the columns vertex by vertex, and giving the j-th of
    them the word's j-th symbol. Within a vertex they are in the order `shuffle(row number)`.
    """

    def __init__(
        self,
        words: Words,
        vertices: Vertices,
        shuffle: Callable[[int], Numbers],
        rows: Iterable[Bytes] = (),
    ) -> None:
        self.words, self.vertices, self._shuffle, self.rows = words, vertices, shuffle, list(rows)
        self._order: Numbers | None = None

    def _columns(self) -> Numbers:
        """[place]: the column that each place of the next word goes to."""
        if self._order is None:
            self._order = order = self._shuffle(len(self.rows))
            if self.words.scaled.chain.k:
                self._order = order.take(np.argsort(self.vertices.take(order), kind="stable"))
        return self._order

    def append(self, word: Bytes) -> Bytes:
        """Place a word as the next row, and return that row."""
        row = np.empty_like(word)
        row[self._columns()] = word
        if self.words.scaled.chain.k:  # or else there is only one vertex
            vertices = np.empty_like(self.vertices)
            vertices[self._columns()] = self.words.heads_after(word)
            self.vertices = vertices
        self._order = None
        self.rows.append(row)
        return row

    def nearest_word(self, row: Bytes) -> Bytes:
        """The word that gives this row, but for the fewest changes that make its counts exact."""
        word, left = row.take(self._columns()), self.words.scaled.counts.ravel().copy()
        edges = self.words.tails.astype(np.intp) * self.words.q + word
        order = np.argsort(edges, kind="stable")
        earlier = np.empty_like(order)  # places that want the same edge
        earlier[order] = np.arange(len(order)) - np.searchsorted(edges[order], edges[order])
        is_met = earlier < left[edges]
        left -= np.bincount(edges[is_met], minlength=len(left))
        word[~is_met] = np.repeat(np.arange(len(left)) % self.words.q, left)
        return word

    def likelihoods(self, evidence: Evidence) -> Floats:
        """[place, symbol]: what the evidence says of the next word."""
        return evidence.likelihoods(self.vertices).take(self._columns(), axis=0)

    def sums(self) -> SymbolSums | None:
        """Anything more that the last call of `likelihoods` found out about that word."""
        return None
