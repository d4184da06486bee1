"""What the decoder learns from the rows it has decoded. It is told nothing of the channel."""

import numpy as np

from streamcodec.kernels.tables import Bytes, Floats, Rates
from streamcodec.pool import tuning
from streamcodec.pool.following.tracks import TrackSet

_NUDGE = 0.1  # in the logarithm of a rate


def fitted(start: TrackSet, rows: Bytes, rates: Rates) -> Rates:
    """Rates under which the true tracks fit these rows [row, strand] better: one step uphill.

    The slope of the log-likelihood in log(rate) is the errors seen less the errors expected.
    """
    end = start.take(np.arange(len(start)))
    for row in rows:
        end.advance(row, rates)
    here, weights = start.log_likelihoods(rows, rates), end.posterior * end.copies
    better = []
    bounds = zip(tuning.LEAST_RATES, tuning.MOST_RATES, strict=True)
    for (name, rate), (least, most) in zip(rates._asdict().items(), bounds, strict=True):
        up, down = (
            start.log_likelihoods(rows, rates._replace(**{name: rate * np.exp(step)}))
            for step in (_NUDGE, -_NUDGE)
        )
        slopes = (up - down) / (2 * _NUDGE)
        slope = float(weights @ slopes)
        # Newton's step on a count of rare events, whose mean is the curvature less the slope.
        expected = max(-float(weights @ (up - 2 * here + down)) / _NUDGE**2, abs(slope)) + 2
        better.append(float(np.clip(rate * np.exp(slope / expected), least, most)))
    return Rates(*better)


class Calibration:
    """Turns evidence into likelihoods that have proved right about as often as they claimed.

    Evidence is added up as if reads were independent, but those of one molecule posterior its
    errors. So for each distance behind the best base, it counts how often the base behind was the
    true one.
    """

    _BINS = 32

    def __init__(self) -> None:
        self._seen, self._expected = np.zeros((2, self._BINS))

    def likelihoods(self, evidence: Floats) -> Floats:
        """[strand, base], from log-likelihoods of the same shape."""
        best = np.maximum(
            np.maximum(evidence[:, 0], evidence[:, 1]), np.maximum(evidence[:, 2], evidence[:, 3])
        )
        behind = best[:, None] - evidence
        self._bins = np.minimum(4 * np.sqrt(behind), self._BINS - 1).astype(np.intp)
        self._claimed = np.exp(-np.minimum(behind, 30)) + np.float32(tuning.LEAST_LIKELIHOOD)
        factors = (self._seen + 2) / (self._expected + 2)
        factors[0] = 1
        likelihoods: Floats = self._claimed * factors.astype(np.float32).take(self._bins)
        return likelihoods

    def learn(self, row: Bytes) -> None:
        """Take in the true bases of the row that was last asked about."""
        true_bins = self._bins.take(4 * np.arange(len(row)) + row)
        was_right = (true_bins == 0)[:, None]
        claimed = np.bincount(self._bins.ravel(), (self._claimed * was_right).ravel(), self._BINS)
        self._expected = tuning.CALIBRATION_MEMORY * self._expected + claimed
        self._seen = tuning.CALIBRATION_MEMORY * self._seen + np.bincount(
            true_bins, minlength=self._BINS
        )
