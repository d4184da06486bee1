"""Quasi-cyclic LDPC codes: building a matrix, syndromes, and layered belief propagation.

A syndrome is [row], with a bit for each lane. Symbols are cut into LANES segments of equal length,
and bit b of the Gray code of each segment's symbol t is in column `t * width + b`.
"""

from itertools import count, pairwise

import numpy as np

from streamcodec.kernels.reference.bits import splitmix
from streamcodec.kernels.tables import LANES, NAT, Bytes, Circulants, Indices, Ratios, Units

_TRIES_IN_TURN, _TRIES = 8, 24
_ALIASED = 2048  # rows this far apart share a record of their differences
_MOST_MESSAGE = 24 * NAT
_CERTAIN = 8000
_LANE = np.arange(LANES)


def connect(weights: Bytes, rows: int, out: Indices) -> None:
    """Give each column in turn so many entries, as LANES * row + shift, with few cycles of four.

    Rows are drawn without replacement, round after round, so that they get equal weights. A cycle
    of four would arise if two columns met the same two rows with the same difference of shifts.
    """
    draws = (int(x) for first in count(1, 4096) for x in splitmix(rows, first, 4096))
    differences: set[tuple[int, int, int]] = set()
    order, used, entries = list(range(rows)), 0, list[int]()

    def record(row: int, shift: int, other: int, its_shift: int) -> tuple[int, int, int]:
        return row % _ALIASED, other % _ALIASED, (shift - its_shift) % LANES

    for weight in weights.tolist():
        column: dict[int, int] = {}
        while len(column) < weight:
            for attempt, x in enumerate(draws):
                first = used if attempt < _TRIES_IN_TURN else 0
                place = first + ((x >> 32) * (rows - first) >> 32)
                row, shifts = order[place], [(x + i) % LANES for i in range(LANES)]
                if attempt < _TRIES:
                    met = {
                        s
                        for s in shifts
                        for e in column.items()
                        if record(row, s, *e) in differences
                    }
                    shifts = [shift for shift in shifts if shift not in met]
                if shifts and row not in column:
                    break
            if place >= used:
                order[used], order[place], used = row, order[used], (used + 1) % rows
            for entry in column.items():
                differences |= {record(row, shifts[0], *entry), record(*entry, row, shifts[0])}
            column[row] = shifts[0]
        entries += (LANES * row + shift for row, shift in column.items())
    out[:] = entries


def _bits_of(matrix: Circulants) -> Indices:
    """[entry, lane]: which bit, as LANES * column + its lane, each check has."""
    entries = matrix.entries[:, None]
    return np.asarray(entries // LANES * LANES + (entries + _LANE) % LANES, np.uint32)


def _parities(matrix: Circulants, bits: Bytes) -> Units:
    sums = np.cumsum(np.vstack([0 * _LANE, bits.ravel()[_bits_of(matrix)]]), axis=0)
    return np.asarray(np.diff(sums[matrix.starts], axis=0) % 2 @ (1 << _LANE), np.uint16)


def lifted_syndromes(matrix: Circulants, symbols: Bytes, width: int, out: Units) -> None:
    """Of each row of symbols, whose first ones are repeated to fill the last segment."""
    for word, syndrome in zip(symbols, out, strict=True):
        segments = np.resize(word ^ word >> 1, (LANES, -(-len(word) // LANES)))
        bits = segments.T[:, None] >> np.arange(width)[:, None] & 1
        parity = np.zeros(LANES * len(syndrome), np.uint8)  # if the matrix has such columns
        syndrome[:] = _parities(matrix, np.append(bits.astype(np.uint8), parity))


def _combined(a: Ratios, b: Ratios) -> Ratios:
    """The reliability of the sum of two bits. A parabola stands for ln(1 + exp(-x))."""
    near, far = (np.maximum(106 - x, 0) ** 2 >> 9 for x in (np.abs(a - b), a + b))
    combined: Ratios = np.maximum(np.minimum(a, b) - near + far, 0)
    return combined


def sweep(matrix: Circulants, syndrome: Units, beliefs: Ratios, messages: Ratios) -> int:
    """Let each row in turn renew its messages [entry, lane], and the beliefs with them.

    This is the approximate min* rule (Jones et al., 2003): the least reliable bit of a check gets
    the exact message, and all others the reliability of the whole check. It returns 0 if the
    beliefs then have the syndrome, and else 1 more than the checks that failed at their turn.
    """
    flat, bits, failed = beliefs.reshape(-1), _bits_of(matrix), 0
    for wanted, (first, end) in zip(syndrome.tolist(), pairwise(matrix.starts), strict=True):
        parity, own = wanted >> _LANE & 1, bits[first:end]
        failed += int(((parity + (flat[own] < 0).sum(axis=0)) % 2).sum())
        without = flat[own] - messages[first:end]
        sizes = np.minimum(np.abs(without), _MOST_MESSAGE)
        least, others = np.full((2, LANES), _CERTAIN, np.int16)
        for size in sizes:
            least, others = np.minimum(least, size), _combined(others, np.maximum(least, size))
        fresh = np.where(
            sizes == least, np.minimum(others, _MOST_MESSAGE), _combined(others, least)
        )
        is_negative = (parity + (without < 0).sum(axis=0) + (without < 0)) % 2
        messages[first:end] = np.where(is_negative, -fresh, fresh)
        flat[own] = without + messages[first:end]
    is_done = np.array_equal(_parities(matrix, (beliefs < 0).view(np.uint8)), syndrome)
    return 0 if is_done else 1 + failed
