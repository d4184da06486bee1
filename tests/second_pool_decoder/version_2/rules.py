"""Rules. A letter is a set of bases, with bit b for symbol b, and a motif is a tuple of letters."""

from typing import NamedTuple

from ..header import crc
from ..soft_rows import InvalidError, Root, ceil_div
from .rows import root_row_bits


class Rules(NamedTuple):
    run: int
    fewest_gc: int
    most_gc: int
    forward: tuple = ()
    reverse: tuple = ()
    motifs: tuple = ()

    def banned(self):
        runs = [(1 << base,) * (self.run + 1) for base in range(4) if self.run]
        ends = [end[-12:] for end in (self.forward, self.reverse) if len(end) >= 12]
        motifs = {*self.motifs, *runs, *ends}
        return sorted(motifs | set(map(reverse_complement, motifs)))


def reverse_complement(letters):
    return tuple(int(f"{letter:04b}"[::-1], 2) for letter in reversed(letters))


def no_rules(length):
    """Return rules that ban nothing, so that mending changes nothing."""
    return Rules(0, 0, length)


def usual_rules(length):
    return Rules(4, ceil_div(35 * length, 100), 65 * length // 100)


def rules_root(words, header):
    return Root(words, 8 * header.rules, 2 * root_row_bits(words, header.m) // 3)


def parse_rules(bits):
    if crc(bits[:-16]) != int(bits[-16:], 2):
        raise InvalidError("the rules' CRC is wrong")
    digits = "".join(f"{int(bits[i : i + 4], 2):x}" for i in range(24, len(bits) - 16, 4))
    parts = [tuple(int(digit, 16) for digit in part) for part in digits.split("0")]
    if len(parts) > 2 and not parts[-1]:
        parts.pop()  # The 0 that fills a byte.
    if len(parts) < 2 or not all(1 <= len(motif) <= 32 for motif in parts[2:]):
        raise InvalidError("the rules' letters are malformed")
    if any(letter.bit_count() > 1 for letter in parts[0] + parts[1]):
        raise InvalidError("a letter of a primer's end is no single base")
    run, fewest, most = int(bits[:6], 2), int(bits[6:15], 2), int(bits[15:24], 2)
    if run > 31:
        raise InvalidError("the longest run is out of range")
    return Rules(run, fewest, most, parts[0], parts[1], tuple(parts[2:]))
