"""Fitting a model by least squares, to what was received for symbols that are known."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from streamcodec.kernels.tables import Bytes, Floats
from streamcodec.link.model import (
    PAST,
    LinkModel,
    Received,
    SampleModel,
    SymbolModel,
    erased,
    stretches_of,
    symbols_in_windows,
    windows_of,
)

REACH = 8  # symbols on each side of a sample's own that may leak into it
WORTH_WHILE = 0.004  # nats a symbol: a term that explains less is not worth the detector's time
_MOST_WINDOWS = 64  # the detector takes time in proportion
LEAST_DEVIATION = 0.02  # of samples with the variance 1: no link is believed to be cleaner
# A window's mean departs from the sum of linear taps only if so many samples say so, and then
# as if so many more had been exactly on that sum.
_LEAST_SEEN = 32
_Doubles = NDArray[np.float64]


class Moments(NamedTuple):
    """All that least squares needs of some rows, which are a sample and the PAST before it."""

    counts: _Doubles  # [window]
    sums: _Doubles  # [window, age]
    products: _Doubles  # [age, age]


def rows_of(samples: Floats) -> Floats:
    """[place, age]: each sample, and the PAST before it. It is a view of a padded copy."""
    padded = np.concatenate([np.zeros(PAST, np.float32), samples])
    return sliding_window_view(padded, PAST + 1)[:, ::-1]


def fitted(symbols: Bytes, received: Received, q: int, memory: int, stride: int = 1) -> LinkModel:
    """The model in which received[t] depends on the window that ends with symbols[t]."""
    if received.dtype != np.uint8:
        return fitted_to_samples(symbols, received, q, memory, stride)
    places, size = slice(memory, None, stride), q ** (memory + 1)
    pairs = windows_of(symbols, q, memory)[places] * (q + 1) + received[places]
    seen = np.bincount(pairs, minlength=size * (q + 1)).reshape(size, q + 1)[:, :q] + 0.5
    return SymbolModel(q, memory, np.asarray(seen / seen.sum(axis=1)[:, None], np.float32))


def fitted_to_samples(
    symbols: Bytes, samples: Floats, q: int, memory: int, stride: int = 1
) -> SampleModel:
    places, size = slice(max(PAST, memory), None, stride), q ** (memory + 1)
    windows, rows = windows_of(symbols, q, memory)[places], rows_of(samples)[places]
    is_whole = ~np.isnan(rows[:, 0])
    windows, rows = windows[is_whole], np.nan_to_num(rows[is_whole], copy=False)
    sums = np.column_stack([np.bincount(windows, column, size) for column in rows.T])
    counts = np.bincount(windows, minlength=size).astype(float)
    return solved(Moments(counts, sums.astype(float), np.asarray(rows.T @ rows, float)), q, memory)


def solved(moments: Moments, q: int, memory: int) -> SampleModel:
    """The best model for these moments. It has a predictor only if that helps."""
    plain, predicting = (_solved(moments, q, memory, past) for past in (0, PAST))
    by_chance = PAST / max(moments.counts.sum(), 1)
    gain = np.log(plain.deviation / predicting.deviation)
    return predicting if gain > WORTH_WHILE + by_chance else plain


def _solved(moments: Moments, q: int, memory: int, past: int) -> SampleModel:
    """The unknowns are a constant, a tap for each age, each window's departure, and a predictor."""
    size, total = len(moments.counts), moments.counts.sum()
    linear = np.column_stack([np.ones(size), symbols_in_windows(q, memory)])
    departures = np.eye(size)[:, moments.counts >= _LEAST_SEEN]
    basis = np.hstack([linear, departures])  # [window, unknown]
    ages = slice(1, past + 1)
    mixed = basis.T @ moments.sums[:, ages]
    gram = np.block(
        [[basis.T * moments.counts @ basis, mixed], [mixed.T, moments.products[ages, ages]]]
    )
    target = np.concatenate([basis.T @ moments.sums[:, 0], moments.products[ages, 0]])
    ridge = np.repeat([1e-3, _LEAST_SEEN, 1], [linear.shape[1], departures.shape[1], past])
    unknowns = np.linalg.solve(gram + np.diag(ridge), target)
    squares = moments.products[0, 0] - 2 * unknowns @ target + unknowns @ gram @ unknowns
    deviation = np.sqrt(max(squares, 0) / max(total - len(unknowns), 1))
    means, predictor = basis @ unknowns[: basis.shape[1]], unknowns[basis.shape[1] :]
    deviation = max(float(deviation), LEAST_DEVIATION)
    return SampleModel(q, memory, means.astype(np.float32), deviation, predictor.astype(np.float32))


class Response:
    """A linear regression of each sample on the symbols around its own, and on earlier samples.

    It shows where a window should lie. A symbol's *lead* is how far it comes after the sample's
    own: an echo is from a symbol with a negative lead.
    """

    def __init__(self, symbols: Bytes, received: Received, stride: int = 1) -> None:
        places = slice(REACH, len(symbols) - REACH, stride)
        rows = rows_of(received.astype(np.float32, copy=False))[places]
        around = stretches_of(symbols, 2 * REACH + 1, stride)
        terms = np.hstack([rows, around])[~np.isnan(rows[:, 0])]
        terms = np.nan_to_num(terms, copy=False)
        self.count = max(len(terms), 1)
        terms -= terms.sum(axis=0) / self.count
        self._gram = np.asarray(terms.T @ terms, float) + 1e-3 * np.eye(terms.shape[1])
        self._past = 0 if received.dtype == np.uint8 else PAST  # hard symbols have no predictor

    def _regression(self, leads: range, past: int) -> tuple[_Doubles, float]:
        """The weights of those symbols, and the logarithm of the deviation that is left."""
        used = [*(PAST + 1 + REACH + lead for lead in leads), *range(1, past + 1)]
        target = self._gram[used, 0]
        weights = np.linalg.solve(self._gram[used][:, used], target)
        variance = (self._gram[0, 0] - weights @ target) / self.count
        return weights[: len(leads)], float(np.log(max(variance, LEAST_DEVIATION**2)) / 2)

    @property
    def taps(self) -> _Doubles:
        """The impulse response. A symbol's own sample has item REACH."""
        return self._regression(range(-REACH, REACH + 1), 0)[0][::-1]

    @property
    def deviation(self) -> float:
        """Of what the taps leave unexplained."""
        return float(np.exp(self._regression(range(-REACH, REACH + 1), 0)[1]))

    def evidence(self) -> float:
        """The nats by which the samples are likelier with these symbols than without."""
        without = self._regression(range(0), PAST)[1]
        return self.count * (without - self._regression(range(-3, 4), PAST)[1])

    def best_lead(self, memory: int) -> tuple[int, float]:
        """That of the newest symbol in the best window, and the log of the deviation it leaves."""
        leads = range(max(-2, memory - REACH), min(memory + 2, REACH) + 1)
        left = [self._regression(range(lead - memory, lead + 1), self._past)[1] for lead in leads]
        return leads[int(np.argmin(left))], min(left)

    def least_memory(self, most: int) -> int:
        """The least memory that explains about as much as any does, beyond chance."""
        price = WORTH_WHILE + np.log(self.count) / (2 * self.count)  # the second is Schwarz's
        costs = [self.best_lead(memory)[1] + price * memory for memory in range(most + 1)]
        return int(np.argmin(costs))


def most_memory(q: int) -> int:
    """The greatest that is learnt. It is at least 1."""
    return next(memory for memory in range(1, REACH) if q ** (memory + 2) > _MOST_WINDOWS)


def delayed(received: Received, places: int, q: int) -> Received:
    """What was received, so many places later. The places that this leaves empty are erased."""
    moved = erased(received, len(received), q)
    if places >= 0:
        moved[places:] = received[: len(received) - places]
    else:
        moved[:places] = received[-places:]
    return moved
