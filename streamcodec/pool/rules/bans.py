"""Which bases a strand may not take next. A set of bases is a mask, in which A is 1 and T is 8."""

from fractions import Fraction
from functools import lru_cache

import numpy as np

from streamcodec.chain import Chain
from streamcodec.errors import UsageError
from streamcodec.kernels.tables import Bytes, Numbers
from streamcodec.pool.rules.rules import LETTERS, Rules, other_strand

_MOST_STATES = 30_000
_BASES = np.uint8(0b0110), np.uint8(0b1001)  # of each kind: G and C; A and T
_NEVER = 10_000
_KINDS = np.array([[0, 1], [1, 0], [1, 0], [0, 1]], np.int16)  # [base]: is it G or C; A or T
_IS_GC = _KINDS[:, 0].copy()


def gc_share(chain: Chain) -> Fraction:
    return Fraction(sum(n for edge, n in chain.counts.items() if edge[-1] in "GC"), chain.n)


class Automaton:
    """A state is the set of motifs' beginnings that a strand ends with (Baeza-Yates and Gonnet)."""

    def __init__(self, rules: Rules, length: int) -> None:
        steps, ended = _states(rules.motifs)
        self.steps = steps.ravel()  # [4 * state + base]
        self.start = 0
        for base in rules.primer_ends[0]:
            self.start = steps[self.start, "ACGT".index(base)]
        # A motif that ends in the primer after the body counts only if it starts in the body.
        states, is_lost = np.arange(len(steps)), np.zeros(len(steps), np.bool_)
        for place, base in enumerate(other_strand(rules.primer_ends[1]), 1):
            states = steps[states, "ACGT".index(base)]
            is_lost |= ended[states] > place
        # [row, state, kind]: the fewest of G and C, or of A and T, in a clean rest from there.
        self.fewest = np.zeros((length + 1, len(steps), 2), np.int16)
        self.fewest[length, is_lost] = _NEVER
        for row in reversed(range(length)):
            self.fewest[row + 1, ended > 0] = _NEVER
            self.fewest[row] = np.minimum(
                (self.fewest[row + 1, steps] + _KINDS).min(axis=1), _NEVER
            )
        is_dead_end = self.fewest[1:, :, 0] == _NEVER
        ways = [is_dead_end[:, steps[:, base]].view(np.uint8) << base for base in range(4)]
        self.banned: Bytes = np.bitwise_or.reduce(ways)  # [row, state]
        self.most_forced = (self.fewest[1:] * ~is_dead_end[..., None]).max(axis=1)


automaton_of = lru_cache(maxsize=4)(Automaton)


def _states(motifs: list[str]) -> tuple[Numbers, Numbers]:
    """[state, base]: the next state. And [state]: the length of the longest motif that it ends."""
    letters = [LETTERS.index(letter) for motif in motifs for letter in motif]
    fitting = [sum((mask >> base & 1) << i for i, mask in enumerate(letters)) for base in range(4)]
    ends = np.cumsum([len(motif) for motif in motifs]).tolist()
    firsts = sum(1 << end - len(motif) for end, motif in zip(ends, motifs, strict=True))
    states, numbers, steps = [0], {0: 0}, []
    for state in states:
        for after in ((state << 1 | firsts) & fits for fits in fitting):
            if after not in numbers:
                numbers[after] = len(states)
                states.append(after)
            steps.append(numbers[after])
        if len(states) > _MOST_STATES:
            raise UsageError("the motifs are too many or too vague to keep out: avoid fewer")
    lasts = [(end - 1, len(motif)) for end, motif in zip(ends, motifs, strict=True)]
    ended = [max((size for bit, size in lasts if s >> bit & 1), default=0) for s in states]
    return np.reshape(steps, (-1, 4)), np.array(ended)


class Bans:
    """Follows some strands from their first base."""

    def __init__(self, rules: Rules, length: int, chain: Chain, strands: int) -> None:
        self._automaton, self._row = automaton_of(rules, length), 0
        self._states = np.full(strands, self._automaton.start)
        self._gc = np.zeros(strands, np.int16)
        self._most = rules.gc[1], length - rules.gc[0]  # of G and C, and of A and T
        gc, whole = gc_share(chain).as_integer_ratio()
        # [row][kind]: from these counts on, a base may force a strand over, or is banned early.
        self._forced = (self._most - self._automaton.most_forced).tolist()
        self._early = [
            [
                most - 3 * left * share // (4 * whole)
                for most, share in zip(self._most, (gc, whole - gc), strict=True)
            ]
            for left in reversed(range(length))
        ]

    def next(self) -> Bytes:
        """[strand]: the bases that lead for certain to a motif or out of the range of GC.

        The bounds on GC also close in early, so that no one row has much to mend.
        """
        automaton, row = self._automaton, self._row
        masks: Bytes = automaton.banned[row].take(self._states)
        forced, early = self._forced[row], self._early[row]
        highest = self._gc.max(), row - self._gc.min()
        if all(highest[kind] < min(forced[kind], early[kind]) for kind in (0, 1)):
            return masks
        counts = self._gc, row - self._gc
        for kind, count in enumerate(counts):
            if len(near := np.flatnonzero(count >= forced[kind])):
                after = automaton.steps.reshape(-1, 4)[self._states[near]]
                rest = _KINDS[:, kind] + automaton.fewest[row + 1, after, kind]
                is_over = count[near, None] + rest > self._most[kind]
                masks[near] |= np.packbits(is_over, axis=1, bitorder="little")[:, 0]
        for count, bound, bases in zip(counts, early, _BASES, strict=True):
            full = np.flatnonzero(count >= bound)
            masks[full[masks[full] | bases != 15]] |= bases
        return masks

    def advance(self, row: Bytes) -> None:
        self._states = self._automaton.steps.take(4 * self._states + row)
        self._gc += _IS_GC.take(row)
        self._row += 1


def are_kept(rules: Rules, rows: Bytes) -> bool:
    """Whether every one of these bodies [position, strand] keeps the rules."""
    automaton, gc = automaton_of(rules, len(rows)), np.zeros(rows.shape[1], np.int16)
    states = np.full(rows.shape[1], automaton.start)
    for banned, row in zip(automaton.banned, rows, strict=True):
        if (banned.take(states) >> row & 1).any():
            return False
        states = automaton.steps.take(4 * states + row)
        gc += _IS_GC.take(row)
    return bool(rules.gc[0] <= gc.min() and gc.max() <= rules.gc[1])
