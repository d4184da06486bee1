"""Following slips and turns of sign, from how well known symbols fit at each offset.

It is a hidden Markov model. At each checkpoint the state is a sign and an offset, or else that the
signal is lost. All costs are in nats.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from streamcodec.kernels.tables import Floats, Numbers

_SLIP = 8  # symbols by which a timing loop may move at once
_SHORT_SLIP, _LONG_SLIP, _TURN, _LOSS = np.exp([-8.0, -16.0, -8.0, -8.0])  # chances of each
_SURE = 0.8  # a stretch is trusted if both of its ends are at least so sure of one state


class Course(NamedTuple):
    """The likeliest state at each checkpoint."""

    is_inverted: NDArray[np.bool_]
    offsets: Numbers
    is_sure: NDArray[np.bool_]

    @property
    def is_trusted(self) -> NDArray[np.bool_]:
        """[stretch]: whether nothing happened between each checkpoint and the next."""
        is_same = (np.diff(self.offsets) == 0) & (self.is_inverted[1:] == self.is_inverted[:-1])
        trusted: NDArray[np.bool_] = is_same & self.is_sure[1:] & self.is_sure[:-1]
        return trusted

    @property
    def slips(self) -> int:
        return _changes_in(self.offsets[self.is_sure])

    @property
    def turns(self) -> int:
        return _changes_in(self.is_inverted[self.is_sure])


def _changes_in(values: np.ndarray) -> int:
    return int(np.count_nonzero(values[1:] != values[:-1]))


def course_of(scores: Floats) -> Course:
    """From `scores` [checkpoint, sign, offset], whose middle offset is 0.

    A score is the log-likelihood ratio of the known symbols being there to no signal at all.
    """
    count, _, width = scores.shape
    # The last state is the lost signal. Zeros keep a slip from reaching into the other sign.
    states = np.zeros((count, 2, width + _SLIP))
    best = np.maximum(scores.max(axis=(1, 2)), 0).astype(float)
    states[:, :, :width] = np.exp(np.maximum(scores - best[:, None, None], -200))
    states[:, 1, -1] = np.exp(np.maximum(-best, -200))
    likelihoods = states.reshape(count, -1)
    chances = _passed(likelihoods) * likelihoods * _passed(likelihoods[::-1])[::-1]
    likeliest = chances[:, :-1].argmax(axis=1)
    is_sure = chances[np.arange(count), likeliest] > _SURE * chances.sum(axis=1)
    signs, offsets = np.divmod(likeliest, width + _SLIP)
    return Course(signs == 1, offsets - width // 2, is_sure)


def _passed(likelihoods: NDArray[np.float64]) -> NDArray[np.float64]:
    """[checkpoint, state]: its chance, given the checkpoints before that one alone."""
    slips = np.full(2 * _SLIP + 1, _SHORT_SLIP)
    slips[_SLIP] = 1
    size = likelihoods.shape[1]
    other_sign = np.roll(np.arange(size), size // 2)
    priors = np.ones_like(likelihoods)
    for checkpoint in range(1, len(priors)):
        now = priors[checkpoint - 1] * likelihoods[checkpoint - 1]
        now /= now.sum()
        lost, now[-1] = now[-1], 0
        prior = np.convolve(now, slips, "same") + _TURN * now[other_sign]
        priors[checkpoint] = prior + _LONG_SLIP + _LOSS * lost
        priors[checkpoint, -1] = lost + _LOSS
    return priors
