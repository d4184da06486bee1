"""The search for transition rows."""

from collections.abc import Iterator
from itertools import count

from streamcodec.kernels.reference.bits import splitmix
from streamcodec.kernels.tables import Vertices


def _randoms(seed: int) -> Iterator[int]:
    for first in count(1, 1024):
        yield from splitmix(seed, first, 1024).tolist()


def _pick(random: int, shift: int, choices: int) -> int:
    return (random >> shift & 0xFFFFFF) * choices >> 24


def reroute(paths: Vertices, wanted: Vertices, seed: int, patience: int) -> bool:
    """Make path i end on `wanted[i]`, keeping each row's edges. False if the search stalls.

    Two paths on one vertex in one row can swap their tails, and no edge count changes. Each move
    takes a stray (a path that ends wrongly) and a partner, and swaps where they cross. No choice of
    partner adds a stray. Of eight moves, five take a stray that wants this one's end, which a swap
    settles. The others shake the stray loose: a path that wants the same vertex, any path that
    wants this one's end, or the stray of the move before.
    """
    rows, want, last = paths.tolist(), wanted.tolist(), paths.shape[1] - 1
    # The paths by the vertex they want, with each group's strays first.
    groups: list[list[int]] = [[] for _ in range(max(*want, *paths[:, -1].tolist()) + 1)]
    strays, places = [0] * len(groups), []
    for path, group in enumerate(want):
        places.append(len(groups[group]))
        groups[group].append(path)

    def refile(path: int) -> int:
        group, place = want[path], places[path]
        change: int = (rows[path][-1] != group) - (place < strays[group])
        if change:
            members, border = groups[group], strays[group] - (change < 0)
            places[members[border]], places[path] = place, border
            members[place], members[border] = members[border], path
            strays[group] += change
        return change

    total = best = sum(refile(path) for path in range(len(rows)))
    group = previous = waited = 0
    for random in _randoms(seed):
        waited += 1
        if not total or waited > patience:
            break
        group = (group + 1) % len(groups)
        while not strays[group]:
            group = (group + 1) % len(groups)
        path = groups[group][_pick(random, 40, strays[group])]
        end, kind, other = rows[path][-1], random & 7, previous
        if kind != 7 or rows[previous][-1] == want[previous]:
            among = groups[group if kind == 5 else end]
            choices = strays[end] if kind < 5 else len(among)
            if not choices:
                break
            other = among[_pick(random, 16, choices)]
        previous = path
        a, b, start = rows[path], rows[other], (random >> 3 & 0x1FFF) * last >> 13
        for row in (*range(start, last), *range(start)):
            if a[row] == b[row]:
                a[row:], b[row:] = b[row:], a[row:]
                total += refile(path) + refile(other)
                if total < best:
                    best, waited = total, 0
                break
    paths[:] = rows
    return not total
