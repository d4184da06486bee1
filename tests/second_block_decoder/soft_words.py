"""Writing the words of soft rows, which the second pool decoder only reads."""

from collections import Counter
from itertools import accumulate, groupby
from operator import xor

from ..second_pool_decoder.soft_rows import ceil_div, pairs
from ..second_pool_decoder.soft_rows.compositions import Compositions
from ..second_pool_decoder.soft_rows.matrices import Matrix, payload_matrix
from .capacity import root_rows
from .drawing import draw


def as_array(words, values):
    """Return up to w numbers as the kind of array that the soft_rows package takes."""
    array = words.sorted[: len(values)].copy()
    array[:] = values
    return array


def write_words(words, count, m, payload):
    """Return the words of `count` soft rows. Each needs the syndrome of the one under it."""
    roots, step = root_rows(words, m), words.message_bits - m
    matrix = payload_matrix(m, words.code_length)
    found, syndrome = [], None
    for i in reversed(range(count - roots)):
        rest = payload[i * step :]
        found.append(_payload_word(words, syndrome + rest[:step] if found else rest))
        code_bits = words.code_bits(as_array(words, found[-1]))
        syndrome = "".join(map(str, matrix.syndrome(code_bits).tolist()))
    return [*_root_words(words, syndrome, roots), *reversed(found)]


def _payload_word(words, message):
    word = words.sorted.tolist()
    free, compositions = [], []
    for _, group in groupby(range(words.w), key=words.spelling.__getitem__):
        places = list(group)
        counts = Counter(word[place] for place in places)
        if len(counts) >= 2:
            free += places
            compositions.append([counts[symbol] for symbol in range(words.q)])
    for place, symbol in zip(free, draw(Compositions(compositions), message), strict=True):
        word[place] = symbol
    return word


def _root_words(words, root, rows):
    places, a = pairs(words).tolist(), ceil_div(len(root), rows)
    checks = len(places) - a
    matrix = Matrix(checks, [max(5, ceil_div(checks, a))] * a)
    for i in range(rows):
        bits = list(map(int, root[i * a : (i + 1) * a].ljust(a, "0")))
        parity = accumulate(matrix.syndrome(as_array(words, bits)).tolist(), xor)
        word = words.sorted.tolist()
        for (one, other), swapped in zip(places, [*bits, *parity], strict=True):
            if swapped:
                word[one], word[other] = word[other], word[one]
        yield word
