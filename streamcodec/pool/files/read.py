"""Files of reads, as sequencers and labs leave them.

xopen undoes any compression, and dnaio reads BAM. Text has a parser of its own, since dnaio
refuses wrapped FASTQ, blank lines and byte-order marks. It skips what it cannot use: the pool's
checksum has the last word.
"""

import io
import re
import warnings
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import IO, Any, TypeVar

from streamcodec import text
from streamcodec.errors import DataError
from streamcodec.formats import foreign
from streamcodec.pool.gather import BATCH, Batch
from streamcodec.pool.mates import shared_names
from streamcodec.running import Advance, no_progress

Record = tuple[str, str, str]  # letters, qualities and name
_SEPARATORS = re.compile(r"""[\s,;"']+""")
_BLANK = " \t\r\n\f\v\ufeff"
_BAM = b"BAM\1"
_TEXT_START = rb"(\xef\xbb\xbf)?([@>]|name,)"
_T = TypeVar("_T")


def read_batches(file: IO[bytes], name: str, advance: Advance = no_progress) -> Iterator[Batch]:
    """The reads in a file. If its compression is cut or damaged, those up to there."""
    try:
        yield from _batches(file, advance)
    except (DataError, MemoryError):
        raise
    except Exception as error:  # each decompressor has exceptions of its own
        if isinstance(error, OSError) and error.errno:
            raise
        warnings.warn(f"{name} could not be read to its end: {error}", stacklevel=1)


class _Nameless(io.RawIOBase):
    """A file without its name, so that its bytes decide what it is, and not its suffix."""

    def __init__(self, file: IO[bytes], advance: Advance = no_progress) -> None:
        self._file, self._advance = file, advance
        self._unread = self.start = file.read(foreign.SAMPLE)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        size = len(buffer)
        data, self._unread = self._unread[:size] or self._file.read(size), self._unread[size:]
        buffer[: len(data)] = data
        self._advance(len(data))
        return len(data)


def _batches(file: IO[bytes], advance: Advance) -> Iterator[Batch]:
    from xopen import xopen

    with xopen(io.BufferedReader(_Nameless(file, advance)), "rb", threads=0) as unpacked:
        raw = _Nameless(unpacked)
        stream = io.BufferedReader(raw, 1 << 16)
        if raw.start.startswith(_BAM):
            import dnaio

            bam = dnaio.BamReader(stream)
            yield from _batched((read.sequence, read.qualities or "", read.name) for read in bam)
        elif not re.match(_TEXT_START, raw.start) and (known := foreign.describe(raw.start)):
            raise DataError(known)
        else:
            yield from _text_batches(
                io.TextIOWrapper(stream, text.encoding_of(raw.start), "replace")
            )


def _in_lists(items: Iterator[_T], size: int) -> Iterator[list[_T]]:
    """Lists of `size` items. After an error, the items before it still come first."""
    while True:
        some: list[_T] = []
        try:
            some.extend(islice(items, size))
        except Exception:
            if some:
                yield some
            raise
        if some:
            yield some
        if len(some) < size:
            return


def _batched(records: Iterator[Record]) -> Iterator[Batch]:
    for some in _in_lists(records, BATCH):
        letters, qualities, names = zip(*some, strict=True)
        yield Batch(letters, qualities, shared_names(names))


def _text_batches(lines: Iterator[str]) -> Iterator[Batch]:
    """Batches of the reads in lines of text.

    FASTQ of four lines a read takes a fast path. From the first batch that is anything else,
    `parse` takes over.
    """
    lists = _in_lists(map(str.rstrip, lines), 4 * BATCH)
    for some in lists:
        titles, letters, pluses, qualities = (some[i::4] for i in range(4))
        is_plain = (
            len(some) % 4 == 0 and set(pluses) == {"+"} and min(titles) >= "@" and max(titles) < "A"
        )
        if not is_plain:
            yield from _batched(parse(chain(some, chain.from_iterable(lists))))
            return
        yield Batch(letters, qualities, shared_names([title[1:] for title in titles]))


def parse(raw_lines: Iterable[str]) -> Iterator[Record]:
    """FASTQ, FASTA, or one read to a line, which may be a row of a sheet. They may be mixed."""
    lines = filter(None, (line.strip(_BLANK) for line in raw_lines))
    title = None
    parts: list[str] = []
    for line in lines:
        if line[0] in ">@":
            if title is not None:
                yield _letters(parts), "", title
            is_sam_header = line[0] == "@" and line[3:4] == "\t" and line[1:3].isupper()
            title, parts = None if is_sam_header else line[1:], []
        elif line[0] in ";#":
            continue
        elif title is None:
            yield _sequence_in(line), "", ""
        elif line[0] == "+":
            letters, qualities = _letters(parts), ""
            # A line of qualities may start with @, so only their number shows where they end.
            while len(qualities) < len(letters) and (more := next(lines, "")):
                qualities += more
            yield letters, qualities, title
            title = None
        else:
            parts.append(line)
    if title is not None:
        yield _letters(parts), "", title


def _letters(parts: list[str]) -> str:
    return "".join(parts).replace(" ", "")


def _sequence_in(line: str) -> str:
    if line.isalpha():
        return line
    fields = [field for field in _SEPARATORS.split(line) if field.isalpha()]
    if "\t" in line or "," in line or ";" in line:
        return max(fields, key=len, default="")
    return "".join(fields) or line
