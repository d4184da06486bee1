"""The C kernels, which take the arguments of their twins.

Those that place rows are wrapped here, since they need scratch memory too.
"""

from types import SimpleNamespace

from streamcodec.kernels import _native
from streamcodec.kernels.tables import Bch, Buffer, Bytes, Lattice, Payload, Words

SETS = list(_native.sets)  # that this processor can run, fastest first
_NO_BCH = (b"", b"", b"", 0, 0)


def kernels_of(name: str) -> SimpleNamespace:
    native = _native.sets[name]

    def place(lattice: Lattice, array: Bytes, words: Words) -> None:
        native.place(*_lattice(lattice, array), array, words)

    def gather(lattice: Lattice, array: Bytes, words: Words) -> int:
        return int(native.gather(*_lattice(lattice, array), array, words))

    def mend(
        lattice: Lattice, array: Bytes, words: Words, bch: Bch, message: Bytes, bit: int
    ) -> int:
        return int(native.gather(*_lattice(lattice, array), array, words, *bch, message, bit))

    def write_root(payload: Payload, message: Bytes, array: Bytes) -> None:
        native.write_root(*_payload(payload, array), message, array)

    def write_rows(
        payload: Payload, message: Bytes, block: slice, words: Words, array: Bytes
    ) -> None:
        native.write_rows(*_payload(payload, array), message, block.start, block.stop, words, array)

    def read_rows(
        payload: Payload, packed: Buffer, array: Bytes, words: Words, message: Bytes, block: slice
    ) -> bool:
        buffers = (packed, array, words, message, block.start, block.stop)
        return bool(native.read_rows(*_payload(payload, array), *buffers))

    wrapped = (place, gather, mend, write_root, write_rows, read_rows)
    return SimpleNamespace(**vars(native) | {kernel.__name__: kernel for kernel in wrapped})


def _lattice(lattice: Lattice, array: Bytes) -> tuple[object, ...]:
    """The arguments that c/boundary.h takes for a lattice: its programs, and scratch for them."""
    fans, contexts, sorts, half = lattice.quads or (b"", b"", 0, 0)
    scratch = 2 * half + lattice.units // 4 + lattice.n // 64 + 4 if half else 0
    by_bits = (lattice.ops, lattice.planes, bytearray(8 * lattice.arena))
    by_symbols = (fans, contexts, bytearray(8 * scratch))
    shape = (lattice.depth, lattice.n, array.shape[1] // 8, lattice.units, sorts, half)
    return (*by_bits, *by_symbols, *shape)


def _payload(payload: Payload, array: Bytes) -> tuple[object, ...]:
    root = (*(payload.bch or _NO_BCH), payload.pairs, payload.sorted)
    return (*_lattice(payload.lattice, array), *payload.matcher[:2], *root, payload.top)
