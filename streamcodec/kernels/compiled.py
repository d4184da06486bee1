"""The C kernels, which take the arguments of their reference implementations.

Those that place rows are wrapped here, since they need scratch memory too.
"""

from types import SimpleNamespace

from streamcodec.kernels import _native
from streamcodec.kernels.tables import Bch, Buffer, Bytes, Payload, Placement, Units

SETS = list(_native.sets)  # that this processor can run, fastest first
_NO_BCH = (b"", b"", b"", 0, 0)


def kernels_of(name: str) -> SimpleNamespace:
    native = _native.sets[name]

    def place(placement: Placement, array: Bytes, words: Units) -> None:
        native.place(*_placement(placement, array), array, words)

    def gather(placement: Placement, array: Bytes, words: Units) -> int:
        return int(native.gather(*_placement(placement, array), array, words))

    def mend(
        placement: Placement, array: Bytes, words: Units, bch: Bch, message: Bytes, bit: int
    ) -> int:
        return int(native.gather(*_placement(placement, array), array, words, *bch, message, bit))

    def write_root(payload: Payload, message: Bytes, array: Bytes) -> None:
        native.write_root(*_payload(payload, array), message, array)

    def write_rows(
        payload: Payload, message: Bytes, packet: slice, words: Units, array: Bytes
    ) -> None:
        native.write_rows(
            *_payload(payload, array), message, packet.start, packet.stop, words, array
        )

    def read_rows(
        payload: Payload, packed: Buffer, array: Bytes, words: Units, message: Bytes, packet: slice
    ) -> bool:
        buffers = (packed, array, words, message, packet.start, packet.stop)
        return bool(native.read_rows(*_payload(payload, array), *buffers))

    wrapped = (place, gather, mend, write_root, write_rows, read_rows)
    return SimpleNamespace(**vars(native) | {kernel.__name__: kernel for kernel in wrapped})


def _placement(placement: Placement, array: Bytes) -> tuple[object, ...]:
    """The arguments that c/boundary.h takes for a placement: its programs, and scratch for them."""
    partitions, contexts, sorts, half = placement.quads or (b"", b"", 0, 0)
    scratch = 2 * half + placement.units // 4 + placement.n // 64 + 4 if half else 0
    by_bits = (placement.ops, placement.planes, bytearray(8 * placement.arena))
    by_symbols = (partitions, contexts, bytearray(8 * scratch))
    shape = (placement.depth, placement.n, array.shape[1] // 8, placement.units, sorts, half)
    return (*by_bits, *by_symbols, *shape)


def _payload(payload: Payload, array: Bytes) -> tuple[object, ...]:
    root = (*(payload.bch or _NO_BCH), payload.pairs, payload.sorted)
    return (*_placement(payload.placement, array), *payload.matcher[:2], *root, payload.top)
