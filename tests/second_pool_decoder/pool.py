"""From bodies to the file: put each body in its column, and read the rows from the top.

Bodies that share an index are told apart in the row where they part, by a search that drops a way
round as soon as it breaks a check. A pool with a header of version 2 goes to `version_2` instead.
"""

from collections import Counter, defaultdict
from functools import cache
from itertools import product

import numpy as np

from .chains import chain_of, presets, symbols
from .header import header_root, parse_header
from .indexes import index_length, indexes, later_shuffle, section_width
from .payload import parse_payload
from .soft_rows import InvalidError, SoftRows, Words
from .version_2 import decode_2, preview


def decode(bodies, counts=None):
    """Return the file in a clean, complete pool. Without a chain's counts, try the presets."""
    bodies = list(map(symbols, bodies))
    if len(set(map(len, bodies))) != 1:
        raise InvalidError("the bodies are not of one length")
    if found := preview(bodies, presets(2) if counts is None else [counts]):
        return decode_2(bodies, found)
    words, top, sections = _match_indexes(bodies, presets() if counts is None else [counts])
    reader = _Reader(words, top, len(bodies[0]))

    error = InvalidError("the sections have different headers, or do not use each body once")
    for choice in product(*(reader.readings(section) for section in sections)):
        headers, payloads, columns = zip(*choice, strict=True)
        used = Counter(column[0] for section in columns for column in section)
        if len(set(headers)) == 1 and used == Counter(bodies):
            try:
                return parse_payload("".join(payloads))
            except InvalidError as caught:
                error = caught
    raise error


def _match_indexes(bodies, candidates):
    """Return the words, K, and the bodies that each column of each section may be."""
    n = len(bodies)
    w = section_width(n)
    for chain in map(chain_of, candidates):
        words, top = Words(chain, 4, w), index_length(chain, n)
        sections = [indexes(words, top, s) for s in range(n // w)]
        expected = Counter(index for section in sections for index in section)
        if expected == Counter(body[:top] for body in bodies):
            having = defaultdict(list)
            for body in bodies:
                having[body[:top]].append(body)
            return words, top, [[having[index] for index in section] for section in sections]
    raise InvalidError("the indexes match no chain")


class _Reader:
    """Reads a section. A column is the list of bodies that it may still be."""

    def __init__(self, words, top, length):
        self.words, self.top, self.length = words, top, length
        self.root = header_root(words)
        self.first_soft = top + self.root.rows
        if length <= self.first_soft:
            raise InvalidError("the bodies are too short")
        self.soft_rows = cache(lambda m: SoftRows(words, length - self.first_soft, m))

    def readings(self, columns):
        """Return (header, payload, columns) for each way round that gives valid words."""
        found = []
        rows = range(self.top, self.first_soft)
        for header, headed in self._read(columns, rows, self.root):
            length, m = parse_header(header)
            if length != self.length:
                raise InvalidError("the header gives another length")
            soft, rows = self.soft_rows(m), range(self.first_soft, length)
            for progress, settled in self._read(headed, rows, soft):
                found.append((header, progress.payload, settled))
        return found

    def _read(self, columns, rows, code):
        """Read rows with a Root or SoftRows. Return (result, columns) for each way it accepts."""
        ways = [(code.start, columns)]
        for i in rows:
            valid, error = [], "no way round gives a valid word"
            for before, unsettled in ways:
                for word, narrowed in self._words(unsettled, i, code, before):
                    try:
                        valid.append((code.read(word, before), narrowed))
                    except InvalidError as caught:
                        error = caught
            if not valid:
                raise InvalidError(f"row {i}: {error}")
            ways = valid
        return ways

    def _words(self, columns, i, code, before):
        """Yield each word that row i may be, with the columns that agree with it."""
        words = self.words
        *above, row = (
            np.array([column[0][j] for column in columns]) for j in range(i - words.k, i + 1)
        )
        places = words.columns(above, later_shuffle(words.w, i))
        unknown = np.array([len(c) > 1 and len({body[i] for body in c}) > 1 for c in columns])

        def settle(columns):
            if not unknown.any():
                yield row[places], columns
                return
            j = unknown.argmax()
            unknown[j] = False
            for symbol in sorted({body[i] for body in columns[j]}):
                row[j] = symbol
                if code.may_be(row[places], unknown[places], before):
                    narrowed = [body for body in columns[j] if body[i] == symbol]
                    yield from settle([*columns[:j], narrowed, *columns[j + 1 :]])
            unknown[j] = True

        return settle(columns)
