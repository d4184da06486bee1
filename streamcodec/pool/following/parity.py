"""A row that no read shows, as after a sequencer's cycle failed, from the strands' parity.

The bases in a strand's even places add up to nothing, and so do those in its odd places. So a read
with no error from here to its end gives the base that it lacks.
"""

import numpy as np

from streamcodec.kernels.tables import UNKNOWN, Bytes, Floats
from streamcodec.pool import tuning
from streamcodec.pool.following.tracks import TrackSet
from streamcodec.pool.layout import LEAST_LENGTH, MOST_LENGTH, PARITY_ROWS
from streamcodec.pool.reads import bases_of


class Parity:
    """Watches for a dead row. `shown` is about the share of strands whose base is sure in a row."""

    def __init__(self, shown: float) -> None:
        self._shown = shown
        self.length: int | None = None  # of a body, once the header is read

    def if_dead(
        self, tracks: TrackSet, rows: list[Bytes], chances: Floats, prior: Floats
    ) -> Floats | None:
        """Likelihoods for the row after these, if the reads' own `chances` for it are worse."""
        shown = _shown(chances, prior)
        if shown < tuning.DEAD_ROW * self._shown:
            likelihoods = _likelihoods(tracks, rows, self.length)
            if _shown(normalised(likelihoods * prior), prior) >= shown:
                return likelihoods
        self._shown = shown
        return None


def normalised(chances: Floats) -> Floats:
    """[strand, base], made to add up to 1 for each strand."""
    return chances / (chances @ np.ones(4, np.float32))[:, None]


def _shown(chances: Floats, prior: Floats) -> float:
    """Of the strands that are due to have some base, the least share that is sure to."""
    ones = np.ones(len(prior), np.float32)
    sure, due = ones @ (chances > tuning.TRUE), ones @ prior
    return float((sure[due > 0] / due[due > 0]).min())


def _likelihoods(tracks: TrackSet, rows: list[Bytes], length: int | None) -> Floats:
    """[strand, base] for the row after these. With no length, the reads are taken to show it."""
    true = tracks.take(np.flatnonzero(tracks.posterior > tuning.TRUE))
    places = true.state.position + true.state.band.argmax(axis=0)
    places = np.add.outer(places, np.arange((length or MOST_LENGTH) - len(rows)))
    ahead = true.reads[true.state.read[:, None], np.minimum(places, true.reads.shape[1] - 1)]
    ahead = ahead[:, PARITY_ROWS : None if length else _body_end(ahead) : PARITY_ROWS]
    is_whole = (ahead < UNKNOWN).all(axis=1)
    above = np.bitwise_xor.reduce(rows[len(rows) % PARITY_ROWS :: PARITY_ROWS])
    strands = true.state.strand[is_whole]
    bases = np.bitwise_xor.reduce(ahead[is_whole] & 3, axis=1) ^ above[strands]
    votes = np.zeros((len(above), 4), np.float32)
    np.add.at(votes, (strands, bases), true.weight[is_whole])
    chances = np.exp(tuning.PARITY_VOTE * (votes - votes.max(axis=1, keepdims=True)))
    return np.asarray(chances + tuning.LEAST_BY_PARITY, np.float32)


def _body_end(ahead: Bytes) -> int | None:
    """The first place of these reads [read, place] from which most agree: a primer, or nothing."""
    letters = bases_of(ahead[:: 1 + len(ahead) // 1000])
    counts = (letters[..., None] == np.arange(5)).sum(axis=0)
    is_constant = counts.max(axis=1) > tuning.CONSENSUS * len(letters)
    ends = np.flatnonzero((is_constant[:-1] & is_constant[1:])[LEAST_LENGTH // 2 :])
    return int(ends[0]) + LEAST_LENGTH // 2 if len(ends) else None
