"""Finding the openings of frames in whatever is received, with no model of the link.

A correlation with the opening, through an FFT, gives candidates of either sign. A regression on the
opening then proves or refutes each, and its taps show which height word follows.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from streamcodec.kernels.tables import Floats
from streamcodec.link import gain
from streamcodec.link.fitting import REACH, Response
from streamcodec.link.model import Received, memory_of, stretches_of, symbols_in_windows
from streamcodec.protect.schemes.framing import Framing

_CANDIDATE = 4.8  # deviations: noise gets so far about once in 600,000 samples
_PROVED = 32  # nats: noise gets so far about once in 10^11 tries
_SLIP_OR_TURN = 8  # nats against one of those between the opening and the height word
_BLOCK = 128  # samples that share a gain and an offset, so that a frame after silence stands out
_CLIPPED = 4  # samples at each end of a block's range, so that wild ones do no harm


class Sighting(NamedTuple):
    start: int  # the place at which the opening's first symbol is strongest
    height: int
    is_inverted: bool


class OpeningSearch:
    def __init__(self, framing: Framing) -> None:
        self._framing = framing
        self._q = len(framing.chain.alphabet)
        self._rarest = gain.rarest_symbol(framing.chain)
        self._mean = np.float32(framing.opening.mean())
        self._size = 1 << (8 * len(framing.opening)).bit_length()  # of an FFT
        self._spectrum = np.fft.rfft(framing.opening - self._mean, self._size).conj()
        self._spectrum /= np.linalg.norm(framing.opening - self._mean)
        self.span = framing.length + 4 * REACH  # what `near` needs, from 2 * REACH before the place

    def plainly(self, symbols: Received) -> Sighting | None:
        """A quick look for a full frame that starts with these hard symbols."""
        known = self._framing[self._framing.heights[-1]]
        by_chance = np.count_nonzero(known != known[::-1]) / len(known)
        for is_inverted, expected in ((False, known), (True, self._q - 1 - known)):
            is_wrong = symbols != expected
            parts = is_wrong[: len(self._framing.opening)], is_wrong[len(self._framing.opening) :]
            if all(np.count_nonzero(part) < by_chance / 4 * len(part) for part in parts):
                return Sighting(0, self._framing.heights[-1], is_inverted)
        return None

    def candidates(self, received: Received) -> Iterator[int]:
        """The places at which an opening may start, in order. It must end in what is given."""
        levels = self._steady(self._levels(received))
        count, step = len(levels) - len(self._framing.opening), self._size * 7 // 8
        if count <= 0 or not levels.any():
            return
        padded = np.zeros(-(-count // step) * step + self._size - 1, np.float32)
        padded[: len(levels)] = levels
        spectra = np.fft.rfft(stretches_of(padded, self._size, step))
        spectra *= self._spectrum
        sums = np.abs(np.fft.irfft(spectra)[:, :step]).ravel()[:count]
        # Coloured noise and the chain's own patterns correlate more than white noise does.
        spread = np.sqrt(np.mean(np.minimum(sums[::7], _CANDIDATE) ** 2))
        places = np.flatnonzero(sums > _CANDIDATE * np.clip(spread, 1, None))
        while len(places):
            near = places[places < places[0] + 4 * REACH]
            yield int(near[sums[near].argmax()])
            places = places[len(near) :]

    def near(self, received: Received) -> Sighting | None:
        """The frame that opens about 2 * REACH places into these `span`, if one does."""
        opening = self._framing.opening
        samples = gain.normalised(self._levels(received), self._rarest)
        response = Response(opening, samples[2 * REACH : 2 * REACH + len(opening)])
        if response.count < len(opening) // 2:
            return None
        taps = response.taps
        peak = int(np.abs(taps).argmax())
        start = REACH + peak
        own = samples[start : start + len(opening)]
        response = Response(opening, own)
        # Where one symbol is rare, a few that meet by chance count for more than noise could.
        lopsided = abs(_skewness(opening) * _skewness(own)) / np.sqrt(len(opening))
        if response.evidence() < _PROVED * (1 + 2 * lopsided):
            return None
        after = np.nan_to_num(samples[start + len(opening) - REACH :])
        height = self._height(after, response)
        return Sighting(start, height, bool(taps[peak] < 0))

    def _height(self, samples: Floats, response: Response) -> int:
        """That of the likeliest word, which starts about REACH places into these samples."""
        words = self._framing.words
        length = words.shape[1]
        ages = np.subtract.outer(np.arange(length), np.arange(length)).T + REACH
        echoes = np.append(response.taps, 0)[np.where((ages < 0) | (ages > 2 * REACH), -1, ages)]
        expected = (words - self._mean) @ echoes.astype(np.float32)
        got = sliding_window_view(np.pad(samples, (0, REACH)), length)[: 2 * REACH + 1]
        products = expected @ got.T  # [word, offset]
        energies = (expected**2).sum(axis=1)[:, None]
        scores = (np.stack([products, -products]) - energies / 2) / response.deviation**2
        scores[0, :, REACH] += _SLIP_OR_TURN
        return self._framing.heights[int(scores.max(axis=(0, 2)).argmax())]

    def _levels(self, received: Received) -> Received:
        """[place]: a number that rises or falls with the symbols that were sent about then."""
        if received.dtype == np.uint8:
            levels = np.append(np.arange(self._q), np.nan).astype(np.float32)
            return levels.take(received)
        if received.ndim == 1:
            return received
        centred = symbols_in_windows(self._q, memory_of(received, self._q)) - (self._q - 1) / 2
        by_age = received @ centred.astype(np.float32)
        return by_age[:, np.abs(by_age[::16]).sum(axis=0, dtype=float).argmax()]

    def _steady(self, levels: Floats) -> Floats:
        """With the mean 0 and the variance 1 in each block, and 0 for what is not a number."""
        blocks = np.resize(levels, (-(-len(levels) // _BLOCK), _BLOCK))
        blocks[-1, (len(levels) - 1) % _BLOCK + 1 :] = np.nan
        is_finite = np.isfinite(blocks)
        blocks[~is_finite] = np.nan  # which is sorted last
        ordered, rows = np.sort(blocks), np.arange(len(blocks))
        clipped = min(_CLIPPED, int(self._rarest * _BLOCK / 4))
        low = ordered[:, clipped, None]
        high = ordered[rows, np.count_nonzero(is_finite, axis=1) - 1 - clipped, None]
        with np.errstate(all="ignore"):
            blocks -= low / 2 + high / 2
            blocks /= high / 2 - low / 2
            np.clip(blocks, -1, 1, out=blocks)
            blocks[np.isnan(blocks)] = 0
        blocks -= blocks.mean(axis=1, keepdims=True)
        blocks *= (np.einsum("ij,ij->i", blocks, blocks)[:, None] / _BLOCK + 1e-9) ** -0.5
        return blocks.ravel()[: len(levels)]


def _skewness(values: Received) -> float:
    centred = values[np.isfinite(values)].astype(float)
    centred -= centred.sum() / max(len(centred), 1)
    squares = centred**2
    return float(squares @ centred * np.sqrt(len(centred)) / (squares.sum() ** 1.5 + 1e-9))
