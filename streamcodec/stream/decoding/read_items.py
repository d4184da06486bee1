"""Step 1: tell a file's format, and have that format's reader cut it into items."""

from collections.abc import Callable

from streamcodec.errors import DataError, LimitError, UnsupportedError, UsageError
from streamcodec.formats import bare, detect, foreign, gzipped, title
from streamcodec.formats.items import Frame, Header, Junk, Label, Reading
from streamcodec.formats.reader import ContainerReader
from streamcodec.formats.window import Window
from streamcodec.protect.scheme import Scheme
from streamcodec.stream.options import Options, header_of


class ItemReader:
    """Reads the items of any format from its `window`, which its owner feeds.

    The code options are for a bare stream. A container has its own.
    """

    def __init__(self, options: Options) -> None:
        self.window, self.format, self._options = Window(), options.format, options
        self._container: ContainerReader | None = None
        self._content = self.window  # or what it inflates to

    def items(self, may_hop: Callable[[Label], bool]) -> Reading[None]:
        """The file's items, read through gzip if it is compressed.

        `may_hop` says which frames need not be read. If reading fails before the first frame and
        the input is of a well-known other format, such as zip, the error names that format.
        """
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
        return window.read(max(at, window.start), window.end - at)

    def _read(self, may_hop: Callable[[Label], bool]) -> Reading[None]:
        if self.format is None:
            is_text = yield from detect.is_text(self._content, self._options.has_code_options)
            self.format = "text" if is_text else "container"
        if self.format == "container":
            self._container = ContainerReader(self._content, may_hop)
            yield from self._container.items()
        else:
            yield from bare.read(self._content, self.format, self._choose, _decodes)

    def _choose(self, named: Header | None) -> Header:
        """The code options for a bare stream: those of its FASTA title, or else the user's."""
        if named is None:
            return header_of(self._options.scheme(encoding=False))
        self.format, scheme = "fasta", scheme_of(named)
        if self._options.filled_from(named).scheme(encoding=False).key != scheme.key:
            raise DataError(
                f"the options given differ from the title line ({title.describe(named):.200}): "
                "leave them out, or if the title is wrong, cut it down to its >"
            )
        return named


def _decodes(header: Header, frame: Frame) -> bool:
    return scheme_of(header).decode(frame.packed or b"", frame.height) is not None


def scheme_of(header: Header) -> Scheme:
    """The Scheme for a header that was read from a file.

    Bad options raise DataError or UnsupportedError, not UsageError: the file is at fault.
    """
    try:
        scheme = Options().filled_from(header).scheme(encoding=False)
    except UsageError as error:
        kind = UnsupportedError if isinstance(error, LimitError) else DataError
        raise kind(f"the stream's options cannot be used: {error}") from None
    if header_of(scheme) != header:
        raise DataError("the stream's options cannot be used: it has a G of parity but no P")
    return scheme
