"""The incremental encoder."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from bitarray import bitarray

from streamcodec.buffers import Buffers
from streamcodec.chain.spec import Spec
from streamcodec.code.transition import ZChoice
from streamcodec.errors import UsageError
from streamcodec.formats.items import Label, Part
from streamcodec.formats.writers import writer_for
from streamcodec.protect.block import MAX_NUMBER, Block, Data, Place, digest, split
from streamcodec.protect.parity import Sums
from streamcodec.stream.arguments import BytesLike, as_bytes
from streamcodec.stream.joining import joined
from streamcodec.stream.options import Options, header_of
from streamcodec.stream.threads import Pipeline


class Encoder:
    """Cuts bytes into blocks and gives their codewords, in a container or as a bare stream.

    The output as a whole does not depend on `threads`, or on how the input was cut into chunks.
    docs/python.md describes the options.

    >>> encoder = Encoder(chain="00=4,01=2,10=2", format="text")
    >>> text = encoder.encode(b"flash") + encoder.finish()
    >>> b"11" in text
    False
    """

    def __init__(
        self,
        *,
        chain: Spec | None = None,
        n: int | None = None,
        m: int | None = None,
        z: ZChoice | None = None,
        correct: int | None = None,
        parity: Sequence[int] | str | None = None,
        format: str | None = None,
        threads: int = 1,
    ) -> None:
        self._begin(Options(chain, n, m, z, correct, parity, format, threads))

    @classmethod
    def _of(cls, options: Options) -> "Encoder":
        """An encoder for options that are parsed already."""
        encoder = cls.__new__(cls)
        encoder._begin(options)
        return encoder

    def _begin(self, options: Options) -> None:
        self._scheme = scheme = options.scheme(encoding=True)
        self._threads = options.thread_count
        self._writer = writer_for(options.format or "container", header_of(scheme))
        self._pipeline: Pipeline[tuple[bitarray, int, Label]] = Pipeline(self._threads)
        self._held = _HeldInput(scheme.capacity)
        self._codewords = Buffers()
        self._sums = Sums(scheme.parity[0]) if scheme.parity else None
        self._origin = self._blocks = self._frames = self._offset = 0
        self._link = scheme.first_link
        self._refusal: str | None = None

    def __getstate__(self) -> dict[str, Any]:
        """A pickle has the held input as a bytearray, and no buffers."""
        return {**vars(self), "_held": bytearray(self._held.view), "_codewords": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._held, self._codewords = _HeldInput(self._scheme.capacity), Buffers()
        self._held.add(memoryview(state["_held"]))

    def encode(self, data: BytesLike) -> bytes:
        """Take more input, and return the output that is ready."""
        with as_bytes(data) as view:
            return joined(self._encode(view), self._expected_size(len(view)))

    def flush(self) -> bytes:
        """Return the output that makes all input so far decodable. It costs a codeword."""
        return b"".join(self._flush())

    def finish(self) -> bytes:
        """Return the rest of the stream. The encoder cannot be used after this."""
        return b"".join(self._finish())

    def _encode(self, view: memoryview) -> Iterator[Part]:
        return self._guarded(self._cut(view))

    def _flush(self) -> Iterator[Part]:
        return self._guarded(self._release(last=False))

    def _finish(self) -> Iterator[Part]:
        return self._guarded(self._release(last=True), "the stream is finished")

    def _expected_size(self, size: int) -> int:
        """About how many bytes of output this much input makes, in a long stream."""
        bits = 8 if self._writer.is_text else self._scheme.grid.bits
        return int(1.02 * size / self._scheme.rate * bits)

    def _guarded(self, parts: Iterator[Part], refusal: str | None = None) -> Iterator[Part]:
        """Give the parts. If the caller does not take them all, refuse all later calls."""
        if self._refusal:
            raise UsageError(f"the encoder cannot be used any more: {self._refusal}")
        self._refusal = "an earlier call did not end"
        yield from parts
        self._refusal = refusal

    def _cut(self, view: memoryview) -> Iterator[Part]:
        """Encode each full block that has more data after it, and hold the rest."""
        held, start = self._held, 0
        while (end := start + held.space) < len(view):
            if isinstance(view.obj, bytes) and not held.view:  # it cannot change, so needs no copy
                yield from self._block(view[start:end], last=False)
            else:
                held.add(view[start:end])
                yield from self._block(held.take(), last=False)
            start = end
        held.add(view[start:])

    def _release(self, last: bool) -> Iterator[Part]:
        """Encode the held bytes as a short block, and wait for every frame."""
        data = self._held.take()
        if data or last:
            yield from self._block(data, last)
        yield from self._write(self._pipeline.drain())
        if last:
            yield from self._writer.end(self._link)
        elif data and self._writer.holds_back:
            yield from self._block(b"", last)
            yield from self._write(self._pipeline.drain())

    def _block(self, data: Data, last: bool) -> Iterator[Part]:
        """Make these bytes the next block, and encode it and any parity that is due after it."""
        if self._blocks > MAX_NUMBER:
            raise UsageError(f"a stream holds at most {MAX_NUMBER + 1:,} blocks: use a larger m")
        place = Place(self._offset, len(data), last, self._link, digest(data, self._link))
        if not self._blocks:
            self._origin = place.digest
        block = Block(self._origin, self._blocks, 0, 0, place.pack(), data)
        self._blocks, self._offset = self._blocks + 1, self._offset + len(data)
        self._link = place.digest
        blocks = [block, *self._parity(block, last)]
        for each in blocks:
            yield from self._submit(each, is_final=last and each is blocks[-1])

    def _parity(self, block: Block, last: bool) -> list[Block]:
        """The parity blocks that are due after this one."""
        if not (self._scheme.parity and (sums := self._sums)):
            return []
        sums.add(block)
        if sums.count < self._scheme.parity[1] and not last:
            return []
        self._sums, first = Sums(len(sums.totals)), self._blocks - sums.count
        return [
            Block(self._origin, first, j, sums.count, *split(total.data))
            for j, total in enumerate(sums.totals, 1)
        ]

    def _submit(self, block: Block, is_final: bool) -> Iterator[Part]:
        """Queue a block for encoding, and write the frames that are ready."""
        scheme, buffers = self._scheme, self._codewords
        size = len(block.data) if self._writer.may_be_short(is_final) else scheme.capacity
        height = scheme.m + scheme.z if size == scheme.capacity else scheme.height_for(size)
        label = Label(self._origin, self._frames, block.parity > 0, is_final, self._offset)
        self._frames += 1
        return self._write(
            self._pipeline.put(lambda: (scheme.encode(block, height, buffers), height, label))
        )

    def _write(self, frames: Iterable[tuple[bitarray, int, Label]]) -> Iterator[Part]:
        for codeword, height, label in frames:
            yield from self._writer.frame(codeword, height, label)


class _HeldInput:
    """Input not yet encoded. A full block waits too, until we know whether it is the last."""

    def __init__(self, capacity: int) -> None:
        self._capacity, self._buffers = capacity, Buffers()
        self._room, self._size = memoryview(b""), 0

    @property
    def view(self) -> memoryview:
        return self._room[: self._size]

    @property
    def space(self) -> int:
        return self._capacity - self._size

    def add(self, view: memoryview) -> None:
        """Copy the view's bytes, and release it."""
        with view:
            if view:
                self._room = self._room or self._buffers.view(self._capacity)
                self._room[self._size : self._size + len(view)] = view
                self._size += len(view)

    def take(self) -> memoryview:
        """All that is held. What is added later does not change it."""
        view, self._room, self._size = self.view, memoryview(b""), 0
        return view
