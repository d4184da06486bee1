"""Linear equations over GF(2). A vector is a number, with its first bit lowest."""

from functools import reduce
from itertools import chain, combinations, islice
from operator import xor

import numpy as np


def number(bits):
    return int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little")


def array(vector, size):
    packed = np.frombuffer(vector.to_bytes(size // 8 + 1, "little"), dtype=np.uint8)
    return np.unpackbits(packed, count=size, bitorder="little").astype(np.int64)


def solutions(changes, target, limit):
    """Yield up to `limit` sums of changes whose syndrome is the target.

    A change is a syndrome and a vector. Sums that need few of the late changes come first.
    """
    pivots, idle = {}, {}

    def cancel(syndrome, vector):
        while pivot := pivots.get(syndrome.bit_length()):
            syndrome, vector = syndrome ^ pivot[0], vector ^ pivot[1]
        return syndrome, vector

    free = []  # A basis of the sums whose syndrome is 0.
    for change in changes:
        syndrome, vector = cancel(*change)
        if syndrome:
            pivots[syndrome.bit_length()] = syndrome, vector
            continue
        rest = vector
        while rest.bit_length() in idle:
            rest ^= idle[rest.bit_length()]
        if rest:
            idle[rest.bit_length()] = rest
            free.append(vector)

    left, first = cancel(target, 0)
    if not left:
        subsets = chain.from_iterable(combinations(free, size) for size in range(len(free) + 1))
        for subset in islice(subsets, limit):
            yield reduce(xor, subset, first)
