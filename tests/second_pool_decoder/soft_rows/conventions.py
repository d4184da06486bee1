"""Conventions.

A chain is a dict from each edge, a tuple of k + 1 symbols, to its count. A bit string is a str of
"0" and "1".
"""

import numpy as np


class InvalidError(ValueError):
    """The input breaks a rule of the specification."""


def ceil_div(a, b):
    return -(-a // b)


def bit_string(bits):
    return "".join(map(str, bits.tolist()))


def shuffle(n, seed):
    x = np.uint64(seed) + np.arange(1, n + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ x >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ x >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.argsort(x ^ x >> np.uint64(31))
