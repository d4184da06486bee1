"""Binary BCH codes in systematic form: a word, then its syndrome, highest coefficient first."""

import numpy as np
from numpy.typing import NDArray

from streamcodec.kernels.reference.bits import get_bits, put_bits
from streamcodec.kernels.tables import UNIT, Bch, Bytes, Units


def _syndrome(bch: Bch, word: Units) -> int:
    """word(x) x^bits modulo the generator, a byte at a time, as a reflected CRC is computed."""
    table, width, state = bch.division[7].astype("<u8").tobytes(), 8 * bch.division.shape[2], 0
    for byte in word.astype("<u2").tobytes():
        at = ((state ^ byte) & 255) * width
        state = state >> 8 ^ int.from_bytes(table[at : at + width], "little")
    return state


def syndromes(bch: Bch, planes: NDArray[np.uint32], words: Units, message: Bytes, bit: int) -> None:
    """Write the syndrome of each plane of each row of words into the message."""
    for word in words:
        for first, units in planes[:, 4:].tolist():
            put_bits(message, bit, bch.bits, _syndrome(bch, word[first : first + units]))
            bit += bch.bits


def _locator(bch: Bch, sums: list[int]) -> list[int]:
    """Berlekamp-Massey: the shortest recurrence that the power sums obey."""
    order = len(bch.log) - 1

    def times(a: int, b: int) -> int:
        return int(bch.exp[bch.log[a] + bch.log[b]]) if a and b else 0

    locator, before, last = [1], [1], 1
    for step in range(len(sums)):
        before = [0, *before]
        miss = 0
        for i, coefficient in enumerate(locator):
            miss ^= times(coefficient, sums[step - i])
        if miss:
            scale = times(miss, int(bch.exp[order - int(bch.log[last])]))
            changed = locator + [0] * (len(before) - len(locator))
            for i, coefficient in enumerate(before):
                changed[i] ^= times(scale, coefficient)
            if len(changed) > len(locator):
                before, last = locator, miss
            locator = changed
    return locator


def correct(bch: Bch, word: Units, message: Bytes, bit: int) -> int:
    """Mend a word by its stored syndrome. Returns the wrong bits in both, or -1 for too many."""
    remainder = _syndrome(bch, word) ^ get_bits(message, bit, bch.bits)
    if not remainder:
        return 0
    order, length = len(bch.log) - 1, UNIT * len(word) + bch.bits
    degrees = [bch.bits - 1 - i for i in range(bch.bits) if remainder >> i & 1]
    powers = np.outer(np.arange(1, 2 * bch.t + 1), degrees) % order
    locator = _locator(bch, np.bitwise_xor.reduce(bch.exp[powers], axis=1).tolist())
    if len(locator) - 1 > bch.t:
        return -1
    values = np.zeros(length, np.uint32)
    for i, coefficient in enumerate(locator):
        if coefficient:
            values ^= bch.exp[(int(bch.log[coefficient]) - i * np.arange(length)) % order]
    errors = (length - 1 - np.flatnonzero(values == 0)).tolist()
    if len(errors) != len(locator) - 1:
        return -1
    for at in errors:
        if at < UNIT * len(word):
            word[at // UNIT] ^= 1 << at % UNIT
    return len(errors)
