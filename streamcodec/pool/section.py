"""Decoding one section of a pool, row by row."""

from typing import NamedTuple

import numpy as np

from streamcodec.kernels.tables import CENTRE, UNKNOWN, Bytes, Floats, Rates
from streamcodec.kernels.tables import Words as Vertices
from streamcodec.pool import header, layout, learning, shape, symptoms
from streamcodec.pool.shape import Shape
from streamcodec.pool.tracks import Bundle
from streamcodec.soft.rows import LEAST_CHECKS, SoftRows, read_root

_CENSUS_ROW = 20  # reads are counted here: false tracks have died, and short reads not yet ended
_SAMPLE = 400  # reads that the error rates are learnt from
_MARKER_STEPS = 4


class Outcome(NamedTuple):
    payload: Bytes | None
    length: int | None  # of a strand, if the header could be read
    checks: int | None
    rows_read: int
    reach: int  # how far most reads go
    reads: int
    strands_seen: int
    rates: Rates  # with what the qualities state already added to `substituted`
    needed: float  # the bits of correction that the hardest rows needed
    spare_reads: int  # left out, since their strands had enough
    dead_letter: str | None  # after a failure: what nearly every read has in that row
    is_mixed: bool  # after a failure: whether reads with one index are of different strands


def decode_section(pool: Shape, markers: tuple[Bytes, Vertices], bundle: Bundle) -> Outcome:
    """Follow the tracks down a section, until its end or a row that cannot be decoded."""
    follower = _Follower(pool, markers, bundle)
    root = header.root_of(pool.words)
    bits = read_root(root, follower) if root else None
    fields = None if bits is None else header.parse(bits)
    if fields is None:
        return follower.outcome(None, None, None)
    length, checks = fields
    rows = SoftRows(pool.words, layout.soft_row_count(pool, length), checks)
    fits = LEAST_CHECKS <= checks < pool.words.free.urns.bits and rows.capacity > 0
    return follower.outcome(rows.decode(follower) if fits else None, length, checks)


class _Follower:
    """The RowSource of a section: its tracks, and what has been learnt about its reads."""

    def __init__(self, pool: Shape, markers: tuple[Bytes, Vertices], bundle: Bundle) -> None:
        self._words, self._at = pool.words, markers[1]
        self._rows = list(markers[0])
        self._rates = learning.FIRST_GUESS
        sample = bundle.sample(_SAMPLE)
        for _ in range(_MARKER_STEPS):
            self._rates = learning.fitted(sample, markers[0], self._rates)
        for row in self._rows:
            bundle.advance(row, self._rates)
        self._bundle = bundle.living()
        sure = bundle.share > 0.9
        self._indexed = bundle.tracks.read[sure], bundle.tracks.strand[sure]
        self._index_errors = sum(self._plain_rates()) - self._rates.by_quality
        self._sample, self._sampled_at = self._bundle.sample(_SAMPLE), len(self._rows)
        self._calibration = learning.Calibration()
        self._needed: list[float] = []
        self._history: list[tuple[int, Rates]] = []
        self._census: tuple[int, int] | None = None
        counts = pool.words.scaled.counts[pool.words.tails]
        self._prior = (counts / counts.sum(axis=1, keepdims=True)).astype(np.float32)

    def likelihoods(self) -> Floats:
        width = self._words.width
        self._order = self._words.order(self._at, shape.shuffle_of(width, len(self._rows)))
        by_strand = self._calibration.likelihoods(self._bundle.evidence(width))
        self._likelihoods: Floats = by_strand.take(self._order, axis=0)
        return self._likelihoods

    def settle(self, word: Bytes) -> None:
        row, self._at = self._words.place(word, self._order)
        self._rows.append(row)
        self._calibration.learn(row)
        chances = self._likelihoods * self._prior
        of_truth = chances.take(4 * np.arange(len(word)) + word) / (
            chances @ np.ones(4, np.float32)
        )
        self._needed.append(-float(np.log2(of_truth).sum()))
        self._bundle.advance(row, self._rates)
        self._bundle = self._bundle.living()
        # The rates change fast at first, as false tracks die, and then slowly along the strand.
        since = self._rows[self._sampled_at :]
        if len(since) >= min(2 * len(self._history) + 3, 24):
            self._rates = learning.fitted(self._sample, np.array(since), self._rates)
            self._history.append((len(since), self._plain_rates()))
            self._sample, self._sampled_at = self._bundle.sample(_SAMPLE), len(self._rows)
        if len(self._needed) == _CENSUS_ROW:
            self._census = self._count()

    def _count(self) -> tuple[int, int]:
        """The reads that have a true track, and the strands that have one."""
        true = self._bundle.share > 0.9
        reads = int(self._bundle.copies[true].sum())
        return reads, len(np.unique(self._bundle.tracks.strand[true]))

    def _plain_rates(self) -> Rates:
        codes = self._bundle.reads[:: 1 + len(self._bundle.reads) // 200]
        codes = codes[codes < UNKNOWN]
        stated = float(np.mean(2 ** ((codes >> 2) / 2 - 20))) if len(codes) else 0
        rates = self._rates
        return rates._replace(substituted=rates.substituted + rates.by_quality * stated)

    def outcome(self, payload: Bytes | None, length: int | None, checks: int | None) -> Outcome:
        history = self._history or [(1, self._plain_rates())]
        spans, rates = zip(*history, strict=True)
        mean = Rates(*np.average(rates, axis=0, weights=spans).tolist())
        needed = float(np.percentile(self._needed, 95)) if self._needed else 0
        known = np.count_nonzero(self._bundle.reads[:1000, CENTRE:] < UNKNOWN, axis=1)
        reach = int(np.percentile(known, 70)) if len(known) else 0
        census = self._census or self._count()
        row, dead_letter, is_mixed = len(self._rows), None, False
        if payload is None:
            reads, strands = self._bundle.reads[self._indexed[0], CENTRE:], self._indexed[1]
            dead_letter = symptoms.dead_letter(reads, row)
            unrelated = symptoms.unrelated_share(reads, strands, min(length or 60, reach))
            is_mixed = unrelated > 0.1 + 5 * self._index_errors
        spare = self._bundle.spare_reads
        return Outcome(
            payload, length, checks, row, reach, *census, mean, needed, spare, dead_letter, is_mixed
        )
