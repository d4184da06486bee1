"""What was received of one block, as likelihoods for the decoder of a cascade."""

import numpy as np
from numpy.typing import NDArray

from streamcodec.kernels import run
from streamcodec.kernels.tables import LANES, Bytes, Floats, Indices, Numbers

_PRIOR_ERRORS = 32  # the first guess at a channel counts as much as so many errors that were seen
_ERROR_RATES = np.geomspace(1e-5, 0.4, 200)
_ENTROPIES = -_ERROR_RATES * np.log2(_ERROR_RATES) - (1 - _ERROR_RATES) * np.log2(1 - _ERROR_RATES)


class Reception:
    """A table of log-likelihoods [row, observation], and the row for each place of the block."""

    memory = 0
    _q: int
    _table: NDArray[np.float64]

    def _rows(self, places: Indices) -> Indices:
        return places

    def log_likelihoods(self, places: Indices) -> Floats:
        """[place, observation], with the best of each place at 0."""
        evidence = self.evidence(np.resize(places, (-(-len(places) // LANES), LANES)))
        return np.log(evidence.transpose(0, 2, 1).reshape(-1, evidence.shape[1])[: len(places)])

    def likeliest(self, length: int) -> Bytes:
        """[place]: the likeliest symbol, for a block of this length."""
        best = np.asarray(self._table.argmax(axis=1) % self._q, np.uint8)
        return best.take(self._rows(np.arange(length, dtype=np.uint32)))

    def evidence(self, lanes: Indices) -> Floats:
        """From places [step, lane] to likelihoods [step, observation, lane]."""
        evidence = np.empty((len(lanes), self._table.shape[1], LANES), np.float32)
        run.lay_out(self._table, self._rows(lanes), evidence)
        return evidence

    def learn(self, places: Indices, symbols: Bytes) -> None:
        """Take in that these symbols were sent. A detector's values are used as they are given."""


class SoftSamples(Reception):
    """A detector's log-likelihoods [place, observation]. `starts` are where pieces and cells do."""

    def __init__(self, values: NDArray[np.floating], q: int, starts: Numbers) -> None:
        self._q, self.memory = q, round(np.log(values.shape[1]) / np.log(q)) - 1
        self._table = np.ascontiguousarray(values, np.float64)
        if self.memory:
            # Parts are decoded apart, so what comes before each piece is taken for unknown.
            self._table = self._table.copy()
            places = np.add.outer(starts, np.arange(self.memory)).ravel() % len(values)
            unknown = without_memory(self._table[places], q)
            self._table[places] = np.tile(unknown, q**self.memory)


def without_memory(values: NDArray[np.floating], q: int) -> NDArray[np.floating]:
    """From [..., observation] to [..., symbol], whatever the symbols before were."""
    summed: NDArray[np.floating] = np.logaddexp.reduce(
        values.reshape(*values.shape[:-1], -1, q), -2
    )
    return summed


class HardSymbols(Reception):
    """Symbols [place]. How they are confused is learnt from each part that has been decoded.

    At first it is taken that they are about as bad as `correction` bits a symbol can mend, and that
    half of the errors go to a neighbouring level.
    """

    def __init__(self, symbols: Bytes, q: int, correction: float) -> None:
        self._symbols, self._q = symbols, q
        wrong = float(np.interp(correction, _ENTROPIES, _ERROR_RATES))
        apart = np.abs(np.subtract.outer(np.arange(q), np.arange(q)))
        errors = (apart > 0) / (q - 1) + (apart == 1) / (apart == 1).sum(axis=1, keepdims=True)
        self._seen = _PRIOR_ERRORS * np.where(apart, errors / 2, 1 / wrong - 1)  # [sent, received]
        self._renew()

    def _rows(self, places: Indices) -> Indices:
        return self._symbols.take(places).astype(np.uint32)

    def learn(self, places: Indices, symbols: Bytes) -> None:
        q = self._q
        pairs = np.bincount(symbols * np.uint8(q) + self._symbols.take(places), minlength=q * q)
        self._seen += pairs.reshape(q, q)
        self._renew()

    def _renew(self) -> None:
        self._table = np.log(self._seen / self._seen.sum(axis=1, keepdims=True)).T.copy()
