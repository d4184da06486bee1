"""Transitions on subgraphs of D(1,2): the paper's construction, and ours with the least Z.

a, b and c are the counts of 00, 01 and 11. A column is a *flow* from its symbol in a row to its
symbol in the target. A step is fixed by how many flows of each kind get a 1 in the next row.
"""

from typing import NamedTuple

from bitarray import bitarray
from bitarray.util import count_and, count_n


class Counts(NamedTuple):
    a: int
    b: int
    c: int


def theorem_z(counts: Counts) -> int:
    """Z of Theorem 1, in integers."""
    q, p = sorted((counts.a, counts.c))
    return 2 * max(2 + _rounded_up(counts.b + q - p, p), 1 + _rounded_up(q, 2 * counts.b))


def _rounded_up(numerator: int, denominator: int) -> int:
    return -(-numerator // denominator)


def reach(counts: Counts) -> list[tuple[int, int]]:
    """For z = 0 up to the least Z, the range of 1-0 flows that exactly z steps can take to none.

    One step takes d such flows to any number from |d - b| to min(d + b, most, a + b + c - d).
    """
    a, b, c = counts
    most, ranges = b + min(a, c), [(0, 0)]
    while ranges[-1] != (0, most):
        low, high = ranges[-1]
        ranges.append((max(0, b - high, low - b), min(most, b + high, a + b + c - low)))
    return ranges


def _step(row: bitarray, target: bitarray, quotas: tuple[int, int, int, int]) -> bitarray:
    """The row with ones on the first few 0-0, 0-1, 1-0 and 1-1 flows."""
    both, below = row & target, row ^ row  # all zeros
    for flows, quota in zip(
        (~(row | target), target ^ both, row ^ both, both), quotas, strict=True
    ):
        if quota:
            flows[count_n(flows, quota) :] = 0
            below |= flows
    return below


def launch(counts: Counts, row: bitarray, target: bitarray) -> bitarray:
    """The row under `row` in 1-1 boosting, or in the two-step transition if that is in reach.

    The chain reads the same upwards, so the landing step is a launch from the target.
    """
    a, b, c = counts
    flows = count_and(row, target)
    if flows < c:
        return _step(row, target, (0, b, c - flows, flows))
    # The paper puts b ones on 0-0 flows, but there are fewer exactly when boosting is needed.
    on_zeros = min(b, a - c + flows)
    return _step(row, target, (on_zeros, b - on_zeros, 0, c))


def paper_rows(counts: Counts, row: bitarray, target: bitarray, z: int) -> list[bitarray]:
    """The z rows of Theorem 1 from `row` to `target`, for an even z no less than the theorem's."""
    a, b, c = counts
    if c > a:
        return [~flipped for flipped in paper_rows(Counts(c, b, a), ~row, ~target, z)]
    launches, landings = [row], [target]
    while count_and(launches[-1], landings[-1]) < max(c, c + b - a):
        upper, lower = launches[-1], landings[-1]
        launches.append(launch(counts, upper, lower))
        landings.append(launch(counts, lower, upper))
    rows = [*launches[1:], launch(counts, launches[-1], landings[-1]), *reversed(landings)]
    return rows + [launch(counts, target, target), target] * ((z - len(rows)) // 2)


def least_rows(
    counts: Counts, ranges: list[tuple[int, int]], row: bitarray, target: bitarray, z: int
) -> list[bitarray]:
    """z rows from `row` to `target`, for any z that `ranges = reach(counts)` allows."""
    a, b, c = counts
    rows, d = [row], b + c - count_and(row, target)
    for left in reversed(range(z)):
        after = max(ranges[min(left, len(ranges) - 1)][0], abs(d - b))
        cleared = max(0, b - d, after - d + max(0, d - a))  # 1-1 flows that get a 0
        raised = d + cleared - after  # 0-1 flows that get a 1
        rows.append(
            _step(rows[-1], target, (b - raised, raised, d + cleared - b, b + c - d - cleared))
        )
        d = after
    return rows[1:]
