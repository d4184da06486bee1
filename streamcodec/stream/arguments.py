"""Taking any bytes-like object as data."""

from pickle import PickleBuffer
from typing import Any

from streamcodec.errors import UsageError

BytesLike = Any  # whatever has the buffer protocol, for which Python 3.11 has no type


class NotBytesError(UsageError, TypeError):
    pass


def as_bytes(data: BytesLike) -> memoryview:
    """A flat view of any bytes-like object.

    Use it, and each slice of it that gets a name, in a `with` block. The caller may resize the
    object as soon as we return, and a profiler can keep our variables alive for longer.
    """
    try:
        view = data.raw() if isinstance(data, PickleBuffer) else memoryview(data)
    except (TypeError, ValueError):
        raise NotBytesError(f"a bytes-like object is needed, not {type(data).__name__}") from None
    with view:
        return view.cast("B") if view.c_contiguous and view.nbytes else memoryview(view.tobytes())
