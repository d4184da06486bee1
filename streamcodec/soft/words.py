"""The words of one array: what a row holds, before it is placed under the rows above.

A word lists the row's symbols vertex by vertex. So its counts are exact whatever the rows above
are, and a code can be laid on it before they are known.
"""

from functools import cached_property

import numpy as np

from streamcodec.chain.scaling import Scaled
from streamcodec.code.composition import CompositionMatcher
from streamcodec.code.grid import swap_pairs
from streamcodec.kernels.tables import Bytes, Floats, Numbers, Vertices


class Words:
    """The words that a row may hold: the paper's C_rbr, for counts scaled to the array's width.

    A word has a *place* for each column. `tails`, `sorted` and `heads` are [place].
    """

    def __init__(self, scaled: Scaled) -> None:
        self.scaled, self.width = scaled, scaled.size
        self.q = scaled.counts.shape[1]
        edges = np.repeat(np.arange(scaled.counts.size), scaled.counts.ravel())
        self.tails: Vertices = (edges // self.q).astype(np.uint16)  # the vertex of each place
        self.sorted: Bytes = (edges % self.q).astype(np.uint8)  # each vertex's symbols in order
        self._heads = scaled.heads.astype(np.uint16).ravel()
        self.heads: Vertices = self._heads.take(edges)  # where that word leads

    def heads_after(self, word: Bytes) -> Vertices:
        """[place]: the vertex that each symbol of a word leads to."""
        return self._heads.take(self.tails * np.uint16(self.q) + word)

    def spelt(self, at: Vertices) -> Bytes:
        """[k, column]: the rows that put the columns on these vertices."""
        chain = self.scaled.chain
        names = [[chain.alphabet.index(s) for s in vertex] for vertex in self.scaled.vertices]
        return np.array(names, np.uint8).T.take(at, axis=1)

    @cached_property
    def free(self) -> "FreePlaces":
        return FreePlaces(self)

    @cached_property
    def pairs(self) -> Numbers:
        """[2, pair]: the places that a root row may swap."""
        return swap_pairs(self.tails, self.sorted)


class FreePlaces:
    """The places of a word whose vertex has a choice. They hold the message, and the code's bits.

    A symbol's label is the Gray code of its rank among its vertex's exits.
    """

    def __init__(self, words: Words) -> None:
        counts, q = words.scaled.counts, words.q
        exits = np.count_nonzero(counts, axis=1)
        self.places = np.flatnonzero(exits.take(words.tails) > 1)
        self.matcher = CompositionMatcher(counts[exits > 1])
        self.label_bits = max(int(exits.max()) - 1, 1).bit_length()
        self.code_bits = len(self.places) * self.label_bits
        self._sorted = words.sorted
        labels = 1 << self.label_bits
        label_of = np.zeros(counts.shape, np.uint8)
        symbol_of, prior = np.zeros((2, len(counts), labels), np.intp)
        for vertex, row in enumerate(counts):
            for rank, symbol in enumerate(np.flatnonzero(row)):
                label = label_of[vertex, symbol] = rank ^ rank >> 1
                symbol_of[vertex, label], prior[vertex, label] = symbol, row[symbol]
        tails = words.tails[self.places].astype(np.intp)
        self._first_edge, self._first_label = tails * q, tails * labels
        self._label_of, self._symbol_of = label_of.ravel(), symbol_of.astype(np.uint8).ravel()
        self._label_counts = prior.ravel() * np.repeat(exits > 1, labels)
        self._cells = self.places[:, None] * q + symbol_of[tails]
        self._prior = (prior[tails] / prior[tails].sum(axis=1, keepdims=True)).astype(np.float32)

    def word(self, symbols: Bytes) -> Bytes:
        """The whole word that has these symbols in its free places."""
        word = self._sorted.copy()
        word[self.places] = symbols
        return word

    def bits_of(self, symbols: Bytes) -> Bytes:
        """The labels of the free places' symbols, each with its low bit first."""
        labels = self._label_of.take(self._first_edge + symbols)
        return np.stack([labels >> bit & 1 for bit in range(self.label_bits)], axis=1).ravel()

    def labels(self, numbers: Numbers, symbols: Numbers) -> Bytes:
        """The labels that these symbols would have in the free places with these numbers."""
        labels: Bytes = self._label_of.take(self._first_edge.take(numbers) + symbols)
        return labels

    def symbols_of(self, bits: Bytes) -> Bytes | None:
        """Undo `bits_of`. None unless the counts are right, which many wrong words pass too."""
        cells = self._first_label.copy()
        for bit in range(self.label_bits):
            cells += bits[bit :: self.label_bits] << bit
        found = np.bincount(cells, minlength=len(self._label_counts))
        return self._symbol_of.take(cells) if (found == self._label_counts).all() else None

    def by_label(self, likelihoods: Floats) -> Floats:
        """From a word's likelihoods [place, symbol] to [free place, label], times their prior."""
        weighted: Floats = likelihoods.take(self._cells) * self._prior
        return weighted
