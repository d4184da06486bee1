"""The decoder's core, which every way of decoding shares: frames in, checked bytes out."""

from collections.abc import Iterator
from functools import partial
from typing import Unpack

from streamcodec.errors import DataError, Error, UsageError
from streamcodec.formats.items import Damage, End, Frame, Item, Junk, Label, Start
from streamcodec.protect.scheme import Received, Scheme
from streamcodec.stream.arguments import EncodeOptions, thread_count
from streamcodec.stream.assembler import Assembler
from streamcodec.stream.output import Output
from streamcodec.stream.pipeline import Pipeline
from streamcodec.stream.report import Report
from streamcodec.stream.source import Source, scheme_of

# A stream starts, a frame as it was stored, bytes of data, the stream ends, or None: the window
# needs more input.
Event = Scheme | Frame | memoryview | End | None
_MAX_BARREN = 16  # a new header costs tables, so a file of nothing else could take very long


class Engine:
    """An iterator of events. After an error it stays failed."""

    def __init__(self, report: Report, salvage: bool, **options: Unpack[EncodeOptions]) -> None:
        if not isinstance(salvage, bool):
            raise UsageError(f"salvage must be True or False, not {salvage!r}")
        threads = thread_count(options.pop("threads", 1))
        self._pipeline: Pipeline[tuple[Frame, Received | None]] = Pipeline(threads)
        self.source = Source(**options)  # type: ignore[misc]  # threads is gone
        self.window = self.source.window
        self.output = Output(self.window, report, salvage)
        self.threads = threads
        self.reads_ahead = False  # more input may be asked for while output is held back
        self.can_jump = False  # the owner seeks to the window's end before it reads
        self.error: Error | None = None
        self._base = self._reserve = 0
        self._events = self._run()

    def __iter__(self) -> "Engine":
        return self

    def __next__(self) -> Event:
        if self.error:
            raise self.error
        try:
            return next(self._events)
        except StopIteration:
            raise
        except BaseException as error:
            stopped = UsageError("the decoder cannot be used any more: an earlier call did not end")
            self.error = error if isinstance(error, Error) else stopped
            raise

    def _run(self) -> Iterator[Event]:
        items, known, barren = self.source.items(self._may_hop), None, 0
        for item in items:
            if isinstance(item, Start):
                is_new = known is None or known[0] != item.header
                known = known if known and not is_new else (item.header, scheme_of(item.header))
                yield known[1]
                assembler = Assembler(known[1], item, self.output)
                yield from self._stream(known[1], assembler, items)
                barren += is_new and not assembler.has_read
                if barren > _MAX_BARREN:
                    raise DataError(f"{barren} containers have no frame that can be read")
            elif isinstance(item, Junk):
                yield from self.output.lose(None, 0, DataError(item.what))
            elif item is None:
                yield None
            else:
                self.output.report.damaged = True

    def _stream(
        self, scheme: Scheme, assembler: Assembler, items: Iterator[Item | None]
    ) -> Iterator[Event]:
        self._base = self.output.position
        self._reserve = scheme.parity[1] * scheme.capacity if scheme.parity else 0

        def assemble(results: Iterator[tuple[Frame, Received | None]]) -> Iterator[Event]:
            for frame, received in results:
                if received or not frame.guessed:
                    yield frame
                yield from assembler.add(frame, received)

        while True:
            try:
                item = next(items)
            except DataError:
                yield from assemble(self._pipeline.drain())
                raise
            if isinstance(item, Damage):
                self.output.report.damaged = True
            elif isinstance(item, Frame) and not (item.label and self._is_before(item.label)):
                yield from assemble(self._pipeline.put(partial(self._decode, scheme, item)))
            elif item is None and self.reads_ahead:
                yield None
            else:
                yield from assemble(self._pipeline.drain())
                if isinstance(item, Frame):
                    yield item
                    assembler.skip(item)
                elif isinstance(item, End):
                    yield from assembler.end(item)
                    yield item
                    return
                else:
                    yield None

    def _decode(self, scheme: Scheme, frame: Frame) -> tuple[Frame, Received | None]:
        assert frame.packed is not None
        return frame, scheme.decode(frame.packed, frame.height)

    def _is_before(self, label: Label, margin: int = 0) -> bool:
        return max(1, self._base + label.total + margin) <= self.output.target

    def _may_hop(self, label: Label) -> bool:
        """Frames in the target's group are read but not decoded, in case parity needs them."""
        return self.can_jump and self._is_before(label, 0 if label.is_parity else self._reserve)
