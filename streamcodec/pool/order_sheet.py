"""A pool as a file for a vendor, and the figures that one asks about."""

from collections.abc import Iterator
from math import log2, sqrt

import numpy as np

from streamcodec.kernels.tables import Bytes
from streamcodec.pool.layout import Layout

_BATCH = 10_000
# Measured: with one read of a strand, the bits of correction that a base needs, over H(errors).
_COST_OF_ERRORS = 2.4


def lines(strands: list[str], as_csv: bool) -> Iterator[str]:
    """FASTA, or a sheet with the columns name and sequence."""
    digits = len(str(len(strands)))
    if as_csv:
        yield "name,sequence\n"
    for number, strand in enumerate(strands, 1):
        name = f"strand_{number:0{digits}}"
        yield f"{name},{strand}\n" if as_csv else f">{name}\n{strand}\n"


def runs_and_gc(bodies: Bytes) -> tuple[int, np.ndarray[tuple[int, ...], np.dtype[np.float64]]]:
    """The longest run of one base in any body, and each body's share of G and C."""
    longest, shares = 1, []
    for first in range(0, len(bodies), _BATCH):
        some = bodies[first : first + _BATCH]
        shares.append(((some == 1) | (some == 2)).mean(axis=1))
        run, repeats = 1, some[:, 1:] == some[:, :-1]
        while repeats.any():
            run, repeats = run + 1, repeats[:, 1:] & repeats[:, :-1]
        longest = max(longest, run)
    return longest, np.concatenate(shares)


def bearable_loss(layout: Layout) -> float:
    """About what share of its strands a pool can lose at random, if the rest are read right."""
    share, pool = layout.correction, layout.shape
    deviations = sqrt(3 + 2 * np.log(pool.sections))  # the unluckiest section decides
    return max(0.98 * share - deviations * sqrt(share * (1 - share) / pool.words.width) - 0.005, 0)


def bearable_errors(layout: Layout) -> float:
    """About what share of errors it can bear, if every strand is read just once."""
    spare = 2 * bearable_loss(layout)
    rates = (thousandths / 1000 for thousandths in range(1, 200))
    entropies = {p: -p * log2(p) - (1 - p) * log2(1 - p) for p in rates}
    return max((p for p, bits in entropies.items() if _COST_OF_ERRORS * bits <= spare), default=0)
