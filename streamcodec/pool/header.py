"""What a pool says of itself: a header in every section, and a size and checksum in the payload."""

from binascii import crc_hqx
from typing import NamedTuple

import numpy as np
import xxhash
from construct import BitsInteger, BitStruct, Flag

from streamcodec.errors import UnsupportedError
from streamcodec.kernels.tables import Bytes
from streamcodec.soft.root import Root
from streamcodec.soft.rows import root_row_bits
from streamcodec.soft.words import Words

VERSIONS = (1, 2)
BITS = 56
PREFIX_BYTES = 4 + 16  # the size, and XXH3-128
NO_RULES, USUAL_RULES, MOST_RULE_BYTES = 0, 1, 511
_PAIRS_FOR_A_BIT = 6
_FIELDS = BitStruct(
    "version" / BitsInteger(4),
    "has_parity" / Flag,
    "rules" / BitsInteger(9),
    "length" / BitsInteger(12),
    "checks" / BitsInteger(14),
)


class PoolHeader(NamedTuple):
    version: int
    has_parity: bool
    rules: int  # NO_RULES, USUAL_RULES, or the bytes that state them, with their CRC
    length: int  # of a strand's body
    checks: int  # the bits of a syndrome


def root_of(words: Words) -> Root | None:
    """The root rows that carry a section's header, or None if the rows are too narrow.

    They are read before the rate is known, so their code is strong enough for any rate.
    """
    most = len(words.pairs[0]) // _PAIRS_FOR_A_BIT
    return Root(words, BITS, most) if most else None


def rules_root(words: Words, fields: PoolHeader) -> Root | None:
    """Those that state the rules, if any do. Until they are read, the rules' swaps are errors."""
    most = 2 * root_row_bits(words, fields.checks) // 3
    return Root(words, 8 * fields.rules, most) if most and fields.rules > USUAL_RULES else None


def with_crc(data: bytes) -> Bytes:
    """Their bits, and those of their CRC."""
    return np.unpackbits(np.frombuffer(data + crc_hqx(data, 0xFFFF).to_bytes(2), np.uint8))


def without_crc(bits: Bytes | None) -> bytes | None:
    """Undo `with_crc`. None if they are damaged."""
    if bits is None:
        return None
    data = np.packbits(bits).tobytes()
    return data[:-2] if crc_hqx(data[:-2], 0xFFFF) == int.from_bytes(data[-2:]) else None


def build(fields: PoolHeader) -> Bytes:
    """The header's bits."""
    return with_crc(_FIELDS.build(fields._asdict()))


def parse(bits: Bytes | None) -> PoolHeader | None:
    """The header in these bits, or None if it is damaged."""
    if (data := without_crc(bits)) is None:
        return None
    parsed = _FIELDS.parse(data)
    fields = PoolHeader(*(parsed[name] for name in PoolHeader._fields))
    is_known = fields.version in VERSIONS
    if not is_known or (fields.version == 1 and (fields.has_parity or fields.rules)):
        what = "a later feature" if is_known else f"version {fields.version}"
        raise UnsupportedError(f"the pool needs {what} of the format: upgrade streamcodec")
    return fields


def with_checksum(data: bytes) -> bytes:
    """The payload for a file."""
    return len(data).to_bytes(4) + xxhash.xxh3_128_digest(data) + data


def checked_data(payload: bytes) -> bytes | None:
    """The file in a payload, which may have padding after it. None unless it is proved whole."""
    data = payload[PREFIX_BYTES : PREFIX_BYTES + int.from_bytes(payload[:4])]
    return data if payload.startswith(with_checksum(data)) else None
