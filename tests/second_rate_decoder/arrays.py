"""With slips: the body is an array."""

from ..second_block_decoder.block import bits_at
from ..second_block_decoder.capacity import capacity, greatest_m
from ..second_block_decoder.layout import transition_rows
from ..second_block_decoder.placing import advance, columns_by_place, shuffled_tails
from ..second_block_decoder.search import search
from ..second_block_decoder.soft_words import as_array
from ..second_decoder.conventions import ceil_div, require
from ..second_pool_decoder.soft_rows import SoftRows
from .codewords import Codewords


class Arrays(Codewords):
    def __init__(self, options):
        super().__init__(options)
        m, n = self.m, self.n
        self.c = c = ceil_div(max(4000, self.S), n)
        self.w = self.preamble_length = w = c * n
        require(m % c == 0 and 0 < m * n <= 2**24, f"m = {m} is outside its limits")
        self.heights = sorted({c * ceil_div(m // c * i, 32) for i in range(1, 33)}, reverse=True)

        self.words = self.chain.words(w)
        self.A = min(2 + 13000 // bits_at(options.rate, 1000), max((m // c - 1) // 5, 1), 64)
        self.Z = transition_rows(self.chain, w)
        require(self.Z is not None, "there is no transition")
        self.M = greatest_m(self.words, self._soft_rows(m), 8 * self.full_room)
        require(self.M, "there is no full codeword")

        tops = shuffled_tails(self.words, 5 * 2**60 + w * 2**32)
        first = tops.index(self.chain.start)
        self.tops = tops[first:] + tops[:first]

    def room(self, h):
        return min(capacity(self.words, self._soft_rows(h), self.M) // 8, self.full_room)

    def read_body(self, h, symbols):
        height, count = h // self.c - 1, self._soft_rows(h)
        soft = SoftRows(self.words, count, self.M)
        vertices, progress = self.tops, soft.start
        for i in range(self.A + count):
            row = symbols[i::height]
            word = [row[j] for j in columns_by_place(vertices, 6 * 2**60 + self.w * 2**32 + i)]
            if i < self.A:
                require(word == self.words.sorted.tolist(), "a marker is not the sorted word")
            else:
                progress = soft.read(as_array(self.words, word), progress)
            vertices = advance(vertices, row)

        written = [symbols[end - self.Z : end] for end in range(height, len(symbols) + 1, height)]
        found = search(self.chain, self.words, vertices, self.tops[1:] + self.tops[:1], self.Z)
        require(written == found, "the transition is not that of the search")
        size = 8 * self.room(h)
        require("1" not in progress.payload[size:], "the payload is not filled with zeros")
        return progress.payload[:size]

    def _soft_rows(self, h):
        return h // self.c - 1 - self.A - self.Z
