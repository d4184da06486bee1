"""Undoing the swaps of a row. `shown` is the set of bases that each strand may have in it.

A change is a list of (strand, base after, base before). The word is the row with some changes made.
"""

from itertools import product

import numpy as np

from .roots import root_words
from .solving import array, number, solutions

# How many of a vertex's first strands step 2 may have swapped with. Most rows need no step 2.
REACHES = (0, 1, 2, 4, 8, 16, 32, 64, 128)
TRIES = 4096


def unmend_root(strands, shown, root):
    """Yield words of a root's code, the likeliest first."""
    possible = shown.copy()
    for change in _changes(strands, shown, 0):
        for strand, _, before in change:
            possible[strand, before] = True
    return root_words(strands.words, root, (~shown + 3 * ~possible)[strands.placed])


def unmend_payload(strands, shown, matrix, syndrome, reach):
    """Yield words with this syndrome that changes can make of the row. They may have any counts."""
    words, places = strands.words, np.argsort(strands.placed).tolist()
    ranks = words.ranks()
    gray = ranks ^ ranks >> 1
    start = (shown & strands.edges).argmax(axis=1)[strands.placed]

    # A vector has the two bits of each place's Gray code, whether or not they are code bits.
    def vector_of(change):
        check = vector = 0
        for strand, after, before in change:
            place = places[strand]
            flips = int(gray[place, after] ^ gray[place, before])
            vector ^= flips << 2 * place
            for j, bit in enumerate(words.bits_of(place)):
                check ^= matrix.columns[bit] if flips >> j & 1 else 0
        return check, vector

    changes = map(vector_of, _changes(strands, shown & strands.edges, reach))
    target = number(matrix.syndrome(words.code_bits(start))) ^ int(syndrome[::-1], 2)
    for vector in solutions(changes, target, TRIES):
        codes = gray[np.arange(words.w), start] ^ array(vector, 2 * words.w).reshape(-1, 2) @ (1, 2)
        fits = (gray == codes[:, None]) & (ranks >= 0)
        if fits.any(axis=1).all():
            yield fits.argmax(axis=1)


def _changes(strands, shown, reach):
    """Yield the changes that may undo the row's swaps, or settle a base that is in doubt."""
    banned, held = strands.banned, _before_step_2(strands, shown, reach) if reach else shown
    for strand, partners in strands.partners.items():
        for partner in partners:
            given = np.flatnonzero(held[partner] & banned[strand])
            if not len(given):
                break
            for old, new in product(given, np.flatnonzero(held[strand] & ~banned[strand])):
                yield [(strand, new, old), (partner, old, new)]
    for strand in np.flatnonzero(held.sum(axis=1) > 1).tolist():
        first, *others = np.flatnonzero(held[strand])
        for other in others:
            yield [(strand, first, other)]


def _before_step_2(strands, shown, reach):
    """Return the set of bases that each strand may have had between the two steps."""
    banned, edges, held = strands.banned, strands.edges, shown.copy()
    for turns in strands.turns:
        # A strand that step 2 picks ends up with a base that is banned for another on its vertex.
        picked = turns[:reach][(shown[turns[:reach]] & banned[turns].any(axis=0)).any(axis=1)]
        held[picked] = edges[picked]
        stuck = [
            strand
            for strand in turns[banned[turns].any(axis=1)].tolist()
            if (held[strands.partners[strand]] & banned[strand]).any(axis=1).all()
        ]
        if stuck and len(picked):
            held[stuck] |= banned[stuck] & edges[stuck]
        else:
            held[picked] = shown[picked]
    return held
