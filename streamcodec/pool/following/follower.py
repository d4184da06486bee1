"""What a section's reads say of each row in turn.

The row decoder and the follower take turns. The decoder asks for `likelihoods` of the next row,
corrects that row with its syndrome, and hands it back to `observe`. The follower then moves every
track one base down its strand, and learns from the row how far the reads can be trusted.

A row is *dead* if every read has junk there, as when a sequencer's cycle failed. It is then worked
out from the *parity bases*: the last two of a strand, which check that strand alone (parity.py).
"""

from collections.abc import Sequence

import numpy as np

from streamcodec.kernels.tables import Bytes, Floats, Vertices
from streamcodec.pool import tuning
from streamcodec.pool.following.learning import Calibration, RateLearner, rates_on_indexes
from streamcodec.pool.following.parity import Parity, normalised
from streamcodec.pool.following.seeds import Seeds
from streamcodec.pool.following.tally import SectionTally
from streamcodec.pool.following.tracks import TrackSet
from streamcodec.pool.header import PoolHeader


def follow(chain: Floats, width: int, top: Sequence[Bytes], source: TrackSet | Seeds) -> "Follower":
    """A follower that has come down the known `top` rows of a section.

    `source` is the tracks of reads that start with an index, or seeds to start tracks from.
    `chain` is [vertex, base]: the chance of each next base.
    """
    tally = SectionTally(width)
    if isinstance(source, Seeds):
        seeds, rates = source, tuning.FIRST_RATES
        tracks = seeds.tracks_under(top, rates)
        tally.count_fragments(tracks, seeds.fragment_length)
    else:
        seeds, rates = None, rates_on_indexes(source, top)
        for row in top:
            source.advance(row, rates)
        tracks = source.living()
        tally.keep_indexed(tracks, rates)
    return Follower(chain, list(top), tracks, seeds, RateLearner(rates, tracks), tally)


class Follower:
    """Gives the likelihoods of each row below `rows`. It is an `Evidence` of soft/array.py."""

    def __init__(
        self,
        chain: Floats,
        rows: list[Bytes],
        tracks: TrackSet,
        seeds: Seeds | None,
        learner: RateLearner,
        tally: SectionTally,
    ) -> None:
        self._chain = chain
        self._rows = rows
        self.tracks = tracks
        self._seeds = seeds  # if there are any, new tracks start at every row
        self.learner = learner
        self.tally = tally
        self._calibration = Calibration()
        self._parity: Parity | None = Parity(tracks.strands_seen() / len(rows[0]))
        self._knows_rules = False
        # Of the row that was last asked about:
        self.chances = np.zeros((0, 4), np.float32)  # [strand, base]: likelihood times prior
        self._misread: Bytes | None = None  # what the reads have there, if that row is dead

    def expect(self, fields: PoolHeader, knows_rules: bool) -> None:
        """Take in what the header says, and whether the decoder has read the pool's rules yet."""
        self._knows_rules = knows_rules
        if not fields.has_parity:
            self._parity = None
        if self._parity:
            self._parity.length = fields.length

    def likelihoods(self, vertices: Vertices) -> Floats:
        """[strand, base] for the next row, given the vertex that each strand is on."""
        prior = self._chain.take(vertices, axis=0)
        evidence = self.tracks.evidence(len(vertices))
        likelihoods, self.chances = self._calibration.calibrated(evidence, prior)
        self._misread = None
        by_parity = self._by_parity(prior)
        if by_parity is not None:
            self._misread = self.chances.argmax(axis=1).astype(np.uint8)
            likelihoods = by_parity
            self.chances = normalised(likelihoods * prior)
        if self._knows_rules:
            return likelihoods
        # Until the rules are known, any base may have been swapped to keep them.
        return likelihoods + np.float32(tuning.LEAST_IN_HEADER)

    def _by_parity(self, prior: Floats) -> Floats | None:
        """Likelihoods from the strands' parity bases, if the next row is dead."""
        rates = self.learner.rates
        errors = rates.substituted + rates.deleted + rates.inserted
        if self._parity is None or errors >= tuning.FOR_PARITY:
            return None
        return self._parity.if_dead(self.tracks, self._rows, self.chances, prior)

    def shows(self, row: Bytes, vertices: Vertices) -> bool:
        """Whether the reads fit `row` better than they would a row drawn from the chain."""
        self.likelihoods(vertices)
        ratios = self.chances[np.arange(len(row)), row] / self._chain[vertices, row]
        # Each base is given even odds of being this row's, so a few wrong ones cannot veto it.
        return bool(np.log((1 + ratios) / 2).mean() > 0)

    def observe(self, row: Bytes) -> None:
        """Take these as the true bases of the row that was last asked about, and move past it."""
        self._rows.append(row)
        self.tally.count_row(row, self.chances, self.tracks)
        if self._misread is None:
            self._calibration.learn(row)
            as_read = row
        else:
            as_read = self._misread  # Tracks would take a dead row for an error in every read.
        self.tracks.advance(as_read, self.learner.rates)
        self._renew_tracks()
        self.learner.learn(as_read, self.tracks)

    def _renew_tracks(self) -> None:
        """Drop the tracks that proved false. With seeds, start some on newly matching fragments."""
        if self._seeds is None:
            self.tracks = self.tracks.living()
            return
        self.tracks, fresh = self._seeds.renewed(self.tracks, self._rows, self.learner.rates)
        self.tally.count_fragments(fresh, self._seeds.fragment_length)
