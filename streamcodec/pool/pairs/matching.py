"""Which reads are mates.

Mates have the same name. So may an index read, and the reads of another run. Where more than two
reads share a name, they are told apart by their *series*: a file's first read of each name is in
one series, its second of each name in the next, and so on. Two series hold mates if their reads
overlap. Failing that, the files' names and order decide.
"""

import re
from collections.abc import Sequence
from os.path import basename

import numpy as np
from numpy.typing import NDArray

from streamcodec.kernels.tables import Numbers
from streamcodec.pool.pairs.joining import agreement
from streamcodec.pool.store import ReadStore

_LEAST_MATE, _MOST_MATE = 25, 600  # bases. Shorter reads are indexes or UMIs, and longer have none.
_MOST_SERIES = 8  # in one file. After that many reads of one name, they count as another name's.
_SAMPLE = 32  # reads of each series that are compared with those of the same name
_LEAST_AGREEMENT = 10  # on average, for two series to be seen to overlap
# Either may have a UMI or a barcode after it, as in r7/1:ACGTAC.
_MATE_NUMBER = re.compile(r"[/._:-]R?[1-4](?=$|[:_#][ACGTN+-]{4,}$)")
_MATE_AFTER_SLASH = re.compile(r"/[12](?=$|[:_#+|-])")


def can_pair(lengths: NDArray[np.signedinteger]) -> NDArray[np.bool_]:
    return (lengths >= _LEAST_MATE) & (lengths <= _MOST_MATE)


def shared_names(titles: Sequence[str]) -> Sequence[str]:
    """The part of each read's title that its mate's has too."""
    names, text = titles, "".join(titles)
    for blank in " \t":
        if blank in text:
            names = [name.partition(blank)[0] for name in names]
    # An ending such as .1 is a mate's number if every name has one. Otherwise it counts the reads.
    if all(map(_MATE_NUMBER.search, names)):
        return [_MATE_NUMBER.sub("", name) for name in names]
    if "/" in text:
        names = [_MATE_AFTER_SLASH.sub("", name) for name in names]
    return names


class Names:
    """A hash of the name of each read so far, or 0 if it has none, and the file that it is from."""

    def __init__(self) -> None:
        self._hashes = [np.zeros(0, np.int64)]
        self._file_numbers: dict[str, int] = {}
        self._batch_files = [0]

    def add(self, file: str, titles: Sequence[str], count: int) -> None:
        """Take a batch of `count` reads, with a title for each or with none."""
        hashes = np.zeros(count, np.int64)
        hashes[: len(titles)] = np.fromiter(map(hash, shared_names(titles)), np.int64)  # "" gives 0
        self._hashes.append(hashes)
        self._batch_files.append(self._file_numbers.setdefault(file, len(self._file_numbers)))

    def pairs(self, reads: ReadStore) -> tuple[Numbers, Numbers]:
        """The numbers of the first and of the second read of each pair."""
        hashes = np.concatenate(self._hashes)
        hashes[~can_pair(reads.lengths)] = 0
        ranked = np.sort(hashes)
        is_shared = (ranked[1:] == ranked[:-1]) & (ranked[1:] != 0)  # with the next in that order
        del ranked
        if not is_shared.any():
            return np.zeros(0, np.intp), np.zeros(0, np.intp)
        if (is_shared[1:] & is_shared[:-1]).any():
            firsts, seconds = self._pairs_among_namesakes(reads)
        else:
            order = np.argsort(hashes, kind="stable")
            firsts, seconds = order[:-1][is_shared], order[1:][is_shared]
        order = np.argsort(seconds)
        return firsts[order], seconds[order]

    def _pairs_among_namesakes(self, reads: ReadStore) -> Numbers:
        """[2, pair], when more than two reads share a name."""
        hashes = np.concatenate(self._hashes)
        named = np.flatnonzero(hashes)
        named = named[np.argsort(hashes[named], kind="stable")]
        files = np.repeat(self._batch_files, list(map(len, self._hashes)))[named]
        laps, turns = np.divmod(_places_among_equals(hashes[named] + files), _MOST_SERIES)
        fits = can_pair(reads.lengths[named])
        keys = (hashes[named] + laps)[fits]
        series = (files * _MOST_SERIES + turns)[fits]
        found = _paired_by_series(reads, named[fits], keys, series, [*self._file_numbers])
        return np.concatenate(found, axis=1)


def _places_among_equals(values: NDArray[np.int64]) -> Numbers:
    """For each value, how many just before it are the same."""
    places = np.arange(len(values))
    is_new = np.append(True, values[1:] != values[:-1])[: len(values)]
    return places - np.maximum.accumulate(places * is_new)


def _paired_by_series(
    reads: ReadStore, numbers: Numbers, keys: NDArray[np.int64], series: Numbers, files: list[str]
) -> list[Numbers]:
    """Arrays [2, pair] of read numbers. The first three arrays after `reads` are [read]."""
    order = np.lexsort((keys, series))
    labels, starts = np.unique(series[order], return_index=True)
    members = dict(zip(labels.tolist(), np.split(order, starts[1:]), strict=True))

    def namesakes(some: Numbers, among: Numbers) -> Numbers:
        """[2, pair]: those of `some` that have a read of their name in `among`, and that read."""
        nearest = among.take(np.searchsorted(keys[among], keys[some]), mode="clip")
        return np.array([some, nearest])[:, keys[nearest] == keys[some]]

    ranked = []
    for a, b in ((a, b) for a in members for b in members if a < b):
        few, many = sorted((members[a], members[b]), key=len)
        sample = numbers[namesakes(few[:: 1 + len(few) // _SAMPLE], many)]
        if sample.size:
            score = agreement(reads.take(sample[0]), reads.take(sample[1])).mean()
            (file_a, turn_a), (file_b, turn_b) = divmod(a, _MOST_SERIES), divmod(b, _MOST_SERIES)
            is_r1_r2 = turn_a == turn_b and _differ_as_mates(files[file_a], files[file_b])
            overlap = score if score >= _LEAST_AGREEMENT else 0
            ranked.append((-overlap, not is_r1_r2, len(many) - len(few), b - a, a, b))
    found, is_free = [np.zeros((2, 0), np.intp)], np.ones(len(numbers), np.bool_)
    for *_, a, b in sorted(ranked):
        some, among = (members[label][is_free[members[label]]] for label in (a, b))
        if len(some) and len(among):
            pairs = namesakes(some, among)
            is_free[pairs] = False
            found.append(numbers[pairs])
    return found


def _differ_as_mates(path: str, other: str) -> bool:
    """Whether two paths differ only in their last 1 or 2 that follows an R, a dot or a _."""
    stems = {re.sub(r"(.*[Rr._])[12](?!\d)", r"\1", name) for name in (path, other)}
    return len(stems) == 1 and basename(path) != basename(other)
