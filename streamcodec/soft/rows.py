"""Root rows, and under them payload rows, each of which starts with the syndrome of the next."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from streamcodec.kernels.tables import Bytes, Checks, Floats
from streamcodec.soft import matrix
from streamcodec.soft.array import Array, Evidence
from streamcodec.soft.root import DecodedRow, Root
from streamcodec.soft.solve import solutions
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
        choices = range(LEAST_CHECKS, 7 * words.free.matcher.bits // 8 + 1)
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
        return rows * self.words.free.matcher.bits - (rows - 1) * self.checks

    @property
    def matrix(self) -> Checks:
        return matrix.row_checks(self.words.free.code_bits, self.checks)

    def encode(self, payload: Bytes) -> list[Bytes]:
        """The words, from top to bottom. They are made from the bottom up."""
        assert self.root is not None and len(payload) == self.capacity
        free, words, below = self.words.free, [], np.zeros(0, np.uint8)
        while len(payload):
            cut = len(payload) - (free.matcher.bits - len(below))
            message, payload = np.concatenate([below, payload[cut:]]), payload[:cut]
            symbols = free.matcher.words(np.packbits(message)[None])[0]
            below = matrix.syndrome(self.matrix, free.bits_of(symbols))
            words.append(free.word(symbols))
        return self.root.words(below) + words[::-1]

    def decode(self, array: Array, evidence: Evidence) -> Bytes | None:
        """Decode the next rows of an array, and give their payload. None as soon as a row fails."""
        assert self.root is not None
        syndrome, parts = read_root(self.root, array, evidence), []
        if syndrome is None:
            return None
        for below in reversed(range(self.count - self.root.rows)):
            found = self.read_row(array.likelihoods(evidence), syndrome)
            if found is None:
                return None
            evidence.observe(array.append(found.word))
            syndrome, part = np.split(found.message, [self.checks if below else 0])
            parts.append(part)
        return np.concatenate(parts)

    def read_row(self, likelihoods: Floats, syndrome: Bytes) -> DecodedRow | None:
        """The likeliest word that has this syndrome, from likelihoods [place, symbol]."""
        free = self.words.free
        for bits in solutions(self.matrix, syndrome, free.by_label(likelihoods)):
            if (symbols := free.symbols_of(bits)) is not None:
                (message,), (is_valid,) = free.matcher.messages(symbols[None])
                if is_valid:
                    message = np.unpackbits(message, count=free.matcher.bits)
                    return DecodedRow(free.word(symbols), message)
        return None


def read_root(root: Root, array: Array, evidence: Evidence) -> Bytes | None:
    """Decode the next rows of an array as this root, and give its message."""
    parts = []
    for _ in range(root.rows):
        if (found := root.read(array.likelihoods(evidence))) is None:
            return None
        evidence.observe(array.append(found.word))
        parts.append(found.message)
    return np.concatenate(parts)[: root.bits]
