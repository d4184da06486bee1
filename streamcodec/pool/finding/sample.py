"""Some reads as a set of anchors sees them, and how many of them a pool's indexes explain."""

from collections.abc import Sequence

import numpy as np

from streamcodec.chain import Chain
from streamcodec.errors import DataError
from streamcodec.kernels.tables import Numbers
from streamcodec.pool import tuning
from streamcodec.pool.finding import other_pools
from streamcodec.pool.finding.anchors import Anchor
from streamcodec.pool.finding.first_bases import FirstBases, Keys, index_keys
from streamcodec.pool.primers import Primers
from streamcodec.pool.reads import Reads, keys_of
from streamcodec.pool.shape import MOST_INDEX_ROWS, Shape

SEVERAL_POOLS = (
    "the reads hold more than one pool: pick one with its primers (--primers FWD,REV), "
    "or for an archive use `streamcodec pool unpack`"
)
_SECTIONS = 4  # whose indexes are compared. They stand for all.
_WORTH_AN_ANCHOR = 0.02  # of the reads that better anchors explain. Each costs a search.


class Sample:
    """For each anchor, the reads in which it finds a start, and the first bases there as keys."""

    def __init__(self, reads: Reads, anchors: list[Anchor], primers: Primers | None) -> None:
        self.size = len(reads)
        missing_bits = np.uint64(2 * anchors[0].missing)  # which is the same for all
        self._seen = np.uint64(2**64 - 1) >> missing_bits  # the bits of an index that a key has
        self._reads: dict[Anchor, Numbers] = {}
        self._keys: dict[Anchor, Keys] = {}
        for anchor in anchors:
            others = other_pools.OtherPools(reads.sample(other_pools.SAMPLE), anchor, primers)
            starts = others.without(reads, anchor.starts(reads))
            self._reads[anchor] = starts.read
            self._keys[anchor] = keys_of(reads.cut(starts, MOST_INDEX_ROWS)) >> missing_bits
        # The share of the reads that have a start at all. Primers rule out the rest.
        self.offered = len(self._in_any([*self._reads.values()])) / self.size

    def first_bases(self, chain: Chain) -> FirstBases:
        """Those at every start of every anchor."""
        return FirstBases(np.sort(np.concatenate([*self._keys.values()])), self._seen, chain)

    def hits(self, anchors: Sequence[Anchor], pool: Shape, rows: int) -> Numbers:
        """The reads in which one of these anchors leads to the first `rows` bases of an index."""
        shift = np.uint64(64 - 2 * rows)
        wanted = (_first_indexes(pool) & self._seen) >> shift
        found = [self._reads[a][np.isin(self._keys[a] >> shift, wanted)] for a in anchors]
        return self._in_any(found)

    def _in_any(self, lists: list[Numbers]) -> Numbers:
        """The reads that are in any of these lists. That is much faster than `np.unique`."""
        return np.flatnonzero(np.bincount(np.concatenate(lists), minlength=self.size))

    def explained_by(self, pool: Shape) -> tuple[list[Anchor], float]:
        """The anchors that lead to this pool's indexes, and the share of the reads that they do in.

        The best is taken first. Each further one must explain reads that those before did not.
        """
        indexes, depths = _first_indexes(pool), pool.index_rows[:2]
        hits = {anchor: self.hits([anchor], pool, depths[0]) for anchor in self._keys}
        anchors: list[Anchor] = []
        explained = np.zeros(0, np.intp)
        for anchor in sorted(hits, key=lambda anchor: -len(hits[anchor])):
            fresh = hits[anchor][~np.isin(hits[anchor], explained)]
            keys = self._keys[anchor][~np.isin(self._reads[anchor], explained)]
            rest = FirstBases(np.sort(keys), self._seen, pool.chain)
            if not len(fresh) or rest.evidence(indexes, depths) < tuning.SURE / 2:
                continue
            if anchor.flank and any(other.flank for other in anchors):
                # A pool has one forward primer, so this is a misreading, or another pool's.
                is_many = len(fresh) > tuning.SECOND_POOL * len(explained)
                if is_many and anchor.flank != anchors[0].flank:
                    raise DataError(SEVERAL_POOLS)
            elif len(fresh) > _WORTH_AN_ANCHOR * len(explained):
                anchors.append(anchor)
                explained = self._in_any([explained, fresh])
        return anchors, len(explained) * pool.strands / len(indexes) / self.size


def _first_indexes(pool: Shape) -> Keys:
    """Those of the first few sections, sorted."""
    sections, rows = range(min(pool.sections, _SECTIONS)), pool.index_rows[:2][-1]
    keys = [index_keys(pool.chain, pool.words.width, section, rows) for section in sections]
    return np.sort(np.concatenate(keys))
