"""From the evidence on each strand's next base to likelihoods. Arrays are [strand, base].

Evidence is in log-likelihoods. It *claims* that a base is so much less likely than the best one,
but no less than `least` times. A base's *bin* is four times the root of how far it is behind.
"""

import numpy as np
from numpy.typing import NDArray

from streamcodec.kernels.tables import BINS, Bytes, Floats, Numbers


def _claims(evidence: Floats, least: float) -> tuple[Numbers, Floats]:
    behind = evidence.max(axis=1, keepdims=True) - evidence
    bins = np.minimum(4 * np.sqrt(behind, dtype=np.float64), BINS - 1).astype(np.intp)
    return bins, np.exp(-behind) + np.float32(least)


def calibrate(
    evidence: Floats,
    least: float,
    factors: Floats,
    prior: Floats,
    likelihoods: Floats,
    chances: Floats,
) -> None:
    """A likelihood is the claim times its bin's factor. With the prior, it gives a chance."""
    bins, claims = _claims(evidence, least)
    likelihoods[:] = claims * factors[bins]
    chances[:] = likelihoods * prior
    chances /= chances.sum(axis=1, keepdims=True)


def count_claims(
    evidence: Floats,
    least: float,
    row: Bytes,
    seen: NDArray[np.float64],
    expected: NDArray[np.float64],
) -> None:
    """Count the true bases `row` in their bins. Where the best base was true, add up the claims."""
    bins, claims = _claims(evidence, least)
    true_bins = bins[np.arange(len(row)), row & 3]
    seen += np.bincount(true_bins, minlength=BINS)
    is_right = true_bins == 0
    expected += np.bincount(bins[is_right].ravel(), claims[is_right].ravel(), BINS)
