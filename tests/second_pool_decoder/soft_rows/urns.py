"""Urns. An urn is a list of counts, one for each symbol."""

from math import factorial, prod

from .conventions import InvalidError, ceil_div


class Urns:
    """A list of urns, which holds a message of `bits` bits."""

    def __init__(self, urns):
        self.urns = [part for urn in urns for part in _split(urn)]
        m, x = 63, -6
        for urn in self.urns:
            m *= factorial(sum(urn)) // prod(map(factorial, urn))
            halvings = max(m.bit_length() - 64, 0)
            m, x = m >> halvings, x + halvings
        self.bits = max(m.bit_length() - 1 + x, 0)

    def message(self, symbols):
        """Return the bit string that draws these symbols."""
        symbols = iter(symbols)
        low, width, scale = 0, 1 << 56, 56  # The interval is [low, low + width) / 2^scale.
        for urn in map(list, self.urns):
            for total in range(sum(urn), 0, -1):
                symbol = next(symbols)
                count, smaller = urn[symbol], sum(urn[:symbol])
                if not count:
                    raise InvalidError("a symbol is not in its urn")
                unit = width * ((2**64 - 1) // total) >> 64
                start = unit * smaller
                low += start
                width = width - start if smaller + count == total else unit * count
                urn[symbol] -= 1
                while width < 1 << 56:
                    low, width, scale = low << 8, width << 8, scale + 8
        message = -(-low << self.bits >> scale)  # Rounded up.
        if message << scale >= (low + width) << self.bits:
            raise InvalidError("the symbols' interval holds no message")
        return format(message, f"0{self.bits}b") if self.bits else ""


def _split(urn):
    parts = ceil_div(sum(urn), 16_368)
    return [[c * (i + 1) // parts - c * i // parts for c in urn] for i in range(parts)]
