"""The choice of w, h, Z and M."""

from collections import namedtuple
from fractions import Fraction
from math import isqrt

from ..second_pool_decoder.soft_rows import InvalidError
from .capacity import greatest_m
from .placing import shuffled_tails
from .search import search

Layout = namedtuple("Layout", "w h z m")

_known_z = {}


def choose_layout(chain, length, bits):
    size = bits + 64
    usual = transition_rows(chain, 1024)
    if usual is None:
        usual = chain.k

    merits = {}
    for w, h in _shapes(chain, length):
        if m := greatest_m(chain.words(w), h - usual, size):
            merits[w, h] = Fraction(m - isqrt(16 * w), w)

    for w, h in sorted(merits, key=lambda shape: -merits[shape]):
        z = transition_rows(chain, w)
        if z is not None and (m := greatest_m(chain.words(w), h - z, size)):
            return Layout(w, h, z, m)
    raise InvalidError("no array of this length holds so many bits")


def transition_rows(chain, w):
    """Return Z(w), or None."""
    key = tuple(sorted(chain.counts.items())), w
    if key not in _known_z:
        _known_z[key] = _find_z(chain, w) if chain.k else 0
    return _known_z[key]


def _find_z(chain, w):
    if not chain.scales_to(w):
        return None
    words = chain.words(w)
    ends, *trials = (shuffled_tails(words, seed) for seed in range(9))
    z = chain.k + 1
    while z <= 256:
        if all(search(chain, words, starts, ends, z) for starts in trials):
            return z
        z += 1 + z // 8
    return None


def _shapes(chain, length):
    """Yield (w, h), by rising height."""
    for h in sorted({length // (f * 2**i) for f in (2, 3) for i in range(4, 13)} - {0, 1}):
        for w in (length // h, length // h - 1):
            if chain.scales_to(w) and chain.scales_to(length - w * h):
                yield w, h
                break
