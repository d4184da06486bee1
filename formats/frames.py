"""Cutting one container into frames, once its header is known.

state      what is found                                  next state
---------  ---------------------------------------------  ------------------
AT_TAG     the tag of a frame or of a header              IN_BODY
AT_TAG     the end tag                                    AT_END
AT_TAG     the start of another container                 CUT_OFF
AT_TAG     anything else                                  SEARCHING
SEARCHING  a later tag of this container                  IN_BODY or AT_END
SEARCHING  another container, or the end of the file      CUT_OFF
IN_BODY    the body's end, or the next tag inside it      AT_TAG
AT_END     (gives End)                                    DONE
CUT_OFF    (gives End, which says if data may be lost)    DONE
"""

from collections.abc import Callable
from enum import Enum, auto

from streamcodec.formats import tag as tags
from streamcodec.formats.expected import Expected
from streamcodec.formats.items import Damage, End, Frame, Label, Reading
from streamcodec.formats.next_tag import next_tag
from streamcodec.formats.tag import CLOSE, COPY_BYTES, END, HEADER, PARITY, TAG_BYTES, Tag
from streamcodec.formats.window import Window

_END_SLACK = COPY_BYTES - 1  # bytes inserted into the end tag, whose tail would look like junk


class State(Enum):
    AT_TAG = auto()
    SEARCHING = auto()
    IN_BODY = auto()
    AT_END = auto()
    CUT_OFF = auto()
    DONE = auto()


class FrameReader:
    """Follows a container's tags. Each state has a method, which returns the next state."""

    _tag: Tag  # in IN_BODY and AT_END: the one at `position`

    def __init__(
        self, window: Window, expected: Expected, position: int, may_hop: Callable[[Label], bool]
    ) -> None:
        self._window, self._expected, self._may_hop = window, expected, may_hop
        self.position = position
        self.slack = 0  # in DONE: bytes after `position` that may be left over from the end tag
        self._tag_was_due = self._after_tag = position  # where the latest tag was due, and ended
        self._checked = 0  # how far bodies have been checked

    def items(self) -> Reading[None]:
        """Every item up to End. `position` is then just after the container."""
        steps = {
            State.AT_TAG: self._at_tag,
            State.SEARCHING: self._searching,
            State.IN_BODY: self._in_body,
            State.AT_END: self._at_end,
            State.CUT_OFF: self._cut_off,
        }
        state = State.AT_TAG
        while state is not State.DONE:
            state = yield from steps[state]()

    def _at_tag(self) -> Reading[State]:
        window, start = self._window, self.position
        self._tag_was_due = start
        window.release(start - COPY_BYTES)
        yield from window.wait(start + TAG_BYTES)
        raw = window.read(max(start, window.start), TAG_BYTES)
        tag = tags.parse(raw)
        if tag is None or raw != tag.pack() or tag.position != self._expected.position:
            yield Damage()
        return self._state_at(tag) if tag and self._expected.matters(tag) else State.SEARCHING

    def _searching(self) -> Reading[State]:
        self.position, tag = yield from next_tag(
            self._window, self._expected, self.position, self._after_tag
        )
        # After a gap, an earlier place is more likely in a second copy of this container.
        last, has_gap = self._expected.last_tag, self.position - self._tag_was_due >= TAG_BYTES
        if tag is None or (has_gap and last and tag.position <= last.position):
            return State.CUT_OFF
        return self._state_at(tag)

    def _state_at(self, tag: Tag) -> State:
        if self._expected.opens_another(tag):
            return State.CUT_OFF
        self._tag = tag
        return State.AT_END if tag.kind == END else State.IN_BODY

    def _in_body(self) -> Reading[State]:
        window, tag, start = self._window, self._tag, self.position + TAG_BYTES
        size = self._expected.body_size(tag)
        self._expected.pass_item(tag)
        self._after_tag, self.position = start, start + size
        label = Label(tag.origin, tag.frames, tag.kind == PARITY, bool(tag.final), tag.total)
        is_frame = tag.kind != HEADER
        is_unwanted = is_frame and start >= self._checked and self._may_hop(label)
        if is_unwanted and (yield from self._hop(start)):
            yield Frame(None, tag.size, label)
            return State.AT_TAG
        body, intact = yield from self._checked_body(start, size)
        present = min(self.position, window.end) - start
        if is_frame and present == size:
            yield Frame(body, tag.size, label, intact)
        elif not intact:
            yield Damage()
            if is_frame and 2 * present > size:
                # It gets no label: a seek goes by those, and must not count on this data.
                yield Frame(window.read(start, present).ljust(size, b"\0"), tag.size, None, False)
        self.position = min(self.position, window.end)
        return State.AT_TAG

    def _checked_body(self, start: int, size: int) -> Reading[tuple[bytes | memoryview, bool]]:
        """A body, and whether it is as it was written.

        Bytes that were checked for an earlier tag are searched first, and checked again only if
        they hold no tag. Otherwise a file of false tags would take quadratic time.
        """
        yield from self._window.wait(self.position)
        was_checked = start < self._checked
        if was_checked and (yield from self._stop_at_inner_tag(start)):
            return b"", False
        body, self._checked = self._window.view(start, size), max(self._checked, self.position)
        if self._tag.kind == HEADER:
            intact = body == self._expected.header_body
        else:
            intact = tags.check_of(body) == self._tag.check
        if not intact and not was_checked:
            yield from self._stop_at_inner_tag(start)
        return body, intact

    def _stop_at_inner_tag(self, start: int) -> Reading[bool]:
        """If bytes were removed from a body, the next tag is inside it: move back there."""
        found = yield from tags.find(self._window, start, self.position, self._expected.matters)
        if found:
            self.position = max(found[0], start - COPY_BYTES + 1)
        return bool(found)

    def _hop(self, start: int) -> Reading[bool]:
        """Pass a body without reading it, if the next tag is where it should be."""
        if self.position > self._window.end:  # a jump back would drop what the window holds
            self._window.jump(self.position)
        yield from self._window.wait(self.position + TAG_BYTES)
        tag = tags.parse(self._window.read(self.position, TAG_BYTES))
        if tag and self._expected.is_own(tag):
            return True
        self._window.jump(start)
        return False

    def _at_end(self) -> Reading[State]:
        window, tag, start = self._window, self._tag, self.position
        complete = yield from window.wait(start + TAG_BYTES)
        raw, whole = window.read(max(start, window.start), TAG_BYTES), tag.pack()
        self.position = min(start + TAG_BYTES, window.end)
        self.slack = 0 if raw == whole else _END_SLACK
        # The next container may start inside this tag only if bytes were removed from it.
        window.release(self.position if raw == whole else start + COPY_BYTES)
        # Bytes removed from inside the tag leave its closing bytes last. A cut does not.
        is_cut = not complete and (whole.startswith(raw) or not raw.endswith(CLOSE))
        yield End(tag.total, tag.check, "the container stops in its end marker" if is_cut else None)
        return State.DONE

    def _cut_off(self) -> Reading[State]:
        """Give the End of a container whose end tag was not found.

        If the final frame came and there is room for an end tag after it, the tag was only written
        over. Otherwise the container is reported as cut short.
        """
        final, end = self._expected.final_tag, self._tag_was_due + self._expected.header_bytes
        if final and end + TAG_BYTES <= self.position:
            self.position = end + TAG_BYTES
            yield End(final.total)
        else:
            self.position = max(self.position, self._window.start)
            yield End(cut=f"the container stops at byte {self.position:,}, before its end marker")
        return State.DONE
