"""Following reads down the rows of a pool.

A track is the guess that one read comes from one strand. For a band of places in the read, it keeps
the chance that the strand's symbols so far gave the read up to there: the forward probabilities of
a hidden Markov model with substitutions, deletions and insertions. Every *ratio* is a likelihood
over that of a random read, so a true track's are near 4 and a false track's mostly small.
"""

import numpy as np
from numpy.typing import NDArray

from streamcodec.kernels import tables
from streamcodec.kernels.tables import BAND, CENTRE, Bytes, Floats, Indices, Rates, Tracks

_PLACES = np.arange(BAND)[:, None]


def advance(tracks: Tracks, reads: Bytes, rows: Bytes, rates: Rates) -> None:
    """Take each track over its strand's symbols in these rows, and fill in `tracks.ratios`."""
    for row in rows:
        _step(tracks, reads, row, rates)
        tracks.ratios[tables.ALL_STEPS] += np.log(tracks.ratios[tables.LAST_STEP])


def _step(tracks: Tracks, reads: Bytes, row: Bytes, rates: Rates) -> None:
    start = np.minimum(tracks.position, reads.shape[1] - tables.WINDOW)
    after = np.zeros((BAND + 3, len(start)))
    after[:BAND] = tracks.band * rates.deleted
    codes = reads[tracks.read, start + _PLACES]
    after[1 : BAND + 1] += tracks.band * _read_as(codes, row[tracks.strand], rates)
    for place in range(1, BAND + 1):
        after[place] += rates.inserted * after[place - 1]
    total = tracks.ratios[tables.LAST_STEP] = after.sum(axis=0)
    mean = np.arange(BAND + 3) @ after / total
    shift = (mean > CENTRE + 0.5).astype(np.uint32) + (mean > CENTRE + 1.5)
    tracks.band[:] = np.take_along_axis(after, _PLACES + shift, axis=0) / total + 1e-7
    tracks.position[:] += shift
    codes = reads[tracks.read, start + shift + _PLACES]
    for symbol in range(4):
        chances = rates.deleted + _read_as(codes, symbol, rates)
        tracks.ratios[symbol] = (tracks.band * chances).sum(axis=0)


def _read_as(codes: Bytes, symbols: Bytes | int, rates: Rates) -> NDArray[np.float64]:
    """The ratio for a symbol being read as this code."""
    level = (codes >> 2).astype(np.int32)
    stated = np.ldexp(1 + level % 2 / 2, level // 2 - 20)
    wrong = np.minimum(rates.substituted + rates.by_quality * stated, 0.75)
    chance = np.where(codes & 3 == symbols, 1 - wrong, wrong / 3)
    return 4 * (1 - rates.inserted - rates.deleted) * chance


def update_posteriors(source: Indices, ratio: Floats, posterior: Floats, stays: float) -> None:
    """Update each track's chance of being true, by Bayes's rule.

    Neighbours with the same number in `source` compete for one read, which may also belong to none
    of them. A true track `stays` true with this chance, since a read can turn to nonsense.
    """
    read = np.cumsum(np.append(0, source[1:] != source[:-1]))
    none = np.maximum(1 - np.bincount(read, posterior), 1 - stays)
    posterior *= ratio
    posterior[:] = posterior * stays / (np.bincount(read, posterior) + none)[read] + 1e-20


def vote(
    ratios: Floats, posterior: Floats, weight: Floats, strand: Indices, evidence: Floats
) -> None:
    """Add each track's log-likelihoods for the next symbol to its strand's row of `evidence`."""
    np.add.at(evidence, strand, (weight * np.log(posterior * ratios + 1 - posterior)).T)
