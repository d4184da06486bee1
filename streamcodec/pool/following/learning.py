"""What the decoder learns from the rows it has decoded. It is told nothing of the channel."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from streamcodec.detect import tracks
from streamcodec.kernels import run
from streamcodec.kernels.tables import BINS, UNKNOWN, Bytes, Floats, Rates
from streamcodec.pool import tuning
from streamcodec.pool.following.tracks import TrackSet

_SAMPLE = 400  # reads that the error rates are learnt from
_INDEX_STEPS = 4  # of that learning, on the index rows
# Rows between two steps. The rates change fast at first, as false tracks die, and then slowly.
_FIRST_SPAN, _SPAN_GROWTH, _LONGEST_SPAN = 3, 2, 24
_STATED = 2 ** ((np.arange(UNKNOWN) >> 2) / 2 - 20)  # [code]: the chance of an error that it states


def _fitted(start: TrackSet, rows: Bytes, rates: Rates) -> Rates:
    """Rates under which the true tracks fit these rows [row, strand] better."""
    end = start.take(np.arange(len(start)))
    for row in rows:
        end.advance(row, rates)
    fit = partial(tracks.log_likelihoods, start.state, start.reads, rows, by_rarity=False)
    weights = end.posterior * end.copies
    return tracks.uphill(fit, weights, rates, tuning.LEAST_RATES, tuning.MOST_RATES)


def rates_on_indexes(start: TrackSet, rows: Sequence[Bytes]) -> Rates:
    """A first estimate, from tracks that are about to go down these known rows."""
    sample, rates = start.sample(_SAMPLE), tuning.FIRST_RATES
    for _ in range(_INDEX_STEPS):
        rates = _fitted(sample, np.array(rows), rates)
    return rates


def plain_rates(rates: Rates, reads: Bytes) -> Rates:
    """With what the qualities of these reads [read, code] state added to `substituted`."""
    codes = reads[:: 1 + len(reads) // 200, :30_000]
    counts = np.bincount(codes.ravel(), minlength=UNKNOWN)[:UNKNOWN]
    stated = float(counts @ _STATED / max(counts.sum(), 1))
    return Rates(rates.substituted + rates.by_quality * stated, 0, rates.deleted, rates.inserted)


class RateLearner:
    """Keeps `rates` up to date. Every few rows it refits them to a sample of the tracks."""

    def __init__(self, rates: Rates, followed: TrackSet) -> None:
        self.rates = rates
        self._sample = followed.sample(_SAMPLE)  # as they stood before...
        self._rows: list[Bytes] = []  # ...these
        self._fits: list[Rates] = []
        self._spans: list[int] = []  # the rows of each fit

    def learn(self, row: Bytes, followed: TrackSet) -> None:
        """Take in a row, and the tracks that have just gone past it."""
        self._rows.append(row)
        if len(self._rows) < min(_FIRST_SPAN + _SPAN_GROWTH * len(self._fits), _LONGEST_SPAN):
            return
        self.rates = _fitted(self._sample, np.array(self._rows), self.rates)
        self._fits.append(self.rates)
        self._spans.append(len(self._rows))
        self._sample = followed.sample(_SAMPLE)
        self._rows = []

    def mean(self) -> Rates:
        """The `plain_rates` over all the rows so far."""
        fits = np.average(self._fits, axis=0, weights=self._spans) if self._fits else self.rates
        return plain_rates(Rates(*map(float, fits)), self._sample.reads)


class Calibration:
    """Turns evidence into likelihoods that have proved right about as often as they claimed.

    Evidence is added up as if reads were independent, but those of one molecule share its
    errors. So for each distance behind the best base, it counts how often the base behind was the
    true one.
    """

    def __init__(self) -> None:
        self._counts = np.zeros((2, BINS))  # of true bases in each bin: seen, and expected
        self._evidence = np.zeros((0, 4), np.float32)

    def calibrated(self, evidence: Floats, prior: Floats) -> tuple[Floats, Floats]:
        """Likelihoods, and chances with the prior, from log-likelihoods. All are [strand, base]."""
        self._evidence = evidence
        seen, expected = self._counts
        factors = ((seen + 2) / (expected + 2)).astype(np.float32)
        factors[0] = 1
        likelihoods, chances = np.empty((2, *evidence.shape), np.float32)
        run.calibrate(evidence, tuning.LEAST_LIKELIHOOD, factors, prior, likelihoods, chances)
        return likelihoods, chances

    def learn(self, row: Bytes) -> None:
        """Take in the true bases of the row that was last asked about."""
        self._counts *= tuning.CALIBRATION_MEMORY
        run.count_claims(self._evidence, tuning.LEAST_LIKELIHOOD, row, *self._counts)
