"""Compiles row-by-row placement a symbol at a time, which is faster for alphabets of four letters.

It is the program of placement.py with symbols in place of bits. For a string w of symbols,

- F[w] is the row's symbols in the columns where the symbols just above are w, and
- B[w] is the symbol above w, in the same columns.

Sorting F[w] by the key B[w] gives F[sw] for each symbol s. Sorting B[w] by the key F[w] gives the
next row's B[ws]. Each such step is a *partition*. kernels/c/quads_partitions.h runs the program.
"""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from streamcodec.kernels.tables import Placement, Quads

_SYMBOLS = ("00", "01", "10", "11")
_MOST_SHARE = 0.36  # of one symbol after a context: above it, partitions often take their slow path


def build_quads(edges: Mapping[str, int], placement: Placement) -> Quads | None:
    """The program for edges that are spelt in binary, or None if it would not be faster."""
    depth, n = placement.depth, placement.n
    if len(placement.planes) != 2 or not depth:
        return None
    sizes: Counter[str] = Counter()
    for edge, count in edges.items():
        for length in range(0, depth + 3, 2):
            sizes[edge[:length]] += count
    if any(count > _MOST_SHARE * sizes[edge[:-2]] for edge, count in edges.items()):
        return None

    # A partition with a wrong key runs backwards past its output, so the first words are left free.
    spare = -(-n // 64) + 3
    junk, end = spare, spare + 3
    rows, keys = {}, {}
    strings = sorted((w for w in sizes if len(w) <= depth), key=lambda w: (len(w), w))
    for w in strings:
        room = sizes[w] // 64 + 3
        rows[w], keys[w] = end, end + room
        end += room if len(w) == depth else 2 * room

    def partition(
        w: str, source: int, key: int, slots: Mapping[str, int], sides: list[str]
    ) -> list[int]:
        outputs = [slots.get(side, junk) for side in sides]
        return [len(w) // 2, source, key, sizes[w], *outputs, *(sizes[side] for side in sides)]

    inner = [w for w in strings if len(w) < depth]
    sorts = [partition(w, rows[w], keys[w], rows, [s + w for s in _SYMBOLS]) for w in inner]
    carried = [w for w in reversed(inner) if len(w) < depth - 2]  # the longest go first
    carries = [partition(w, keys[w], rows[w], keys, [w + s for s in _SYMBOLS]) for w in carried]
    contexts = [
        [int(w, 2), rows[w], sizes[w], *_words(w, placement)] for w in strings[len(inner) :]
    ]
    tables = np.array(sorts + carries, np.uint32), np.array(contexts, np.uint32)
    return Quads(*tables, sorts=len(sorts), half=end + spare)


def _words(w: str, placement: Placement) -> list[int]:
    """The first units, and then the ones, of a context's words: its high bits, and its low bits
    beside a 0 and beside a 1. A word that is constant has the unit after the last.
    """
    units, ones = [], []
    for plane, context in ((0, w), (1, w + "0"), (1, w + "1")):
        table = placement.contexts[plane]
        found = table[table[:, 0] == int(context, 2)].tolist()
        _, _, weight, unit = found[0] if found else (0, 0, 0, -1)
        units.append(placement.units if unit < 0 else unit)
        ones.append(weight)
    return units + ones
