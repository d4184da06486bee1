"""Reads to a file."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from streamcodec.chain.spec import Spec
from streamcodec.errors import DataError
from streamcodec.pool import header, report, shape, tuning
from streamcodec.pool.finding.identify import Found, identify
from streamcodec.pool.finding.other_pools import OtherPools
from streamcodec.pool.following.candidates import Candidates, IndexSearch
from streamcodec.pool.following.section import (
    Outcome,
    SectionDecoded,
    SectionFailed,
    decode_section,
)
from streamcodec.pool.following.tracks import TrackSet
from streamcodec.pool.pairs.gather import Batch, batches_of, gather
from streamcodec.pool.primers import Primers, PrimerSpec, parse
from streamcodec.pool.reads import Reads, Starts
from streamcodec.pool.report import PoolReport
from streamcodec.pool.workers import Map, workers
from streamcodec.running import one_blas_thread, thread_count

__all__ = ["Batch", "PoolDecoder", "decode_pool"]
Progress = Callable[[str, int, int], object]  # a stage, its steps done, and all its steps
_CHUNK = 8192  # reads that are searched at once


def decode_pool(
    reads: Iterable[Any], *, chain: Spec | None = None, primers: PrimerSpec = None, threads: int = 1
) -> bytes:
    """The data in a DNA pool, from raw reads of it. It is exact, or else DataError says why not.

    A read is a str, or a record with `.sequence` and `.qualities` such as dnaio gives. A tuple of
    two is a pair of mates. `chain` is only for a chain that is no preset, and `primers` picks one
    pool out of several. `threads=0` uses every processor.

    >>> from streamcodec import encode_pool
    >>> strands = encode_pool(bytes(20_000))
    >>> decode_pool(strands[200:]) == bytes(20_000)
    True
    """
    decoder = PoolDecoder(chain, primers, threads)
    return decoder.decode(batches_of(reads))[0]


class PoolDecoder:
    """The options, checked before any read is loaded."""

    def __init__(self, chain: Spec | None, primers: PrimerSpec, threads: int) -> None:
        self._chains = [shape.dna_chain(c) for c in (shape.PRESETS if chain is None else [chain])]
        self._primers = parse(primers)
        self._threads = thread_count(threads)

    def decode(
        self, batches: Iterable[Batch], progress: Progress = lambda *_: None
    ) -> tuple[bytes, PoolReport]:
        with one_blas_thread, workers(self._threads) as each:
            reads = gather(batches, each)
            found = identify(reads, self._chains, self._primers) if len(reads) else None
            if found is None:
                raise DataError(report.no_pool(len(reads), self._primers, len(self._chains) == 1))
            outcomes = _Job(reads, found, self._primers, each, progress).run()
        summary = report.summary(found.shape, len(reads), outcomes)
        if isinstance(outcomes[-1], SectionFailed):
            raise DataError(report.failure(found.shape, summary, outcomes[-1]))
        payloads = [outcome.payload for outcome in outcomes if isinstance(outcome, SectionDecoded)]
        data = header.checked_data(np.packbits(np.concatenate(payloads)).tobytes())
        if data is None:
            raise DataError(report.BAD_CHECKSUM)
        return data, summary


class _Job:
    """One pool's reads: find their candidate strands, and then decode each section."""

    def __init__(
        self, reads: Reads, found: Found, primers: Primers | None, each: Map, progress: Progress
    ) -> None:
        self._reads, self._pool, self._anchors = reads, found.shape, found.anchors
        self._each, self._progress = each, progress
        self._others = OtherPools(reads, found.anchors[0], primers)
        self._indexes = list(each(self._pool.indexes, range(self._pool.sections)))
        self._search = IndexSearch([rows for rows, _ in self._indexes])
        # With several clean indexes for each strand, the reads with worse ones are seldom needed.
        self._is_easy = found.exact * len(reads) > tuning.EASY * self._pool.strands

    def run(self) -> list[Outcome]:
        """The outcome of each section. After a failure, the sections that follow are left out."""
        done = self._until_failure(0, thorough=not self._is_easy)
        if self._is_easy and isinstance(done[-1], SectionFailed):
            done[-1:] = self._until_failure(len(done) - 1, thorough=True)
        self._others.check(done[0].header.length if done[0].header else None)
        if isinstance(done[-1], SectionDecoded):
            self._others.warn_if_unchecked()
        return done

    def _until_failure(self, first: int, thorough: bool) -> list[Outcome]:
        outcomes = []
        for outcome in self._decode_from(first, thorough):
            outcomes.append(outcome)
            self._progress("section", first + len(outcomes), self._pool.sections)
            if isinstance(outcome, SectionFailed):
                break
        return outcomes

    def _decode_from(self, first: int, thorough: bool) -> Iterator[Outcome]:
        pool, width = self._pool, self._pool.words.width
        found = self._candidates(thorough)
        sections = (found.strand // width).astype(np.uint16)
        order = np.argsort(sections, kind="stable")
        ends = np.searchsorted(sections[order], np.arange(pool.sections + 1))

        def decode(section: int) -> Outcome:
            own = found.take(order[ends[section] : ends[section + 1]])
            tracks = TrackSet.start(self._reads, own, width, pool.strands)
            return decode_section(pool, self._indexes[section], tracks)

        return self._each(decode, range(first, pool.sections))

    def _candidates(self, thorough: bool) -> Candidates:
        def search(first: int) -> Candidates:
            numbers = np.arange(first, min(first + _CHUNK, len(self._reads)))
            starts = Starts.joined([a.starts(self._reads, numbers) for a in self._anchors])
            return self._search.search(self._reads, self._others.without(starts), thorough)

        firsts, parts = range(0, len(self._reads), _CHUNK), []
        for part in self._each(search, firsts):
            parts.append(part)
            self._progress("batch", len(parts), len(firsts))
        return Candidates.joined(parts)
