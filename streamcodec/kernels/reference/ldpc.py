"""Layered belief propagation towards a syndrome, and Gaussian elimination for when it fails."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from streamcodec.kernels.tables import Bytes, Checks, Floats, Indices

_CERTAIN = 1e9
_NEGLIGIBLE = 1e-30
Odds = NDArray[np.float64]


def propagate(
    checks: Checks, syndrome: Bytes, likelihoods: Floats, rounds: int, odds: Odds
) -> bool:
    """Give each bit's P(1) / P(0), and say whether the likelier bits have the syndrome.

    A row of `likelihoods` is for one symbol, whose label is the next few bits, lowest first.
    """
    starts, bits = checks.starts.astype(np.intp), checks.bits.astype(np.intp)
    own, messages = np.ones(len(odds)), np.ones(len(bits))
    odds[:] = 1
    for done in range(rounds + 1):
        fresh = _from_symbols(likelihoods, np.clip(odds / own, _NEGLIGIBLE, 1 / _NEGLIGIBLE))
        odds *= fresh / own
        own = fresh
        if np.array_equal(np.logical_xor.reduceat(odds[bits] > 1, starts[:-1]), syndrome):
            return True
        if done == rounds:
            break
        for parity, (first, end) in zip(syndrome.tolist(), pairwise(starts.tolist()), strict=True):
            without = odds[bits[first:end]] / messages[first:end]
            lean = (1 - without) / (1 + without) + 1e-18  # P(0) - P(1), and never 0
            product = (1 - 2 * parity) * (1 - 1 / _CERTAIN) * lean.prod()
            messages[first:end] = (lean - product) / (lean + product)
            odds[bits[first:end]] = without * messages[first:end]
    return False


def _from_symbols(likelihoods: Floats, from_checks: Odds) -> Odds:
    """What each bit learns from its symbol's likelihoods, given the symbol's other bits."""
    from_checks = from_checks.reshape(len(likelihoods), -1)
    has_bit = np.arange(likelihoods.shape[1])[:, None] >> np.arange(from_checks.shape[1]) & 1
    weights = np.where(has_bit, from_checks[:, None, :], 1).prod(axis=2)
    weights *= likelihoods + _NEGLIGIBLE
    odds: Odds = (weights @ has_bit) / (weights @ (1 - has_bit)) / from_checks
    return odds.ravel()


def eliminate(matrix: Bytes, columns: int, pivots: Indices) -> int:
    """Bring the first `columns` of a packed bit matrix to reduced row echelon form.

    Returns the rank, and puts the column of each row's leading one in `pivots`.
    """
    rank = 0
    for column in range(columns):
        has_one = matrix[:, column // 8] >> column % 8 & 1 == 1
        if not has_one[rank:].any():
            continue
        if not has_one[rank]:
            matrix[rank] ^= matrix[rank + has_one[rank:].argmax()]
        has_one[rank] = False
        matrix[has_one] ^= matrix[rank]
        pivots[rank] = column
        rank += 1
    return rank
