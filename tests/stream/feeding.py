"""Helpers for stream tests: every way to feed a decoder, and the items of a container."""

import io
import random
import struct
from typing import NamedTuple

import pytest

import streamcodec
from streamcodec import Decoder

# Codewords of 384 bytes, which hold PACKET bytes each.
SMALL = {"chain": "00=116,01=70,10=70", "m": 8, "correct": 2}
PACKET = 99
FRAME_HEADER = 135


def noise(size, seed=0):
    return random.Random(seed).randbytes(size)


class Pipe(io.RawIOBase):
    """Cannot seek, and gives short reads."""

    def __init__(self, data, most):
        self.data, self.most = io.BytesIO(data), most

    def readable(self):
        return True

    def readinto(self, buffer):
        return self.data.readinto(memoryview(buffer)[: self.most])


def read_file(file, **options):
    with streamcodec.open(file, **options) as opened:
        return opened.read()


def decode_every_way(blob, **options):
    """The data, or the error. It is the same whole, from a file, byte by byte, and in threads."""
    step = 1 if len(blob) < 6000 else 997
    others = [
        lambda: read_file(io.BytesIO(blob), **options),
        lambda: read_file(Pipe(blob, step), **options),
        lambda: read_file(Pipe(blob, 50_000), threads=2, **options),
    ]
    try:
        data = streamcodec.decode(blob, **options)
    except streamcodec.Error as error:
        for other in others:
            with pytest.raises(type(error)) as caught:
                other()
            assert str(caught.value) == str(error)
        raise
    for other in others:
        assert other() == data
    return data


def salvage(blob, **options):
    with streamcodec.open(io.BytesIO(blob), salvage=True, **options) as file:
        return file.read(), file.report


def decode_with_report(blob, **options):
    decoder = Decoder(**options)
    return decoder.decode(blob) + decoder.finish(), decoder.report


class Item(NamedTuple):
    kind: str
    start: int
    end: int
    size: int


def items(blob):
    """The items of one clean container, by the positions in its frame headers."""
    found, at = [], 0
    while not found or found[-1][0] != "E":
        kind, position, size = struct.unpack_from("<c9xQI", blob, at + 5)
        if position == at:
            found.append((kind.decode(), at, size))
        at = blob.find(b"\x89WCC\0", at + 1)
    ends = [start for _, start, _ in found[1:]] + [found[-1][1] + FRAME_HEADER]
    return [Item(k, start, end, size) for (k, start, size), end in zip(found, ends, strict=True)]


def frames(blob):
    return [item for item in items(blob) if item.kind in "DP"]


def replaced(blob, start, end, new=b""):
    return blob[:start] + new + blob[end:]


def wiped(blob, *spans):
    for span in spans:
        blob = replaced(blob, span.start, span.end, bytes(span.end - span.start))
    return blob
