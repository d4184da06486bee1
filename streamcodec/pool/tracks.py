"""A section's tracks: guesses that a read is from a strand, which every decoded row tests.

kernels/twins/tracks.py has the model. Tracks advance on corrected rows, so a deletion costs one
doubtful base, false tracks soon die, and reads are never clustered or aligned.
"""

from dataclasses import dataclass, replace

import numpy as np

from streamcodec.kernels import run
from streamcodec.kernels.tables import (
    BAND,
    CENTRE,
    UNKNOWN,
    WINDOW,
    Bytes,
    Floats,
    Indices,
    Rates,
    Tracks,
)
from streamcodec.pool.candidates import Candidates
from streamcodec.pool.layout import MOST_LENGTH
from streamcodec.pool.reads import Numbers, Reads

_STAYS = 1 - 1e-4  # the chance that a read does not turn to nonsense at a base
_NEXT_BASES, _LAST_STEP, _ALL_STEPS = slice(4), 4, 5  # the rows of Tracks.ratios
_DEAD = 1e-4  # a track with a smaller share is dropped
_COPY = 0.3  # what the logarithm of a read's copies adds to its weight
_PRIOR = 3  # a candidate's first share, over that of a strand picked at random
_MOST_READS = 100  # for one strand: more tell nothing new
# Where a body starts, from two bases before the end of its flank to two after.
_AFTER_FLANK = (0.02, 0.08, 0.8, 0.08, 0.02)


@dataclass
class Bundle:
    """Tracks and the reads that they follow."""

    reads: Bytes
    tracks: Tracks
    rivals: Indices  # equal for the tracks of one read
    share: Floats  # the chance that each is true
    copies: Numbers  # how many reads are the same as its own
    weight: Floats  # above 1 for a read that stands for several copies
    spare_reads: int  # left out, since their strands had enough

    @classmethod
    def start(cls, reads: Reads, found: Candidates, width: int, strands: int) -> "Bundle":
        """Tracks at the top of a section that is `width` of all `strands`."""
        offered = len(np.unique(found.views.read))
        found = found.take(_least_doubtful(found))
        spare = offered - len(np.unique(found.views.read))
        views = found.views
        is_new = np.ones(len(views.read), np.bool_)
        is_new[1:] = np.any([part[1:] != part[:-1] for part in views], axis=0)
        row_of, views = np.cumsum(is_new) - 1, views.take(is_new)
        longest = (reads.lengths[views.read] - views.start).max(initial=0)
        rows = reads.cut(views, min(longest, MOST_LENGTH + 40) + 2 * WINDOW, before=CENTRE)
        copies = _copies(rows)[row_of]
        keep = np.flatnonzero(copies)
        found, row_of, copies = found.take(keep), row_of[keep], copies[keep]
        count = len(row_of)
        band = np.zeros((BAND, count), np.float32)
        band[CENTRE - 2 : CENTRE + 3] = np.array(_AFTER_FLANK)[:, None]
        band[:, found.views.start == 0] = 0.003
        band[CENTRE, found.views.start == 0] = 0.97
        tracks = Tracks(
            band,
            np.zeros(count, np.uint32),
            row_of.astype(np.uint32),
            (found.strand % width).astype(np.uint32),
            np.zeros((6, count), np.float32),
        )
        share = np.full(count, min(_PRIOR / strands, 0.007), np.float32)
        weight = (1 + _COPY * np.log(copies)).astype(np.float32)
        return cls(rows, tracks, found.views.read.astype(np.uint32), share, copies, weight, spare)

    def __len__(self) -> int:
        return len(self.share)

    def take(self, which: Numbers) -> "Bundle":
        """A copy of some of the tracks."""
        return replace(
            self,
            tracks=Tracks(*(part.take(which, axis=-1) for part in self.tracks)),  # type: ignore[arg-type]
            rivals=self.rivals[which],
            share=self.share[which],
            copies=self.copies[which],
            weight=self.weight[which],
        )

    def sample(self, count: int) -> "Bundle":
        """A copy of the tracks of about so many reads."""
        read = np.cumsum(np.append(0, self.rivals[1:] != self.rivals[:-1]))[: len(self)]
        return self.take(np.flatnonzero(read % (1 + read.max(initial=0) // count) == 0))

    def living(self) -> "Bundle":
        """Without the tracks that are surely false, if they are enough to be worth dropping."""
        alive = self.share > _DEAD
        return (
            self.take(np.flatnonzero(alive)) if np.count_nonzero(alive) < 0.9 * len(self) else self
        )

    def advance(self, row: Bytes, rates: Rates) -> None:
        if len(self):
            run.advance(self.tracks, self.reads, row[None], rates)
            run.share_out(self.rivals, self.tracks.ratios[_LAST_STEP], self.share, _STAYS)

    def log_likelihoods(self, rows: Bytes, rates: Rates) -> Floats:
        """How well each track would fit these rows. The tracks themselves stay where they are."""
        band, position, read, strand, ratios = self.tracks
        copy = Tracks(band.copy(), position.copy(), read, strand, np.zeros_like(ratios))
        if len(self):
            run.advance(copy, self.reads, rows, rates)
        total: Floats = copy.ratios[_ALL_STEPS]
        return total

    def evidence(self, width: int) -> Floats:
        """[strand, base]: log-likelihoods for the next row."""
        evidence = np.zeros((width, 4), np.float32)
        if len(self):
            run.vote(
                self.tracks.ratios[_NEXT_BASES],
                self.share,
                self.weight,
                self.tracks.strand,
                evidence,
            )
        return evidence


def _least_doubtful(found: Candidates) -> Numbers:
    """The candidates to keep, in their order: about _MOST_READS reads' worth for each strand."""
    _, read, rivals = np.unique(found.views.read, return_inverse=True, return_counts=True)
    worth = 1 / rivals[read]
    if np.bincount(found.strand - found.strand.min(initial=0), worth).max(initial=0) <= _MOST_READS:
        return np.arange(len(worth))
    order = np.lexsort((found.doubt, found.strand))
    before = np.cumsum(worth[order]) - worth[order]
    firsts = np.searchsorted(found.strand[order], found.strand[order])
    return np.sort(order[before - before[firsts] < _MOST_READS])


def _copies(rows: Bytes) -> Numbers:
    """How many rows are the same as each, or 0 for all but the first. PCR copies errors too."""
    bases = np.where(rows[:, CENTRE:] < UNKNOWN, rows[:, CENTRE:] & 3, 4).astype(np.uint8)
    units = np.pad(bases, ((0, 0), (0, -bases.shape[1] % 4))).view(np.uint32)
    factors = np.random.default_rng(0).integers(0, 2**63, units.shape[1], np.uint64)
    _, first, counts = np.unique(units @ factors, return_index=True, return_counts=True)
    copies = np.zeros(len(rows), np.intp)
    copies[first] = counts
    return copies
