"""Banned bases, steps 1 to 3. A set of bases for each strand is a w by 4 array of booleans."""

import numpy as np

from .rules import reverse_complement

GC = np.array([False, True, True, False])


class Bans:
    """An automaton that follows a body. It starts in state 0, and `steps` gives the next."""

    def __init__(self, chain, rules, length):
        self._rules, self._length = rules, length
        self._a = sum(count for edge, count in chain.items() if GC[edge[-1]])  # Not scaled.
        self._z = sum(chain.values())
        self.steps, clean = _automaton(rules)
        # Item d has, for each state, the fewest or most G and C in d more bases that end a clean
        # body. If no bases do, these are infinite, and so break any limits.
        self._fewest, self._most = [np.where(clean, 0, np.inf)], [np.where(clean, 0, -np.inf)]
        for _ in range(length - 1):
            self._fewest.append((self._fewest[-1][self.steps] + GC).min(axis=1))
            self._most.append((self._most[-1][self.steps] + GC).max(axis=1))

    def before(self, i, states, g):
        """Return the banned bases in row i, for strands in these states with g of G and C."""
        rules, a, z, d = self._rules, self._a, self._z, self._length - 1 - i
        after, so_far = self.steps[states], g[:, None] + GC
        banned = so_far + self._fewest[d][after] > rules.most_gc
        banned |= so_far + self._most[d][after] < rules.fewest_gc
        for full, bases in [
            (g >= rules.most_gc - 3 * d * a // (4 * z), GC),
            (i - g >= self._length - rules.fewest_gc - 3 * d * (z - a) // (4 * z), ~GC),
        ]:
            banned[full & ~(banned | bases).all(axis=1)] |= bases
        return banned


def _automaton(rules):
    """Return each state's next four, and whether a body may end in it.

    The banned motifs lie end to end in a number, with a bit for each letter. A state has the bits
    of the letters up to which a motif matches. The last state, -1, is that of an unclean body.
    """
    letters, firsts, lasts = [], 0, 0
    for motif in rules.banned():
        firsts |= 1 << len(letters)
        letters += motif
        lasts |= 1 << len(letters) - 1

    def fitting(bases):
        return sum(1 << j for j, letter in enumerate(letters) if letter & bases)

    fits = list(map(fitting, range(16)))

    def may_end(state):
        for letter in reverse_complement(rules.reverse):
            if (state := state << 1 & fits[letter]) & lasts:
                return False
        return True

    start = 0
    for letter in rules.forward:
        start = (start << 1 | firsts) & fits[letter] & ~lasts
    states, numbers, steps = [start], {start: 0}, []
    for state in states:
        following = [(state << 1 | firsts) & fits[1 << base] for base in range(4)]
        for new in following:
            if not new & lasts and new not in numbers:
                numbers[new] = len(states)
                states.append(new)
        steps.append([numbers.get(new, -1) for new in following])
    return np.array([*steps, [-1] * 4]), np.array([*map(may_end, states), False])
