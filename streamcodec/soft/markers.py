"""Known symbols among received ones that may have slipped: where they are, and how surely."""

from typing import NamedTuple

import numpy as np

from streamcodec.chain import Chain, graph
from streamcodec.kernels import run
from streamcodec.kernels.tables import LANES, Bytes, Floats, Numbers, Rates, Slipped

ROUGH_RATES = Rates(substituted=0.04, by_quality=0, deleted=0.01, inserted=0.01)
_SAMPLE = 1 << 17  # symbols in which patterns are counted
_RAREST = 128


class Sightings(NamedTuple):
    """Each array is [marker]."""

    firsts: Numbers  # the first place in its window
    chances: Floats  # and [place in the window]: that the symbols after the marker start there
    scores: Floats  # ln of how much likelier the symbols there are with the marker than without

    @property
    def ends(self) -> Numbers:
        ends: Numbers = self.firsts + self.chances.argmax(axis=1)
        return ends


class Haystack:
    """Received symbols to search in, and how rare each is after those before it.

    A match counts for more at a rare symbol. That is measured on the symbols themselves, so that
    neither the chain's habits nor a run of junk can pass for a marker.
    """

    def __init__(self, symbols: Bytes, chain: Chain) -> None:
        self.q, self._bits = len(chain.alphabet), graph.symbol_bits(len(chain.alphabet))
        self.codes = symbols.copy()
        for age in range(1, min(chain.k + 1, 8 // self._bits)):
            self.codes[age:] += symbols[:-age] * np.uint8(1 << age * self._bits)
        sample = self.codes[:: 1 + len(symbols) // _SAMPLE // 2 * 2]
        counts = np.bincount(sample, minlength=256).reshape(-1, 1 << self._bits) + 0.5
        self._rarities = np.minimum(counts.sum(axis=1, keepdims=True) / counts, _RAREST).ravel()
        self._newest = np.arange(256) % (1 << self._bits)

    def as_read(self) -> Bytes:
        """[1, place]: the codes that kernels/reference/tracks.py takes with `by_rarity`."""
        steps = np.rint(2 * np.log2(self._rarities)).astype(np.intp)
        table = (steps << self._bits | self._newest).astype(np.uint8).tobytes()
        return np.frombuffer(self.codes.tobytes().translate(table), np.uint8)[None]

    def find(
        self,
        markers: Bytes,
        window: range,
        rates: Rates = ROUGH_RATES,
        spacing: int = 0,
        drift: Floats | None = None,
    ) -> Sightings:
        """Seek markers [marker, symbol], of which the first starts in the window."""
        wrong, kept = rates.substituted, 1 - rates.deleted - rates.inserted
        is_same = np.arange(self.q)[:, None] == self._newest
        read = kept * np.where(is_same, 1 - wrong, wrong / (self.q - 1))
        # No symbol is rarer than these errors would make it, or junk would fit every marker.
        rarities = np.minimum(self._rarities, 1 / (wrong / (self.q - 1) + rates.inserted / self.q))
        ratios = np.vstack([read, np.full(256, rates.inserted / self.q)]) * rarities
        slipped = Slipped(self.codes, ratios.astype(np.float32), rates.deleted)
        firsts, scores = np.full(len(markers), window.start, np.int64), np.empty(len(markers), "f4")
        chances = np.empty((len(markers), -(-len(window) // LANES) * LANES), np.float32)
        drift = np.ones(1, np.float32) if drift is None else drift
        run.find_markers(slipped, markers, spacing, drift, firsts, chances, scores)
        return Sightings(firsts + markers.shape[1], chances, scores)
