"""Feeding a reader's window from a binary file."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from streamcodec.formats.window import Window
from streamcodec.stream.engine import Engine, Event
from streamcodec.stream.transfer import File, position_of, read_some

_T = TypeVar("_T")
_LEAST, _MOST = 1 << 16, 1 << 22


class Feed:
    """The window's position 0 is where the file stood at first."""

    def __init__(self, file: File) -> None:
        self._file = file
        start = position_of(file)
        self.seekable, self._start = start is not None, start or 0
        self._at = 0

    def fill(self, window: Window) -> None:
        """One read, which on a pipe takes what is there and does not wait for more."""
        if self._at != window.end:
            self._file.seek(self._start + window.end)
        chunk = read_some(self._file, min(max(window.wanted - window.end, _LEAST), _MOST))
        window.feed(chunk)
        window.closed, self._at = not chunk, window.end

    def serve(
        self, window: Window, items: Iterable[_T | None], advance: Callable[[int], object]
    ) -> Iterator[_T]:
        """A reader's items, with a read for each None. `advance` is told of the bytes passed."""
        for item in items:
            if item is None:
                before = self._at
                self.fill(window)
                advance(self._at - before)
            else:
                yield item

    def attach(self, engine: Engine) -> Engine:
        """A file that can seek has all its input at hand."""
        engine.reads_ahead = engine.can_jump = self.seekable
        return engine


def events(
    file: File, engine: Engine, advance: Callable[[int], object] = int, hop: bool = True
) -> Iterator[Event]:
    """Run an engine over a whole file, and tell `advance` of the bytes passed."""
    feed = Feed(file)
    feed.attach(engine)
    engine.reads_ahead |= engine.threads > 1
    engine.can_jump &= hop
    return feed.serve(engine.window, engine, advance)
