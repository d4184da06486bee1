"""Which bodies each strand of a section may be. `matches` has a list of bodies for each strand."""

from collections import defaultdict

import numpy as np


def match(strands, bodies):
    """Return the bodies that start as each strand does."""
    having = defaultdict(list)
    for body in bodies:
        having[body[: strands.i]].append(body)
    return [having[start] for start in starts(strands)]


def match_nearly(strands, bodies):
    """Like `match`, but a strand that has no body gets the spare ones that are one base off."""

    def blanked(start):
        return [(*start[:i], None, *start[i + 1 :]) for i in range(strands.i)]

    matches, having = match(strands, bodies), defaultdict(list)
    for body in set(bodies).difference(*matches):
        for key in blanked(body[: strands.i]):
            having[key].append(body)
    return [
        found or [body for key in blanked(start) for body in having[key]]
        for found, start in zip(matches, starts(strands), strict=True)
    ]


def starts(strands):
    return list(map(tuple, np.array(strands.rows).T.tolist()))


def narrow(matches, strands):
    """Keep the bodies that agree with the last row of the strands."""
    i, row = strands.i - 1, strands.rows[-1].tolist()
    return [[body for body in m if body[i] == base] for m, base in zip(matches, row, strict=True)]


def shown_in(matches, i):
    """Return the set of bases that each strand's bodies have in row i."""
    shown = np.zeros(4 * len(matches), dtype=bool)
    shown[[4 * j + body[i] for j, bodies in enumerate(matches) for body in bodies]] = True
    return shown.reshape(-1, 4)
