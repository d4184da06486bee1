"""Tables for narrow-sense binary BCH codes of length 2^degree - 1, which the kernels shorten."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from streamcodec.kernels.tables import Bch

# For each degree, the primitive polynomial that defines GF(2^degree). Bit i is the term x^i.
PRIMITIVE = {
    5: 0x25, 6: 0x43, 7: 0x83, 8: 0x11D, 9: 0x211, 10: 0x409, 11: 0x805, 12: 0x1053, 13: 0x201B,
    14: 0x402B, 15: 0x8003, 16: 0x1002D, 17: 0x20009, 18: 0x40027, 19: 0x80027, 20: 0x100009,
    21: 0x200005,
}  # fmt: skip


@lru_cache(maxsize=4)
def field(degree: int) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
    """The powers of alpha, twice over, and their logarithms."""
    size, powers = 1 << degree, np.ones(1, np.uint32)

    def times_alpha(x: int) -> int:
        return x << 1 ^ PRIMITIVE[degree] * (x >> degree - 1)

    while len(powers) < 2 * size:  # multiply all so far by the next power, a bit at a time
        factor, more = times_alpha(int(powers[-1])), np.zeros_like(powers)
        for bit in range(degree):
            more ^= (powers >> bit & 1) * np.uint32(factor)
            factor = times_alpha(factor)
        powers = np.concatenate([powers, more])
    logs = np.zeros(size, np.uint32)
    logs[powers[: size - 1]] = np.arange(size - 1)
    return powers, logs


def _cosets(degree: int, t: int) -> set[frozenset[int]]:
    """The exponents of the generator's roots, grouped by their minimal polynomial."""
    order = (1 << degree) - 1
    return {frozenset((i << j) % order for j in range(degree)) for i in range(1, 2 * t, 2)}


@lru_cache(maxsize=256)
def syndrome_bits(degree: int, t: int) -> int:
    """The degree of the generator: at most `degree` times t."""
    return sum(map(len, _cosets(degree, t)))


def generator(degree: int, t: int) -> int:
    """The least binary polynomial with the roots alpha, alpha^2, ..., alpha^2t."""
    exp, log = field(degree)
    product = 1
    for coset in _cosets(degree, t):
        minimal = [1]
        for root in coset:
            scaled = [int(exp[log[c] + root]) if c else 0 for c in minimal]
            minimal = [a ^ b for a, b in zip([*scaled, 0], [0, *minimal], strict=True)]
        factor, product = product, 0
        for power, coefficient in enumerate(minimal):
            product ^= factor * coefficient << power
    return product


def build_bch(degree: int, t: int) -> Bch:
    polynomial = generator(degree, t)
    bits = polynomial.bit_length() - 1
    limbs = -(-bits // 64)
    without_top = f"{polynomial:b}"[1:]
    state = reflected = int(without_top[::-1], 2)
    division = np.zeros((8, 256, limbs), np.uint64)
    for place in reversed(range(64)):
        value = np.frombuffer(state.to_bytes(8 * limbs, "little"), "<u8")
        division[place // 8, np.arange(256) >> place % 8 & 1 == 1] ^= value
        state = state >> 1 ^ reflected * (state & 1)
    return Bch(division, *field(degree), t, bits)
