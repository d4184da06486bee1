"""Symbols as packed bits, as indices into the alphabet, and as letters."""

from collections.abc import Iterator

import numpy as np
from bitarray import bitarray

from streamcodec.chain import Chain, graph
from streamcodec.kernels.tables import Buffer, Bytes

_PIECE = 1 << 20  # symbols at a time, since each bit takes a byte on the way


def bits_of(packed: bytes | memoryview, count: int) -> bitarray:
    """The first `count` bits."""
    return bitarray(buffer=packed, endian="big")[:count]


def pack(symbols: Buffer, bits: int) -> bitarray:
    indices = np.frombuffer(symbols, np.uint8)
    planes = np.empty((len(indices), bits), np.uint8)
    for p in range(bits):
        planes[:, p] = indices & 1 << bits - 1 - p
    return bits_of(np.packbits(planes).data, planes.size)


def unpack(word: bitarray, bits: int) -> Iterator[Bytes]:
    """The symbols of a word, in pieces."""
    for start in range(0, len(word), _PIECE * bits):
        piece = word[start : start + _PIECE * bits]
        planes = np.unpackbits(np.frombuffer(piece.tobytes(), np.uint8), count=len(piece))
        symbols = planes[::bits]
        for p in range(1, bits):
            symbols = symbols * np.uint8(2) | planes[p::bits]
        yield symbols


def spell(word: bitarray, alphabet: str) -> Iterator[bytes]:
    """The letters of a word, in pieces. Damage can make a number with no letter: that is a `;`."""
    letters = alphabet.encode().ljust(256, b";")
    for symbols in unpack(word, graph.symbol_bits(len(alphabet))):
        yield symbols.tobytes().translate(letters)


def first_vertex(chain: Chain, more: int = 0) -> bitarray:
    """The k symbols that every codeword starts and ends with, and `more` that may follow them."""
    counts, alphabet = chain.counts, chain.alphabet
    path = next(iter(counts))[:-1]
    for _ in range(more):
        path += next(s for s in alphabet if path[len(path) - chain.k :] + s in counts)
    return pack(bytes(map(alphabet.index, path)), graph.symbol_bits(len(alphabet)))
