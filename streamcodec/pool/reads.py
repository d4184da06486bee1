"""Reads in memory: one array of codes, as kernels/tables.py describes them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from streamcodec.kernels import run
from streamcodec.kernels.tables import UNKNOWN, Bytes, Numbers
from streamcodec.pool.rules.rules import LETTERS

MOST_WIDTH = 2048  # of a read, no more than this is looked at at once
ROOM = np.full(2 * MOST_WIDTH, UNKNOWN, np.uint8)
NO_BASE = 4  # what `bases_of` gives for an N


def _base_codes() -> Bytes:
    codes = np.full(256, UNKNOWN, np.uint8)
    for letters in ("ACGT", "acgt", "ACGU", "acgu"):
        codes[list(letters.encode())] = range(4)
    return codes


def _quality_codes() -> Bytes:
    phred = np.maximum(np.arange(256) - 33, 0)
    levels = np.rint(2 * (20 - phred / 10 * np.log2(10)))
    codes: Bytes = np.clip(levels, 0, None).astype(np.uint8) << 2
    return codes


_BASE_CODES, _QUALITY_CODES = _base_codes().tobytes(), _quality_codes().tobytes()


def codes_of(letters: bytes | bytearray, qualities: bytes | bytearray = b"") -> Bytes:
    """Letters as codes. Qualities that are all the same say nothing, and are left out."""
    codes = np.frombuffer(letters.translate(_BASE_CODES), np.uint8)
    if qualities and qualities != qualities[:1] * len(qualities):
        return codes | np.frombuffer(qualities.translate(_QUALITY_CODES), np.uint8)
    return codes


def masks_of(sequence: str) -> Bytes:
    """IUPAC letters, each as the set of bases that it stands for: A is 1, and T is 8."""
    return np.array([LETTERS.index(letter) for letter in sequence], np.uint8)


class Starts(NamedTuple):
    """Places in reads to start from, forwards or along the reverse complement."""

    read: Numbers
    backwards: NDArray[np.bool_]
    offset: Numbers  # counted in that direction

    def take(self, which: Numbers | NDArray[np.bool_] | slice) -> "Starts":
        return Starts(self.read[which], self.backwards[which], self.offset[which])

    def from_the_start(self) -> "Starts":
        """The same reads, in the same direction."""
        return self._replace(offset=np.zeros_like(self.offset))

    def turned(self) -> "Starts":
        """The same reads, from their other ends."""
        return Starts(self.read, ~self.backwards, np.zeros_like(self.offset))

    @classmethod
    def joined(cls, parts: Sequence["Starts"]) -> "Starts":
        read, backwards, offset = map(np.concatenate, zip(*parts, strict=True))
        return cls(read, backwards, offset)

    @classmethod
    def whole(cls, reads: Numbers, backwards: bool) -> "Starts":
        return cls(reads, np.full(len(reads), backwards), np.zeros_like(reads))

    @classmethod
    def both_ways(cls, reads: Numbers) -> "Starts":
        """All these reads forwards, and then all backwards."""
        return cls.joined([cls.whole(reads, False), cls.whole(reads, True)])


@dataclass(frozen=True)
class Reads:
    """Read i is codes[ends[i] - lengths[i] : ends[i]]. `codes` has room before and after them."""

    codes: Bytes
    lengths: Numbers
    ends: Numbers

    @classmethod
    def of(cls, codes: Sequence[Bytes], lengths: Sequence[Numbers]) -> "Reads":
        """From parts, in each of which the reads lie one after another."""
        sizes = np.concatenate([np.zeros(0, np.intp), *lengths])
        return cls(np.concatenate([ROOM, *codes, ROOM]), sizes, len(ROOM) + np.cumsum(sizes))

    def __len__(self) -> int:
        return len(self.lengths)

    def only(self, numbers: Numbers | slice) -> "Reads":
        """Some of the reads, which stay where they are in `codes`."""
        return Reads(self.codes, self.lengths[numbers], self.ends[numbers])

    def sample(self, count: int) -> "Reads":
        """At most so many, from all over."""
        return self.only(one_in(1 + len(self) // count, len(self)))

    def packed(self, gap: int = 0) -> Bytes:
        """The codes of the reads one after another, with `gap` unknown ones around each."""
        places = np.cumsum(self.lengths + gap) - self.lengths
        packed = np.full(gap + self.lengths.sum() + gap * len(self), UNKNOWN, np.uint8)
        copy_spans(self.codes, self.ends - self.lengths, self.lengths, packed, places)
        return packed

    def cut(self, starts: Starts, width: int, before: int = 0) -> Bytes:
        """[start, width]: the codes from `before` bases ahead of each start. N fills any gap."""
        ends, lengths = self.ends[starts.read], self.lengths[starts.read]
        skipped = np.minimum(starts.offset - before, lengths)
        firsts = np.where(starts.backwards, ends - skipped - width, ends - lengths + skipped)
        rows: Bytes = sliding_window_view(self.codes, width)[firsts]
        if starts.backwards.any():
            rows[starts.backwards] = rows[starts.backwards, ::-1] ^ 3
        places = np.arange(width, dtype=np.int16)
        left = np.minimum(lengths - skipped, width).astype(np.int16)
        if (first := left.min(initial=width)) < width:
            np.putmask(rows[:, first:], places[first:] >= left[:, None], UNKNOWN)
        if before:
            np.putmask(rows[:, :before], places[:before] < -skipped[:, None], UNKNOWN)
        return rows

    def find(self, starts: Starts, sequence: str) -> tuple[Numbers, Numbers]:
        """How far after each start a sequence ends where it fits best, and its edit distance."""
        ends, edits = np.zeros((2, len(starts.read)), np.uint32)
        lengths = self.lengths[starts.read] - starts.offset
        # Each is searched to a multiple of 64, so that a few long reads cost the rest nothing.
        widths = np.clip(-(-lengths // 64) * 64, 64, MOST_WIDTH)
        for width in np.unique(widths).tolist():
            which = np.flatnonzero(widths == width)
            found = np.empty((2, len(which)), np.uint32)
            run.locate(self.cut(starts.take(which), width), masks_of(sequence), *found)
            ends[which], edits[which] = found
        return ends.astype(np.intp), edits.astype(np.intp)


def copy_spans(
    source: Bytes, starts: Numbers, lengths: Numbers, target: Bytes, places: Numbers
) -> None:
    """Copy so many bytes from each start to its place."""
    if max(len(source), len(target)) > np.iinfo(np.uint32).max:  # more than the kernel can count
        for start, length, place in zip(starts, lengths, places, strict=True):
            target[place : place + length] = source[start : start + length]
    elif lengths.any():
        spans = np.stack([starts, places, lengths], axis=1, dtype=np.uint32, casting="unsafe")
        run.copy_spans(spans, source[None], target[None])


def one_in(step: int, count: int) -> Numbers:
    """Of the numbers below `count`, one at random from each `step` in a row, the same every time.

    Reads may come in the order of their strands, where sections take turns. Even steps would then
    miss whole sections.
    """
    firsts = np.arange(0, count, step)
    return np.random.default_rng(0).integers(
        firsts, np.minimum(firsts + step, count), dtype=np.intp
    )


def bases_of(codes: Bytes) -> Bytes:
    """Codes without their qualities."""
    bases: Bytes = np.maximum(codes & 3, (codes >= UNKNOWN).view(np.uint8) * NO_BASE)
    return bases


def distinct_rows(rows: Bytes, groups: Numbers | int = 0) -> tuple[Numbers, Numbers]:
    """The first of each set of equal rows [row, base] in one group, and the size of that set."""
    units = np.pad(rows, ((0, 0), (0, -rows.shape[1] % 4))).view(np.uint32)
    factors = np.random.default_rng(0).integers(0, 2**63, units.shape[1], np.uint64)
    hashes = np.einsum("ru,u->r", units, factors) + np.asarray(groups, np.uint64)
    _, firsts, sizes = np.unique(hashes, return_index=True, return_counts=True)
    return firsts, sizes


def words_in(codes: Bytes, size: int) -> NDArray[np.uint32]:
    """[place]: the number that the `size` bases from there spell, up to 16. An N counts as A."""
    words = np.append(codes & 3, np.zeros(16, np.uint8)).astype(np.uint32)
    for step in (1, 2, 4, 8):
        words = words[:-step] << np.uint32(2 * step) | words[step:]
    return words[: len(codes)] >> np.uint32(32 - 2 * size)


def keys_of(rows: Bytes) -> NDArray[np.uint64]:
    """Up to 32 bases of each row [row, base] as one number, the first base in the top two bits."""
    bases = np.zeros((len(rows), 32), np.uint8)
    bases[:, : rows.shape[1]] = rows[:, :32] & 3
    fours = bases.view("<u4") * np.uint32(0x40100401) >> 24  # gathers four bases in the top byte
    return np.asarray(fours.astype(np.uint8).view(">u8")[:, 0], np.uint64)
