"""Undoing gzip, bzip2, xz and zstd, as far as a file allows.

These are the decompressors themselves and not their file objects, which drop the data that they
hold when they meet a cut or a stray byte.
"""

import re
import sys
import zlib
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

from streamcodec.formats.foreign import SAMPLE

PIECE = 1 << 16
_MOST_LAYERS = 3  # a download may have compressed a file once more


class _Gzip:
    """zlib's decompressor, with the interface that the other three share."""

    def __init__(self) -> None:
        self._zlib = zlib.decompressobj(wbits=31)

    def decompress(self, data: bytes, max_length: int) -> bytes:
        piece = self._zlib.decompress(self._zlib.unconsumed_tail + data, max_length)
        self.eof, self.unused_data = self._zlib.eof, self._zlib.unused_data
        self.needs_input = len(piece) < max_length
        return piece


def _bzip2() -> Any:
    import bz2  # Python may have been built without it

    return bz2.BZ2Decompressor()


def _xz() -> Any:
    import lzma  # likewise

    return lzma.LZMADecompressor()


def _zstd() -> Any:
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd
    window = zstd.DecompressionParameter.window_log_max
    return zstd.ZstdDecompressor(options={window: window.bounds()[1]})  # for `zstd --long`


_FORMATS: dict[bytes, Callable[[], Any]] = {
    rb"\x1f\x8b": _Gzip,
    rb"BZh[1-9]": _bzip2,
    rb"\xfd7zXZ\0": _xz,
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": _zstd,  # a frame, or a skippable frame
}


def unpacked(pieces: Iterator[bytes], faults: list[str]) -> tuple[bytes, Iterator[bytes]]:
    """The first bytes of a file's content, and all of it. `faults` gets why it ends early."""
    start, pieces = _peeked(pieces)
    for _ in range(_MOST_LAYERS):
        for magic, new in _FORMATS.items():
            if re.match(magic, start):
                start, pieces = _peeked(_members(pieces, magic, new, faults))
                break
    return start, pieces


def _peeked(pieces: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    start = b""
    while len(start) < SAMPLE and (piece := next(pieces, b"")):
        start += piece
    return start[:SAMPLE], chain([start] if start else [], pieces)


def _members(
    pieces: Iterator[bytes], magic: bytes, new: Callable[[], Any], faults: list[str]
) -> Iterator[bytes]:
    """The data of each compressed member in turn. Zeros between them are padding."""
    raw = b""
    while raw := raw or next(pieces, b""):
        if not (raw := raw.lstrip(b"\0")):
            continue
        raw += next(pieces, b"") if len(raw) < SAMPLE else b""
        if not re.match(magic, raw):
            faults.append("stray bytes follow its compressed data")
            return
        member = None
        while not (member and member.eof):
            if member and member.needs_input and not (raw := next(pieces, b"")):
                faults.append("it is cut short")
                return
            try:
                member = member or new()
                piece, raw = member.decompress(raw, PIECE), b""
            except Exception as error:  # each decompressor has exceptions of its own
                faults.append(str(error))
                return
            if piece:
                yield piece
        raw = member.unused_data
