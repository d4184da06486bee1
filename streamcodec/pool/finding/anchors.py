"""Where in a read a strand's body may start: after a primer, or at a fixed place from one end.

Nobody need say what the primers are. Whatever constant sequence is followed by all sorts of bases
is taken for one, and the indexes then show which guesses are right.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from streamcodec.kernels import run
from streamcodec.kernels.tables import UNKNOWN, Bytes, Numbers
from streamcodec.pool import tuning
from streamcodec.pool.finding.fragments import spread
from streamcodec.pool.reads import Reads, Starts, bases_of, codes_of, masks_of, words_in
from streamcodec.pool.shape import BASES
from streamcodec.pool.tuning import FLANK

_Words = NDArray[np.int32]
_WORD = 10  # bases. A flank is found by its last word, and by the variety of the next.
_MOST_FLANKS = 6
_SAMPLE_BASES = 1_200_000
_LEAST_OVERHANG = 3


class Anchor(NamedTuple):
    """A rule for where a strand's body starts in a read.

    It starts `skip` bases after the `flank` (the constant bases before the body, such as a primer),
    in the read or its reverse complement. With no flank, it starts `skip` bases into the read, or
    into its reverse complement if `backwards`. `skip` may be negative.
    """

    flank: str = ""
    backwards: bool = False
    skip: int = 0

    @property
    def missing(self) -> int:
        """How many of the body's first bases the read lacks."""
        return 0 if self.flank else max(-self.skip, 0)

    def starts(self, reads: Reads, numbers: Numbers | None = None) -> Starts:
        """The starts that this gives in the reads with these numbers, or in all."""
        numbers = np.arange(len(reads)) if numbers is None else numbers
        if not self.flank:
            starts = Starts.whole(numbers, self.backwards)
            return starts._replace(offset=starts.offset + max(self.skip, 0))
        both = Starts.both_ways(numbers)
        ends, edits = reads.find(both, self.flank[-FLANK:])
        other_way = np.roll(edits, len(numbers))
        found = (edits <= most_edits(self.flank)) & (edits <= other_way + 1)
        lacking = np.flatnonzero(~found & ~np.roll(found, len(numbers)))
        ends[lacking] = _overhangs(reads.cut(both.take(lacking), FLANK), self.flank)
        found[lacking] = ends[lacking] > 0
        return both._replace(offset=np.maximum(ends + self.skip, 0)).take(found)


def most_edits(primer: str) -> int:
    """With more than this, a primer is not told from chance."""
    searched = primer[-FLANK:]
    return 3 * sum(letter in BASES for letter in searched) // 10


def _overhangs(heads: Bytes, flank: str) -> Numbers:
    """How much of the flank's end each read starts with, as when it ran on into an adapter."""
    bases, overhangs = bases_of(heads), np.zeros(len(heads), np.intp)
    for size in range(_LEAST_OVERHANG, min(len(flank), FLANK) + 1):
        overhangs[(masks_of(flank[-size:]) >> bases[:, :size] & 1).all(axis=1)] = size
    return overhangs


def guess_flanks(reads: Reads) -> list[Anchor]:
    """The likeliest flanks in these reads: those that the most different bases follow go first."""
    width = int(np.clip(np.percentile(reads.lengths, 90), 64, 600))
    numbers = np.arange(0, len(reads), 1 + len(reads) * width // _SAMPLE_BASES)
    both = Starts.both_ways(numbers)
    rows = reads.cut(both, width)
    # An N is taken for an A, so that a cycle that failed in every read does not hide a primer.
    is_inside = np.arange(width) < reads.lengths[both.read, None]
    words = _windows(np.where(is_inside & (rows >= UNKNOWN), 0, rows), _WORD)
    frequency = np.bincount(words.ravel(), minlength=4**_WORD + 1)[:-1]
    is_common = np.append(frequency >= max(16, len(numbers) // 100), False)
    row, place = np.nonzero(is_common[words[:, :-_WORD]])
    common, variety = _variety_after(words[row, place], words[row, place + _WORD])
    flanks: list[str] = []
    for best in np.argsort(-variety)[: 4 * _MOST_FLANKS].tolist():
        if variety[best] < max(12, variety.max() / 40) or len(flanks) == _MOST_FLANKS:
            break
        here = np.flatnonzero(words[row, place] == common[best])[:500]
        flank = _consensus_before(rows, row[here], place[here] + _WORD)
        if flank and not any(_overlaps(flank, other) for other in flanks):
            flanks.append(flank)
    return [Anchor(flank.rstrip("N")) for flank in flanks]


def _variety_after(words: _Words, following: _Words) -> tuple[NDArray[np.int64], Numbers]:
    """Each distinct word, and how many different words follow it: 0 if most start alike.

    Counting each once keeps one strand with very many reads from standing out.
    """
    is_whole = following < 4**_WORD
    pairs = np.unique(words[is_whole].astype(np.int64) * 4**_WORD + following[is_whole])
    distinct, which = np.unique(pairs // 4**_WORD, return_inverse=True)
    next_base = pairs // 4 ** (_WORD - 1) % 4
    by_base = np.bincount(4 * which + next_base, minlength=4 * len(distinct)).reshape(-1, 4)
    variety = by_base.sum(axis=1)
    variety[by_base.max(axis=1, initial=0) > tuning.CONSENSUS * variety] = 0
    return distinct, variety


def _windows(rows: Bytes, size: int) -> _Words:
    """The number that each run of `size` bases spells, or 4 ** size past a read's end."""
    codes = rows.ravel()
    words = words_in(codes, size).view(np.int32)
    words[spread(codes >= UNKNOWN, size - 1, 0)] = 4**size
    return words.reshape(rows.shape)[:, : rows.shape[1] - size + 1]


def _consensus_before(rows: Bytes, row: Numbers, end: Numbers) -> str:
    """The bases before these ends, for as long as most reads agree on them. Some may be N."""
    padded = np.pad(rows[row], ((0, 0), (FLANK, 0)), constant_values=UNKNOWN)
    windows = sliding_window_view(padded, FLANK, axis=1)[np.arange(len(row)), end]
    flank = ""
    for place in reversed(range(FLANK)):
        is_known = windows[:, place] < UNKNOWN
        if is_known.mean() < 0.1:
            flank = "N" + flank
            continue
        windows = windows[is_known]
        counts = np.bincount(windows[:, place] & 3, minlength=4)
        if len(windows) < 6 or counts.max() < tuning.CONSENSUS * len(windows):
            break
        flank = BASES[counts.argmax()] + flank
        windows = windows[windows[:, place] & 3 == counts.argmax()]
    return flank.lstrip("N")


def _overlaps(flank: str, better: str) -> bool:
    """Whether a flank is just a better one and the first bases of some bodies, or a misreading."""
    found = np.empty((2, 1), np.uint32)
    run.locate(codes_of(flank.encode())[None], masks_of(better[-16:]), *found)
    return bool(found[1, 0] <= 2 + flank.count("N"))
