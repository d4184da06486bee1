"""Finding a container's next tag after damage, and guessing at the frames on the way."""

from collections.abc import Callable, Iterator

from streamcodec.formats import tag as tags
from streamcodec.formats.expected import Expected
from streamcodec.formats.items import Frame, Header, Reading
from streamcodec.formats.tag import COPY_BYTES, TAG_BYTES, Tag
from streamcodec.formats.window import Window

_MAX_GUESSES = 4096  # in a row. After that it is junk, and searching it is faster.
_JUNK_STEP = 1 << 20

Stop = tuple[int, Tag | None]  # where a search stopped, and the tag there if it found one


def next_tag(window: Window, expected: Expected, position: int, earliest: int) -> Reading[Stop]:
    """Search from `position`, where a tag should have been. None begins before `earliest`."""

    def find(start: int, end: int, wanted: Callable[[Tag], bool]) -> Reading[Stop | None]:
        # If a few bytes were removed, the tag's first copy starts before its place.
        return tags.find(window, max(earliest, start - COPY_BYTES + 1), end, wanted)

    if expected.final_tag:
        # Only an end is due. Stop at another container's tag too: it may have been written over.
        end = position + expected.full_frame + 8 * len(expected.header_body) + 4 * TAG_BYTES
        found = yield from find(position, end, lambda tag: True)
        position, tag = found or (min(end, window.end), None)
        return position, tag if tag and expected.is_own(tag) else None

    # Go on a frame at a time: where its own tag was wiped, a frame may still be whole.
    guesses = 0
    while True:
        frame, may_guess = position + expected.header_bytes, guesses < _MAX_GUESSES
        end = frame + expected.full_frame if may_guess else position + _JUNK_STEP
        found = yield from find(position, end + TAG_BYTES, expected.matters)
        stop = min(found[0] if found else window.end, end)
        if may_guess and stop > frame + TAG_BYTES:
            expected.pass_frame()
            yield from _guesses(window, expected.header, frame + TAG_BYTES, stop)
            guesses += 1
        if found or stop < end:
            return found or (window.end, None)
        position = end
        window.release(end - TAG_BYTES)


def _guesses(window: Window, header: Header, start: int, stop: int) -> Iterator[Frame]:
    """The frames that would just fill these bytes. Rows shorter than a byte allow several."""
    size = stop - start
    rows = (8 * size // header.symbol_bits - header.chain.k) // header.chain.n
    height = min(header.m + header.z, rows)
    while height > header.z and header.packed_bytes(height) == size:
        yield Frame(window.read(start, size), height, intact=False, guessed=True)
        height -= 1
