"""Payload."""

import xxhash

from ..second_pool_decoder.soft_rows import InvalidError
from .bits import bits_of, bytes_of
from .noise import xor_noise

SEED = 7 * 2**60


def make_payload(salt, bits, capacity):
    check = xxhash.xxh3_64_digest(bytes_of(bits), seed=len(bits))[:7]
    rest = (bits_of(check) + bits).ljust(capacity - 8, "0")
    return f"{salt:08b}" + xor_noise(rest, SEED + salt)


def parse_payload(payload, b):
    """Return the salt and the b bits."""
    salt = int(payload[:8], 2)
    bits = xor_noise(payload[8:], SEED + salt)[56 : 56 + b]
    if payload != make_payload(salt, bits, len(payload)):
        raise InvalidError("the payload is not that of its salt and message")
    return salt, bits
