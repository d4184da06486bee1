"""Sections and indexes."""

import numpy as np

from .soft_rows import InvalidError, Words, ceil_div, shuffle


def section_width(n):
    if not 128 <= n <= 2**23 or n // (n & -n) > 255:
        raise InvalidError(f"no pool has {n} strands")
    w = n
    while w >= 4096:
        w //= 2
    return w


def index_length(chain, n):
    words = Words(chain, 4, 4096)
    if words.message_bits:
        length = ceil_div(4096 * ((n - 1).bit_length() + 9), words.message_bits)
        if (length := max(words.k + 1, length)) <= 32:
            return length
    raise InvalidError("the chain's indexes would be longer than 32")


def indexes(words, length, section):
    """Return the index of each column of a section."""
    w = words.w
    rows = [np.array(row) for row in zip(*words.spelling, strict=True)]
    for i in range(words.k, length):
        row = np.empty(w, dtype=np.int64)
        row[words.columns(rows, index_shuffle(w, section, i))] = words.sorted
        rows.append(row)
    return list(map(tuple, np.array(rows).T.tolist()))


def index_shuffle(w, section, i):
    return shuffle(w, 2 * 2**60 + w * 2**32 + section * 2**16 + i)


def later_shuffle(w, i):
    return shuffle(w, 3 * 2**60 + w * 2**32 + i)
