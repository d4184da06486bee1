"""The decoded bytes of a file, as a raw stream that can seek."""

import io
from typing import Any

from streamcodec.errors import UsageError
from streamcodec.stream.arguments import DecodeOptions
from streamcodec.stream.engine import Engine
from streamcodec.stream.feed import Feed
from streamcodec.stream.output import FAR
from streamcodec.stream.report import Report
from streamcodec.stream.transfer import File


class RawReader(io.RawIOBase):
    """A seek goes from tag to tag, from the start of the file if it must go back."""

    def __init__(self, file: File, options: DecodeOptions) -> None:
        self._feed, self.report = Feed(file), Report()
        self._options: dict[str, Any] = {"salvage": False, **options}
        self._size: int | None = None
        self._restart()

    def _restart(self) -> None:
        self._engine = self._feed.attach(Engine(self.report, **self._options))
        self._piece = memoryview(b"")  # it ends where the engine's output stands
        self._end = self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._feed.seekable

    def tell(self) -> int:
        return self._position

    def readinto(self, buffer: Any) -> int:
        room = memoryview(buffer).cast("B")
        piece = self._peek()[: len(room)] if room else b""
        room[: len(piece)] = piece
        self._position += len(piece)
        return len(piece)

    def readall(self) -> bytes:
        whole = io.BytesIO()
        while piece := self._peek():
            self._position += whole.write(piece)
        return whole.getvalue()

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence == io.SEEK_END:
            offset += self.seek(FAR) if self._size is None else self._size
        elif whence == io.SEEK_CUR:
            offset += self._position
        elif whence != io.SEEK_SET:
            raise UsageError(f"whence must be 0, 1 or 2, not {whence!r}")
        offset = max(0, offset)
        if self._engine.error or offset < self._end - len(self._piece):
            self._restart()
        self._position = offset
        if offset > self._end:
            self._engine.output.target = offset
            if not self._peek():
                self._position = self._end
        return self._position

    def _peek(self) -> memoryview:
        """The bytes from the position on that one frame holds. None are left at the end."""
        engine = self._engine
        while self._position >= self._end:
            event = next(engine, self)
            if event is None:
                self._feed.fill(engine.window)
            elif isinstance(event, memoryview):
                self._piece, self._end = event, engine.output.position
            elif event is self:
                self._size = engine.output.position
                if self._end != self._size:
                    self._piece, self._end = memoryview(b""), self._size
                return memoryview(b"")
        return self._piece[len(self._piece) - (self._end - self._position) :]
