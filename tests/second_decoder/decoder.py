"""A decoder written from docs/format.md alone, to show that the page is enough."""

from collections import Counter

from .bare import read_bits, read_text
from .container import MAGIC, read_container, read_frame_header
from .conventions import FormatError, require
from .message import Layout
from .packet import data_packets, join_data, open_packet, stream_key


def decode(blob, options=None):
    """Return the data in a stream, or raise FormatError.

    `options` are for a bare stream without a title line, as in tests/vectors/v1/index.json:
    the keys of a title line, and "format", which only "bits" needs.
    """
    blob, given = bytes(blob), options or {}
    require(blob, "the input is empty")
    if given.get("format") == "bits":
        return decode_codewords(*read_bits(blob, given))[0]
    if MAGIC in blob or read_frame_header(blob, 0):
        return decode_containers(blob)
    return decode_codewords(*read_text(blob, given))[0]


def decode_containers(blob):
    parts, at = [], 0
    while at < len(blob):
        container = read_container(blob, at)
        data, digest = decode_codewords(container.options, container.codewords, container.origin)
        require(container.total == len(data), "the end has the wrong total")
        require(container.check in (None, digest), "the end has the wrong check")
        parts.append(data)
        at = len(blob) - len(blob[container.stop :].lstrip(b"\0"))
    return b"".join(parts)


def decode_codewords(options, codewords, origin=None):
    """The data and its last digest. Without an origin, that of most packets is the stream's."""
    layout, key = Layout(options), stream_key(options)
    packets = []
    for codeword in codewords:
        try:
            packets.append(open_packet(layout.read_packet(codeword), key))
        except FormatError:
            continue  # Parity may stand in for it. If not, join_data misses it.
    require(packets, "no codeword decodes under these options")
    if origin is None:
        origin = Counter(packet.origin for packet in packets).most_common(1)[0][0]
    packets = [packet for packet in packets if packet.origin == origin]
    return join_data(data_packets(packets, options.P, options.G), key, origin)
