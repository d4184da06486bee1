"""The model of a link, which the receiver, `tune` and `simulate` all use.

What is received at a place depends on its *window*: the symbol sent there, and the `memory` symbols
before it. A window's number has the oldest symbol as its top digit.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from streamcodec.block.cascade.channel import KnownSymbols, Reception, Samples, SoftValues
from streamcodec.kernels.tables import Bytes, Floats, Numbers

# One of three kinds, each with its own mark for an erased place: float32 samples (NaN), uint8 hard
# symbols (q), or a detector's float32 log-likelihoods [place, window] (zeros).
Received = NDArray[Any]
PAST = 8  # the samples that a predictor looks back on
MOST_BEHIND = 14  # nats: nothing that is received is believed to rule a window out more surely


def windows_of(symbols: Bytes, q: int, memory: int) -> Numbers:
    """[..., place]: the window that ends there. The symbols before the first are taken for 0."""
    windows = symbols.astype(np.intp)
    for age in range(1, memory + 1):
        windows[..., age:] += symbols[..., :-age].astype(np.intp) * q**age
    return windows


def stretches_of(values: NDArray[Any], size: int, step: int) -> NDArray[Any]:
    """[stretch, place]: a view of the whole stretches that start at every `step`th place.

    A view of those at every place would be too large for a machine of 32 bits.
    """
    count, apart = (len(values) - size) // step + 1, values.strides[0]
    return as_strided(values, (count, size), (step * apart, apart), writeable=False)


def symbols_in_windows(q: int, memory: int) -> Numbers:
    """[window, age]: its symbols, the newest first."""
    return np.array(list(product(range(q), repeat=memory + 1)))[:, ::-1]


def memory_of(log_likelihoods: Received, q: int) -> int:
    """Of a detector's values [place, window]."""
    return round(math.log(log_likelihoods.shape[1], q)) - 1


def is_samples(received: Received) -> bool:
    return received.dtype == np.float32 and received.ndim == 1


def erased(like: Received, count: int, q: int) -> Received:
    """So many erased places of that kind."""
    mark = q if like.dtype == np.uint8 else np.nan if like.ndim == 1 else 0
    return np.full((count, *like.shape[1:]), mark, like.dtype)


@dataclass(frozen=True, eq=False)
class Model(ABC):
    q: int
    memory: int

    def whitened(self, received: Received) -> Received:
        """[place]: what is left once all that the earlier samples predict has been taken away."""
        return received

    @abstractmethod
    def logs(self, whitened: Received) -> Floats:
        """[window, ...]: ln P(what was received | window), give or take a constant a place."""

    @abstractmethod
    def reception(self, whitened: Received) -> Reception:
        """The same, for the decoder of a block."""

    @abstractmethod
    def inverted(self, received: Received) -> Received:
        """What would have been received if the link had turned the levels upside down."""


class LinkModel(Model):
    """One that says what a link does, and so can stand in for it."""

    @abstractmethod
    def imitate(self, symbols: Bytes, rng: np.random.Generator) -> Received:
        """What might be received if these symbols were sent."""


@dataclass(frozen=True, eq=False)
class SampleModel(LinkModel):
    """sample = means[window] + predictor · (the samples before) + Gaussian noise.

    The samples have the mean 0 and the variance 1. A mean for each window takes in echoes, uneven
    levels and saturation. The predictor stands for long tails, AC coupling and coloured noise. It
    costs the detector nothing, since it is a filter on the samples.
    """

    means: Floats
    deviation: float
    predictor: Floats  # for the latest sample first. It may be empty

    def whitened(self, received: Received) -> Received:
        if not len(self.predictor):
            return received
        is_erased = np.isnan(received)
        known = np.where(is_erased, np.float32(0), received) if is_erased.any() else received
        whitened: Floats = received.copy()
        whitened[1:] -= np.convolve(known, self.predictor)[: len(received) - 1]
        return whitened

    def logs(self, whitened: Received) -> Floats:
        logs: Floats = np.subtract.outer(self.means, whitened)
        logs *= logs
        logs *= np.float32(-0.5 / self.deviation**2)
        logs[:, np.isnan(whitened)] = 0
        return logs

    def reception(self, whitened: Received) -> Reception:
        return Samples(whitened, self.q, self.means, self.deviation)

    def inverted(self, received: Received) -> Received:
        return -received

    def imitate(self, symbols: Bytes, rng: np.random.Generator) -> Received:
        return self.with_noise(symbols, rng.standard_normal(len(symbols), np.float32))

    def with_noise(self, symbols: Bytes, noise: Floats) -> Floats:
        """The samples for these symbols, if this is the noise, in units of the deviation.

        Where it is NaN, they are erased.
        """
        expected = self.means[windows_of(symbols, self.q, self.memory)]
        samples = self.coloured(expected + np.float32(self.deviation) * np.nan_to_num(noise))
        samples[np.isnan(noise)] = np.nan
        return samples

    def coloured(self, whitened: Floats) -> Floats:
        """The inverse of `whitened`."""
        if not len(self.predictor):
            return whitened
        from scipy.signal import lfilter  # slow to import

        return np.asarray(lfilter([1.0], [1.0, *-self.predictor], whitened), np.float32)


@dataclass(frozen=True, eq=False)
class SymbolModel(LinkModel):
    """For a link that gives hard symbols. The symbol q stands for an erased one."""

    chances: Floats  # [window, received symbol]

    @classmethod
    def symmetric(cls, q: int, error_rate: float) -> "SymbolModel":
        """With no memory, and all wrong symbols equally likely."""
        chances = np.where(np.eye(q), 1 - error_rate, error_rate / (q - 1))
        return cls(q, 0, chances.astype(np.float32))

    def logs(self, whitened: Received) -> Floats:
        table = np.zeros((len(self.chances), self.q + 1), np.float32)
        table[:, :-1] = np.log(np.maximum(self.chances, 1e-9))
        return table.take(whitened, axis=1)

    def reception(self, whitened: Received) -> Reception:
        return KnownSymbols(whitened, self.q, self.chances.T)

    def inverted(self, received: Received) -> Received:
        return np.minimum(np.uint8(self.q - 1) - received, self.q)  # an erased one wraps round

    def imitate(self, symbols: Bytes, rng: np.random.Generator) -> Received:
        bounds = self.chances.cumsum(axis=1)[:, :-1][windows_of(symbols, self.q, self.memory)]
        return np.asarray((rng.random((len(symbols), 1)) > bounds).sum(axis=1), np.uint8)


@dataclass(frozen=True, eq=False)
class GivenModel(Model):
    """For a detector's log-likelihoods, which may be too large or too small by a factor."""

    factor: float

    def logs(self, whitened: Received) -> Floats:
        logs = np.moveaxis(whitened, -1, 0) * np.float64(self.factor)
        return np.ascontiguousarray(np.maximum(logs, -1e30), np.float32)

    def reception(self, whitened: Received) -> Reception:
        return SoftValues(whitened, self.q)

    def inverted(self, received: Received) -> Received:
        return received[..., ::-1]
