"""The fast path for FASTQ as sequencers write it, with four lines a read. text.py has the rest."""

import numpy as np

from streamcodec.kernels.tables import Bytes, Numbers
from streamcodec.pool.pairs.gather import Batch
from streamcodec.pool.pairs.texts import Texts
from streamcodec.pool.reads import copy_spans

_LINES = 4  # of a read: its title, its letters, a plus, and its qualities
_NEWLINE, _RETURN, _SPACE, _AT, _PLUS = b"\n\r @+"


def plain_reads(block: bytes) -> tuple[Batch, bytes] | None:
    """The whole reads that a block starts with, and the rest of it.

    It gives None if there are none, or if any is in another form.
    """
    text = np.frombuffer(block, np.uint8)
    newlines = np.flatnonzero(text == _NEWLINE)
    newlines = newlines[: len(newlines) // _LINES * _LINES]
    if not len(newlines):
        return None
    starts = np.append(0, newlines[:-1] + 1)
    ends = newlines - (text[newlines - 1] == _RETURN)
    ends_in_blank = (ends > starts) & (text[ends - 1] <= _SPACE)
    titles, letters, pluses, qualities = (np.s_[line::_LINES] for line in range(_LINES))
    lengths = ends - starts
    is_plain = (
        (text[starts[titles]] == _AT).all()
        and (text[starts[pluses]] == _PLUS).all()
        and not (ends_in_blank[letters] | ends_in_blank[qualities]).any()
        # Any other line that starts with a plus could be of qualities.
        and ((lengths[pluses] == 1) | (lengths[letters] == lengths[qualities])).all()
    )
    if not is_plain:
        return None
    # Each title keeps its newline, to be split at.
    title_lines = _texts(text, starts[titles] + 1, newlines[titles] - starts[titles]).joined
    batch = Batch(
        _texts(text, starts[letters], lengths[letters]),
        _texts(text, starts[qualities], lengths[qualities]),
        title_lines.decode(errors="replace").replace("\r", "").split("\n")[:-1],
    )
    return batch, block[newlines[-1] + 1 :]


def _texts(text: Bytes, starts: Numbers, lengths: Numbers) -> Texts:
    joined = bytearray(lengths.sum())
    copy_spans(text, starts, lengths, np.frombuffer(joined, np.uint8), np.cumsum(lengths) - lengths)
    return Texts(joined, lengths)
