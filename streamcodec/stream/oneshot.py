"""Encoding and decoding in one call."""

import warnings
from itertools import chain
from typing import Unpack

from streamcodec.stream.arguments import BytesLike, as_bytes
from streamcodec.stream.decoding.decode_frames import Decoding
from streamcodec.stream.encoder import Encoder
from streamcodec.stream.joining import joined
from streamcodec.stream.options import DecodeKeywords, EncodeKeywords, Options


def encode(data: BytesLike, **options: Unpack[EncodeKeywords]) -> bytes:
    """The container, or bare stream, for some bytes. The options are Encoder's.

    >>> decode(encode(b"flash") + encode(b" and DNA", chain="dna"))
    b'flash and DNA'
    """
    encoder = Encoder(**options)
    with as_bytes(data) as view:
        expected = encoder._expected_size(len(view))
        return joined(chain(encoder._encode(view), encoder._finish()), expected)


def decode(data: BytesLike, **options: Unpack[DecodeKeywords]) -> bytes:
    """The bytes in one or more containers, or in a bare stream. The options are Decoder's.

    With `salvage`, a RuntimeWarning tells of lost ranges.
    """
    with as_bytes(data) as view:
        size, decoding = len(view), Decoding(Options(**options))
        decoding.window.feed(data if type(data) is bytes else view)
    decoding.window.closed = True
    whole = joined((event for event in decoding if isinstance(event, memoryview)), size)
    if decoding.report.lost_ranges:
        warnings.warn("; ".join(decoding.report.causes), RuntimeWarning, stacklevel=2)
    return whole
