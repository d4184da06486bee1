"""Encoding and decoding in one call."""

import io
import warnings
from collections.abc import Iterable
from itertools import chain
from typing import Unpack

from streamcodec.formats.items import Part
from streamcodec.kernels import run
from streamcodec.stream.arguments import BytesLike, DecodeOptions, EncodeOptions, as_bytes
from streamcodec.stream.encoder import Encoder
from streamcodec.stream.engine import Engine
from streamcodec.stream.report import Report

_LARGE = 1 << 14


def encode(data: BytesLike, **options: Unpack[EncodeOptions]) -> bytes:
    """The container, or bare stream, for some bytes. The options are Encoder's.

    >>> decode(encode(b"flash") + encode(b" and DNA", chain="dna"))
    b'flash and DNA'
    """
    encoder, view = Encoder(**options), as_bytes(data)
    expected = encoder._expected_size(len(view))
    return _joined(chain(encoder._encode(view), encoder._finish()), expected)


def decode(data: BytesLike, **options: Unpack[DecodeOptions]) -> bytes:
    """The bytes in one or more containers, or in a bare stream. The options are Decoder's.

    With `salvage`, a RuntimeWarning tells of lost ranges.
    """
    view, report = as_bytes(data), Report()
    engine = Engine(report, options.pop("salvage", False), **options)  # type: ignore[misc]
    engine.window.feed(data if type(data) is bytes else view)
    engine.window.closed = True
    whole = _joined((event for event in engine if isinstance(event, memoryview)), len(view))
    if report.lost_ranges:
        warnings.warn("; ".join(report.causes), RuntimeWarning, stacklevel=2)
    return whole


def _joined(parts: Iterable[Part], expected: int) -> bytes:
    """Like `b"".join`, but each part is copied as it comes, while other threads run.

    Room that is never written takes no memory, and BytesIO hands over its buffer without a copy.
    """
    whole = io.BytesIO(bytes(expected))
    for part in parts:
        start = whole.tell()
        if len(part) < _LARGE or start + len(part) > expected:
            whole.write(part)
            continue
        with whole.getbuffer() as room:
            run.fill(room[start : start + len(part)], part)
        whole.seek(start + len(part))
    whole.truncate()
    return whole.getvalue()
