"""From a chain, a length and a rate to the form of a block."""

from fractions import Fraction
from math import floor

from ..second_pool_decoder.soft_rows import InvalidError
from .arrays import Array
from .chains import Chain
from .layout import choose_layout
from .walks import Walk


class Block:
    """Blocks of `length` symbols that hold `bits` bits. Without a rate, `layout` is None."""

    def __init__(self, counts, alphabet, length, rate=None):
        chain = Chain(counts, alphabet)
        self._length, self._q = length, chain.q
        if rate is None:
            self.layout, self.form = None, Walk(chain, length)
        else:
            bits = bits_at(rate, length)
            self.layout = choose_layout(chain, length, bits)
            self.form = Array(chain, length, bits, self.layout)
        self.bits = self.form.bits

    def decode(self, symbols):
        """Return the bit string in a clean block, which is given as indices in the alphabet."""
        symbols = list(map(int, symbols))
        if len(symbols) != self._length:
            raise InvalidError("the block has another length")
        if not all(0 <= symbol < self._q for symbol in symbols):
            raise InvalidError("a symbol is not in the alphabet")
        return self.form.read(symbols)


def bits_at(rate, length):
    """Return b."""
    rate = float(rate)
    return max(floor(rate * length), floor(Fraction(repr(rate)) * length), 1)
