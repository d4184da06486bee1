"""Reads to a file."""

from collections.abc import Iterable
from concurrent.futures import Executor
from contextlib import closing, suppress
from typing import Any

import numpy as np

from streamcodec.chain.spec import Spec
from streamcodec.errors import DataError
from streamcodec.pool import header, report, shape, tuning
from streamcodec.pool.finding.identify import Found, identify
from streamcodec.pool.finding.pieces import is_deep
from streamcodec.pool.following.section import SectionDecoded, SectionFailed
from streamcodec.pool.job import Job, Progress
from streamcodec.pool.pairs.gather import Batch, Gathered, batches_of
from streamcodec.pool.primers import PrimerSpec, parse
from streamcodec.pool.reads import Reads
from streamcodec.pool.report import PoolReport
from streamcodec.pool.workers import Map, map_on, workers
from streamcodec.running import one_blas_thread, thread_count

__all__ = ["Batch", "PoolDecoder", "decode_pool"]


def decode_pool(
    reads: Iterable[Any],
    *,
    chain: Spec | None = None,
    primers: PrimerSpec = None,
    threads: int = 1,
    executor: Executor | None = None,
) -> bytes:
    """The data in a DNA pool, from raw reads of it. It is exact, or else DataError says why not.

    A read is a str, or a record with `.sequence` and `.qualities` such as dnaio gives. A tuple of
    two is a pair of mates. `chain` is only for a chain that is no preset, and `primers` picks one
    pool out of several. `threads=0` uses every processor. With a `concurrent.futures` executor
    the pool's sections are decoded on it, with the same result.

    >>> from streamcodec import encode_pool
    >>> strands = encode_pool(bytes(20_000))
    >>> decode_pool(strands[200:]) == bytes(20_000)
    True
    """
    decoder = PoolDecoder(chain, primers, threads, executor)
    return decoder.decode(batches_of(reads))[0]


class PoolDecoder:
    """The options, checked before any read is loaded."""

    def __init__(
        self,
        chain: Spec | None,
        primers: PrimerSpec,
        threads: int,
        executor: Executor | None = None,
    ) -> None:
        self._chains = [shape.dna_chain(c) for c in (shape.PRESETS if chain is None else [chain])]
        self._has_chain = chain is not None
        # A program may name the older default here, and yet leave the chain to the encoder.
        defaults = [shape.dna_chain(spec) for spec in shape.DEFAULT_CHAINS.values()]
        self._chains = defaults if self._chains == defaults[:1] else self._chains
        self._primers = parse(primers)
        self._threads = thread_count(threads)
        self._on_executor = None if executor is None else map_on(executor)

    def decode(
        self, batches: Iterable[Batch], progress: Progress = lambda *_: None
    ) -> tuple[bytes, PoolReport]:
        """Once it has many reads for each strand, it tries those, and may never take the rest."""
        enough = tuning.FIRST_TRY
        with one_blas_thread, workers(self._threads) as each, closing(Gathered(each)) as gathered:
            for batch in batches:
                if len(gathered) >= enough:
                    enough *= 4
                    with suppress(DataError):
                        if result := self._try_early(gathered, each, progress):
                            return result
                gathered.add(batch)
            reads = gathered.reads(is_last=True)
            return self._decode(reads, self._identify(reads), each, progress)

    def _try_early(
        self, gathered: Gathered, each: Map, progress: Progress
    ) -> tuple[bytes, PoolReport] | None:
        """Reads that come sorted look deep before they are, so the pool's size must agree."""
        if not is_deep(gathered.sample(), len(gathered)):
            return None
        found = self._identify(reads := gathered.reads(is_last=False))
        is_enough = len(reads) > tuning.DEEP / 2 * found.shape.strands
        return self._decode(reads, found, each, progress) if is_enough else None

    def _identify(self, reads: Reads) -> Found:
        found = identify(reads, self._chains, self._primers) if len(reads) else None
        if found is None:
            raise DataError(report.no_pool(len(reads), self._primers, self._has_chain))
        return found

    def _decode(
        self, reads: Reads, found: Found, each: Map, progress: Progress
    ) -> tuple[bytes, PoolReport]:
        outcomes = Job(reads, found, self._primers, each, self._on_executor, progress).run()
        summary = report.summary(found.shape, len(reads), outcomes)
        if isinstance(outcomes[-1], SectionFailed):
            raise DataError(report.failure(found.shape, summary, outcomes[-1]))
        payloads = [outcome.payload for outcome in outcomes if isinstance(outcome, SectionDecoded)]
        data = header.checked_data(np.packbits(np.concatenate(payloads)).tobytes())
        if data is None:
            raise DataError(report.BAD_CHECKSUM)
        return data, summary
