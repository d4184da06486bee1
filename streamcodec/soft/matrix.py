"""Sparse parity-check matrices. They are part of the formats, so they are built in integers."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import count, islice

import numpy as np

from streamcodec.code.shuffle import Seed, permutation
from streamcodec.kernels.tables import Bytes, Checks

LIGHT, HEAVY, HEAVY_EVERY = 3, 9, 5
ROOT_WEIGHT = 5
_HAND = 32


def syndrome(checks: Checks, bits: Bytes) -> Bytes:
    """The parity of each check."""
    starts = checks.starts[:-1].astype(np.intp)
    return np.bitwise_xor.reduceat(bits.take(checks.bits.astype(np.intp)), starts)


@lru_cache(maxsize=8)
def row_checks(bits: int, checks: int) -> Checks:
    """The matrix for a payload row: most bits are on 3 checks, and every fifth is on 9."""
    weights = [LIGHT if bit % HEAVY_EVERY else HEAVY for bit in range(bits)]
    return _by_check(_deal(weights, checks), checks)


@lru_cache(maxsize=8)
def root_checks(bits: int, message_bits: int) -> Checks:
    """The matrix for a root row. The bits after the message are a running sum: a staircase."""
    checks = bits - message_bits
    columns = _deal([max(ROOT_WEIGHT, -(-checks // message_bits))] * message_bits, checks)
    stairs = [[check, check + 1] for check in range(checks - 1)]
    return _by_check([*columns, *stairs, [checks - 1]], checks)


def _deal(weights: list[int], checks: int) -> list[list[int]]:
    """Deal checks to the bits from shuffled decks, so that few pairs of checks meet twice."""
    deck = _cards(checks)
    hand = list(islice(deck, _HAND))
    met = [0] * checks  # for each check, those that share a bit with it, as a bit mask
    columns: list[list[int]] = [[] for _ in weights]
    for bit in sorted(range(len(weights)), key=weights.__getitem__):
        column, taken, near = columns[bit], 0, 0
        for _ in range(min(weights[bit], -(-checks // 2))):
            card = _first_outside(hand, near)
            if card is None:
                while (card := _first_outside(hand, taken)) is None:
                    hand = [*hand[1:], next(deck)]
            hand.remove(card)
            hand.append(next(deck))
            column.append(card)
            taken |= 1 << card
            near |= taken | met[card]
        for card in column:
            met[card] |= taken
    return columns


def _cards(checks: int) -> Iterator[int]:
    for deck in count():
        yield from permutation(checks, Seed.DECK | checks << 32 | deck).tolist()


def _first_outside(hand: list[int], mask: int) -> int | None:
    for card in hand:
        if not mask >> card & 1:
            return card
    return None


def _by_check(columns: list[list[int]], checks: int) -> Checks:
    bits = np.repeat(np.arange(len(columns), dtype=np.uint32), [len(c) for c in columns])
    owners = np.array([check for column in columns for check in column])
    order = np.argsort(owners, kind="stable")
    starts = np.searchsorted(owners[order], np.arange(checks + 1))
    return Checks(starts.astype(np.uint32), bits[order])
