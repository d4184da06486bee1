"""An array whose strands keep rules, by swapping bases within a row. So the counts stay exact.

A strand is *at risk* if some base is banned for it. Each such strand has a few partners of its own,
which are at no risk. If the word gives it a banned base, it swaps with the first partner that got
an allowed one. A decoder knows all that from the rows above, so it is in doubt only where a
partner shows a banned base. kernels/reference/rules.py has the steps.
"""

from collections.abc import Callable

import numpy as np

from streamcodec.errors import DataError
from streamcodec.kernels import run
from streamcodec.kernels.tables import Bytes, Floats, Indices, Numbers, Vertices
from streamcodec.pool.rules.bans import Bans
from streamcodec.soft.array import Array, Evidence
from streamcodec.soft.sums import SymbolSums
from streamcodec.soft.words import Words


class NoSwapError(DataError):
    """A row cannot keep the rules. Its argument is the row's number."""

    def __str__(self) -> str:
        return f"the pool states rules that its base {self.args[0] + 1} cannot keep"


class RuledArray(Array):
    """`turns(row)` is the order in which strands become partners."""

    def __init__(
        self,
        words: Words,
        shuffle: Callable[[int], Numbers],
        turns: Callable[[int], Numbers],
        bans: Bans,
    ) -> None:
        self._strands = strands = np.arange(words.width)  # [column]: the strand that has it now
        self._turns, self._bans, self._has_memory = turns, bans, words.scaled.chain.k > 0
        moved = (lambda row: strands.take(shuffle(row))) if self._has_memory else shuffle
        super().__init__(words, words.tails, moved)
        self._exits = ((words.scaled.counts > 0) @ np.array([1, 2, 4, 8])).astype(np.uint8)
        self._chain = words.scaled.probabilities + np.float32(1e-12)
        self._next: tuple[Bytes, Indices, Vertices] | None = None
        self.swaps: list[tuple[int, int]] = []  # [row]: all, and those with no partner
        for row in words.spelt(words.tails):
            if (bans.next() >> row & 1).any():
                raise NoSwapError(len(self.rows))
            self.rows.append(row)
            self.swaps.append((0, 0))
            bans.advance(row)

    def _risks(self) -> tuple[Bytes, Indices, Vertices]:
        """The first arguments of the kernels, for the next row."""
        if self._next is None:
            banned, order = self._bans.next(), self._turns(len(self.rows))
            if self._has_memory:
                banned &= self._exits.take(self.vertices)
                order = order.take(np.argsort(self.vertices.take(order), kind="stable"))
            self._next = banned, order.astype(np.uint32), self.vertices
        return self._next

    def append(self, word: Bytes) -> Bytes:
        risks, self._next = self._risks(), None
        row, origins = super().append(word), np.empty(len(word), np.uint32)
        wrong = int(np.count_nonzero(risks[0] >> row & 1))
        if (strangers := run.swap_banned(*risks, row, origins)) < 0:
            raise NoSwapError(len(self.rows) - 1)
        if self._has_memory:  # Strands swap columns for good, so that no other strand is moved.
            self.vertices = self.vertices.take(origins)
            self._strands[:] = np.argsort(origins, kind="stable").take(self._strands)
        self.swaps.append((wrong, strangers))
        self._bans.advance(row)
        return row

    def likelihoods(self, evidence: Evidence) -> Floats:
        """[place, symbol] for the next word, as it was before any swap."""
        self._seen, width = evidence.likelihoods(self.vertices), self.words.width
        self._leaders, self._chances = np.full(width, width, np.uint32), np.zeros(width, np.float32)
        likelihoods, prior = self._seen.copy(), self._chain.take(self.vertices, axis=0)
        run.unswap(*self._risks(), prior, likelihoods, self._leaders, self._chances)
        return likelihoods.take(self._columns(), axis=0)

    def sums(self) -> SymbolSums | None:
        leaders = self._leaders.take(self._columns())
        places = np.flatnonzero(leaders < len(leaders))
        places = places[np.argsort(leaders[places])]
        strands = self._columns()[places]
        symbols = (self._seen[strands] * self._chain[self.vertices[strands]]).argmax(axis=1)
        distinct, sizes = np.unique(leaders[places], return_counts=True)
        return SymbolSums(places, symbols, sizes, self._chances[distinct]) if len(places) else None
