"""Telling a pool from others in its tube whose forward primer is the same or similar."""

import warnings

import numpy as np

from streamcodec.errors import DataError
from streamcodec.formats.nucleotides import reverse_complement
from streamcodec.pool.finding.anchors import Anchor, most_edits
from streamcodec.pool.finding.similar_primers import SimilarPrimers
from streamcodec.pool.primers import Primers
from streamcodec.pool.reads import Reads, Starts
from streamcodec.pool.tuning import FLANK

_SAMPLE = 20_000


class OtherPools:
    """Filters out the reads of other pools that a search for our forward primer finds.

    A read is another pool's if it goes on past the body, and not into our reverse primer. So is
    one that fits another pool's variant of either primer as well as it fits ours.
    """

    def __init__(self, reads: Reads, anchor: Anchor, primers: Primers | None) -> None:
        self._reads, self._has_primers = reads, primers is not None
        self._tail = ""  # the start of what follows the body
        self._tail_end: int | None = None  # how far from the body's start that ends, if it is seen
        self._most_edits = 0
        self._typical = 0  # how far reads go from the body's start
        self._similar: tuple[SimilarPrimers, SimilarPrimers] | None = (
            None  # of the near and the far primer
        )
        if primers is None or not anchor.flank:
            return
        far = primers.reverse if anchor.flank == primers.forward else primers.forward
        self._tail = reverse_complement(far)[:FLANK]
        starts = anchor.starts(reads, np.arange(0, len(reads), 1 + len(reads) // _SAMPLE))
        if not len(starts.read):
            return
        self._similar = (
            SimilarPrimers(reads, starts, anchor.flank, far),
            SimilarPrimers(reads, starts.turned(), far, anchor.flank),
        )
        self._typical = int(np.median(reads.lengths[starts.read] - starts.offset))
        ends, edits = reads.find(starts, self._tail)
        is_clear = edits <= most_edits(self._tail) // 2
        if np.count_nonzero(is_clear) > max(5, len(edits) // 200):
            self._tail_end = int(np.median(ends[is_clear]))
            # The better the reads, the closer our primer must fit.
            usual = edits[edits <= most_edits(self._tail)].mean()
            self._most_edits = min(round(2 * usual) + 3, most_edits(self._tail) + 1)

    def without(self, starts: Starts) -> Starts:
        """These starts, less those of other pools."""
        if self._similar:
            near, far = self._similar
            starts = starts.take(near.are_ours(starts) & far.are_ours(starts.turned()))
        if self._tail_end is None:
            return starts
        ends, edits = self._reads.find(starts, self._tail)
        is_cut = (
            self._reads.lengths[starts.read] - starts.offset < self._tail_end - len(self._tail) // 3
        )
        is_in_place = np.abs(ends - self._tail_end) <= self._tail_end // 6
        return starts.take((is_in_place & (edits <= self._most_edits)) | is_cut)

    def check(self, length: int | None) -> None:
        """Raise if reads are long enough to show our reverse primer, yet it was not seen.

        `length` is that of a strand's body, or None if the header could not be read.
        """
        is_unseen = self._tail and self._tail_end is None
        if is_unseen and length and self._typical >= length + 0.75 * len(self._tail):
            raise DataError(
                "the reads hold a pool with that forward primer, but not with that reverse "
                "one: check --primers, in which both are written 5' to 3'"
            )

    def warn_if_unchecked(self) -> None:
        """Say so if primers were given to pick a pool, but the reads do not show them."""
        if self._has_primers and self._tail_end is None:
            which = "one of the primers" if self._tail else "the primers"
            warnings.warn(
                f"the reads do not show {which}, so this could be the file of another pool",
                stacklevel=2,
            )
