"""From bodies to the file: build each section anew, a row at a time, with the words that fit.

A word fits if mending it gives every strand a base that one of its bodies has.
"""

from collections import Counter
from contextlib import suppress
from functools import lru_cache, partial
from itertools import islice, product
from typing import NamedTuple

from ..payload import parse_payload
from ..soft_rows import InvalidError
from ..soft_rows.matrices import payload_matrix
from .bans import Bans
from .matching import match, narrow, shown_in, starts
from .mending import Strands
from .parity import parity_word
from .rows import layout
from .unmending import REACHES, unmend_payload, unmend_root

_matrix = lru_cache(maxsize=8)(payload_matrix)


def decode_2(bodies, preview):
    """Return the file in a clean, complete pool, given what its first rows say."""
    reader = _Reader(preview)
    sections = [reader.readings(bodies, s) for s in range(len(bodies) // preview.words.w)]
    error = InvalidError("the sections do not use each body once")
    for ways in product(*sections):
        if Counter(body for way in ways for body in starts(way.strands)) == Counter(bodies):
            try:
                return parse_payload("".join(way.payload for way in ways))
            except InvalidError as caught:
                error = caught
    raise error


class _Way(NamedTuple):
    """One reading of a section's first rows."""

    strands: Strands
    matches: list
    syndrome: str = ""
    payload: str = ""

    def shown(self):
        return shown_in(self.matches, self.strands.i)

    def add(self, word):
        """Return the way with one more row, if the word fits."""
        self.strands.words.check_counts(word)
        strands = self.strands.add(word)
        if not all(matches := narrow(self.matches, strands)):
            raise InvalidError("a word does not give the bodies' bases")
        return self._replace(strands=strands, matches=matches)


class _Reader:
    def __init__(self, preview):
        chain, self.words, self.top, header, rules, self.known = preview
        self.bans = Bans(chain, rules, header.length)
        count = header.length - self.top - len(self.known) - header.parity_rows
        self.root, sizes = layout(self.words, count, header.m, header.rules > 0)
        self.steps = [
            *[("root", self._root_row)] * self.root.rows,
            *[("payload", partial(self._payload_row, cut)) for cut in [*sizes[1:], 0]],
            *[("parity", self._parity_row)] * header.parity_rows,
        ]

    def readings(self, bodies, section):
        """Return each way to read a whole section."""
        strands = Strands(self.words, self.bans, section, self.top).indexed()
        for word in self.known:
            strands = strands.add(word)
        if not all(matches := match(strands, bodies)):
            raise InvalidError("no body has some strand's index, header and rules")
        ways = [_Way(strands, matches)]
        for i, (kind, step) in enumerate(self.steps, strands.i):
            if not (ways := [after for way in ways for after in step(way)]):
                raise InvalidError(f"row {i}: no {kind} word fits")
        return ways

    def _root_row(self, way):
        def read(word):
            return way.add(word)._replace(syndrome=self.root.read(word, way.syndrome))

        # The code is strong enough that the word is all but always the likeliest.
        return _valid(read, islice(unmend_root(way.strands, way.shown(), self.root), 4))

    def _payload_row(self, cut, way):
        def read(word):
            after, message = way.add(word), self.words.message(word)
            return after._replace(syndrome=message[:cut], payload=way.payload + message[cut:])

        shown, matrix = way.shown(), _matrix(len(way.syndrome), self.words.code_length)
        for reach in REACHES:
            words = unmend_payload(way.strands, shown, matrix, way.syndrome, reach)
            if found := _valid(read, words):
                return found
        return []

    def _parity_row(self, way):
        return _valid(way.add, [parity_word(way.strands)])


def _valid(read, words):
    found = []
    for word in words:
        with suppress(InvalidError):
            found.append(read(word))
    return found
