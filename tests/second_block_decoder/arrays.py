"""With a rate: an array."""

from ..second_pool_decoder.soft_rows import InvalidError, SoftRows
from .capacity import capacity
from .payload import make_payload, parse_payload
from .placing import advance, columns_by_place, place, shuffled_tails
from .search import search
from .soft_words import as_array, write_words
from .walks import Walk


class Array:
    """The arrays of one layout, with their tail."""

    def __init__(self, chain, length, bits, layout):
        self.bits, self._chain, self._layout = bits, chain, layout
        w, h, z, m = layout
        self._words, self._count = chain.words(w), h - z
        self._soft = SoftRows(self._words, self._count, m)

        tops = shuffled_tails(self._words, 5 * 2**60 + w * 2**32)
        first = tops.index(chain.start)
        self._tops = tops[first:] + tops[:first]
        self._seeds = [6 * 2**60 + w * 2**32 + i for i in range(self._count)]

        tail = Walk(chain, length - w * h)
        self._tail = tail.write("0" * tail.bits)

    def write(self, bits, salt):
        """Return the block with this salt, or None if the search fails."""
        shape = self._words, self._count, self._layout.m
        words = write_words(*shape, make_payload(salt, bits, capacity(*shape)))
        vertices, rows = self._tops, []
        for word, seed in zip(words, self._seeds, strict=True):
            row, vertices = place(word, vertices, seed)
            rows.append(row)
        transition = self._transition(vertices)
        if transition is None:
            return None
        columns = zip(zip(*rows, strict=True), transition, strict=True)
        return [symbol for soft, rest in columns for symbol in (*soft, *rest)] + self._tail

    def read(self, symbols):
        w, h, _, _ = self._layout
        payload, bottoms = self._read_soft_rows(symbols)
        salt, bits = parse_payload(payload, self.bits)
        written = [symbols[j * h + self._count : (j + 1) * h] for j in range(w)]
        if written != self._transition(bottoms):
            raise InvalidError("the transition is not that of the search")
        if symbols[w * h :] != self._tail:
            raise InvalidError("the tail is not the walk of zeros")
        if any(self.write(bits, lesser) for lesser in range(salt)):
            raise InvalidError("the search succeeds with a lesser salt")
        return bits

    def _read_soft_rows(self, symbols):
        """Return the payload, and the vertex that the soft rows leave each column on."""
        w, h, _, _ = self._layout
        vertices, progress = self._tops, self._soft.start
        for i, seed in enumerate(self._seeds):
            row = symbols[i : w * h : h]
            word = [row[j] for j in columns_by_place(vertices, seed)]
            progress = self._soft.read(as_array(self._words, word), progress)
            vertices = advance(vertices, row)
        return progress.payload, vertices

    def _transition(self, bottoms):
        ends = self._tops[1:] + self._tops[:1]
        return search(self._chain, self._words, bottoms, ends, self._layout.z)
