"""Closed walks that leave each vertex by its exits in a given order.

A word lists each vertex's exits, and ends in one spare byte. Once a vertex's list is used up, the
walk leaves it by its last exit.
"""

import numpy as np
from numpy.typing import NDArray

from streamcodec.kernels.tables import Bytes, Exits


def walk(exits: Exits, words: Bytes, blocks: Bytes) -> None:
    """Fill each block with the symbols along the walk that its word gives."""
    vertices = exits.vertices.tolist()
    for word, block in zip(words.tolist(), blocks, strict=True):
        at, symbols = exits.start, []
        lists = [iter(word[first:end]) for first, end, *_ in vertices]
        for _ in range(len(block)):
            _, _, last, *heads = vertices[at]
            symbols.append(next(lists[at], last))
            at = heads[symbols[-1]]
        block[:] = symbols


def unwalk(exits: Exits, blocks: Bytes, words: Bytes, valid: NDArray[np.bool_]) -> None:
    """Undo `walk`. A block is `valid` if it fills its word, keeps to the last exits, and closes."""
    vertices = exits.vertices.tolist()
    for index, block in enumerate(blocks.tolist()):
        at, is_right = exits.start, True
        places = [first for first, *_ in vertices]
        for symbol in block:
            _, end, last, *heads = vertices[at]
            if places[at] < end:
                words[index, places[at]] = symbol
                places[at] += 1
            else:
                is_right &= symbol == last
            at = heads[symbol % len(heads)]
        valid[index] = is_right and at == exits.start and places == [v[1] for v in vertices]
        words[index, -1] = 0
