"""One pool's reads to its sections' payloads, by the quickest search that is enough."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from functools import cached_property, partial, reduce
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from streamcodec.kernels.tables import MAX_EDITS, Bytes
from streamcodec.pool import shape, tuning
from streamcodec.pool.finding import other_pools, own_primers
from streamcodec.pool.finding.identify import Found, has_twin
from streamcodec.pool.following.candidates import BySection, Candidates, IndexSearch
from streamcodec.pool.following.section import Outcome, SectionFailed, decode_section
from streamcodec.pool.following.seeds import Seeds
from streamcodec.pool.following.tracks import TrackSet
from streamcodec.pool.layout import PoolLayout
from streamcodec.pool.primers import Primers
from streamcodec.pool.reads import Reads, Starts
from streamcodec.pool.shape import Shape
from streamcodec.pool.store import CHUNK, ReadStore
from streamcodec.pool.workers import Map, map_on, shared_on
from streamcodec.running import Progress, one_blas_thread

_Search = Callable[[int], Iterator[Outcome | PoolLayout]]  # from this section on
_SEEDED_TASKS = 8  # An executor that cannot share the seeds takes a copy for each.
_LOADED_BASES = 100_000_000  # of the reads of several sections, which are fetched in one pass


class Job:
    """`each` runs work on threads, and the `executor`, if there is one, the sections."""

    def __init__(
        self,
        store: ReadStore,
        found: Found,
        primers: Primers | None,
        each: Map,
        executor: Executor | None,
        progress: Progress,
    ) -> None:
        self._store = store
        self._found = found
        self._pool = found.shape
        self._primers = primers
        self._each = each
        self._executor = executor
        self._progress = progress
        sample = store.sample(other_pools.SAMPLE)
        self._others = other_pools.OtherPools(sample, found.anchors[0], primers)
        self._layout: PoolLayout | None = None

    def run(self) -> list[Outcome]:
        """The outcome of each section. After a failure, the sections that follow are left out."""
        while isinstance(done := self._search(), PoolLayout):
            self._layout = done  # It says more of how the strands start, so search again by that.
            self._others.check(done.length)
            if self._primers and done.rules:
                own_primers.check_stated(self._primers, done.rules.primer_ends)
        if done[0].header:
            self._others.check(done[0].header.length)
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
            if self._is_hopeless(failures[-1]):
                break
        return [*done, reduce(_more_telling, failures)]

    def _searches(self, failures: list[SectionFailed]) -> Iterator[_Search]:
        """In the order to try them. Each is asked for once the one before is among `failures`."""
        count, is_broken = len(self._store), self._is_broken()
        if is_broken and not self._is_mixed:
            yield self._by_seeds
        # With several clean indexes for each strand, the reads with worse ones are seldom needed.
        clean = self._found.exact * count / self._pool.strands
        if self._wants_layout and clean > tuning.ENOUGH_FOR_HEADER:
            yield partial(self._by_indexes, edits=0)
        is_easy = clean > tuning.EASY
        if is_easy or is_broken:
            yield partial(self._by_indexes, edits=1)
        # The thorough search is slow on reads that have no index at all, like most fragments.
        if not (is_broken and _has_few_errors(failures[-1])):
            for edits in range(2, _affordable_edits(count) + 1) if is_easy else [MAX_EDITS]:
                yield partial(self._by_indexes, edits=edits)
                if len(failures) > 1 and _has_stalled(*failures[-2:]):
                    break
        if not is_broken and self._has_missed_many(failures[-1]) and not self._is_mixed:
            yield self._by_seeds

    def _is_broken(self) -> bool:
        """Whether the reads seem to be fragments of strands."""
        if self._found.anchors[0].missing:
            return True
        low, usual, high = np.percentile(self._some_lengths, [25, 50, 75])
        return bool(high - low > tuning.BROKEN * usual) and not self._store.are_mates_apart

    def _is_hopeless(self, failure: SectionFailed) -> bool:
        """Whether the section would fail even if a better search placed every read."""
        demand = failure.measured.demand
        if demand is None or failure.header is None:
            return False
        return not demand.could_be_met_by(self._most_followed(failure))

    def _has_missed_many(self, failure: SectionFailed) -> bool:
        """Whether enough reads were unplaced, or lost on the way, for seeds to do better."""
        demand = failure.measured.demand
        followed = demand.followed if demand else failure.measured.reads
        return followed < (1 - tuning.LEFT_OVER) * self._most_followed(failure)

    def _most_followed(self, failure: SectionFailed) -> float:
        """The tracks that a section would have if every read were placed."""
        length = failure.header.length if failure.header else tuning.USUAL_LENGTH
        strands_in_a_read = float(np.maximum(self._some_lengths // length, 1).mean())
        tracks = len(self._store) * strands_in_a_read / self._pool.sections
        return tracks - failure.measured.spare_reads

    @property
    def _some_lengths(self) -> NDArray[np.int32]:
        """Those of reads from all over the run."""
        return self._store.lengths[:: 1 + len(self._store) // 10_000]

    @property
    def _wants_layout(self) -> bool:
        """Whether the indexes may be short, so that this run is only to read the header."""
        return self._layout is None and len(self._pool.index_rows) > 1

    @cached_property
    def _is_mixed(self) -> bool:
        """Whether the primers keep out a pool whose fragments would pass for this one's."""
        return self._primers is not None and has_twin(self._store, self._found)

    def _numbers(self, first: int) -> range:
        """The sections to try."""
        return range(first, 1 if self._wants_layout else self._pool.sections)

    @cached_property
    def _seeds(self) -> Seeds:
        return Seeds(self._store, self._pool.strands, self._found.anchors[0].missing)

    def _by_seeds(self, first: int) -> Iterator[Outcome | PoolLayout]:
        decode, numbers = partial(_sections, self._pool, self._layout), self._numbers(first)
        if self._executor is None or len(numbers) == 1:
            tasks = [(range(number, number + 1), self._seeds) for number in numbers]
            results = self._each(decode, tasks)
        else:
            size, seeds = -(-len(numbers) // _SEEDED_TASKS), shared_on(self._executor, self._seeds)
            tasks = [(numbers[at : at + size], seeds) for at in range(0, len(numbers), size)]
            results = map_on(self._executor)(decode, tasks)
        for outcomes in results:
            yield from outcomes

    def _by_indexes(self, first: int, edits: int) -> Iterator[Outcome | PoolLayout]:
        found = self._candidates(edits)
        decode = partial(_sections, self._pool, self._layout)

        def task(loaded: tuple[int, Reads]) -> tuple[range, TrackSet]:
            number, reads = loaded
            tracks = TrackSet.start(reads, found.candidates(number), self._pool.strands)
            return range(number, number + 1), tracks

        groups = self._loaded(found, self._numbers(first))
        if self._executor:
            tasks = (task(loaded) for group in groups for loaded in group)
            results = map_on(self._executor)(decode, tasks)
        else:
            decoded = (self._each(lambda loaded: decode(task(loaded)), group) for group in groups)
            results = (outcomes for group in decoded for outcomes in group)
        return (outcomes[0] for outcomes in results)

    def _loaded(self, found: BySection, numbers: range) -> Iterator[list[tuple[int, Reads]]]:
        """Each section's number and its reads, in groups. One pass over the run gets a group's."""
        per_section = len(found.reads(numbers[0])) * self._store.bases / len(self._store)
        size = max(int(_LOADED_BASES / (per_section + 1)), 1)
        for group in (numbers[at : at + size] for at in range(0, len(numbers), size)):
            wanted = [found.reads(number) for number in group]
            reads = self._store.borrow(np.concatenate(wanted))
            ends = np.cumsum([len(some) for some in wanted]).tolist()
            parts = [reads.only(slice(start, end)) for start, end in pairwise([0, *ends])]
            del reads, wanted
            yield list(zip(group, parts, strict=True))
            del parts

    def _first_rows(self, section: int) -> Bytes:
        """[row, strand]: as many as are known, up to the longest index."""
        counts, layout = self._pool.index_rows, self._layout
        top = layout.top(section) if layout else shape.indexes(self._pool.words, section, counts[0])
        return np.array(top.rows[: counts[-1]])

    def _candidates(self, edits: int) -> BySection:
        pool = self._pool
        # The header is in the first section, and an exact match there needs no look at the others.
        sections = 1 if self._wants_layout and not edits else pool.sections
        indexes = IndexSearch(list(self._each(self._first_rows, range(sections))))

        def search(first: int) -> Candidates:
            reads = self._store.borrow(np.arange(first, min(first + CHUNK, len(self._store))))
            starts = Starts.joined([anchor.starts(reads) for anchor in self._found.anchors])
            return indexes.search(reads, self._others.without(reads, starts), edits)

        found = BySection(pool.sections, pool.words.width)
        firsts = range(0, len(self._store), CHUNK)
        for done, part in enumerate(self._each(search, firsts)):
            found.add(part, firsts[done])
            self._progress("batch", done + 1, len(firsts))
        return found


def _sections(
    pool: Shape, layout: PoolLayout | None, task: tuple[range, TrackSet | Seeds]
) -> list[Outcome | PoolLayout]:
    """Decode these sections, up to one that fails. It may run in another process."""
    outcomes: list[Outcome | PoolLayout] = []
    with one_blas_thread:
        for number in task[0]:
            outcomes.append(decode_section(pool, layout, number, task[1]))
            if isinstance(outcomes[-1], SectionFailed):
                break
    return outcomes


def _affordable_edits(reads: int) -> int:
    """In an index, when most strands have a clean one. Each more takes ten times as long."""
    return MAX_EDITS - sum(reads > many for many in tuning.MANY_READS)


def _has_stalled(old: SectionFailed, new: SectionFailed) -> bool:
    """Whether a search that allowed one edit more gained too little to try another.

    Where most indexes are clean, each further edit places fewer reads than the one before.
    """
    before, now = old.measured.demand, new.measured.demand
    return bool(old.row == new.row and before and now and before.load - now.load < now.load - 1)


def _has_few_errors(failure: SectionFailed) -> bool:
    return failure.header is not None and sum(failure.measured.rates) < tuning.FEW_ERRORS


def _more_telling(old: SectionFailed, new: SectionFailed) -> SectionFailed:
    """Of two failures of a section. Of seeds and indexes, the first tried suits the reads."""
    if (old.measured.fragments or new.measured.fragments) and new.row < old.row + 10:
        return old
    return old if _has_stalled(old, new) else new  # whose false matches would pass for errors
