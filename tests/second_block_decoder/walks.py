"""Without a rate: a walk."""

from collections import defaultdict
from itertools import islice, repeat

from ..second_pool_decoder.soft_rows import InvalidError
from ..second_pool_decoder.soft_rows.compositions import Compositions
from .drawing import draw
from .noise import xor_noise

SEED = 4 * 2**60


class Walk:
    """The walks of `length` steps, which hold `bits` bits."""

    def __init__(self, chain, length):
        self._start, self._length = chain.start, length
        self._edges = edges = {}  # For each vertex in order, the count of each last symbol.
        for edge, count in sorted(chain.scaled(length).items()):
            edges.setdefault(edge[:-1], {})[edge[-1]] = count
        self._exits = _last_exits(edges, chain.start)
        self._held = {
            vertex: [counts.get(s, 0) - (s == self._exits.get(vertex)) for s in range(chain.q)]
            for vertex, counts in edges.items()
            if len(counts) >= 2
        }
        self._compositions = Compositions(self._held.values())
        self.bits = self._compositions.bits

    def write(self, bits):
        drawn = draw(self._compositions, xor_noise(bits, SEED))
        lists = {vertex: repeat(min(counts)) for vertex, counts in self._edges.items()}
        for vertex, composition in self._held.items():
            last = [] if vertex == self._start else [self._exits[vertex]]
            lists[vertex] = iter([*islice(drawn, sum(composition)), *last])
        vertex, symbols = self._start, []
        for _ in range(self._length):
            symbols.append(next(lists[vertex]))
            vertex = (*vertex, symbols[-1])[1:]
        return symbols

    def read(self, symbols):
        vertex, lists = self._start, defaultdict(list)
        for symbol in symbols:
            lists[vertex].append(symbol)
            vertex = (*vertex, symbol)[1:]
        for vertex, counts in self._edges.items():
            if any(lists[vertex].count(symbol) != count for symbol, count in counts.items()):
                raise InvalidError("the walk has the wrong counts")
        if any(lists[vertex].pop() != symbol for vertex, symbol in self._exits.items()):
            raise InvalidError("the walk has a wrong last exit")
        drawn = [symbol for vertex in self._held for symbol in lists[vertex]]
        return xor_noise(self._compositions.message(drawn), SEED)


def _last_exits(edges, start):
    """Return the symbol of the last exit of each vertex but the start vertex."""
    exits = {}
    while True:
        tree = {start, *exits}
        for vertex in edges.keys() - tree:
            into = [(-n, s) for s, n in edges[vertex].items() if (*vertex, s)[1:] in tree]
            if into:
                exits[vertex] = min(into)[1]
        if tree == {start, *exits}:
            return exits
