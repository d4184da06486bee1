"""Root rows."""

import numpy as np

from .conventions import InvalidError, bit_string, ceil_div
from .matrices import Matrix


def pairs(words):
    """Return the two places of each pair, as an array of P rows."""
    found, start = [], 0
    for size in words.sizes.tolist():
        half = ceil_div(size, 2)
        for i in range(start, start + size - half):
            if words.sorted[i] != words.sorted[i + half]:
                found.append((i, i + half))
        start += size
    return np.array(found, dtype=np.int64).reshape(-1, 2)


class Root:
    """A root of `size` bits, with at most `most` in a row."""

    start = ""

    def __init__(self, words, size, most):
        if most < 1:
            raise InvalidError("too few pairs for a root")
        self.size, self.rows = size, ceil_div(size, most)
        self._sorted, self._pairs = words.sorted, pairs(words)
        self.row_bits = a = ceil_div(size, self.rows)
        checks = len(self._pairs) - a
        self._matrix = Matrix(checks, [max(5, ceil_div(checks, a))] * a)

    def coded(self, bits):
        """Return a bit for each pair, given the a bits of a row."""
        return np.concatenate([bits, self._matrix.syndrome(bits).cumsum() & 1])

    def may_be(self, word, unknown, before):
        """Return False if the known places are not the sorted word with some pairs swapped."""
        opposite = self._sorted.copy()
        opposite[self._pairs] = self._sorted[self._pairs[:, ::-1]]
        kept, swapped = unknown | (word == self._sorted), unknown | (word == opposite)
        agree = kept[self._pairs].all(axis=1) | swapped[self._pairs].all(axis=1)
        return (kept | swapped).all() and agree.all()

    def read(self, word, before):
        """Check the next row's word, and return the root so far: `before` and this row's bits."""
        first = self._pairs[: self.row_bits, 0]
        bits = (word[first] != self._sorted[first]).astype(np.int64)
        swapped = self._pairs[self.coded(bits) == 1]
        expected = self._sorted.copy()
        expected[swapped] = self._sorted[swapped[:, ::-1]]
        if not np.array_equal(word, expected):
            raise InvalidError("a root row is not a word of its code")
        root = before + bit_string(bits)
        if "1" in root[self.size :]:
            raise InvalidError("a root is not filled with zeros")
        return root[: self.size]
