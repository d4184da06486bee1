"""Swapping bases within a row, so that no strand gets one that is banned for it.

`banned` is [strand], with bit b set if base b is. A strand with any is *at risk*. `order` lists all
strands, vertex by vertex. On each vertex, the strands at no risk are dealt to the others in turn,
until each of those has PARTNERS.
"""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from streamcodec.kernels.tables import PARTNERS, Bytes, Floats, Indices, Vertices

_UNEXPLAINED = 1e-3  # roughly the chance of a swap with a strand that is no partner


def _partners(banned: Bytes, order: Indices, vertices: Vertices) -> Iterator[tuple[int, list[int]]]:
    for _, same in groupby(order.tolist(), vertices.tolist().__getitem__):
        strands = np.array(list(same))
        risky, safe = strands[banned[strands] > 0].tolist(), strands[banned[strands] == 0].tolist()
        for turn, strand in enumerate(risky):
            yield strand, safe[turn :: len(risky)][:PARTNERS]


def swap_banned(
    banned: Bytes, order: Indices, vertices: Vertices, row: Bytes, origins: Indices
) -> int:
    """Mend a row, and say in `origins` whose base each strand has now.

    A strand with a banned base swaps with its first partner that has an allowed one. Any that is
    left swaps with the first strand of its vertex that suits both. Returns how many did that, or -1
    if one could not.
    """

    def swapped(strand: int, others: list[int]) -> bool:
        for other in others:
            if not (banned[strand] >> row[other] | banned[other] >> row[strand]) & 1:
                row[[strand, other]] = row[[other, strand]]
                origins[[strand, other]] = origins[[other, strand]]
                return True
        return False

    origins[:], strangers = np.arange(len(row)), 0
    for strand, partners in _partners(banned, order, vertices):
        if banned[strand] >> row[strand] & 1:
            swapped(strand, partners)
    for strand in order[banned[order] > 0].tolist():
        if banned[strand] >> row[strand] & 1:
            if not swapped(strand, order[vertices[order] == vertices[strand]].tolist()):
                return -1
            strangers += 1
    return strangers


def unswap(
    banned: Bytes,
    order: Indices,
    vertices: Vertices,
    prior: Floats,
    likelihoods: Floats,
    leaders: Indices,
    chances: Floats,
) -> None:
    """Turn the likelihoods [strand, base] of a mended row into those of the row before that.

    A strand at risk, and those first partners that seem to show a banned base, hold the same bases
    either way. If there are such partners, they and the strand get its number in `leaders`, and it
    gets the chance that this is so in `chances`.
    """
    for strand, partners in _partners(banned, order, vertices):
        group, is_banned = [strand, *partners], banned[strand] >> np.arange(4) & 1
        seen = likelihoods[group] * prior[strand] + 1e-20
        seen /= seen.sum(axis=1, keepdims=True)
        own, if_banned = seen[0] * (1 - is_banned) + 1e-20, seen[1:] * is_banned + 1e-20
        shows = if_banned.sum(axis=1, keepdims=True)
        own, if_banned = own / own.sum(), if_banned / shows
        # A swap with a partner has the odds that it, and all before it, show a banned base.
        swapped = np.cumprod(shows, axis=0)
        swapped /= 1 + swapped.sum()
        later = swapped.sum() - np.cumsum(swapped, axis=0)
        before = (1 - swapped - later) * seen[1:] + swapped * own + later * if_banned
        likelihoods[partners] = before / prior[strand]
        before = (1 - swapped.sum()) * own + (swapped * if_banned).sum(axis=0)
        likelihoods[strand] = before / prior[strand] + _UNEXPLAINED * is_banned
        if size := int(np.argmax(np.append(shows, 0) <= 0.5)):
            leaders[group[: size + 1]] = strand
            chances[strand] = seen[: size + 1].max(axis=1).prod() * (1 - shows[size:][:1].sum())
