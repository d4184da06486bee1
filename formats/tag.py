"""The tag before every item of a container: three copies of a small record, each with a CRC.

Nothing in a file is trusted before a tag has held, and a tag can be found at any offset.
"""

import re
import struct
from collections.abc import Callable, Generator
from typing import NamedTuple
from zlib import crc32

from xxhash import xxh3_64_intdigest

from streamcodec.formats.window import Window

SYNC, CLOSE = b"\x89WCC", b"\r\n"
HEADER, DATA, PARITY, END = b"HDPE"
_FIELDS = struct.Struct("<BBIIQIQI")
_SEALED = _FIELDS.size + 4
COPY_BYTES = len(SYNC) + 1 + _SEALED + len(CLOSE)
TAG_BYTES = 3 * COPY_BYTES
_COPY = re.compile(rb"%b[\0-\2][HDPE][\0\1].{%d}%b" % (SYNC, _SEALED - 2, CLOSE), re.DOTALL)


class Tag(NamedTuple):
    kind: int
    final: int  # 1 on the last frame
    origin: int
    frames: int  # before this item
    position: int  # of this item, from the start of its container
    size: int  # of a header, its bytes; of a frame, its m + Z
    total: int
    check: int  # of the body; at the end, the stream's last digest

    def pack(self) -> bytes:
        fields = _FIELDS.pack(*self)
        rest = fields + crc32(fields).to_bytes(4, "little") + CLOSE
        return b"".join((SYNC, b"\0", rest, SYNC, b"\1", rest, SYNC, b"\2", rest))


def check_of(body: bytes | memoryview) -> int:
    return xxh3_64_intdigest(body) & 0xFFFFFFFF


def _unseal(sealed: bytes) -> Tag | None:
    fields = sealed[: _FIELDS.size]
    if len(sealed) < _SEALED or crc32(fields).to_bytes(4, "little") != sealed[_FIELDS.size :]:
        return None
    return Tag(*_FIELDS.unpack(fields))


def parse(raw: bytes) -> Tag | None:
    """The tag in these bytes, from any copy or from their majority."""
    copies = []
    for start in range(len(SYNC) + 1, TAG_BYTES, COPY_BYTES):
        copies.append(raw[start : start + _SEALED])
        if tag := _unseal(copies[-1]):
            return tag
    a, b, c = (int.from_bytes(copy, "little") for copy in copies)
    return _unseal((a & b | b & c | a & c).to_bytes(_SEALED, "little"))


def find(
    window: Window, at: int, end: int, wanted: Callable[[Tag], bool]
) -> Generator[None, None, tuple[int, Tag] | None]:
    """The first wanted tag with a whole copy from `at` to `end`, and where that tag starts."""
    while True:
        seen = min(end, window.end)
        while (hit := window.search(_COPY, at, seen)) is not None:
            copy = window.read(hit + len(SYNC), 1 + _SEALED)
            if (tag := _unseal(copy[1:])) and wanted(tag):
                return hit - copy[0] * COPY_BYTES, tag
            at = hit + 1
        at = max(at, seen - COPY_BYTES + 1)
        if seen == end or not (yield from window.wait(seen + 1)):
            return None
