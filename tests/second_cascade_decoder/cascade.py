"""With a rate: a cascade."""

from itertools import islice

import xxhash

from ..second_block_decoder.bits import bits_of, bytes_of
from ..second_block_decoder.block import bits_at
from ..second_block_decoder.chains import Chain
from ..second_pool_decoder.soft_rows import InvalidError
from .ldpc import as_bits, parity, syndrome
from .plan import Planner

CHECKSUM_BITS = 56


class Cascade:
    """Blocks of `length` symbols that hold `bits` bits, in some `levels` and a root."""

    def __init__(self, counts, alphabet, length, rate):
        self._plan(Chain(counts, alphabet), length, bits_at(rate, length))

    def _plan(self, chain, length, bits, whole=None):
        self.length, self._q, self.bits = length, chain.q, bits
        self.levels, self._route = Planner(chain, length, CHECKSUM_BITS + bits, whole).choose()
        self.pieces = len(self.levels[0].pieces)

    def split(self, block):
        """Return the parts of a block: the levels, and then the root. Each is a list of pieces."""
        rest, parts = iter(block), [[] for _ in range(len(self.levels) + 1)]
        for i in range(self.pieces):
            lengths = [*(level.pieces[i].length for level in self.levels), self._route.length]
            for part, length in zip(parts, lengths, strict=True):
                part.append(list(islice(rest, length)))
        return parts

    def decode(self, symbols):
        """Return the bit string in a clean block, which is given as indices in the alphabet."""
        symbols = list(map(int, symbols))
        if len(symbols) != self.length:
            raise InvalidError("the block has another length")
        if not all(0 <= symbol < self._q for symbol in symbols):
            raise InvalidError("a symbol is not in the alphabet")
        *parts, root = self.split(symbols)

        payload = self._read_level(0, parts[0])
        message = payload[CHECKSUM_BITS : CHECKSUM_BITS + self.bits]
        checksum = bits_of(xxhash.xxh3_64_digest(bytes_of(message), seed=self.bits))[:CHECKSUM_BITS]
        if not payload.startswith(checksum):
            raise InvalidError("level 0: the checksum does not hold")
        if "1" in payload[CHECKSUM_BITS + self.bits :]:
            raise InvalidError("level 0: the payload is not filled with zeros")

        sums = self._syndrome(0, parts[0])
        for i in range(1, len(parts)):
            held = self._read_level(i, parts[i])
            if held != as_bits(sums).ljust(len(held), "0"):
                raise InvalidError(f"level {i}: this is not the syndrome of the level before")
            sums = self._syndrome(i, parts[i])
        if root != self._route.write(as_bits(parity(sums)), self.pieces):
            raise InvalidError("root: this is not the parity of the last level")
        return message

    def _read_level(self, i, part):
        pairs = zip(self.levels[i].pieces, part, strict=True)
        try:
            return "".join(piece.read(symbols) for piece, symbols in pairs)
        except InvalidError as error:
            raise InvalidError(f"level {i}: {error}") from None

    def _syndrome(self, i, part):
        own_symbols = [symbol for piece in part for symbol in piece]
        return syndrome(own_symbols, self._q, self.levels[i].rows, i == len(self.levels) - 1)
