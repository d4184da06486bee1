"""What was received of one block, as the costs that the decoder of a cascade reads.

An *observation* is the number that a symbol and the `memory` before it spell, the oldest on top.
kernels/reference/costs.py describes costs.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import lru_cache
from math import log

import numpy as np
from numpy.typing import NDArray

from streamcodec.kernels import run
from streamcodec.kernels.tables import COST, LANES, MOST_COST, Bytes, Floats, Indices, Numbers

_PRIOR_ERRORS = 32  # the first guess at a channel counts as much as so many errors that were seen
_ENOUGH_ERRORS = 400  # for each other symbol: more would hardly change the costs
_EASY_ERRORS = 100  # with under half of so many, the block is too easy for the costs to matter
_MOST_LEARNT = 1 << 14  # places of one part
_SAMPLED = 512  # places by which the scale of soft values is judged
_GAINS = 2.0 ** np.arange(-2, 5.5, 0.5)  # to try, for values whose typical size is 1
_MOST_SCALE_ERROR = 1.5  # within this factor, another scale would not decode better


class Reception(ABC):
    """One block, over an alphabet of q symbols."""

    def __init__(self, q: int, observations: int) -> None:
        self.q = q
        self.observations = observations
        self.memory = round(log(observations, q)) - 1

    @abstractmethod
    def _fill(self, places: Indices, costs: Bytes) -> None: ...

    def costs(self, places: Indices) -> Bytes:
        """From places [step, lane] to costs [step, observation, lane]."""
        costs = np.empty((len(places), self.observations, LANES), np.uint8)
        self._fill(places, costs)
        return costs

    def learn(self, places: Indices, symbols: Bytes) -> None:  # noqa: B027
        """Take in that these symbols were sent. Most receptions are used as they are given."""

    def readings(self, correction: float) -> Iterator["Reception"]:
        """Itself, and then other ways to read it, for a code with so many checks for a symbol."""
        yield self

    def signs(self) -> Bytes | None:
        """[place]: the likeliest symbols, if they are worth a look when all else has failed."""
        return None


class Samples(Reception):
    """Samples [place], each a mean [observation] and Gaussian noise. One that is NaN is erased."""

    def __init__(self, samples: Floats, q: int, means: Floats, deviation: float) -> None:
        super().__init__(q, len(means))
        self._samples = np.ascontiguousarray(samples, np.float32)
        self._means = np.ascontiguousarray(means, np.float32)
        self._deviation = float(deviation)

    def _fill(self, places: Indices, costs: Bytes) -> None:
        run.costs_of_samples(self._samples, self._means, self._deviation, places, costs)


class KnownSymbols(Reception):
    """Hard output [place], with its chances [output, observation]. Other outputs are erased."""

    def __init__(self, symbols: Bytes, q: int, chances: NDArray[np.floating]) -> None:
        super().__init__(q, chances.shape[1])
        self._symbols = np.ascontiguousarray(symbols, np.uint8)
        self._table = _costs_of(chances)

    def _fill(self, places: Indices, costs: Bytes) -> None:
        run.costs_of_symbols(self._symbols, self._table, places, costs)


class HardSymbols(KnownSymbols):
    """Symbols [place]. How they are confused is learnt from each part that has been decoded.

    At first it is taken that the share `wrong` of them is wrong, and that half of the errors go to
    a neighbouring level.
    """

    def __init__(self, symbols: Bytes, q: int, wrong: float) -> None:
        self._wrong = wrong
        self._errors = 0
        self._knows_enough = False
        self._seen, chances = _first_guess(q, wrong)
        super().__init__(symbols, q, chances)

    def learn(self, places: Indices, symbols: Bytes) -> None:
        q = self.q
        if self._knows_enough:
            return
        some = slice(None, None, len(places) // _MOST_LEARNT + 1)
        pairs = symbols[some] * np.uint8(q) + self._symbols.take(places[some])
        counts = np.bincount(pairs, minlength=q * q)
        self._seen = self._seen + counts.reshape(q, q)
        self._table = _costs_of(_chances_of(self._seen))
        errors = len(pairs) - sum(counts[:: q + 1].tolist())
        self._errors += errors
        expected = self._wrong * len(pairs)
        is_easy = expected > _EASY_ERRORS and 2 * errors < expected
        self._knows_enough = is_easy or self._errors > _ENOUGH_ERRORS * (q - 1)

    def signs(self) -> Bytes:
        return self._symbols


@lru_cache(maxsize=8)
def _first_guess(q: int, wrong: float) -> tuple[NDArray[np.floating], NDArray[np.floating]]:
    """As counts [sent, received], and as chances."""
    apart = np.abs(np.subtract.outer(np.arange(q), np.arange(q)))
    errors = (apart > 0) / (q - 1) + (apart == 1) / (apart == 1).sum(axis=1, keepdims=True)
    seen = _PRIOR_ERRORS * np.where(apart, errors / 2, 1 / wrong - 1)
    return seen, _chances_of(seen)


def _chances_of(seen: NDArray[np.floating]) -> NDArray[np.floating]:
    """From counts [sent, received] to chances [received, sent]."""
    return np.asarray(seen / seen.sum(axis=1, keepdims=True)).T


class SoftValues(Reception):
    """A detector's log-likelihoods [place, observation], or ln P(0) / P(1) as [place, 1].

    They may have the wrong scale. So if they fail they are tried at one that suits the code, and
    then by their signs alone.
    """

    def __init__(self, values: NDArray[np.floating], q: int, gain: float = 1) -> None:
        super().__init__(q, max(values.shape[1], 2))
        self._values = np.ascontiguousarray(values)
        self._gain = gain

    def _fill(self, places: Indices, costs: Bytes) -> None:
        run.costs_of_table(self._values, self._gain, places, costs)

    def readings(self, correction: float) -> Iterator[Reception]:
        yield self
        gain = self._gain_for(correction)
        if not 1 / _MOST_SCALE_ERROR < gain < _MOST_SCALE_ERROR:
            yield SoftValues(self._values, self.q, gain)

    def signs(self) -> Bytes:
        values = self._values
        if values.shape[1] == 1:
            return (values[:, 0] < 0).view(np.uint8)
        if values.shape[1] == 2:
            return (values[:, 0] < values[:, 1]).view(np.uint8)
        return np.asarray(values.argmax(axis=1) % self.q, np.uint8)

    def _gain_for(self, correction: float) -> float:
        """The factor at which the values leave as many bits unknown as the code can mend."""
        some = self._values[:: len(self._values) // _SAMPLED | 1].astype(np.float64)
        with np.errstate(invalid="ignore", over="ignore"):
            some = some * [0.5, -0.5] if some.shape[1] == 1 else some
            behind = np.nan_to_num(some.max(axis=1, keepdims=True) - some, posinf=np.inf)
            gaps = np.sort(behind, axis=1)[:, 1]
            gaps = gaps[(gaps > 0) & (gaps < np.inf)]
            if not len(gaps):
                return 1
            typical = max(float(np.median(gaps)), 1e-300)
            nats = np.minimum(_GAINS[:, None, None] * (behind / typical), 50)
        chances = np.exp(-nats)
        chances /= chances.sum(axis=2, keepdims=True)
        # An observation spans several symbols, and each is unknown in several observations.
        unknown = -(chances * np.log2(chances)).sum(axis=2).mean(axis=1) / (self.memory + 1)
        return float(np.interp(correction, unknown[::-1], _GAINS[::-1])) / typical


def _costs_of(chances: NDArray[np.floating]) -> Bytes:
    """The same shape, with the least of each row at 0."""
    nats = -np.log(np.maximum(chances, 1e-30))
    costs = np.minimum(COST * (nats - nats.min(axis=1, keepdims=True)) + 0.5, MOST_COST)
    return np.ascontiguousarray(costs, np.uint8)


def forget_older(costs: Bytes, steps: Numbers, lanes: Numbers, recent: int) -> None:
    """At these places, let the costs tell only the newer symbols' `recent` observations apart."""
    chances = np.exp(costs[steps, :, lanes] / -COST).reshape(len(steps), -1, recent)
    costs[steps, :, lanes] = np.tile(_costs_of(chances.sum(axis=1)), chances.shape[1])


def without_memory(values: NDArray[np.floating], q: int) -> NDArray[np.floating]:
    """From [..., observation] to [..., symbol], whatever the symbols before were."""
    summed: NDArray[np.floating] = np.logaddexp.reduce(
        values.reshape(*values.shape[:-1], -1, q), -2
    )
    return summed
