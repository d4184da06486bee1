"""Container: frame headers, headers, and the way past damaged ones."""

import struct
import zlib
from typing import NamedTuple

from .conventions import FormatError, Options, ceil_div, require, unpack_symbols, xxh3_32

MAGIC = b"\x89WCC"
COPY = 45
FRAME_HEADER = 3 * COPY


class FrameHeader(NamedTuple):
    at: int  # in the file
    kind: bytes
    final: int
    origin: int
    frames: int
    position: int
    size: int
    total: int
    check: int


class Container(NamedTuple):
    options: Options
    origin: int
    codewords: list[list[int]]  # the symbols of each, without the last k
    total: int
    check: int | None  # None if the end is unreadable
    stop: int  # the first byte after the end


def versions(data, copies):
    """Each of the copies that make up `data`, and then their bitwise majority."""
    size = len(data) // copies
    parts = [data[i * size : (i + 1) * size] for i in range(copies)]
    yield from parts
    yield bytes(
        sum(1 << bit for bit in range(8) if 2 * sum(byte >> bit & 1 for byte in column) > copies)
        for column in zip(*parts, strict=True)
    )


def parse_copy(copy, at):
    if len(copy) == COPY and zlib.crc32(copy[5:39]) == int.from_bytes(copy[39:43], "little"):
        return FrameHeader(at, *struct.unpack("<cBIIQIQI", copy[5:39]))
    return None


def read_frame_header(blob, at):
    """The frame header that starts at `at`, if it holds."""
    if at + FRAME_HEADER <= len(blob):
        for copy in versions(blob[at : at + FRAME_HEADER], 3):
            if frame_header := parse_copy(copy, at):
                return frame_header
    return None


def search_frame_header(blob, at, origin=None):
    """The frame header of the next whole copy from `at` on, with this origin if one is given."""
    while (at := blob.find(MAGIC, at)) >= 0:
        frame_header = parse_copy(blob[at : at + COPY], at)
        if frame_header and blob[at + 4] < 3 and origin in (None, frame_header.origin):
            return frame_header._replace(at=at - COPY * blob[at + 4])
        at += 1
    return None


def find_header(blob, frame_header):
    """One copy of the first header that holds, from this frame header on."""
    while frame_header and frame_header.kind != b"E":
        at = frame_header.at + FRAME_HEADER
        if frame_header.kind == b"H":
            require(
                frame_header.size <= 2**18,
                f"a header of {frame_header.size} bytes is over the limit",
            )
            for copy in versions(
                blob[at : at + 5 * frame_header.size].ljust(5 * frame_header.size, b"\0"), 5
            ):
                if xxh3_32(copy) == frame_header.check:
                    return copy
        frame_header = search_frame_header(blob, at, frame_header.origin)
    raise FormatError("no header holds")


def parse_header(copy):
    try:
        magic, version, flags = struct.unpack_from("<4sHH", copy)
        require(magic == b"WCCH", f"the header starts with {magic!r}")
        require(version == 1, f"version {version} is unknown")
        require(flags == 0, f"flags {flags:#x} are unknown")
        n, m, Z, T, P, G, k, letters = struct.unpack_from("<3I5B", copy, 8)
        alphabet, count = struct.unpack_from(f"<{letters}sH", copy, 25)
        edges = list(struct.iter_unpack("<II", copy[27 + letters :]))
    except struct.error:
        raise FormatError(f"the header's fields do not fit its {len(copy)} bytes") from None
    require(len(edges) == count, f"the header has {len(edges)} edges, not {count}")
    require(n <= 2**20, f"n = {n} is over the limit")
    options = Options(alphabet.decode("latin-1"), k, edges, m, Z, T, P, G)
    require(options.n == n, f"the counts add up to {options.n}, not to n = {n}")
    return options


def read_container(blob, start):
    """Collect the codewords of the container at `start`. Their packets say which are usable."""
    frame_header = read_frame_header(blob, start) or search_frame_header(blob, start)
    require(
        frame_header and frame_header.at - frame_header.position <= start,
        f"no container starts at byte {start}",
    )
    header = find_header(blob, frame_header)
    options = parse_header(header)
    n, k, b, full = options.n, options.k, options.b, options.m + options.Z
    origin, codewords = frame_header.origin, []

    def frame_size(height):
        return FRAME_HEADER + ceil_div((height * n + k) * b, 8)

    def take_frame(at, height):
        body = blob[at + FRAME_HEADER : at + frame_size(height)]
        codewords.append(unpack_symbols(body, b)[: height * n])

    def header_size(frames):
        """The bytes of the header that is due after so many frames, if any."""
        return FRAME_HEADER + 5 * len(header) if frames & (frames - 1) == 0 else 0

    # Frame number `frames`, or the end, is expected at `expected`.
    frames, expected, final = 0, start + header_size(0), None
    while frame_header:
        while expected + frame_size(full) <= frame_header.at:  # a gap
            take_frame(expected, full)
            frames += 1
            expected += frame_size(full) + header_size(frames)

        if frame_header.kind == b"E":
            require(
                frame_header.at + FRAME_HEADER <= len(blob), "the container is cut short in its end"
            )
            return Container(
                options,
                origin,
                codewords,
                frame_header.total,
                frame_header.check,
                frame_header.at + FRAME_HEADER,
            )
        if frame_header.kind == b"H":
            frames = frame_header.frames
            expected = after = frame_header.at + FRAME_HEADER + 5 * frame_header.size
        else:
            require(
                frame_header.kind in b"DP", f"a frame_header has the kind {frame_header.kind!r}"
            )
            require(
                options.Z < frame_header.size <= full, f"a frame has the height {frame_header.size}"
            )
            take_frame(frame_header.at, frame_header.size)
            frames, after = frame_header.frames + 1, frame_header.at + frame_size(frame_header.size)
            expected = after + header_size(frames)
            final = frame_header if frame_header.final else None
        frame_header = next_frame_header(blob, frame_header, after)

    require(final and expected + FRAME_HEADER <= len(blob), "the container is cut short")
    return Container(options, origin, codewords, final.total, None, expected + FRAME_HEADER)


def next_frame_header(blob, last, after):
    """The next frame header that holds. `last` is that of an item that stops at `after`."""
    frame_header = read_frame_header(blob, after)
    if not frame_header or frame_header.origin != last.origin:
        frame_header = search_frame_header(blob, last.at + FRAME_HEADER, last.origin)
    # A later container that starts with the same data has the same origin.
    if (
        frame_header
        and frame_header.position > last.position
        and frame_header.at - frame_header.position < after
    ):
        return frame_header
    return None
