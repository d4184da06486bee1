"""Turbo equalisation: a detector and a quasi-cyclic LDPC code take turns.

The C rounds otherwise, so it agrees in what it decodes, and not in the sweeps that it takes.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from streamcodec.kernels.reference.quasi_cyclic import _bits_of, _parities
from streamcodec.kernels.reference.trellis import _Detector
from streamcodec.kernels.tables import (
    LANES,
    NAT,
    Buffer,
    Bytes,
    Circulants,
    Effort,
    Ratios,
    Trellis,
    Units,
)

_SWEEPS_FOR_A_PASS = 3
_STEEP = 3  # while failed checks fall by this factor in a sweep, the code needs no help
_MOST_MESSAGE = 24 * NAT
_MOST_COARSE_MESSAGE = 8 * NAT
_OFFSET = NAT // 2  # by which min-sum overrates a check
_CERTAIN = 8000
Sizes = NDArray[np.int32]


def settle(
    matrix: Circulants,
    trellis: Trellis,
    width: int,
    costs: Bytes,
    syndrome: Units,
    parity: Ratios,
    effort: Effort,
    room: Buffer,
    symbols: Bytes,
) -> int:
    """Find symbols [lane * steps + step] of `width` bits that have the syndrome.

    `parity` has the beliefs in any columns after the symbols'. It returns the sweeps that it took,
    or 0 if it gave up. The C works in `room`, which has 2 * LANES bytes for each entry, each
    column, and again for each column of symbols.
    """
    detector = _Detector(trellis, costs, width)
    own = np.zeros((len(costs) * width, LANES), np.int32)
    beliefs = np.vstack([own, parity])
    messages = np.zeros((len(matrix.entries), LANES), np.int32)
    fewest, last_gain, is_falling = np.inf, 0, False
    for turn in range(effort.most_sweeps):
        if turn == 0 or ((turn + 1) % _SWEEPS_FOR_A_PASS == 0 and not is_falling):
            priors = beliefs[: len(own)] - own
            own[:] = np.clip(detector.opinions(priors), -_MOST_MESSAGE, _MOST_MESSAGE)
            beliefs[: len(own)] = priors + own
        failed = _sweep(matrix, syndrome, beliefs, messages, effort.is_coarse)
        bits = (beliefs < 0).view(np.uint8)
        if np.array_equal(_parities(matrix, bits), syndrome):
            labels = bits[: len(own)].reshape(-1, width, LANES)
            digits = np.bitwise_xor.accumulate(labels[:, ::-1], axis=1)  # undoes the Gray code
            symbols[:] = ((1 << np.arange(width))[::-1] @ digits).T.ravel()
            return turn + 1
        is_falling = _STEEP * failed < fewest
        if 100 * failed < (100 - effort.gain) * fewest:
            fewest, last_gain = failed, turn
        if turn - last_gain >= effort.patience:
            break
    return 0


def _sweep(
    matrix: Circulants, syndrome: Units, beliefs: Sizes, messages: Sizes, is_coarse: bool
) -> int:
    """Let each row in turn renew its messages and the beliefs. Count the failed checks."""
    flat, bits, failed = beliefs.reshape(-1), _bits_of(matrix), 0
    for wanted, (first, end) in zip(syndrome.tolist(), pairwise(matrix.starts), strict=True):
        parity, own = wanted >> np.arange(LANES) & 1, bits[first:end]
        failed += int(((parity + (flat[own] < 0).sum(axis=0)) % 2).sum())
        without = flat[own] - messages[first:end]
        sizes = np.minimum(np.abs(without), _MOST_MESSAGE)
        fresh = _min_sum(sizes) if is_coarse else _min_star(sizes)
        is_negative = (parity + (without < 0).sum(axis=0) + (without < 0)) % 2
        messages[first:end] = np.where(is_negative, -fresh, fresh)
        flat[own] = without + messages[first:end]
    return failed


def _min_sum(sizes: Sizes) -> Sizes:
    """Offset min-sum (Chen and Fossorier, 2002): each bit gets the least of the others' sizes."""
    least, second = np.sort(np.vstack([sizes, np.full((2, LANES), _CERTAIN)]), axis=0)[:2]
    others = least + (sizes == least) * (second - least)
    return np.asarray(np.clip(others - _OFFSET, 0, _MOST_COARSE_MESSAGE), np.int32)


def _min_star(sizes: Sizes) -> Sizes:
    """The approximate min* rule (Jones et al., 2003).

    The least reliable bit gets the exact message, and all others the reliability of the whole
    check.
    """
    least, others = np.full((2, LANES), _CERTAIN, np.int32)
    for size in sizes:
        least, others = np.minimum(least, size), _combined(others, np.maximum(least, size))
    return np.where(sizes == least, np.minimum(others, _MOST_MESSAGE), _combined(others, least))


def _combined(a: Sizes, b: Sizes) -> Sizes:
    """The reliability of the sum of two bits. A parabola stands for ln(1 + exp(-x))."""
    near, far = (np.maximum(106 - x, 0) ** 2 >> 9 for x in (np.abs(a - b), a + b))
    combined: Sizes = np.maximum(np.minimum(a, b) - near + far, 0)
    return combined
