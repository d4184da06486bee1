"""The reads in one file of any kind. Its bytes decide what it is, and not its suffix."""

import io
import re
from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import IO, Any

from streamcodec.errors import DataError
from streamcodec.formats import foreign
from streamcodec.pool.files import alignments, compression, text
from streamcodec.pool.pairs.gather import BATCH, Batch, Record
from streamcodec.running import Advance, no_progress
from streamcodec.text import encoding_of

_TEXT_START = rb"(\xef\xbb\xbf)?([@>]|(Pool )?name,)"


def read_batches(
    file: IO[bytes], name: str, complain: Callable[[str], object], advance: Advance = no_progress
) -> Iterator[Batch]:
    """The reads in a file. If it is cut or damaged, those up to there, and `complain` is told."""

    def pieces() -> Iterator[bytes]:
        while piece := file.read(compression.PIECE):
            advance(len(piece))
            yield piece

    faults: list[str] = []
    start, content = compression.unpacked(pieces(), faults)
    stream = io.BufferedReader(_Pieces(content), compression.PIECE)
    if start.startswith(alignments.BAM_MAGIC):
        batches = _batched(alignments.bam_records(stream, faults))
    elif not re.match(_TEXT_START, start) and (known := foreign.describe(start)):
        raise DataError(known)
    else:
        batches = _text_batches(io.TextIOWrapper(stream, encoding_of(start), "replace"))
    has_reads = False
    for batch in batches:
        has_reads = True
        yield batch._replace(file=name)
    if faults:
        complain(f"{name} could not be read to its end: {faults[0]}")
    elif start and not has_reads:
        complain(f"{name} holds no reads")


class _Pieces(io.RawIOBase):
    """A file whose bytes come from an iterator."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces, self._unread = pieces, b""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._unread or next(self._pieces, b"")
        data, self._unread = data[: len(buffer)], data[len(buffer) :]
        buffer[: len(data)] = data
        return len(data)


def _batched(records: Iterator[Record]) -> Iterator[Batch]:
    while some := list(islice(records, BATCH)):
        yield Batch.of(some)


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
