"""The reads in one file of any kind. Its bytes decide what it is, and not its suffix."""

import io
import re
from collections import deque
from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import IO, Any

from streamcodec.errors import DataError
from streamcodec.formats import foreign
from streamcodec.pool.files import alignments, compression, text
from streamcodec.pool.pairs.gather import BATCH, Batch, Record
from streamcodec.running import Advance, no_progress
from streamcodec.text import encoding_of

# BAM; FASTQ or FASTA; an order sheet; a line of SAM, whatever its name.
_READS_START = rb"BAM\x01|(\xef\xbb\xbf)?([@>]|(Pool )?name,|[!-~]+\t\d+\t[!-~]+\t\d+\t)"


def read_batches(
    file: IO[bytes], name: str, complain: Callable[[str], object], advance: Advance = no_progress
) -> Iterator[Batch]:
    """The reads in a file. If it is cut or damaged, those that are left, and `complain` is told."""

    def chunks() -> Iterator[bytes]:
        while chunk := file.read(compression.CHUNK):
            advance(len(chunk))
            yield chunk

    faults: list[str] = []
    first_start, has_reads = b"", False
    for start, content in compression.stretches(chunks(), faults):
        if not first_start:
            _refuse_other_formats(start)
            first_start = start
        stream = io.BufferedReader(_Chunks(content), compression.CHUNK)
        if first_start.startswith(alignments.BAM_MAGIC):
            batches = _batched(alignments.bam_records(stream, faults))
        else:
            batches = _text_batches(_lines(io.TextIOWrapper(stream, encoding_of(start), "replace")))
        for batch in batches:
            has_reads = True
            yield batch._replace(file=name)
        deque(content, maxlen=0)  # a parser that gave up leaves the rest of its stretch
    if faults:
        complain(f"{name} {faults[0]}")
    elif first_start and not has_reads:
        complain(f"{name} holds no reads")


def _refuse_other_formats(start: bytes) -> None:
    known = foreign.describe(start)
    if known and not re.match(_READS_START, start):
        raise DataError(known)


class _Chunks(io.RawIOBase):
    """A file whose bytes come from an iterator."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks, self._unread = chunks, memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._unread or memoryview(next(self._chunks, b""))
        data, self._unread = data[: len(buffer)], data[len(buffer) :]
        buffer[: len(data)] = data
        return len(data)


def _batched(records: Iterator[Record]) -> Iterator[Batch]:
    while some := list(islice(records, BATCH)):
        yield Batch.of(some)


def _lines(file: IO[str]) -> Iterator[str]:
    """Its lines without their ends. Splitting large blocks is faster than reading each line."""

    def blocks() -> Iterator[list[str]]:
        while block := file.read(compression.CHUNK):
            yield (block + file.readline()).removesuffix("\n").split("\n")

    return chain.from_iterable(blocks())


def _text_batches(lines: Iterator[str]) -> Iterator[Batch]:
    """Batches of the reads in lines of text.

    FASTQ of four lines a read takes a fast path. From the first batch that is anything else,
    the general parser takes over.
    """
    while some := list(map(str.rstrip, islice(lines, 4 * BATCH))):
        titles, letters, pluses, qualities = (some[i::4] for i in range(4))
        is_plain = (
            len(some) % 4 == 0 and set(pluses) == {"+"} and min(titles) >= "@" and max(titles) < "A"
        )
        if not is_plain:
            yield from _batched(text.records(chain(some, lines)))
            return
        yield Batch(letters, qualities, [title[1:] for title in titles])
