"""One pool's reads to its sections' payloads, by the quickest search that is enough."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial, reduce

import numpy as np

from streamcodec.errors import DataError
from streamcodec.kernels.tables import MAX_EDITS, Bytes
from streamcodec.pool import shape, tuning
from streamcodec.pool.finding.identify import Found, identify
from streamcodec.pool.finding.other_pools import OtherPools
from streamcodec.pool.following.candidates import Candidates, IndexSearch
from streamcodec.pool.following.section import (
    Outcome,
    SectionDecoded,
    SectionFailed,
    decode_section,
)
from streamcodec.pool.following.seeds import Seeds
from streamcodec.pool.following.tracks import TrackSet
from streamcodec.pool.layout import PoolLayout
from streamcodec.pool.primers import Primers
from streamcodec.pool.reads import Reads, Starts
from streamcodec.pool.shape import Shape
from streamcodec.pool.workers import Map
from streamcodec.running import one_blas_thread

Progress = Callable[[str, int, int], object]  # a stage, its steps done, and all its steps
_Search = Callable[[int], Iterator[Outcome | PoolLayout]]  # from this section on
_CHUNK = 8192  # reads that are searched at once
_SEEDED_TASKS = 8  # each takes a copy of all seeds to the executor


class Job:
    """`each` runs work on threads, and `on_executor`, if there is one, the sections."""

    def __init__(
        self,
        reads: Reads,
        found: Found,
        primers: Primers | None,
        each: Map,
        on_executor: Map | None,
        progress: Progress,
    ) -> None:
        self._reads, self._found, self._pool, self._primers = reads, found, found.shape, primers
        self._each, self._on_executor, self._progress = each, on_executor, progress
        self._others = OtherPools(reads, found.anchors[0], primers)
        self._layout: PoolLayout | None = None
        self._seeds: Seeds | None = None

    def run(self) -> list[Outcome]:
        """The outcome of each section. After a failure, the sections that follow are left out."""
        while isinstance(done := self._search(), PoolLayout):
            self._layout = done  # It says more of how the strands start, so search again by that.
        self._others.check(done[0].header.length if done[0].header else None)
        if isinstance(done[-1], SectionDecoded):
            self._others.warn_if_unchecked()
        return done

    def _search(self) -> list[Outcome] | PoolLayout:
        """Each search takes over at the section where those before it failed."""
        done: list[Outcome] = []
        failures: list[SectionFailed] = []  # of that section
        for search in self._searches(failures):
            for outcome in search(len(done)):
                if isinstance(outcome, PoolLayout):
                    return outcome
                if isinstance(outcome, SectionFailed):
                    failures.append(outcome)
                    break
                done.append(outcome)
                failures.clear()
                self._progress("section", len(done), self._pool.sections)
            if not failures:
                return done
        return [*done, reduce(_more_telling, failures)]

    def _searches(self, failures: list[SectionFailed]) -> Iterator[_Search]:
        """In the order to try them. Each is asked for once the one before is among `failures`."""
        reads, found = self._reads, self._found
        low, usual, high = np.percentile(reads.lengths[:: 1 + len(reads) // 10_000], [25, 50, 75])
        is_broken = found.anchors[0].missing or high - low > tuning.BROKEN * usual
        if is_broken and not self._is_mixed():
            yield self._by_seeds
        # With several clean indexes for each strand, the reads with worse ones are seldom needed.
        clean = found.exact * len(reads) / self._pool.strands
        if self._wants_layout and clean > tuning.ENOUGH_FOR_HEADER:
            yield partial(self._by_indexes, edits=0)
        if clean > tuning.EASY or is_broken:
            yield partial(self._by_indexes, edits=1)
        # The thorough search is slow on reads that have no index at all, as most pieces have not.
        is_futile = is_broken and _has_few_errors(failures[-1])
        if not is_futile and not (clean > tuning.EASY and len(reads) > tuning.MANY_READS):
            yield partial(self._by_indexes, edits=MAX_EDITS)
        if not is_broken and not self._is_mixed():
            yield self._by_seeds

    @property
    def _wants_layout(self) -> bool:
        """Whether the indexes may be short, so that this run is only to read the header."""
        return self._layout is None and len(self._pool.index_rows) > 1

    def _is_mixed(self) -> bool:
        """Whether the primers keep another pool out. Its pieces would pass for this one's."""
        if self._primers is None:
            return False
        with suppress(DataError):
            found = identify(self._reads, [self._pool.chain], None)
            return bool(
                found
                and found.shape.strands == self._pool.strands
                and found.exact > tuning.MORE_THAN_OURS * self._found.exact
            )
        return True

    def _numbers(self, first: int) -> range:
        """The sections to try."""
        return range(first, 1 if self._wants_layout else self._pool.sections)

    def _by_seeds(self, first: int) -> Iterator[Outcome | PoolLayout]:
        missing, numbers = self._found.anchors[0].missing, self._numbers(first)
        seeds = self._seeds = self._seeds or Seeds(self._reads, self._pool.strands, missing)
        size = -(-len(numbers) // _SEEDED_TASKS) if self._on_executor else 1
        tasks = ((numbers[at : at + size], seeds) for at in range(0, len(numbers), size))
        decode = partial(_sections, self._pool, self._layout)
        for outcomes in (self._on_executor or self._each)(decode, tasks):
            yield from outcomes

    def _by_indexes(self, first: int, edits: int) -> Iterator[Outcome | PoolLayout]:
        pool, width = self._pool, self._pool.words.width
        found = self._candidates(edits)
        sections = (found.strand // width).astype(np.uint16)
        order = np.argsort(sections, kind="stable")
        ends = np.searchsorted(sections[order], np.arange(pool.sections + 1))

        def task(section: int) -> tuple[range, TrackSet]:
            own = found.take(order[ends[section] : ends[section + 1]])
            return range(section, section + 1), TrackSet.start(
                self._reads, own, width, pool.strands
            )

        decode = partial(_sections, pool, self._layout)
        if self._on_executor:
            results = self._on_executor(decode, map(task, self._numbers(first)))
        else:
            results = self._each(lambda section: decode(task(section)), self._numbers(first))
        return (outcomes[0] for outcomes in results)

    def _first_rows(self, section: int) -> Bytes:
        """[row, strand]: as many as are known, up to the longest index."""
        counts, layout = self._pool.index_rows, self._layout
        top = layout.top(section) if layout else shape.indexes(self._pool.words, section, counts[0])
        return np.array(top.rows[: counts[-1]])

    def _candidates(self, edits: int) -> Candidates:
        indexes = IndexSearch(list(self._each(self._first_rows, range(self._pool.sections))))

        def search(first: int) -> Candidates:
            numbers = np.arange(first, min(first + _CHUNK, len(self._reads)))
            starts = Starts.joined([a.starts(self._reads, numbers) for a in self._found.anchors])
            return indexes.search(self._reads, self._others.without(starts), edits)

        firsts, parts = range(0, len(self._reads), _CHUNK), []
        for part in self._each(search, firsts):
            parts.append(part)
            self._progress("batch", len(parts), len(firsts))
        return Candidates.joined(parts)


def _sections(
    pool: Shape, layout: PoolLayout | None, task: tuple[range, TrackSet | Seeds]
) -> list[Outcome | PoolLayout]:
    """Decode the sections with these numbers. It may run in another process."""
    with one_blas_thread:
        return [decode_section(pool, layout, number, task[1]) for number in task[0]]


def _has_few_errors(failure: SectionFailed) -> bool:
    return failure.header is not None and sum(failure.measured.rates) < tuning.FEW_ERRORS


def _more_telling(old: SectionFailed, new: SectionFailed) -> SectionFailed:
    """Of two failures of a section. Of seeds and indexes, the first tried suits the reads."""
    if (old.measured.pieces or new.measured.pieces) and new.row < old.row + 10:
        return old
    return new
