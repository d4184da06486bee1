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
        self.most_forced = (self.fewest[1:] * ~is_dead_end[..., None]).max(axis=1).tolist()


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
        self._automaton, self._length, self._row = automaton_of(rules, length), length, 0
        self._states = np.full(strands, self._automaton.start)
        self._gc = np.zeros(strands, np.int16)
        self._most = rules.gc[1], length - rules.gc[0]  # of G and C, and of A and T
        gc, self._whole = gc_share(chain).as_integer_ratio()
        self._shares = gc, self._whole - gc

    def next(self) -> Bytes:
        """[strand]: the bases that lead for certain to a motif or out of the range of GC.

        The bounds on GC also close in early, so that no one row has much to mend.
        """
        automaton, row, counts = self._automaton, self._row, (self._gc, self._row - self._gc)
        masks: Bytes = automaton.banned[row].take(self._states)
        for kind, (count, most) in enumerate(zip(counts, self._most, strict=True)):
            if len(near := np.flatnonzero(count >= most - automaton.most_forced[row][kind])):
                after = automaton.steps.reshape(-1, 4)[self._states[near]]
                totals = (
                    count[near, None] + _KINDS[:, kind] + automaton.fewest[row + 1, after, kind]
                )
                masks[near] |= np.packbits(totals > most, axis=1, bitorder="little")[:, 0]
        for count, most, share, bases in zip(counts, self._most, self._shares, _BASES, strict=True):
            early = most - 3 * (self._length - 1 - row) * share // (4 * self._whole)
            full = np.flatnonzero(count >= early)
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
