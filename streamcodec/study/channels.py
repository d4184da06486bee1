"""The channels of `simulate`.

A new one is a subclass of Channel, and a branch in `channels_for` that makes it from the options.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import isfinite
from numbers import Real
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from streamcodec.errors import UsageError, whole_number
from streamcodec.kernels.tables import Bytes

DEFAULT_ERROR_RATES = (1e-6, 1e-5, 1e-4, 3e-4, 1e-3)
DEFAULT_BASE_RATES = (1e-3, 3e-3, 1e-2, 2e-2)  # beside pattern errors or interference
_MOST_OBSERVATIONS = 256


@dataclass(frozen=True, kw_only=True)
class Channel(ABC):
    """A noise model. Its `error_rate` or `burst` labels it in tables and plots."""

    q: int  # the size of the alphabet
    error_rate: float | None = None
    burst: int | None = None

    @property
    def key(self) -> int:
        """Seeds this channel's noise, whatever other channels are in the run."""
        return int(np.float64(self.burst or self.error_rate or 0).view(np.uint64))

    @abstractmethod
    def send(self, sent: Bytes, rng: np.random.Generator) -> NDArray[Any]:
        """What is received: symbols, or samples."""


class SymbolErrors(Channel):
    """Makes some symbols wrong: any other symbol, with equal chance."""

    @abstractmethod
    def wrong_places(self, sent: Bytes, rng: np.random.Generator) -> NDArray[np.integer]: ...

    def send(self, sent: Bytes, rng: np.random.Generator) -> Bytes:
        places, received = self.wrong_places(sent, rng), sent.copy()
        received[places] = (sent[places] + rng.integers(1, self.q, len(places), np.uint8)) % self.q
        return received


@dataclass(frozen=True, kw_only=True)
class IndependentErrors(SymbolErrors):
    error_rate: float

    def wrong_places(self, sent: Bytes, rng: np.random.Generator) -> NDArray[np.integer]:
        count = rng.binomial(len(sent), self.error_rate)
        return rng.choice(len(sent), count, replace=False, shuffle=False)


@dataclass(frozen=True, kw_only=True)
class Slips(IndependentErrors):
    """Symbols are changed, deleted, and followed by a random one, each at the error rate."""

    def send(self, sent: Bytes, rng: np.random.Generator) -> Bytes:
        left = np.delete(super().send(sent, rng), self.wrong_places(sent, rng))
        places = self.wrong_places(left, rng)
        return np.insert(left, places, rng.integers(0, self.q, len(places), np.uint8))


@dataclass(frozen=True, kw_only=True)
class Burst(SymbolErrors):
    """One run of wrong symbols in each codeword."""

    burst: int

    def wrong_places(self, sent: Bytes, rng: np.random.Generator) -> NDArray[np.integer]:
        return rng.integers(len(sent) - self.burst + 1) + np.arange(self.burst)


@dataclass(frozen=True, kw_only=True)
class PatternErrors(SymbolErrors):
    """The middle symbol of some patterns fails at a rate of its own, as a flash cell does between
    two charged neighbours. Of two middle symbols it is the later. A word is read as a cycle.
    """

    error_rate: float  # of all other symbols
    patterns: tuple[tuple[bytes, float], ...]  # where several match, the last counts

    def wrong_places(self, sent: Bytes, rng: np.random.Generator) -> NDArray[np.integer]:
        chances = self._chances(sent)[np.arange(len(sent)), sent]
        return np.flatnonzero(rng.random(len(sent)) < chances)

    def log_likelihoods(self, received: Bytes) -> NDArray[np.float64]:
        """What a detector that knows the rates can say. It takes the neighbours as received."""
        wrong, is_same = self._chances(received), received[:, None] == np.arange(self.q)
        with np.errstate(divide="ignore"):
            return np.log(np.where(is_same, 1 - wrong, wrong / (self.q - 1)))

    def _chances(self, word: Bytes) -> NDArray[np.float64]:
        """[place, symbol]: the chance that this symbol would fail there, between its neighbours."""
        chances = np.full((len(word), self.q), self.error_rate)
        for pattern, chance in self.patterns:
            middle, matches = len(pattern) // 2, np.ones(len(word), np.bool_)
            for offset, symbol in enumerate(pattern, -middle):
                if offset:
                    matches &= np.roll(word, -offset) == symbol
            chances[matches, pattern[middle]] = chance
        return chances


@dataclass(frozen=True, kw_only=True)
class Interference(Channel):
    """Symbols are evenly spaced levels. A sample weighs its own by the first tap, and those before
    it by the others. Gaussian noise is added, which alone would misread `error_rate` of the levels.
    """

    error_rate: float
    taps: tuple[float, ...]

    @property
    def sigma(self) -> float:
        tail = min(max(self.error_rate * self.q / (2 * self.q - 2), 1e-300), 0.499)
        return 0.5 / -NormalDist().inv_cdf(tail)

    def send(self, sent: Bytes, rng: np.random.Generator) -> NDArray[np.float64]:
        noise = rng.normal(0, self.sigma, len(sent))
        levels = [np.roll(sent, age) for age in range(len(self.taps))]
        return np.asarray(noise + np.dot(self.taps, levels))

    def log_likelihoods(self, samples: NDArray[np.float64]) -> NDArray[np.float64]:
        """[place, observation], for `decode_soft` with a memory of one less than the taps."""
        ages = np.arange(len(self.taps))
        means = np.arange(self.q ** len(ages))[:, None] // self.q**ages % self.q @ self.taps
        return np.asarray(-0.5 * ((samples[:, None] - means) / self.sigma) ** 2)


def channels_for(
    alphabet: str,
    error_rates: Iterable[float] | float | None,
    bursts: Iterable[int] | int | None,
    pattern_errors: Mapping[str, float] | None,
    interference: Iterable[float] | None,
    slips: bool,
) -> list[Channel]:
    """The channels that the options name, each once."""
    q = len(alphabet)
    channels: list[Channel]
    if interference is not None:
        if bursts is not None or pattern_errors is not None:
            raise UsageError(
                "a run has one kind of channel: give interference with error rates only"
            )
        taps, rates = _taps(interference, q), _rates(error_rates, DEFAULT_BASE_RATES)
        channels = [Interference(q=q, error_rate=rate, taps=taps) for rate in rates]
    elif bursts is not None:
        if error_rates is not None or pattern_errors is not None:
            raise UsageError("a run has one kind of channel: give error rates or bursts, not both")
        lengths = _listed("burst length", bursts)
        channels = [Burst(q=q, burst=whole_number("a burst length", size, 1)) for size in lengths]
    elif pattern_errors is not None:
        patterns, rates = (
            _patterns(pattern_errors, alphabet),
            _rates(error_rates, DEFAULT_BASE_RATES),
        )
        channels = [PatternErrors(q=q, error_rate=rate, patterns=patterns) for rate in rates]
    else:
        rates = _rates(error_rates, DEFAULT_ERROR_RATES)
        channels = [(Slips if slips else IndependentErrors)(q=q, error_rate=rate) for rate in rates]
    return list(dict.fromkeys(channels))


def _patterns(given: Any, alphabet: str) -> tuple[tuple[bytes, float], ...]:
    if not isinstance(given, Mapping) or not given:
        raise UsageError(f"pattern errors must be like {{'101': 0.3}}, not {given!r}")
    letters = alphabet.upper()
    for pattern in given:
        if not (isinstance(pattern, str) and pattern and set(pattern.upper()) <= set(letters)):
            raise UsageError(f"{pattern!r} is no pattern over the chain's alphabet, {alphabet}")
    return tuple((bytes(map(letters.index, p.upper())), _probability(given[p])) for p in given)


def _taps(given: Any, q: int) -> tuple[float, ...]:
    taps = _listed("tap", given)
    if not all(isinstance(tap, Real) and isfinite(tap) and -1e6 < float(tap) < 1e6 for tap in taps):
        raise UsageError(f"interference must be numbers, such as (0.7, 0.3), not {given!r}")
    if q ** len(taps) > _MOST_OBSERVATIONS:
        raise UsageError(f"{len(taps)} taps on {q} levels are too many: use fewer taps")
    return tuple(map(float, taps))


def _rates(given: Any, default: tuple[float, ...]) -> list[float]:
    return [_probability(r) for r in _listed("error rate", default if given is None else given)]


def _listed(what: str, values: Any) -> list[Any]:
    try:
        listed = [values] if isinstance(values, str | bytes) else list(values)
    except TypeError:
        listed = [values]
    if not listed:
        raise UsageError(f"give at least one {what}")
    return listed


def _probability(rate: Any) -> float:
    if isinstance(rate, Real) and not isinstance(rate, bool) and rate <= 1 and not rate < 0:
        return float(rate)
    raise UsageError(f"an error rate must be a number from 0 to 1, such as 1e-4, not {rate!r}")
