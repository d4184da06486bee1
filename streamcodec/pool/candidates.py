"""The strands that each read may be from, to judge by its first bases."""

from typing import NamedTuple

import numpy as np

from streamcodec.kernels import run
from streamcodec.kernels.tables import MAX_EDITS, Bytes, Markers
from streamcodec.pool.reads import Numbers, Reads, Views, keys_of

_MOST = (4, 16, 48, 64)  # candidates for one view, by the edits allowed


class Candidates(NamedTuple):
    """Pairs of a view and a strand, in order of read."""

    views: Views
    strand: Numbers  # section * width + column
    doubt: Numbers  # the fewest edits with which the read matched any marker

    def take(self, which: Numbers) -> "Candidates":
        return Candidates(self.views.take(which), self.strand[which], self.doubt[which])

    @classmethod
    def joined(cls, parts: list["Candidates"]) -> "Candidates":
        views, strands, doubts = zip(*parts, strict=True)
        return cls(Views.joined(views), np.concatenate(strands), np.concatenate(doubts))


class MarkerIndex:
    """All the markers of a pool, given as [row, strand] for each section."""

    def __init__(self, sections: list[Bytes]) -> None:
        keys, length = np.concatenate([keys_of(rows.T) for rows in sections]), len(sections[0])
        self._strands = np.argsort(keys)
        keys, depth = keys[self._strands], min((len(keys).bit_length() + 1) // 2, length)
        starts = np.arange(4**depth + 1, dtype=np.uint64)
        buckets = np.searchsorted(keys >> np.uint64(64 - 2 * depth), starts)
        self._markers = Markers(keys, buckets.astype(np.uint32), depth, length)

    def search(self, reads: Reads, views: Views, thorough: bool) -> Candidates:
        """A quick search allows one edit. A thorough one allows one more than needed, up to 3."""
        heads = reads.cut(views, self._markers.length + MAX_EDITS)
        last, parts = MAX_EDITS if thorough else 1, []
        pending = np.arange(len(heads))
        for edits in range(last + 1):
            view, strand = self._within(heads, pending, edits)
            has_marker = np.isin(views.read[pending], views.read[view])
            if thorough and 0 < edits < last:
                view, strand = self._within(heads, pending[has_marker], edits + 1)
            parts.append(Candidates(views.take(view), strand, np.full(len(view), edits)))
            pending = pending[~has_marker]
        found = Candidates.joined(parts)
        return found.take(np.argsort(found.views.read, kind="stable"))

    def _within(self, heads: Bytes, which: Numbers, edits: int) -> tuple[Numbers, Numbers]:
        out, found = (
            np.empty((len(which), _MOST[edits]), np.uint32),
            np.zeros(len(which), np.uint32),
        )
        if len(which):
            run.nearby(self._markers, heads[which], edits, out, found)
        markers = out[np.arange(out.shape[1]) < found[:, None]].astype(np.intp)
        return np.repeat(which, found.astype(np.intp)), self._strands[markers]
