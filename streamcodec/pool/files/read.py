"""The reads in one file of any kind. Its bytes decide what it is, and not its suffix."""

import io
import re
from collections import deque
from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import IO, Any

from streamcodec.errors import DataError
from streamcodec.formats import foreign
from streamcodec.pool.files import alignments, compression, fastq, text
from streamcodec.pool.pairs.gather import BATCH, Batch, Record
from streamcodec.running import Advance, no_progress
from streamcodec.text import encoding_of

# BAM; FASTQ or FASTA; an order sheet; a line of SAM, whatever its name.
_READS_START = rb"BAM\x01|(\xef\xbb\xbf)?([@>]|(Pool )?name,|[!-~]+\t\d+\t[!-~]+\t\d+\t)"
_BLOCK = 1 << 21  # bytes of text that are parsed at once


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
        if first_start.startswith(alignments.BAM_MAGIC):
            batches = _batched(alignments.bam_records(_file_of(content), faults))
        else:
            batches = _text_batches(content, encoding_of(start))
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


def _file_of(chunks: Iterator[bytes]) -> io.BufferedReader:
    return io.BufferedReader(_Chunks(chunks), compression.CHUNK)


def _batched(records: Iterator[Record]) -> Iterator[Batch]:
    while some := list(islice(records, BATCH)):
        yield Batch.of(some)


def _text_batches(chunks: Iterator[bytes], encoding: str) -> Iterator[Batch]:
    """Plain FASTQ takes a fast path. From the first block that is not, the general parser reads."""
    rest = b""
    while encoding.startswith("utf-8"):
        rest = _block(rest, chunks)
        plain = fastq.plain_reads(rest)
        if plain is None:
            break
        batch, rest = plain
        yield batch
    lines = io.TextIOWrapper(_file_of(chain([rest] if rest else [], chunks)), encoding, "replace")
    yield from _batched(text.records(lines))


def _block(start: bytes, chunks: Iterator[bytes]) -> bytes:
    """The start, and about _BLOCK bytes more if there are so many."""
    parts, size = [start], 0
    while size < _BLOCK and (chunk := next(chunks, b"")):
        parts.append(chunk)
        size += len(chunk)
    return b"".join(parts)
