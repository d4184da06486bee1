"""Finding the likeliest bits that have a given syndrome.

Belief propagation comes first. Where it fails, ordered statistics (Fossorier and Lin, 1995) solve
for the least reliable bits and list the likeliest solutions, for the caller to pick from.
"""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from streamcodec.kernels import run
from streamcodec.kernels.tables import Bytes, Checks, Floats
from streamcodec.soft import matrix

_ROUNDS = 80
# Long propagation helps with errors, but with many erasures it spoils the order of reliability.
_ROUNDS_BEFORE_SOLVING = (0, 3, 12)
_MOST_CELLS = 60_000_000  # in a matrix that is solved: the time grows faster than this
_PAIRED = 1024  # so many of the least reliable kept bits are also flipped in pairs
_BEST = 12  # so many of the cheapest flips are each combined with...
_LOOSE = 7  # ...every choice of so many bits that cost nearly nothing to flip
_LISTED = 200


def solve(
    checks: Checks, syndrome: Bytes, likelihoods: Floats, accept: Callable[[Bytes], bool]
) -> Bytes | None:
    """Bits with this syndrome that `accept` takes. `likelihoods` is as `run.propagate` wants it."""
    odds, is_done = _propagate(checks, syndrome, likelihoods, _ROUNDS)
    if is_done and accept(bits := (odds > 1).view(np.uint8)):
        return bits
    if len(syndrome) * len(odds) > _MOST_CELLS:
        return None
    for rounds in (*_ROUNDS_BEFORE_SOLVING, None):
        beliefs = odds if rounds is None else _propagate(checks, syndrome, likelihoods, rounds)[0]
        for bits in _likely_solutions(checks, syndrome, beliefs):
            if accept(bits):
                return bits
    return None


def _propagate(
    checks: Checks, syndrome: Bytes, likelihoods: Floats, rounds: int
) -> tuple[NDArray[np.float64], bool]:
    odds = np.empty(len(likelihoods) * (likelihoods.shape[1].bit_length() - 1))
    return odds, run.propagate(checks, syndrome, likelihoods, rounds, odds)


def _likely_solutions(
    checks: Checks, syndrome: Bytes, odds: NDArray[np.float64]
) -> Iterator[Bytes]:
    guess = (odds > 1).view(np.uint8)
    costs = np.abs(np.log(np.clip(np.nan_to_num(odds, nan=1), 1e-30, 1e30))).astype(np.float32)
    order = np.argsort(costs, kind="stable")
    reduced, pivots = _reduced(checks, syndrome ^ matrix.syndrome(checks, guess), order)
    kept = np.delete(np.arange(len(order)), pivots)
    # Flipping a kept bit also flips the solved bits that its row of `effects` names.
    effects, needed = reduced.T[kept], reduced[:, -1]
    solved, kept = order[pivots], order[kept]
    for flips in _cheap_flips(effects, needed, costs[solved], costs[kept]):
        bits = guess.copy()
        np.bitwise_xor.at(bits, kept[flips], 1)
        bits[solved] ^= needed ^ np.bitwise_xor.reduce(effects[flips], axis=0)
        yield bits


def _reduced(
    checks: Checks, wanted: Bytes, order: NDArray[np.intp]
) -> tuple[Bytes, NDArray[np.intp]]:
    """The matrix in this order of columns, with `wanted` beside it, in echelon form; its pivots."""
    rows, columns = len(wanted), len(order)
    dense = np.zeros((rows, columns // 64 * 64 + 64), np.uint8)
    owners = np.repeat(np.arange(rows), np.diff(checks.starts).astype(np.intp))
    dense[owners, np.argsort(order)[checks.bits]] = 1
    dense[:, columns] = wanted
    packed, pivots = np.packbits(dense, axis=1, bitorder="little"), np.empty(rows, np.uint32)
    rank = run.eliminate(packed, columns, pivots)
    reduced = np.unpackbits(packed[:rank], axis=1, count=columns + 1, bitorder="little")
    return reduced, pivots[:rank].astype(np.intp)


def _cheap_flips(
    effects: Bytes, needed: Bytes, solved_costs: Floats, kept_costs: Floats
) -> Iterator[list[int]]:
    """Lists of kept bits to flip, the cheapest first. A bit that is named twice stays."""
    signed = np.where(needed, -solved_costs, solved_costs)
    changes = effects.astype(np.float32)
    singles = changes @ signed + kept_costs
    starts = [[], *([bit] for bit in np.argsort(singles)[:_BEST].tolist())]
    loose = np.argsort(changes @ solved_costs + kept_costs)[:_LOOSE]
    choices = np.arange(1 << len(loose))[:, None] >> np.arange(len(loose)) & 1
    choice_effects = choices.astype(np.float32) @ changes[loose] % 2

    def combined(starts: list[list[int]]) -> Iterator[list[int]]:
        flipped = np.array([needed ^ np.bitwise_xor.reduce(effects[s], axis=0) for s in starts])
        own = flipped @ solved_costs + [kept_costs[start].sum() for start in starts]
        totals = np.where(flipped, -solved_costs, solved_costs) @ choice_effects.T
        totals += own[:, None] + choices @ kept_costs[loose]
        for index in np.argsort(totals, axis=None)[:_LISTED].tolist():
            start, choice = divmod(index, len(choices))
            yield starts[start] + loose[choices[choice] == 1].tolist()

    yield from combined(starts)
    some = changes[:_PAIRED]
    pairs = singles[:_PAIRED, None] + singles[:_PAIRED] - 2 * (some * signed) @ some.T
    pairs[np.tri(len(pairs), dtype=np.bool_)] = np.inf
    if len(pairs) > _BEST:
        best = np.argpartition(pairs, _BEST, axis=None)[:_BEST].tolist()
        yield from combined([list(divmod(index, len(pairs))) for index in best])
