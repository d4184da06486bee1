"""Which pool some reads are from, and where in them its strands start.

Indexes depend only on the chain and the pool's size. So each possible size is tried, to see whether
more of its indexes start reads than chance would give.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from streamcodec.chain import Chain
from streamcodec.errors import DataError
from streamcodec.kernels.tables import UNKNOWN, Numbers
from streamcodec.pool import shape, tuning
from streamcodec.pool.finding.anchors import Anchor, guess_flanks
from streamcodec.pool.finding.first_bases import FirstBases, Keys, index_keys
from streamcodec.pool.finding.other_pools import OtherPools
from streamcodec.pool.primers import Primers
from streamcodec.pool.reads import Reads, Starts, keys_of
from streamcodec.pool.shape import LEAST_STRANDS, MOST_INDEX_ROWS, WIDTH_LIMIT, Shape

_SAMPLE, _MOST_STEP = 60_000, 60  # reads. A large pool needs more, for enough of one section's.
_MOST_MISSING, _FLANK_END = 3, 13
_ENDS = [Anchor(), Anchor(backwards=True)]
_NEAR_ENDS = [Anchor("", backwards, skip) for backwards in (False, True) for skip in range(1, 13)]
_MIXED = "the reads hold more than one pool: pick one with its primers (--primers FWD,REV)"


class Found(NamedTuple):
    shape: Shape
    anchors: list[Anchor]
    exact: float  # the share of all reads that start with an index, with no error in it


def identify(reads: Reads, chains: Sequence[Chain], primers: Primers | None) -> Found | None:
    """The pool with the most reads, or None if there is no sign of one."""
    numbers = np.arange(0, len(reads), min(1 + len(reads) // _SAMPLE, _MOST_STEP))
    repeats = _repeats_in(reads, numbers)
    chains = sorted(chains, key=lambda chain: abs(_repeats_of(chain) - repeats) > 0.05)
    samples = (
        _Sample(reads, numbers, a, primers) for a in _anchors_to_try(reads, numbers, primers)
    )
    for sample, chain in _likeliest_first(samples, chains):
        if len(sample.all_keys) and (found := _largest_pool(sample, chain, len(reads))):
            return sample.with_best_chain(found, chains)
    return None


def _likeliest_first(
    samples: Iterator["_Sample"], chains: list[Chain]
) -> Iterator[tuple["_Sample", Chain]]:
    """Every sample with the first chain, and only then with the others."""
    made = []
    for sample in samples:
        made.append(sample)
        yield sample, chains[0]
    yield from product(made, chains[1:])


def _repeats_in(reads: Reads, numbers: Numbers) -> float:
    """How often a base is the one before it, in the middle of reads. It hints at the chain."""
    some = numbers[:: 1 + len(numbers) // 2000]
    bases = reads.cut(Starts.whole(some, False)._replace(offset=reads.lengths[some] // 3), 20)
    is_known = (bases[:, 1:] < UNKNOWN) & (bases[:, :-1] < UNKNOWN)
    return np.count_nonzero(is_known & (np.diff(bases & 3) == 0)) / max(int(is_known.sum()), 1)


def _repeats_of(chain: Chain) -> float:
    if not chain.k:
        return sum((count / chain.n) ** 2 for count in chain.counts.values())
    return sum(count for edge, count in chain.counts.items() if edge[-1] == edge[-2]) / chain.n


def _largest_pool(sample: "_Sample", chain: Chain, read_count: int) -> Found | None:
    """The pool of this chain that explains the most reads. A close second is an error."""
    found: list[Found] = []
    for pool in _pools(FirstBases(sample.all_keys, sample.seen, chain), read_count):
        found.append(sample.explained_by(pool))
        if found[-1].exact > 0.55:  # over half, so no other can have as many
            break
    found = sorted((f for f in found if f.anchors), key=lambda f: -f.exact)
    if len(found) > 1 and found[1].exact > tuning.SECOND_POOL * found[0].exact:
        raise DataError(_MIXED)
    return found[0] if found else None


def _anchors_to_try(
    reads: Reads, sample: Numbers, primers: Primers | None
) -> Iterator[list[Anchor]]:
    if primers is None:
        yield _ENDS + (flanks := guess_flanks(reads, sample))
        yield _NEAR_ENDS  # for primers that are too short to be guessed
        # A cycle that failed next to a body can hide where the primer ends, or which one it is.
        if ends := dict.fromkeys(anchor.flank[-_FLANK_END:] for anchor in flanks[:2]):
            yield [Anchor(end, skip=skip) for end in ends for skip in range(-2, 3)]
    else:
        yield [Anchor(primers.forward)]
        yield [Anchor(primers.reverse)]  # they were given the other way round
        yield _ENDS  # they were trimmed off
    for missing in range(1, _MOST_MISSING + 1):  # as after too much trimming
        yield [anchor._replace(skip=-missing) for anchor in _ENDS]


def _pools(firsts: FirstBases, read_count: int) -> Iterator[Shape]:
    """Every shape whose indexes stand out, starting with the sizes that the reads suggest."""
    chain, widths = firsts.chain, list(shape.sizes(LEAST_STRANDS, WIDTH_LIMIT))
    most = min(shape.MOST_STRANDS, max(8 * read_count, WIDTH_LIMIT))

    def shows(width: int, section: int, depths: range) -> bool:
        return firsts.evidence(index_keys(chain, width, section, depths[-1]), depths) > tuning.SURE

    # Reads that are cut to the body show two starts of each strand, one from each end.
    count = max(round(firsts.strands()), 2)
    guesses = [n >> (n // WIDTH_LIMIT).bit_length() for n in (count // 2, count)]
    for width in sorted(widths, key=lambda w: min(max(w / n, n / w) for n in guesses)):
        largest = most if 2 * width >= WIDTH_LIMIT else width
        rows = shape.index_rows(chain, width)[0], shape.index_rows(chain, largest)[:2][-1]
        depths = range(min(rows[0], MOST_INDEX_ROWS), min(rows[1], MOST_INDEX_ROWS) + 1)
        if shows(width, 0, depths):
            sections = 1
            while 2 * sections * width <= largest and shows(width, sections, depths):
                sections *= 2
            pool = Shape.of(chain, sections * width)
            if pool and pool.index_rows[-1] <= MOST_INDEX_ROWS:
                yield pool


class _Sample:
    """Some reads, and for each anchor the first bases that it leads to in them, as keys."""

    def __init__(
        self, reads: Reads, numbers: Numbers, anchors: list[Anchor], primers: Primers | None
    ) -> None:
        starts = {
            a: OtherPools(reads, a, primers).without(a.starts(reads, numbers)) for a in anchors
        }
        lacking = np.uint64(2 * anchors[0].missing)  # which is the same for all
        self.seen = np.uint64(2**64 - 1) >> lacking  # the bits of an index that a key can have
        self._keys = {a: keys_of(reads.cut(starts[a], MOST_INDEX_ROWS)) >> lacking for a in anchors}
        self._starts, self._size = starts, len(numbers)
        self.all_keys = np.sort(np.concatenate(list(self._keys.values())))

    def with_best_chain(self, found: Found, chains: Sequence[Chain]) -> Found:
        """Chains share many indexes, so the first that shows may not be the pool's."""
        others = (Shape.of(c, found.shape.strands) for c in chains if c != found.shape.chain)
        pools = [found.shape, *filter(None, others)]
        rows = min(pool.index_rows[0] for pool in pools)  # Chance favours a shorter index.

        def reads_of(pool: Shape) -> int:
            return sum(len(self._hits(anchor, pool, rows)) for anchor in found.anchors)

        if (best := max(pools, key=reads_of)) is found.shape:
            return found
        better = self.explained_by(best)
        return better if better.anchors else found

    def _hits(self, anchor: Anchor, pool: Shape, rows: int) -> Numbers:
        """The reads in which this anchor leads to the first `rows` bases of an index."""
        shift = np.uint64(64 - 2 * rows)
        wanted = (_first_indexes(pool) & self.seen) >> shift
        return self._starts[anchor].read[np.isin(self._keys[anchor] >> shift, wanted)]

    def explained_by(self, pool: Shape) -> Found:
        """Keep the anchors that lead to this pool's indexes, where no better anchor does."""
        indexes, depths = _first_indexes(pool), pool.index_rows[:2]
        hits = {anchor: self._hits(anchor, pool, depths[0]) for anchor in self._keys}
        anchors: list[Anchor] = []
        explained = np.zeros(0, np.intp)
        for anchor in sorted(hits, key=lambda anchor: -len(hits[anchor])):
            fresh = np.setdiff1d(hits[anchor], explained)
            keys = self._keys[anchor][~np.isin(self._starts[anchor].read, explained)]
            firsts = FirstBases(np.sort(keys), self.seen, pool.chain)
            if not len(fresh) or firsts.evidence(indexes, depths) < tuning.SURE / 2:
                continue
            if anchor.flank and any(other.flank for other in anchors):
                is_many = len(fresh) > tuning.SECOND_POOL * len(explained)
                if is_many and anchor.flank != anchors[0].flank:
                    raise DataError(_MIXED)
            elif len(fresh) > len(explained) / 50:
                anchors.append(anchor)
                explained = np.union1d(explained, fresh)
        return Found(pool, anchors, len(explained) * pool.strands / len(indexes) / self._size)


def _first_indexes(pool: Shape) -> Keys:
    """Those of the first few sections, sorted."""
    sections, rows = range(min(pool.sections, 4)), pool.index_rows[:2][-1]
    keys = [index_keys(pool.chain, pool.words.width, section, rows) for section in sections]
    return np.sort(np.concatenate(keys))
