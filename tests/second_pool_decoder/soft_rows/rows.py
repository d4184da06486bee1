"""Soft rows."""

from typing import NamedTuple

import numpy as np

from .conventions import InvalidError, bit_string
from .matrices import payload_matrix
from .roots import Root, pairs


class Progress(NamedTuple):
    """What the rows so far have given. It never changes, so a caller can try several words."""

    rows: int = 0
    syndrome: str = ""
    payload: str = ""


class SoftRows:
    """`count` rows with syndromes of m bits."""

    start = Progress()

    def __init__(self, words, count, m):
        p, n = len(pairs(words)), words.code_length
        if not 16 <= m <= 7 * words.message_bits // 8 or p < 8:
            raise InvalidError("the size of a syndrome or the number of pairs is out of range")
        self._words, self._count, self._m = words, count, m
        self._root = Root(words, m, min(3 * p // 4, p * (8 * n - 7 * m) // (8 * n)))
        self._matrix = payload_matrix(m, n)

    def may_be(self, word, unknown, before):
        """Return False if the known places rule a word out, whatever the unknown ones hold."""
        if before.rows < self._root.rows:
            return self._root.may_be(word, unknown, before.syndrome)
        wanted = np.frombuffer(before.syndrome.encode(), dtype=np.uint8) & 1
        wrong = self._matrix.syndrome(self._words.code_bits(word)) != wanted
        return not (wrong & self._matrix.untouched(self._words.code_mask(unknown))).any()

    def read(self, word, before):
        """Check the next row's word, and return the progress after it."""
        rows = before.rows + 1
        if rows <= self._root.rows:
            return Progress(rows, self._root.read(word, before.syndrome))
        self._words.check_counts(word)
        if bit_string(self._matrix.syndrome(self._words.code_bits(word))) != before.syndrome:
            raise InvalidError("a payload word has the wrong syndrome")
        message = self._words.message(word)
        cut = self._m if rows < self._count else 0
        return Progress(rows, message[:cut], before.payload + message[cut:])
