"""Mending a row."""

from functools import cached_property

import numpy as np

from ..indexes import index_shuffle, later_shuffle
from ..soft_rows import InvalidError, shuffle
from .bans import GC


class Strands:
    """A section's first i rows, by strand. It never changes, so a caller can try several words."""

    def __init__(self, words, bans, section, top):
        self.words, self._bans, self._section, self._top = words, bans, section, top
        self.rows, self.i = (), 0
        self._holders = np.arange(words.w)  # The strand in each column.
        self._states = self._g = np.zeros(words.w, dtype=np.int64)

    def indexed(self):
        """Return the strands after their K rows of indexes."""
        strands, every = self, np.arange(self.words.w)
        for row in map(np.array, zip(*self.words.spelling, strict=True)):
            if self._bans.before(strands.i, strands._states, strands._g)[every, row].any():
                raise InvalidError("a base in the first k rows is banned")
            strands = strands._with(row, self._holders)
        while strands.i < self._top:
            strands = strands.add(self.words.sorted)
        return strands

    @cached_property
    def placed(self):
        """The strand of each place of the next word."""
        w, i = self.words.w, self.i
        order = index_shuffle(w, self._section, i) if i < self._top else later_shuffle(w, i)
        return self.words.columns(self.rows, self._holders[order])

    @cached_property
    def edges(self):
        """The bases that are edges of each strand's vertex."""
        return (self.words.ranks() >= 0)[np.argsort(self.placed)]

    @cached_property
    def banned(self):
        banned = self._bans.before(self.i, self._states, self._g)
        return banned & self.edges if self.words.k else banned

    @cached_property
    def turns(self):
        """For each vertex, its strands by their turns."""
        w = self.words.w
        order = self.words.columns(self.rows, shuffle(w, 3 * 2**60 + w * 2**32 + 2**16 + self.i))
        return np.split(order, self.words.sizes.cumsum()[:-1])

    @cached_property
    def partners(self):
        """A dict from each strand at risk to its partners."""
        found, at_risk = {}, self.banned.any(axis=1)
        for turns in self.turns:
            risky, others = turns[at_risk[turns]].tolist(), turns[~at_risk[turns]].tolist()
            found |= {strand: others[j :: len(risky)][:6] for j, strand in enumerate(risky)}
        return found

    def add(self, word):
        """Place and mend a word, and return the strands with that row."""
        banned, columns = self.banned, np.argsort(self._holders)
        row = np.empty_like(word)
        row[self.placed] = word

        def swap(a, b):
            row[a], row[b] = row[b], row[a]
            if self.words.k:
                columns[a], columns[b] = columns[b], columns[a]

        for strand, partners in self.partners.items():
            if banned[strand, row[strand]]:
                fit = [partner for partner in partners if not banned[strand, row[partner]]]
                if fit:
                    swap(strand, fit[0])
        for turns in self.turns:
            for strand in turns[banned[turns, row[turns]]]:
                if banned[strand, row[strand]]:
                    fit = turns[~banned[strand, row[turns]] & ~banned[turns, row[strand]]]
                    if not len(fit):
                        raise InvalidError("a row cannot be mended")
                    swap(strand, fit[0])
        return self._with(row, np.argsort(columns))

    def _with(self, row, holders):
        after = Strands(self.words, self._bans, self._section, self._top)
        after.rows, after.i, after._holders = (*self.rows, row), self.i + 1, holders
        after._states, after._g = self._bans.steps[self._states, row], self._g + GC[row]
        return after
