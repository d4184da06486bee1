"""Finding markers, which are known symbols at about even distances, among slipped symbols.

Each is sought in a window of places, which is centred by the one before. The forward algorithm
gives how well it ends at each place. A hidden Markov model over the drift between markers then
joins those.
"""

import numpy as np
from numpy.typing import NDArray

from streamcodec.kernels.tables import Bytes, Floats, Slipped

_RESCALED_EVERY = 8
_Doubles = NDArray[np.float64]


def find_markers(
    received: Slipped,
    markers: Bytes,
    spacing: int,
    drift: Floats,
    firsts: NDArray[np.int64],
    chances: Floats,
    scores: Floats,
) -> None:
    """Fill in `chances` [marker, i]: that it ends just before `firsts[marker] + i + its size`.

    Only `firsts[0]` is given. `drift` has the chances of each distance around `spacing`. A score is
    the log-likelihood of the symbols there with that marker, over that without it.
    """
    width, fits = chances.shape[1], []
    prior = np.full(width, 1 / width)

    def drifted(values: _Doubles, shift: int, way: int) -> _Doubles:
        places = np.add.outer(
            np.arange(width) + shift, way * (np.arange(len(drift)) - len(drift) // 2)
        )
        return np.asarray(np.append(values, 0)[np.clip(places, -1, width)] @ drift + 1e-6)

    for number, marker in enumerate(markers):
        ends, logs = _fit(received, marker, int(firsts[number]), width)
        fits.append(ends)
        chances[number], scores[number] = _rescaled(prior * ends), logs + np.log(prior @ ends)
        shift = int(chances[number].argmax()) - width // 2 if scores[number] > 0 else 0
        shift = max(shift, -(spacing // 2))  # or the window could stay in a stretch of junk
        firsts[number + 1 : number + 2] = firsts[number] + spacing + shift
        prior = drifted(_rescaled(prior * ends), shift, -1)
    later = np.ones(width)
    for number in reversed(range(len(markers) - 1)):
        shift = firsts[number] + spacing - firsts[number + 1]
        later = drifted(_rescaled(later * fits[number + 1]), shift, 1)
        chances[number] = _rescaled(chances[number] * later)


def _fit(received: Slipped, marker: Bytes, first: int, width: int) -> tuple[_Doubles, float]:
    """How well the marker ends at each place, and the logarithm of the scale that was taken out."""
    places, q = first + np.arange(width + len(marker)), len(received.ratios) - 1
    ratios = np.tile(np.arange(q + 1.0)[:, None] < q, len(places)).astype(float)
    is_inside = (places >= 0) & (places < len(received.codes))
    ratios[:, is_inside] = received.ratios[:, received.codes[places[is_inside]]]
    ends, logs = np.ones(width), 0.0
    for step, symbol in enumerate(marker):
        read, extra = ratios[[symbol, q], step : step + width]
        after = ends * read + np.append(ends[1:], 0) * received.deleted
        ends = after + np.append(0, after[:-1]) * extra
        if (len(marker) - 1 - step) % _RESCALED_EVERY == 0:
            ends, logs = _rescaled(ends), logs + np.log(ends.sum())
    return ends, logs


def _rescaled(values: _Doubles) -> _Doubles:
    return np.asarray(values / values.sum() + 1e-15)
