"""Closing an array of soft rows, so that its columns can be sent one after another."""

import numpy as np

from streamcodec.code import search
from streamcodec.code.shuffle import Seed, permutation
from streamcodec.kernels.tables import Bytes, Vertices
from streamcodec.soft.array import Array
from streamcodec.soft.words import Words

_TRIAL_ROWS = 8
_MOST_Z = 256


def top_vertices(words: Words) -> Vertices:
    """[column]: the vertex that each starts on. The first is the start vertex."""
    top = words.tails[permutation(words.width, Seed.BLOCK_TOP | words.width << 32)]
    return np.roll(top, -np.argmax(top == words.scaled.start))


def closed(array: Array, top: Vertices, z: int) -> Bytes | None:
    """The columns, with z more rows that lead each to the next one's top, if those are found."""
    if not z:
        return np.transpose(array.rows).ravel()
    paths = search.route(array.words, array.vertices, np.roll(top, -1), z, 1)
    return (
        None
        if paths is None
        else np.transpose([*array.rows, *array.words.spelt(paths.T)[-1]]).ravel()
    )


def transition_rows(words: Words) -> int | None:
    """The fewest rows, of those tried, in which the search leads some random rows to a target."""
    if not words.scaled.chain.k:
        return 0
    rows = [words.tails[permutation(words.width, seed)] for seed in range(_TRIAL_ROWS + 1)]
    z = words.scaled.chain.k + 1
    while z <= _MOST_Z:
        if all(search.route(words, row, rows[0], z, 1) is not None for row in rows[1:]):
            return z
        z += 1 + z // 8
    return None
