"""The likeliest words of a root row that has errors, by ordered statistics."""

import numpy as np

from ..soft_rows import pairs
from .solving import array, number, solutions

TRIES = 1000


def root_words(words, root, costs):
    """Yield words of a root's code, the cheapest first. Each place has a cost for each base."""
    both = pairs(words)
    kept, swapped = words.sorted[both], words.sorted[both[:, ::-1]]
    leaning = (costs[both, kept] - costs[both, swapped]).sum(axis=1)
    guess, sureness, size = leaning > 0, abs(leaning), len(both)

    # There is a check for each pair after the first a: that it is what those a make it.
    units = np.eye(root.row_bits, dtype=np.int64)
    checks = [number(root.coded(unit)) ^ 1 << j for j, unit in enumerate(units)]
    checks += [1 << j for j in range(root.row_bits, size)]
    changes = [(checks[j], 1 << j) for j in np.argsort(sureness, kind="stable").tolist()]
    target = number(root.coded(guess[: root.row_bits]) ^ guess)

    levels = [(int(level), number(sureness == level)) for level in np.unique(sureness)]

    def cost(flips):
        return sum(level * (flips & mask).bit_count() for level, mask in levels)

    for flips in sorted(solutions(changes, target, TRIES), key=cost):
        word = words.sorted.copy()
        word[both] = np.where((array(flips, size) ^ guess)[:, None], swapped, kept)
        yield word
