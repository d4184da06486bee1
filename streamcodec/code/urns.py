"""Message bits to and from words with given compositions, within about a bit of the optimum."""

import numpy as np
from numpy.typing import NDArray

from streamcodec.code.ranking import word_count
from streamcodec.kernels import run
from streamcodec.kernels.tables import MAX_URN, SLACK, Bytes

_KEPT_BITS = 64


class Urns:
    """Maps message bits to words with exact symbol counts, and back.

    Each row of `compositions` is an *urn*: how many of each symbol it holds. A word is the symbols
    of each urn in some order, urn after urn.

    kernels/twins/urns.py has the arithmetic coder, and docs/soft-rows.md shows that `bits` is safe.
    """

    def __init__(self, compositions: NDArray[np.intp]) -> None:
        pieces = [piece for row in compositions.tolist() for piece in _pieces(row)]
        self._urns = np.array(pieces, np.uint32).reshape(-1, compositions.shape[1])
        self.length = int(compositions.sum())
        self.bits = _capacity(pieces)
        self.bytes = -(-self.bits // 8)

    def words(self, messages: Bytes, spare: int = 0) -> Bytes:
        """A word for each row of packed bits, whose last byte is filled with zeros.

        Each is followed by `spare` bytes, which `messages` ignores.
        """
        padded = np.zeros((len(messages), self.bytes + SLACK), np.uint8)
        padded[:, : self.bytes] = messages
        words = np.empty((len(messages), self.length + spare), np.uint8)
        if words.size:
            run.draw(self._urns, padded, words)
        return words

    def messages(self, words: Bytes) -> tuple[Bytes, NDArray[np.bool_]]:
        """Each word's packed bits, and whether it is a word of ours at all."""
        messages = np.zeros((len(words), self.bytes + SLACK), np.uint8)
        valid = np.ones(len(words), np.bool_)
        if words.size:
            run.undraw(self._urns, np.ascontiguousarray(words), messages, self.bits, valid)
        return messages[:, : self.bytes], valid


def _pieces(composition: list[int]) -> list[tuple[int, ...]]:
    """A large urn is cut into nearly equal ones. Rounding adds at most 16 symbols to each."""
    count = -(-sum(composition) // (MAX_URN - 16))
    return [tuple(c * (i + 1) // count - c * i // count for c in composition) for i in range(count)]


def _capacity(pieces: list[tuple[int, ...]]) -> int:
    """log2 of the number of words, rounded down, after a 64th is set aside for rounding errors."""
    words = {piece: word_count(piece) for piece in set(pieces)}
    mantissa, exponent = 63, -6
    for piece in pieces:
        mantissa *= words[piece]
        excess = max(mantissa.bit_length() - _KEPT_BITS, 0)
        mantissa, exponent = mantissa >> excess, exponent + excess
    return max(mantissa.bit_length() - 1 + exponent, 0)
