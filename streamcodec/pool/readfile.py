"""Files of reads, as sequencers and labs leave them.

xopen undoes any compression, and dnaio reads BAM. Text has a parser of its own, since dnaio
refuses wrapped FASTQ, blank lines and byte-order marks. It skips what it cannot use: the pool's
checksum has the last word.
"""

import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import IO, Any

from streamcodec import text
from streamcodec.errors import DataError
from streamcodec.formats import foreign
from streamcodec.pool.gather import BATCH, Batch
from streamcodec.pool.mates import shared_name

Record = tuple[str, str, str]  # letters, qualities and name
_SEPARATORS = re.compile(r"""[\s,;"']+""")
_BLANK = " \t\r\n\f\v\ufeff"
_BAM = b"BAM\1"


def read_batches(
    file: IO[bytes], name: str, advance: Callable[[int], object] = int
) -> Iterator[Batch]:
    """The reads in a file. If its compression is cut or damaged, those up to there."""
    records = _until_damage(_records(file, advance), name)
    while some := list(islice(records, BATCH)):
        letters, qualities, names = zip(*some, strict=True)
        yield Batch(letters, qualities, list(map(shared_name, names)))


def _until_damage(records: Iterator[Record], name: str) -> Iterator[Record]:
    try:
        yield from records
    except (DataError, MemoryError):
        raise
    except Exception as error:  # each decompressor has exceptions of its own
        if isinstance(error, OSError) and error.errno:
            raise
        warnings.warn(f"{name} could not be read to its end: {error}", stacklevel=1)


class _Nameless(io.RawIOBase):
    """A file without its name, so that its bytes decide what it is, and not its suffix."""

    def __init__(self, file: IO[bytes], advance: Callable[[int], object] = int) -> None:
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


def _records(file: IO[bytes], advance: Callable[[int], object]) -> Iterator[Record]:
    from xopen import xopen

    with xopen(io.BufferedReader(_Nameless(file, advance)), "rb", threads=0) as unpacked:
        raw = _Nameless(unpacked)
        stream = io.BufferedReader(raw)
        if raw.start.startswith(_BAM):
            import dnaio

            for record in dnaio.BamReader(stream):
                yield record.sequence, record.qualities or "", record.name
        elif not re.match(rb"(\xef\xbb\xbf)?([@>]|name,)", raw.start) and (
            known := foreign.describe(raw.start)
        ):
            raise DataError(known)
        else:
            yield from parse(io.TextIOWrapper(stream, text.encoding_of(raw.start), "replace"))


def parse(raw_lines: Iterable[str]) -> Iterator[Record]:
    """FASTQ, FASTA, or one read to a line, which may be a row of a sheet. They may be mixed."""
    lines = filter(None, (line.strip(_BLANK) for line in raw_lines))
    title, parts = None, []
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
