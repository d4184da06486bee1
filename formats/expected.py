"""What a container's header, and the tags read so far, say of the tags to come."""

from streamcodec.formats.header import COPIES
from streamcodec.formats.items import Header
from streamcodec.formats.tag import DATA, END, HEADER, PARITY, TAG_BYTES, Tag
from streamcodec.formats.writer import header_is_due


class Expected:
    """Tracks what should come next in a container, and tells its tags from foreign ones.

    `copy` is one intact copy of the header's bytes, and `header_tag` the tag it was found under.
    """

    def __init__(self, header: Header, header_tag: Tag, copy: bytes) -> None:
        self.header, self._header_tag = header, header_tag
        self.header_body = copy * COPIES
        self.full_frame = TAG_BYTES + header.packed_bytes(header.m + header.z)  # with its tag
        self.position = 0  # that the next tag should state
        self.last_tag: Tag | None = None
        self.final_tag: Tag | None = None  # that of the last frame, once it has come
        self._frames, self._header_is_due = 0, True

    @property
    def header_bytes(self) -> int:
        """The size of the copy of the header that comes next, with its tag. 0 if none does."""
        return TAG_BYTES + len(self.header_body) if self._header_is_due else 0

    def body_size(self, tag: Tag) -> int:
        return len(self.header_body) if tag.kind == HEADER else self.header.packed_bytes(tag.size)

    def pass_item(self, tag: Tag) -> None:
        """Go on to what follows this header or frame."""
        self.last_tag, self.position = tag, tag.position + TAG_BYTES + self.body_size(tag)
        self._frames, self._header_is_due = tag.frames, False
        if tag.kind != HEADER:
            self.pass_frame()
        if tag.final:
            self.final_tag = tag

    def pass_frame(self) -> None:
        self._frames += 1
        self._header_is_due = header_is_due(self._frames)

    def is_own(self, tag: Tag) -> bool:
        """Whether a tag can be one of this container's."""
        if tag.origin != self._header_tag.origin:
            return False
        if tag.kind == HEADER:
            return (tag.size, tag.check) == (self._header_tag.size, self._header_tag.check)
        return tag.kind == END or (
            tag.kind in (DATA, PARITY) and 0 < tag.size - self.header.z <= self.header.m
        )

    def opens_another(self, tag: Tag) -> bool:
        return tag.kind == HEADER and tag.position == 0 and self.last_tag is not None

    def matters(self, tag: Tag) -> bool:
        """Whether a search should stop at this tag."""
        return self.is_own(tag) or self.opens_another(tag)
