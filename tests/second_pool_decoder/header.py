"""Header."""

from .soft_rows import InvalidError, Root, pairs


def header_root(words):
    return Root(words, 56, len(pairs(words)) // 6)


def parse_header(bits):
    """Return L and M."""
    if crc(bits[:40]) != int(bits[40:], 2):
        raise InvalidError("the header's CRC is wrong")
    if int(bits[:4], 2) != 1 or "1" in bits[4:14]:
        raise InvalidError("the header's version or a reserved bit is unsupported")
    return int(bits[14:26], 2), int(bits[26:40], 2)


def crc(bits):
    value = 0xFFFF
    for bit in bits:
        value = (value << 1 & 0xFFFF) ^ (0x1021 if value >> 15 != int(bit) else 0)
    return value
