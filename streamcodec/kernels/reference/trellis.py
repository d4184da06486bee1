"""The forward-backward (BCJR) algorithm, on LANES segments of a sequence side by side.

Evidence is [step, observation, lane]: the likelihood of what was received at that step, if the
trellis's edge gives that observation.
"""

import numpy as np
from numpy.typing import NDArray

from streamcodec.kernels.tables import LANES, NAT, Floats, Indices, Ratios, Trellis

_MOST_BEHIND = 14  # no detector is believed to be surer than this
_MOST_PRIOR = 12 * NAT
_MOST_RATIO = 24 * NAT
_WINDOW, _RUN_IN = 256, 32  # the backward pass of each window starts so far past its end


def lay_out(log_likelihoods: NDArray[np.float64], rows: Indices, evidence: Floats) -> None:
    """Fill the evidence from the rows [step, lane] of log-likelihoods [row, observation]."""
    chosen = np.maximum(log_likelihoods[rows], -1e300)
    behind = np.minimum(chosen.max(axis=2, keepdims=True) - chosen, _MOST_BEHIND)
    evidence[:] = np.exp(-behind).transpose(0, 2, 1)


def detect(trellis: Trellis, evidence: Floats, beliefs: Ratios, own: Ratios) -> None:
    """Renew the detector's `own` part of the beliefs in the bits of the symbols' labels.

    The rest of each belief is its prior. `own` is [step * width + bit, lane].
    """
    tails, heads, labels, observations = trellis.edges.T
    steps, width, states = len(evidence), len(own) // len(evidence), len(trellis.initial)
    rest = beliefs[: len(own)] - own
    priors = np.clip(rest, -_MOST_PRIOR, _MOST_PRIOR).reshape(steps, width, LANES) / NAT
    has_bit = labels[:, None] >> np.arange(width) & 1

    def weights(step: int) -> NDArray[np.float64]:
        against = np.maximum(priors[step], 0), np.maximum(-priors[step], 0)
        prior = np.exp(-(has_bit @ against[0] + (1 - has_bit) @ against[1]))
        found = trellis.probabilities[:, None] * (evidence[step, observations] * prior + 1e-9)
        return np.asarray(found, np.float64)

    def summed(where: Indices, terms: NDArray[np.float64]) -> NDArray[np.float64]:
        np.add.at(sums := np.zeros((states, LANES)), where, terms)
        return np.asarray(sums / sums.sum(axis=0) + 1e-9)

    forward = [np.tile(trellis.initial[:, None].astype(np.float64), LANES)]
    for step in range(steps):
        forward.append(summed(heads, forward[-1][tails] * weights(step)))
    for first in range(0, steps, _WINDOW):
        backward = np.ones((states, LANES))
        for step in reversed(range(first, min(first + _WINDOW + _RUN_IN, steps))):
            onward = weights(step) * backward[heads]
            if step < first + _WINDOW:
                paths = forward[step][tails] * onward
                ratios = np.log(((1 - has_bit).T @ paths + 1e-30) / (has_bit.T @ paths + 1e-30))
                fresh = np.clip(NAT * (ratios - priors[step]), -_MOST_RATIO, _MOST_RATIO)
                own[step * width : (step + 1) * width] = fresh
            backward = summed(tails, onward)
    beliefs[: len(own)] = rest + own
