"""Chains. An edge is a tuple of k + 1 symbols, and a vertex a tuple of k."""

from collections import Counter

from ..second_pool_decoder.soft_rows import InvalidError, Words
from ..second_pool_decoder.soft_rows.scaling import scale


class Chain:
    """The chain with these counts: a dict from patterns, such as "01", to numbers."""

    def __init__(self, counts, alphabet):
        self.counts = {
            tuple(map(alphabet.index, pattern)): count for pattern, count in counts.items() if count
        }
        self.q, self.k = len(alphabet), len(next(iter(self.counts))) - 1
        leaving = Counter()
        for edge, count in self.counts.items():
            leaving[edge[:-1]] += count
        self.vertices = sorted(leaving)
        self.start = max(self.vertices, key=leaving.get)

    def scaled(self, total):
        return scale(self.counts, total)

    def scales_to(self, total):
        try:
            self.scaled(total)
        except InvalidError:
            return False
        return True

    def words(self, w):
        return Words(self.counts, self.q, w)
