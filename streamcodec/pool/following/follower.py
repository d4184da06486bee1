"""What a section's reads say of each row in turn, and what is learnt about them on the way."""

from typing import NamedTuple

import numpy as np

from streamcodec.chain.scaling import Scaled
from streamcodec.kernels.tables import CENTRE, UNKNOWN, Bytes, Floats, Rates, Vertices
from streamcodec.pool import tuning
from streamcodec.pool.following import learning
from streamcodec.pool.following.parity import Parity, normalised
from streamcodec.pool.following.seeds import Seeds
from streamcodec.pool.following.symptoms import Symptoms, diagnose
from streamcodec.pool.following.tracks import TrackSet
from streamcodec.pool.header import PoolHeader

_CENSUS_ROW = 20  # reads are counted here: false tracks have died, and short reads not yet ended
_SAMPLE = 400  # reads that the error rates are learnt from
_INDEX_STEPS = 4  # of that learning, on the index rows


class Pieces(NamedTuple):
    length: float  # their mean
    strands_at_last: int  # that one covered at the latest row


class Measured(NamedTuple):
    reads: int  # that have a true track
    strands_seen: int
    spare_reads: int  # left out, since their strands had enough
    rates: Rates  # with what the qualities state already added to `substituted`
    needed: float  # the bits of correction that the hardest rows needed
    pieces: Pieces | None  # if tracks were started from seeds


class Follower:
    """The Evidence of a section, from under its first rows [row, strand].

    It has the tracks of reads that start with an index, or seeds from which it starts its own.
    """

    def __init__(self, scaled: Scaled, top: Bytes, source: TrackSet | Seeds) -> None:
        # Seeds start as soon as there are rows enough for one.
        indexes, rest = np.split(top, [source.first_row if isinstance(source, Seeds) else len(top)])
        self._rows, self._rates = list(indexes), tuning.FIRST_RATES
        self._has_rules = False
        self._misread: Bytes | None = None  # what the reads have in this row, if it is dead
        self._since: list[Bytes] = []  # the rows since the sample was taken
        self._chain, self._pieces = scaled.probabilities, 0.0
        self._seeds = source if isinstance(source, Seeds) else None
        tracks = source.no_tracks() if isinstance(source, Seeds) else source
        sample = tracks.sample(_SAMPLE)
        for _ in range(_INDEX_STEPS):
            self._rates = learning.fitted(sample, indexes, self._rates)
        for row in indexes:
            tracks.advance(row, self._rates)
        self._tracks = tracks.living()
        true = tracks.posterior > tuning.TRUE
        self._indexed = tracks.state.read[true], tracks.state.strand[true], self._plain_rates()
        self._renew_tracks(is_first=True)
        for row in rest:
            self._advance(row)
        self._sample, self._since = self._tracks.sample(_SAMPLE), []
        self._calibration = learning.Calibration()
        self._parity: Parity | None = Parity(self._count()[1] / scaled.size)
        self._needed: list[float] = []
        self._history: list[tuple[int, Rates]] = []
        self._census: tuple[int, int] | None = None

    def expect(self, fields: PoolHeader, has_rules: bool) -> None:
        """Take in what the header says. Until it `has_rules` too, they may change some bases."""
        self._has_rules, self._parity = has_rules, self._parity if fields.has_parity else None
        if self._parity:
            self._parity.length = fields.length

    def likelihoods(self, vertices: Vertices) -> Floats:
        likelihoods = self._calibration.likelihoods(self._tracks.evidence(len(vertices)))
        prior = self._chain.take(vertices, axis=0)
        self._chances, self._misread = normalised(likelihoods * prior), None
        rates = self._rates
        if self._parity and rates.substituted + rates.deleted + rates.inserted < tuning.FOR_PARITY:
            better = self._parity.if_dead(self._tracks, self._rows, self._chances, prior)
            if better is not None:
                self._misread = self._chances.argmax(axis=1).astype(np.uint8)
                likelihoods, self._chances = better, normalised(better * prior)
        return likelihoods if self._has_rules else likelihoods + np.float32(tuning.LEAST_IN_HEADER)

    def shows(self, row: Bytes, vertices: Vertices) -> bool:
        """Whether the next row is mostly this one, rather than any."""
        self.likelihoods(vertices)
        ratios = self._chances[np.arange(len(row)), row] / self._chain[vertices, row]
        return bool(np.log(1 + ratios).mean() > np.log(2))

    def _advance(self, row: Bytes) -> None:
        self._rows.append(row)
        self._since.append(row if self._misread is None else self._misread)
        self._tracks.advance(self._since[-1], self._rates)
        self._renew_tracks(is_first=False)

    def observe(self, row: Bytes) -> None:
        if self._misread is None:
            self._calibration.learn(row)
        of_truth = self._chances.take(4 * np.arange(len(row)) + row)
        self._needed.append(-float(np.log2(of_truth).sum()))
        self._advance(row)
        # The rates change fast at first, as false tracks die, and then slowly along the strand.
        if len(since := self._since) >= min(2 * len(self._history) + 3, 24):
            self._rates = learning.fitted(self._sample, np.array(since), self._rates)
            self._history.append((len(since), self._plain_rates()))
            self._sample, self._since = self._tracks.sample(_SAMPLE), []
        if len(self._needed) == _CENSUS_ROW:
            self._census = self._count()

    def _renew_tracks(self, is_first: bool) -> None:
        if not self._seeds:
            self._tracks = self._tracks.living()
            return
        self._tracks, fresh = self._seeds.renewed(self._tracks, self._rows, self._rates, is_first)
        self._pieces += float(fresh.posterior @ fresh.copies)

    def _count(self) -> tuple[int, int]:
        """The reads that have a true track, and the strands that have one."""
        true = self._tracks.posterior > tuning.TRUE
        strands = np.count_nonzero(np.bincount(self._tracks.state.strand[true].astype(np.intp)))
        return int(self._tracks.copies[true].sum()), int(strands)

    def _plain_rates(self) -> Rates:
        codes = self._tracks.reads[:: 1 + len(self._tracks.reads) // 200, :30_000]
        counts, rates = np.bincount(codes.ravel(), minlength=UNKNOWN)[:UNKNOWN], self._rates
        stated = float(counts @ 2 ** ((np.arange(UNKNOWN) >> 2) / 2 - 20) / max(counts.sum(), 1))
        return Rates(
            rates.substituted + rates.by_quality * stated, 0, rates.deleted, rates.inserted
        )

    def measured(self) -> Measured:
        spans, rates = zip(*self._history or [(1, self._plain_rates())], strict=True)
        mean = Rates(*np.average(rates, axis=0, weights=spans).tolist())
        needed = float(np.percentile(self._needed, 95)) if self._needed else 0
        reads, strands = self._census or self._count()
        pieces = Pieces(self._seeds.piece_length, self._count()[1]) if self._seeds else None
        reads = round(self._pieces) if pieces else reads
        return Measured(reads, strands, self._tracks.spare_reads, mean, needed, pieces)

    def symptoms(self, length: int) -> Symptoms:
        """Why the next row could not be decoded, in strands of this length."""
        reads, strands, rates = self._indexed
        rows = self._tracks.reads[:, CENTRE:][reads]
        return diagnose(rows, strands, len(self._rows), length, sum(rates))
