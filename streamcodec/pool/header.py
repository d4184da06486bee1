"""What a pool says of itself: a header in every section, and a size and checksum in the payload."""

from binascii import crc_hqx
from typing import NamedTuple

import numpy as np
import xxhash
from construct import BitsInteger, BitStruct

from streamcodec.errors import UnsupportedError
from streamcodec.kernels.tables import Bytes
from streamcodec.soft.root import Root
from streamcodec.soft.words import Words

VERSION = 1
BITS = 56
PREFIX_BYTES = 4 + 16  # the size, and XXH3-128
_PAIRS_FOR_A_BIT = 6
_FIELDS = BitStruct(
    "version" / BitsInteger(4),
    "reserved" / BitsInteger(10),
    "length" / BitsInteger(12),
    "checks" / BitsInteger(14),
)


class PoolHeader(NamedTuple):
    length: int  # of a strand's body
    checks: int  # the bits of a syndrome


def root_of(words: Words) -> Root | None:
    """The root rows that carry a section's header, or None if the rows are too narrow.

    They are read before the rate is known, so their code is strong enough for any rate.
    """
    most = len(words.pairs[0]) // _PAIRS_FOR_A_BIT
    return Root(words, BITS, most) if most else None


def build(length: int, checks: int) -> Bytes:
    """The header's bits."""
    fields = _FIELDS.build({"version": VERSION, "reserved": 0, "length": length, "checks": checks})
    return np.unpackbits(np.frombuffer(fields + crc_hqx(fields, 0xFFFF).to_bytes(2), np.uint8))


def parse(bits: Bytes) -> PoolHeader | None:
    """The header in these bits, or None if it is damaged."""
    data = np.packbits(bits).tobytes()
    if crc_hqx(data[:-2], 0xFFFF) != int.from_bytes(data[-2:]):
        return None
    fields = _FIELDS.parse(data[:-2])
    if fields.version != VERSION or fields.reserved:
        what = f"version {fields.version}" if fields.version != VERSION else "a later feature"
        raise UnsupportedError(f"the pool needs {what} of the format: upgrade streamcodec")
    return PoolHeader(fields.length, fields.checks)


def with_checksum(data: bytes) -> bytes:
    """The payload for a file."""
    return len(data).to_bytes(4) + xxhash.xxh3_128_digest(data) + data


def checked_data(payload: bytes) -> bytes | None:
    """The file in a payload, which may have padding after it. None unless it is proved whole."""
    data = payload[PREFIX_BYTES : PREFIX_BYTES + int.from_bytes(payload[:4])]
    return data if payload.startswith(with_checksum(data)) else None
