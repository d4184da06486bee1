"""Further checks on a word, from sums of its symbols that are known better than the symbols."""

from typing import NamedTuple

import numpy as np

from streamcodec.kernels.tables import Bytes, Checks, Floats, Numbers
from streamcodec.soft.words import FreePlaces


class SymbolSums(NamedTuple):
    """Groups of free places that hold some symbols, in an unknown order."""

    places: Numbers  # those of each group, one group after another
    symbols: Numbers  # likewise
    sizes: Numbers  # [group]
    chances: Floats  # [group]: that it does hold them


def with_sums(
    checks: Checks, syndrome: Bytes, likelihoods: Floats, sums: SymbolSums, free: FreePlaces
) -> tuple[Checks, Bytes, Floats]:
    """The arguments of `solutions`, with a symbol for each sum, and checks that tie it in."""
    numbers, ends = np.searchsorted(free.places, sums.places), np.cumsum(sums.sizes)
    totals = np.bitwise_xor.reduceat(free.labels(numbers, sums.symbols), ends - sums.sizes)
    added = np.repeat((1 - sums.chances[:, None]) / 3 + 1e-6, likelihoods.shape[1], axis=1)
    added[np.arange(len(added)), totals] += sums.chances
    members = np.insert(numbers, ends, len(likelihoods) + np.arange(len(added)))
    bits = free.label_bits * members + np.arange(free.label_bits)[:, None]
    starts = checks.starts[-1] + np.cumsum(np.tile(sums.sizes + 1, free.label_bits))
    return (
        Checks(
            np.append(checks.starts, starts.astype(np.uint32)),
            np.append(checks.bits, bits.astype(np.uint32)),
        ),
        np.append(syndrome, np.zeros(len(starts), np.uint8)),
        np.concatenate([likelihoods, added], dtype=np.float32),
    )
