"""A received block as likelihoods, row by row, for the decoder of soft rows."""

import numpy as np
from numpy.typing import NDArray

from streamcodec.kernels.tables import Bytes, Floats
from streamcodec.kernels.tables import Words as Vertices
from streamcodec.soft.words import Order, Words

_FLOOR = 1e-6  # no detector is believed to be surer than this
_MOST_PATHS = 16  # that are followed from each column, to see what the rows below say


class SoftValues:
    """A detector's log-likelihoods, as [row, symbol, column]."""

    def __init__(self, log_likelihoods: NDArray[np.floating]) -> None:
        best = log_likelihoods.max(axis=1, keepdims=True)
        with np.errstate(over="ignore"):
            behind = log_likelihoods - np.where(np.isfinite(best), best, 0)
        self.rows = len(behind)
        self._chances = np.exp(np.maximum(behind, np.log(_FLOOR)).astype(np.float32))

    def chances(self, row: int) -> Floats:
        """[symbol, column]"""
        chances: Floats = self._chances[row]
        return chances

    def learn(self, row: int, symbols: Bytes) -> None:
        """Do nothing: unlike hard symbols, a detector's likelihoods are used as given."""


class HardValues:
    """Symbols, as [row, column]. How they are confused is learnt from the rows as they decode."""

    def __init__(self, symbols: Bytes, q: int) -> None:
        self.rows, self._symbols = len(symbols), symbols
        self._confusion = np.where(np.eye(q), 100, 2 / (q - 1))  # [sent, received], to begin with

    def chances(self, row: int) -> Floats:
        """[symbol, column]"""
        table = (self._confusion / self._confusion.sum(axis=1, keepdims=True)).astype(np.float32)
        chances: Floats = table.take(self._symbols[row], axis=1)
        return chances

    def learn(self, row: int, symbols: Bytes) -> None:
        q = len(self._confusion)
        pairs = np.bincount(symbols * np.uint8(q) + self._symbols[row], minlength=q * q)
        self._confusion += pairs.reshape(q, q)


Values = SoftValues | HardValues


class Received:
    """The RowSource of a block. Under a constraint, the next few rows say something of this one."""

    def __init__(self, words: Words, top: Vertices, shuffles: list[Order], values: Values) -> None:
        self._words, self._at, self._shuffles, self._values = words, top, shuffles, values
        self._row = 0
        counts, k = words.scaled.counts, words.scaled.chain.k
        self._steps = (counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)).T.astype(
            np.float32
        )
        self._heads = np.ascontiguousarray(words.scaled.heads.T)
        self._depth = max(d for d in range(k + 1) if d == 0 or words.q ** (d + 1) <= _MOST_PATHS)

    def likelihoods(self) -> Floats:
        self._order = self._words.order(self._at, self._shuffles[self._row])
        below = self._ahead(self._heads.take(self._at, axis=1), self._row + 1, self._depth)
        chances = self._values.chances(self._row) * below
        chances = chances / (chances.max(axis=0) + np.float32(1e-35)) + np.float32(1e-9)
        by_place: Floats = chances.T.take(self._order, axis=0)
        return by_place

    def _ahead(self, vertices: NDArray[np.intp], row: int, depth: int) -> Floats:
        """The chance of what was received in `depth` rows from this on, if a column is on a vertex.

        `vertices` and the result have the columns on their last axis.
        """
        if depth == 0 or row >= self._values.rows:
            return np.ones(1, np.float32)
        chances = self._values.chances(row).reshape(self._words.q, *[1] * (vertices.ndim - 1), -1)
        paths = self._steps.take(vertices, axis=1) * chances
        if depth > 1:
            paths *= self._ahead(self._heads.take(vertices, axis=1), row + 1, depth - 1)
        total: Floats = paths.sum(axis=0)
        return total

    def settle(self, word: Bytes) -> None:
        symbols, self._at = self._words.place(word, self._order)
        self._values.learn(self._row, symbols)
        self._row += 1
