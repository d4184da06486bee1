"""The items in a file of any format, and the Scheme for each of its streams."""

from collections.abc import Callable, Sequence
from typing import Any

from streamcodec.chain.spec import Spec
from streamcodec.code.transition import ZChoice
from streamcodec.errors import DataError, LimitError, UnsupportedError, UsageError
from streamcodec.formats import bare, detect, foreign, gzipped, title
from streamcodec.formats.items import Frame, Header, Junk, Label, Reading
from streamcodec.formats.reader import ContainerReader
from streamcodec.formats.window import Window
from streamcodec.protect import options
from streamcodec.protect.scheme import Scheme
from streamcodec.stream.arguments import checked_format, header_of


class Source:
    """The code options are for a bare stream. A container has its own."""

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
    ) -> None:
        self.window, self.format = Window(), checked_format(format)
        given = {"chain": chain, "n": n, "m": m, "z": z, "correct": correct, "parity": parity}
        self._given: dict[str, Any] = {key: v for key, v in given.items() if v is not None}
        self._container: ContainerReader | None = None
        self._content = self.window  # or what it inflates to

    def items(self, may_hop: Callable[[Label], bool]) -> Reading[None]:
        """If the input fails before its first frame, and is of a known format, errors say so."""
        if self.format != "bits" and (yield from gzipped.is_gzip(self.window)):
            self._content = Window()
            items = gzipped.serve(self.window, self._content, self._read(lambda label: False))
        else:
            items = self._read(may_hop)
        try:
            for item in items:
                if isinstance(item, Junk) and (known := foreign.describe(self._content.head)):
                    item = Junk(f"{item.what}: {known}")
                yield item
                if isinstance(item, Frame):
                    break
        except DataError:
            if known := foreign.describe(self._content.head):
                raise DataError(known) from None
            raise
        yield from items

    def unused(self) -> bytes:
        """Just after an End: what the window holds beyond it."""
        window = self._content
        at = self._container.position if self._container else window.end
        return bytes(window.read(max(at, window.start), window.end - at))

    def _read(self, may_hop: Callable[[Label], bool]) -> Reading[None]:
        if self.format is None:
            is_text = yield from detect.is_text(self._content, expected=bool(self._given))
            self.format = "text" if is_text else "container"
        if self.format == "container":
            self._container = ContainerReader(self._content, may_hop)
            yield from self._container.items()
        else:
            yield from bare.read(self._content, self.format, self._choose, _decodes)

    def _choose(self, named: Header | None) -> Header:
        if named is None:
            return header_of(options.resolve(**self._given, encoding=False))
        self.format, scheme = "fasta", scheme_of(named)
        if options.resolve(**named._asdict() | self._given, encoding=False).key != scheme.key:
            raise DataError(
                f"the options given differ from the title line ({title.describe(named):.200}): "
                "leave them out, or if the title is wrong, cut it down to its >"
            )
        return named


def _decodes(header: Header, frame: Frame) -> bool:
    return scheme_of(header).decode(frame.packed or b"", frame.height) is not None


def scheme_of(header: Header) -> Scheme:
    """The Scheme for options that come from a file, and so are no mistake of the caller's."""
    try:
        scheme = options.resolve(**header._asdict(), encoding=False)
    except UsageError as error:
        kind = UnsupportedError if isinstance(error, LimitError) else DataError
        raise kind(f"the stream's options cannot be used: {error}") from None
    if header_of(scheme) != header:
        raise DataError("the stream's options cannot be used: it has a G of parity but no P")
    return scheme
