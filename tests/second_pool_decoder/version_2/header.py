"""Header."""

from typing import NamedTuple

from ..header import crc
from ..soft_rows import InvalidError


class Header(NamedTuple):
    parity_rows: int
    rules: int  # 0 for none, 1 for the usual ones, or else U.
    length: int
    m: int


def is_version_2(bits):
    return int(bits[:4], 2) == 2 and crc(bits[:40]) == int(bits[40:], 2)


def parse_header(bits):
    header = Header(2 * int(bits[4]), int(bits[5:14], 2), int(bits[14:26], 2), int(bits[26:40], 2))
    if not 60 <= header.length <= 500:
        raise InvalidError("the header's length is out of range")
    if 1 < header.rules < 6:
        raise InvalidError("the header gives too few bytes for the rules")
    return header
