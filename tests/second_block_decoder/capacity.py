"""The capacity of soft rows, and the M that an encoder takes."""

from bisect import bisect_left

from ..second_pool_decoder.soft_rows import ceil_div, pairs


def root_rows(words, m):
    p, n = len(pairs(words)), words.code_length
    return ceil_div(m, min(3 * p // 4, p * (8 * n - 7 * m) // (8 * n)))


def capacity(words, count, m):
    r = count - root_rows(words, m)
    return r * words.message_bits - (r - 1) * m if r >= 1 else 0


def greatest_m(words, count, size):
    """Return the greatest M with which `count` rows hold `size` bits, or None."""
    if len(pairs(words)) < 8:
        return None
    allowed = range(16, 7 * words.message_bits // 8 + 1)
    # The capacity never rises with M, so those that fit come first.
    fitting = bisect_left(allowed, True, key=lambda m: capacity(words, count, m) < size)
    return allowed[fitting - 1] if fitting else None
