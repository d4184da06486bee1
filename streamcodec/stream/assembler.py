"""From the blocks of one stream, in whatever order and number they come, to its bytes.

A block is used only if it follows from the one before: its number, its offset, and the digest of
all the bytes so far. So a repeated, reordered or foreign frame can cost data but not change it.
"""

from collections.abc import Iterator

from streamcodec.errors import DataError, TruncatedError
from streamcodec.formats import title
from streamcodec.formats.items import End, Frame, Start
from streamcodec.protect import parity
from streamcodec.protect.block import Block, digest, split
from streamcodec.protect.scheme import Received, Scheme
from streamcodec.stream.arguments import header_of
from streamcodec.stream.output import Output

_AHEAD = 2  # blocks of later groups that may come before a missing one counts as lost


class Assembler:
    """Without parity, each block is a group of its own. A bare stream has no `origin` at first."""

    def __init__(self, scheme: Scheme, start: Start, output: Output) -> None:
        self._scheme, self._origin, self._output = scheme, start.origin, output
        self._hint = start.hint
        self._report, self._base = output.report, output.position
        self._p, self._g = scheme.parity or (0, 1)
        self._is_bare = start.origin is None
        self._next = 0  # the number of the block that is due
        self._lost_from: int | None = None  # the first of the blocks that were given up just now
        self._link: int | None = scheme.first_link  # None after a loss or a skip
        self._is_complete = self._has_skipped = False
        # What the group of the due block has so far, and blocks that came early.
        self._data: dict[int, Block] = {}
        self._parities: dict[tuple[int, int], Block] = {}
        self._skipped: dict[int, Frame] = {}
        self._failures = 0  # frames in a row that were beyond repair
        self._claimed: int | None = None  # where the last of them ends, by its label
        self.has_read = False

    @property
    def _offset(self) -> int:
        return self._output.position - self._base

    @property
    def _group(self) -> range:
        first = self._next - self._next % self._g
        return range(first, first + self._g)

    def skip(self, frame: Frame) -> None:
        """Pass a frame that ends before the target. Parity may yet need it."""
        label = frame.label
        assert label
        number = label.index - label.index // (self._g + self._p) * self._p
        if not label.is_parity and number >= self._next and label.total >= self._offset:
            self._output.pass_to(self._base + label.total)
            self._skipped[number] = frame
            self._link = self._lost_from = self._claimed = None
            self._has_skipped = self.has_read = True
            self._move_to(number + 1)

    def add(self, frame: Frame, received: Received | None) -> Iterator[memoryview]:
        report = self._report
        if received is None or not self._keep(received.block):
            report.damaged = True
            if received is None and not frame.guessed:
                yield from self._fail(frame)
            return
        self._failures, self._claimed, self.has_read = 0, None, True
        if received.damaged or not frame.intact:
            report.frames_corrected += 1
            report.symbols_corrected += received.corrected
            report.damaged = True
        else:
            report.frames_clean += 1
        yield from self._advance(_AHEAD)

    def end(self, end: End) -> Iterator[memoryview]:
        yield from self._advance(-1)
        if self._is_bare and not self.has_read:
            raise self._wrong_options(end.cut)
        reached = self._has_skipped and self._offset == end.total and self._lost_from is None
        if not (self._is_complete or reached):
            if end.total is not None and end.total >= self._offset:
                yield from self._lose(end.total, None)
            elif end.cut and self._claimed is not None and self._claimed > self._offset:
                yield from self._lose(self._claimed, None, end.cut)
            elif self._failures or self._lost_from is not None:
                yield from self._lose(None, None, end.cut)
                return
            else:
                end = end._replace(cut=end.cut or "the stream is cut short")
        elif end.total not in (None, self._offset) or (
            None not in (end.digest, self._link) and end.digest != self._link
        ):
            raise DataError("the frames do not match the end marker: some are from another file")
        elif end.frames is not None and end.frames != self._frame(self._next - 1) + 1 + self._p:
            end = end._replace(cut="the stream does not end where its last codeword says")
        if end.cut:
            cause = f"{end.cut}: any data after the first {self._output.position:,} bytes is lost"
            yield from self._output.lose(None, 0, TruncatedError(cause))

    def _keep(self, block: Block) -> bool:
        """File a block, unless it is foreign, repeated or late."""
        if self._origin is None:
            self._origin = block.origin
        if block.origin != self._origin:
            return False
        if block.parity:
            if block.parity > self._p or block.number % self._g or not 0 < block.group <= self._g:
                return False
            if block.number >= self._group.start and not self._is_complete:
                self._parities[block.number, block.parity] = block
            return True
        if block.number < self._next or block.number in self._data or self._is_complete:
            return False
        self._report.damaged |= block.number > self._next
        self._data[block.number] = block
        return True

    def _fail(self, frame: Frame) -> Iterator[memoryview]:
        """Without salvage, do not read on through more failures than parity could make good."""
        self._failures += 1
        self._claimed = frame.label.total if frame.label else self._claimed
        if self._failures > 3 * self._p + 3 and not (self._output.salvage or self._is_complete):
            yield from self._advance(-1)
            if not self.has_read and self._is_bare:
                raise self._wrong_options(None)
            known = self._claimed is not None and self._claimed > self._offset
            yield from self._lose(self._claimed if known else None, None)

    def _advance(self, patience: int) -> Iterator[memoryview]:
        """Give what is due. Give up on a block once more than `patience` later ones wait."""
        while not self._is_complete:
            if self._next in self._data or self._rebuild():
                if self._follows(block := self._data[self._next]):
                    yield from self._give(block)
                    continue
                del self._data[self._next]
                self._report.damaged = True
                if self._rebuild():
                    continue
            group = self._group
            waiting = [number for number in self._data if number > self._next]
            waiting += (number for number, _ in self._parities if number >= group.stop)
            if not waiting or sum(number >= group.stop for number in waiting) <= patience:
                return
            if self._lost_from is None:
                self._lost_from = self._next
            first = min(waiting)
            self._link = None
            self._move_to(first if first in group else first - first % self._g)

    def _follows(self, block: Block) -> bool:
        place, missing = block.place, 0 if self._lost_from is None else self._next - self._lost_from
        return (
            0 <= place.offset - self._offset <= missing * self._scheme.capacity
            and self._link in (None, place.link)
            and _is_whole(block)
        )

    def _give(self, block: Block) -> Iterator[memoryview]:
        place = block.place
        if self._lost_from is not None:
            yield from self._lose(place.offset, self._next)
        self._link, self._is_complete = place.digest, place.last
        self._move_to(self._next + 1)
        yield from self._output.give(memoryview(block.data)[: place.length])

    def _move_to(self, number: int) -> None:
        self._next = number
        first = self._group.start
        self._data = {at: block for at, block in self._data.items() if at >= first}
        self._parities = {key: block for key, block in self._parities.items() if key[0] >= first}
        self._skipped = {at: frame for at, frame in self._skipped.items() if at >= first}

    def _rebuild(self) -> bool:
        """Make the due block from the rest of its group, if there is enough of that."""
        first = self._group.start
        parities = [block for (number, _), block in self._parities.items() if number == first]
        if not parities or self._next >= first + parities[0].group:
            return False
        for number, frame in self._skipped.items():
            received = self._scheme.decode(frame.packed, frame.height) if frame.packed else None
            if received and received.block[:3] == (self._origin, number, 0):
                self._data[number] = received.block
        self._skipped.clear()
        count = parities[0].group
        data = {i: self._data[first + i] for i in range(count) if first + i in self._data}
        if count - len(data) > len(parities):
            return False
        bodies = parity.rebuild(self._p, data, parities).items()
        blocks = [Block(parities[0].origin, first + i, 0, 0, *split(b.data)) for i, b in bodies]
        # They have told all that they can, and a second try must not go round in circles.
        self._parities = {key: block for key, block in self._parities.items() if key[0] != first}
        whole = {block.number: block for block in blocks if _is_whole(block)}
        self._data |= whole
        self._report.frames_rebuilt += len(whole)
        self._report.damaged = True
        return self._next in whole

    def _frame(self, number: int) -> int:
        """The index of a data block among all frames."""
        return number + number // self._g * self._p

    def _lose(
        self, end: int | None, stop: int | None, cut: str | None = None
    ) -> Iterator[memoryview]:
        """The bytes up to offset `end` are lost, and the blocks up to `stop`, where known."""
        first, self._lost_from = self._next if self._lost_from is None else self._lost_from, None
        size = None if end is None else end - self._offset
        count = stop - first if stop else max(1, -(-(size or 0) // self._scheme.capacity))
        frames = f"frame {self._frame(first):,} is"
        if count > 1:
            frames = f"frames {self._frame(first):,} to {self._frame(first + count - 1):,} are"
        start = self._output.position
        span = f"bytes {start:,} to {start + size - 1:,}" if size else f"all from byte {start:,}"
        if size == 0:
            span = f"the check on the bytes before {start:,}"
        cause = f"{frames} missing or damaged beyond repair: {span} of the data cannot be recovered"
        if cut:
            return self._output.lose(size, count, TruncatedError(f"{cause} ({cut})"))
        if self._is_bare and size is None:
            cause += " (wrong symbols are corrected, but not inserted or deleted ones)"
        return self._output.lose(size, count, DataError(cause))

    def _wrong_options(self, cut: str | None) -> DataError:
        words = title.describe(header_of(self._scheme)).split()
        options = " ".join(word if len(word) < 60 else word[:40] + "..." for word in words)
        advice = self._hint or "Give the options that the stream was encoded with"
        return (TruncatedError if cut and not self._failures else DataError)(
            f"no codeword can be read with the options {options}. {advice}. "
            f"If these are the ones, {cut or 'it is damaged beyond repair'}"
        )


def _is_whole(block: Block) -> bool:
    place = block.place
    data = memoryview(block.data)[: place.length]
    return len(data) == place.length and digest(data, place.link) == place.digest
