"""Joining the parts of a large output into one bytes object."""

import io
from collections.abc import Iterable

import numpy as np

from streamcodec.formats.items import Part
from streamcodec.kernels import run

_LARGE_PART, _LARGE_WHOLE = 1 << 14, 1 << 20


def joined(parts: Iterable[Part], expected: int) -> bytes:
    """Like `b"".join`, but for much output it copies each part as it comes, and lets it go.

    Other threads run during the copies. Room that is expected but never written takes no memory,
    and BytesIO hands over its buffer without a copy.
    """
    if expected < _LARGE_WHOLE:
        return b"".join(parts)
    # glibc reuses memory only for sizes that it has seen freed, and a result is freed after it has
    # shrunk. Without this, which touches no page, every call would take new pages.
    np.empty(expected, np.uint8)
    whole = io.BytesIO(bytes(expected))
    with whole.getbuffer() as room:
        run.reserve(room)
    for part in parts:
        start = whole.tell()
        if len(part) < _LARGE_PART or start + len(part) > expected:
            whole.write(part)
        else:
            # Both views are released here, since BytesIO cannot grow while any is alive.
            with whole.getbuffer() as room, room[start : start + len(part)] as target:
                run.fill(target, part)
            whole.seek(start + len(part))
        del part  # only for speed: its buffer can then hold the next
    whole.truncate()
    return whole.getvalue()
