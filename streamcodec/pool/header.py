"""A pool's metadata: a header in every section, and a size and checksum in the payload.

*Rules* are a lab's limits on each strand's runs, GC content and motifs. Bits are arrays [bit] of 0
and 1. The layouts are in docs/pool-format.md and docs/pool-format-2.md.
"""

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
BITS = 56  # of a header: 40 of fields, and a CRC-16
PREFIX_BYTES = 4 + 16  # before the file in the payload: its size, and its XXH3-128
# Values of the 9-bit `rules` field. USUAL_RULES stands for `Rules.usual`, which need not be stored.
NO_RULES, USUAL_RULES, MOST_RULE_BYTES = 0, 1, 511
_PAIRS_FOR_A_BIT = 6  # the header's code has a rate of at most 1/6: a pair holds one code bit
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
    rules: int  # NO_RULES, USUAL_RULES, or the size in bytes of the stored rules and their CRC
    length: int  # of a strand's body, in bases
    checks: int  # the bits of a row's LDPC syndrome


def root_of(words: Words) -> Root | None:
    """The root rows that carry a section's header, or None if the rows are too narrow.

    They are read before the pool's rate is known, so their code is strong enough for any rate.
    Each of `words.pairs` is two places whose symbols are swapped or not: see soft/root.py.
    """
    row_bits = len(words.pairs[0]) // _PAIRS_FOR_A_BIT
    return Root(words, BITS, row_bits) if row_bits else None


def rules_root(words: Words, fields: PoolHeader) -> Root | None:
    """The root rows that store the rules, or None if none are stored or the rows are too narrow.

    Bases that were swapped to keep the rules look like errors until the rules are known. So these
    rows hold only 2/3 of the usual bits, which leaves more parity.
    """
    most = 2 * root_row_bits(words, fields.checks) // 3
    return Root(words, 8 * fields.rules, most) if most and fields.rules > USUAL_RULES else None


def with_crc(data: bytes) -> Bytes:
    """The bits of `data`, followed by those of its CRC-16."""
    return np.unpackbits(np.frombuffer(data + crc_hqx(data, 0xFFFF).to_bytes(2), np.uint8))


def without_crc(bits: Bytes | None) -> bytes | None:
    """Undo `with_crc`. None if `bits` is None or the CRC fails."""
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
    """The payload for a file: its size, its checksum, and then its bytes."""
    return len(data).to_bytes(4) + xxhash.xxh3_128_digest(data) + data


def checked_data(payload: bytes) -> bytes | None:
    """The file in a payload, which may have padding after it. None if the checksum fails."""
    data = payload[PREFIX_BYTES : PREFIX_BYTES + int.from_bytes(payload[:4])]
    return data if payload.startswith(with_checksum(data)) else None
