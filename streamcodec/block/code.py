"""The BlockCode class."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from streamcodec.block import inputs, layout
from streamcodec.block.array import ArrayCode
from streamcodec.block.walk import WalkCode
from streamcodec.chain import Chain, spec
from streamcodec.chain.scaling import scale
from streamcodec.errors import UsageError, whole_number
from streamcodec.kernels.tables import Bytes

MOST_LENGTH = 1 << 22
_BATCH_SYMBOLS = 1 << 19  # worked on at once, so that they stay in cache
Messages = tuple[Bytes, NDArray[np.bool_]]


class BlockCode:
    """Bits to blocks of exactly `length` symbols, each with exactly `counts`, and back.

    Without `rate` it only shapes, and holds as many bits as it can. With `rate`, in bits a symbol,
    what is left over goes to correction. Symbols are indices into the chain's alphabet.

    >>> code = BlockCode("no-11", 256)
    >>> code.bits, code.counts
    (173, {'00': 114, '01': 71, '10': 71})
    >>> bits, ok = code.decode(code.encode(np.ones((3, code.bits), int)))
    >>> bits.shape, ok
    ((3, 173), array([ True,  True,  True]))
    """

    def __init__(self, chain: spec.Spec, length: int, rate: float | None = None) -> None:
        self._chain, self._rate = spec.resolve(chain), rate
        self._length = whole_number("length", length, 1, MOST_LENGTH)
        self._code = (
            _shaping(self._chain, self._length)
            if rate is None
            else _correcting(self._chain, self._length, rate)
        )

    @property
    def chain(self) -> Chain:
        """The chain as it was given. `counts` has it rounded to this length."""
        return self._chain

    @property
    def length(self) -> int:
        """The symbols in a block."""
        return self._length

    @property
    def bits(self) -> int:
        """The bits in a block."""
        return self._code.bits

    @property
    def counts(self) -> dict[str, int]:
        """How often each pattern occurs in every block, read as a cycle. No other occurs."""
        return dict(self._code.counts)

    def encode(self, bits: ArrayLike) -> Bytes:
        """From 0 and 1 in the shape [..., self.bits] to symbols in the shape [..., length]."""
        given = inputs.whole_numbers(bits, "bits", self.bits, 2)
        flat = given.reshape(-1, self.bits)
        blocks = np.empty((len(flat), self.length), np.uint8)
        for batch in self._batches(len(flat)):
            blocks[batch] = self._code.encode(np.packbits(flat[batch], axis=1))
        return blocks.reshape(*given.shape[:-1], self.length)

    def decode(self, symbols: ArrayLike) -> Messages:
        """The bits of each block, and whether it is ok. A block that is not gives zeros.

        With a rate, ok means that a checksum has proved the bits. Without one it says only that
        the block is a codeword, which a damaged block can be.
        """
        given = inputs.whole_numbers(symbols, "symbols", self.length, len(self._chain.alphabet))
        return self._decode(self._code.decode, given, given.shape[:-1])

    def decode_soft(self, log_likelihoods: ArrayLike) -> Messages:
        """Like `decode`, from ln P(what was received | symbol) in the shape [..., length, q].

        A constant may be added at each position. Equal values are an erasure.
        """
        given = inputs.log_likelihoods(log_likelihoods, self.length, len(self._chain.alphabet))
        return self._decode(self._code.decode_soft, given, given.shape[:-2])

    def _decode(
        self, decode: Callable[[Any], Messages], given: NDArray[Any], shape: tuple[int, ...]
    ) -> Messages:
        flat = given.reshape(-1, *given.shape[len(shape) :])
        messages = np.empty((len(flat), -(-self.bits // 8)), np.uint8)
        ok = np.empty(len(flat), np.bool_)
        for batch in self._batches(len(flat)):
            messages[batch], ok[batch] = decode(flat[batch])
        messages[~ok] = 0
        bits = np.unpackbits(messages, axis=1, count=self.bits)
        return bits.reshape(*shape, self.bits), ok.reshape(shape)

    def _batches(self, count: int) -> Iterator[slice]:
        size = max(_BATCH_SYMBOLS // self.length, 1)
        size -= size % 16 if size > 16 else 0  # the kernels take so many side by side
        return (slice(first, first + size) for first in range(0, count, size))

    def __reduce__(self) -> tuple[Any, ...]:
        return BlockCode, (self._chain, self._length, self._rate)

    def __repr__(self) -> str:
        return f"BlockCode({self._chain!r}, {self._length}, rate={self._rate!r})"


def _walk_code(chain: Chain, length: int) -> WalkCode | None:
    scaled = scale(chain, length) if 0 < length <= MOST_LENGTH else None
    code = WalkCode(scaled) if scaled else None
    return code if code and code.bits else None


def _shaping(chain: Chain, length: int) -> WalkCode:
    if code := _walk_code(chain, length):
        return code
    fault = f"no block of length {length:,} keeps to this chain and holds a bit"
    for distance in (*range(1, 300), *(1 << shift for shift in range(9, 22))):
        for other in (length + distance, length - distance):
            if _walk_code(chain, other):
                raise UsageError(f"{fault}: the nearest length that does is {other:,}")
    raise UsageError(f"{fault}: use a chain with more entropy")


def _correcting(chain: Chain, length: int, rate: float) -> ArrayCode:
    if isinstance(rate, bool) or not isinstance(rate, Real) or not 0 < rate < math.inf:
        raise UsageError(f"rate must be a number above 0, in bits a symbol, not {rate!r}")
    # 0.57 times 100 is 57, whatever floating point makes of it.
    bits = max(int(Fraction(str(float(rate))) * length), int(min(rate, 8) * length), 1)
    if chosen := layout.choose(chain, length, bits):
        return ArrayCode(chosen, bits)
    fault = f"a rate of {float(rate):g} cannot be had in {length:,} symbols of this chain"
    if (thousandths := (1000 * layout.most_bits(chain, length) + 999) // length) > 0:
        raise UsageError(f"{fault}: the highest is {thousandths / 1000:g}, which corrects little")
    lengths = (1 << shift for shift in range(length.bit_length(), MOST_LENGTH.bit_length()))
    longer = next((n for n in lengths if layout.most_bits(chain, n) >= rate * n), None)
    advice = f"a length of {longer:,} would do" if longer else "use longer blocks and a lower rate"
    raise UsageError(f"{fault}, nor can any other with correction: {advice}")
