"""The reads in lines of text. What cannot be used is skipped: the checksum has the last word.

The usual libraries refuse wrapped FASTQ, blank lines and byte-order marks, hence this parser.
"""

import re
from collections.abc import Iterable, Iterator

from streamcodec.formats.nucleotides import without_labels
from streamcodec.pool.files import alignments
from streamcodec.pool.pairs.gather import Record

_BLANK = " \t\r\n\f\v\ufeff"
_BETWEEN_CELLS = re.compile("[\t,;]")
_NO_BASES = str.maketrans("", "", "ACGTUNacgtun.")


def records(raw_lines: Iterable[str]) -> Iterator[Record]:
    """FASTQ, FASTA, SAM, or one read to a line, which may be a sheet's row. They may be mixed."""
    lines = filter(None, (line.strip(_BLANK) for line in raw_lines))
    title = None
    parts: list[str] = []
    for line in lines:
        if line[0] in ">@":
            if title is not None:
                yield Record(_letters(parts), "", title)
            is_sam_header = line[0] == "@" and line[3:4] == "\t" and line[1:3].isupper()
            title, parts = None if is_sam_header else line[1:], []
        elif line[0] == "#" or (line[0] == ";" and title is not None):
            continue
        elif title is None:
            yield from _untitled(line)
        elif line[0] == "+":
            letters, qualities = "".join(parts).replace(" ", ""), ""
            # A line of qualities may start with @, so only their number shows where they end.
            while len(qualities) < len(letters) and (more := next(lines, "")):
                qualities += more
            yield Record(letters, qualities, title)
            title = None
        else:
            parts.append(line)
    if title is not None:
        yield Record(_letters(parts), "", title)


def _letters(parts: list[str]) -> str:
    letters = "".join(parts)
    return letters if letters.isalpha() else "".join(without_labels(letters).split())


def _untitled(line: str) -> Iterator[Record]:
    """A line of SAM, or else the longest sequence in a row of cells. A heading has none."""
    if line.isalpha():
        letters = line if _is_sequence(line) else ""
    elif alignments.is_sam(fields := line.split("\t")):
        yield from alignments.sam_records(fields)
        return
    else:
        cells = (without_labels(cell.strip('" ')) for cell in _BETWEEN_CELLS.split(line))
        words = (cell.replace('"', " ").replace("'", " ").split() for cell in cells)
        letters = max(("".join(filter(_is_sequence, each)) for each in words), key=len)
    if letters:
        yield Record(letters, "", "")


def _is_sequence(word: str) -> bool:
    """Whether nine letters in ten are bases, which is so for no ordinary word."""
    return 10 * len(word.translate(_NO_BASES)) <= len(word)
