"""Shaping alone: a block is a closed walk that takes each edge as often as its count.

Every vertex but the start keeps one exit for last, and those exits form a tree that leads to the
start. The message orders all the other exits. By the BEST theorem, every order gives such a walk.
"""

import numpy as np
from numpy.typing import NDArray

from streamcodec.chain.graph import MAX_SYMBOLS
from streamcodec.chain.scaling import Scaled
from streamcodec.code.shuffle import noise
from streamcodec.code.urns import Urns
from streamcodec.kernels import run
from streamcodec.kernels.tables import Bytes, Exits

_NO_EXIT = 256  # no symbol is equal to it
_SEED = 4 << 60


class WalkCode:
    """Batches of packed messages to and from batches of blocks."""

    def __init__(self, scaled: Scaled) -> None:
        self.counts, self.length = scaled.patterns, scaled.size
        ordered, last = scaled.counts.copy(), np.full(len(scaled.counts), _NO_EXIT)
        for vertex, symbol in _last_exits(scaled).items():
            ordered[vertex, symbol] -= 1
            last[vertex] = symbol
        # A vertex with one exit needs no list: that is its last, and it is taken every time.
        is_forced = np.count_nonzero(scaled.counts, axis=1) == 1
        ordered[is_forced], last[is_forced] = 0, scaled.counts[is_forced].argmax(axis=1)
        ends = np.cumsum(ordered.sum(axis=1))
        heads = np.pad(scaled.heads, ((0, 0), (0, MAX_SYMBOLS - scaled.heads.shape[1])))
        vertices = np.column_stack([ends - ordered.sum(axis=1), ends, last, heads])
        self._exits = Exits(vertices.astype(np.uint32), scaled.start)
        self._urns = Urns(ordered)
        self.bits = self._urns.bits
        # Without this, a message of zeros would give its symbols in sorted order.
        self._mask = np.packbits(np.unpackbits(noise(self._urns.bytes, _SEED), count=self.bits))

    def encode(self, messages: Bytes) -> Bytes:
        blocks = np.empty((len(messages), self.length), np.uint8)
        run.walk(self._exits, self._urns.words(messages ^ self._mask, spare=1), blocks)
        return blocks

    def decode(self, blocks: Bytes) -> tuple[Bytes, NDArray[np.bool_]]:
        words = np.zeros((len(blocks), self._urns.length + 1), np.uint8)
        is_walk = np.empty(len(blocks), np.bool_)
        run.unwalk(self._exits, blocks, words, is_walk)
        messages, is_word = self._urns.messages(words)
        return messages ^ self._mask, is_walk & is_word

    def decode_soft(self, log_likelihoods: NDArray[np.floating]) -> tuple[Bytes, NDArray[np.bool_]]:
        """With no correction, the likeliest symbols are all that there is to go by."""
        return self.decode(log_likelihoods.argmax(axis=-1).astype(np.uint8))


def _last_exits(scaled: Scaled) -> dict[int, int]:
    """The tree grows in rounds. A vertex joins by its most frequent edge into the tree so far."""
    in_tree = np.arange(len(scaled.counts)) == scaled.start
    exits: dict[int, int] = {}
    while (inward := scaled.counts * in_tree[scaled.heads] * ~in_tree[:, None]).any():
        joining = np.flatnonzero(inward.any(axis=1))
        exits.update(zip(joining.tolist(), inward[joining].argmax(axis=1).tolist(), strict=True))
        in_tree[joining] = True
    return exits
