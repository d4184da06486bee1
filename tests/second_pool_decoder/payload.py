"""Payload."""

import xxhash

from .soft_rows import InvalidError


def parse_payload(bits):
    """Return the file."""
    if len(bits) < 160 or len(bits) < (end := 160 + 8 * int(bits[:32], 2)):
        raise InvalidError("the file is larger than the payload")
    if "1" in bits[end:]:
        raise InvalidError("the payload is not padded with zeros")
    fields = int(bits[:end], 2).to_bytes(end // 8, "big")
    checksum, data = fields[4:20], fields[20:]
    if xxhash.xxh3_128_digest(data, seed=0) != checksum:
        raise InvalidError("the checksum is wrong")
    return data
