"""Root rows, and under them payload rows, each of which starts with the syndrome of the next."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from streamcodec.kernels.tables import Bytes, Checks, Floats
from streamcodec.soft import matrix
from streamcodec.soft.root import Root
from streamcodec.soft.solve import solve
from streamcodec.soft.words import Words

LEAST_CHECKS = 16


@dataclass(frozen=True)
class SoftRows:
    """`count` rows in all, with syndromes of `checks` bits. Bits are arrays of 0 and 1."""

    words: Words
    count: int
    checks: int

    @classmethod
    def strongest(cls, words: Words, count: int, bits: int) -> "SoftRows | None":
        """The rows with the longest syndromes that still hold a payload of `bits`."""
        choices = range(LEAST_CHECKS, 7 * words.free.urns.bits // 8 + 1)
        fitting = bisect_left(choices, True, key=lambda c: cls(words, count, c).capacity < bits)
        return cls(words, count, choices[fitting - 1]) if fitting else None

    @cached_property
    def root(self) -> Root | None:
        """The root rows, which carry the first payload row's syndrome. None if they do not fit.

        Their own code is somewhat stronger than that of the payload rows.
        """
        pairs, whole = len(self.words.pairs[0]), 8 * self.words.free.code_bits
        most = min(3 * pairs // 4, pairs * (whole - 7 * self.checks) // max(whole, 1))
        return Root(self.words, self.checks, most) if most > 0 and pairs >= 8 else None

    @property
    def capacity(self) -> int:
        """The bits of payload."""
        if self.root is None or self.count <= self.root.rows:
            return 0
        rows = self.count - self.root.rows
        return rows * self.words.free.urns.bits - (rows - 1) * self.checks

    @property
    def matrix(self) -> Checks:
        return matrix.row_checks(self.words.free.code_bits, self.checks)

    def encode(self, payload: Bytes) -> list[Bytes]:
        """The words, from top to bottom. They are made from the bottom up."""
        assert self.root is not None and len(payload) == self.capacity
        free, words, below = self.words.free, [], np.zeros(0, np.uint8)
        while len(payload):
            cut = len(payload) - (free.urns.bits - len(below))
            message, payload = np.concatenate([below, payload[cut:]]), payload[:cut]
            symbols = free.urns.words(np.packbits(message)[None])[0]
            below = matrix.syndrome(self.matrix, free.bits_of(symbols))
            words.append(free.word(symbols))
        return self.root.words(below) + words[::-1]

    def decode(self, rows: "RowSource") -> Bytes | None:
        """The payload, or None as soon as a row fails."""
        assert self.root is not None
        syndrome, parts = read_root(self.root, rows), []
        if syndrome is None:
            return None
        for below in reversed(range(self.count - self.root.rows)):
            found = self._read_payload_row(rows.likelihoods(), syndrome)
            if found is None:
                return None
            rows.settle(found[0])
            syndrome, part = np.split(found[1], [self.checks if below else 0])
            parts.append(part)
        return np.concatenate(parts)

    def _read_payload_row(self, likelihoods: Floats, syndrome: Bytes) -> tuple[Bytes, Bytes] | None:
        free, found = self.words.free, []

        def is_word(bits: Bytes) -> bool:
            if (symbols := free.symbols_of(bits)) is not None:
                messages, valid = free.urns.messages(symbols[None])
                if valid[0]:
                    message = np.unpackbits(messages[0], count=free.urns.bits)
                    found.append((free.word(symbols), message))
            return bool(found)

        solve(self.matrix, syndrome, free.by_label(likelihoods), is_word)
        return found[0] if found else None


class RowSource(Protocol):
    """What was received, row by row. What it says of a row depends on the words above."""

    def likelihoods(self) -> Floats:
        """For the next row: [place in its word, symbol]."""

    def settle(self, word: Bytes) -> None:
        """Take this as that row's word, and go on to the next."""


def read_root(root: Root, rows: RowSource) -> Bytes | None:
    """The message of some root rows."""
    parts = []
    for _ in range(root.rows):
        if (found := root.read(rows.likelihoods())) is None:
            return None
        rows.settle(found[0])
        parts.append(found[1])
    return np.concatenate(parts)[: root.bits]
