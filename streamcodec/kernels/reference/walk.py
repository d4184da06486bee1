"""Closed walks that leave each vertex by its exits in a given order.

A word lists each vertex's exits, and then has as much spare room as a block has symbols. A vertex
whose list starts where it ends has just one exit, which stands there and is taken every time.
"""

import numpy as np
from numpy.typing import NDArray

from streamcodec.kernels.tables import Bytes, Exits


def walk(exits: Exits, words: Bytes, blocks: Bytes) -> None:
    """Fill each block with the symbols along the walk that its word gives."""
    vertices = exits.vertices.tolist()
    for word, block in zip(words.tolist(), blocks, strict=True):
        at, cursors = exits.start, [first for first, *_ in vertices]
        for index in range(len(block)):
            first, end, *heads = vertices[at]
            block[index] = symbol = word[cursors[at]]
            cursors[at] += first < end
            at = heads[symbol]


def unwalk(exits: Exits, blocks: Bytes, words: Bytes, valid: NDArray[np.bool_]) -> None:
    """Undo `walk`. A block is `valid` if it fills each list exactly, and ends on the start."""
    vertices = exits.vertices.tolist()
    for index, block in enumerate(blocks.tolist()):
        at, cursors = exits.start, [first for first, *_ in vertices]
        for symbol in block:
            first, end, *heads = vertices[at]
            words[index, cursors[at]] = symbol
            cursors[at] += first < end
            at = heads[symbol % len(heads)]
        valid[index] = at == exits.start and cursors == [end for _, end, *_ in vertices]
