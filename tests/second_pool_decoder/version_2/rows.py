"""Soft rows."""

from ..soft_rows import InvalidError, Root, ceil_div, pairs


def root_row_bits(words, m):
    """Return t."""
    p, n = len(pairs(words)), words.code_length
    if not 16 <= m <= 7 * words.message_bits // 8 or p < 8:
        raise InvalidError("the size of a syndrome or the number of pairs is out of range")
    return min(3 * p // 4, p * (8 * n - 7 * m) // (8 * n))


def layout(words, count, m, has_rules):
    """Return the root of `count` soft rows, and the bits of each payload word's syndrome."""
    t = root_row_bits(words, m)
    if t < 1 or (r := count - ceil_div(m, t)) < 1:
        raise InvalidError("no row is left for a payload word")
    sizes = [m] * r
    if r >= 6:
        b = words.message_bits
        e = min(m, (b - m) // 4) if has_rules else max(min(m, 2 * b // 5 - m), 0)
        sizes[0] = sizes[1] = sizes[-4] = sizes[-3] = sizes[-2] = m + e // 4
        sizes[-1] = m + e
        for word, p in [*enumerate([20, 16, 14, 11, 8]), (r - 2, 9), (r - 1, 14)]:
            sizes[word] = max(sizes[word], min(p * words.message_bits // 100, 3 * m))
        sizes[0] = min(sizes[0], (count - r) * t)
    return Root(words, sizes[0], t), sizes
