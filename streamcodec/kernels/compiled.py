"""The C kernels, behind the signatures of their twins. The docstrings are in twins/."""

import numpy as np
from numpy.typing import NDArray

from streamcodec.kernels import _native
from streamcodec.kernels.tables import (
    Bch,
    Buffer,
    Bytes,
    Checks,
    Exits,
    Floats,
    Indices,
    Lattice,
    Markers,
    Matcher,
    Payload,
    Rates,
    Tracks,
    Words,
)

SETS = _native.sets.split()  # that this processor can run, fastest first
_NO_BCH = (b"", b"", b"", 0, 0)


class Compiled:
    def __init__(self, name: str) -> None:
        self._set = SETS.index(name)

    def unrank(self, matcher: Matcher, message: Bytes, bit: int, words: Words) -> None:
        _native.unrank(self._set, *matcher[:3], message, bit, words)

    def rank(self, matcher: Matcher, words: Words, message: Bytes, bit: int) -> bool:
        return bool(_native.rank(self._set, *matcher[:3], words, message, bit))

    def place(self, lattice: Lattice, array: Bytes, words: Words) -> None:
        _native.place(self._set, *_lattice(lattice, array), array, words)

    def gather(self, lattice: Lattice, array: Bytes, words: Words) -> int:
        return _native.gather(self._set, *_lattice(lattice, array), array, words)

    def write_root(self, payload: Payload, message: Bytes, array: Bytes) -> None:
        _native.write_root(self._set, *_payload(payload, array), message, array)

    def write_rows(
        self, payload: Payload, message: Bytes, block: slice, words: Words, array: Bytes
    ) -> None:
        tables = _payload(payload, array)
        _native.write_rows(self._set, *tables, message, block.start, block.stop, words, array)

    def read_rows(
        self,
        payload: Payload,
        packed: Buffer,
        array: Bytes,
        words: Words,
        message: Bytes,
        block: slice,
    ) -> bool:
        buffers = (packed, array, words, message, block.start, block.stop)
        return bool(_native.read_rows(self._set, *_payload(payload, array), *buffers))

    def mend(
        self, lattice: Lattice, array: Bytes, words: Words, bch: Bch, message: Bytes, bit: int
    ) -> int:
        tables = _lattice(lattice, array)
        return _native.gather(self._set, *tables, array, words, *bch, message, bit)

    def syndromes(
        self, bch: Bch, planes: NDArray[np.uint32], words: Words, message: Bytes, bit: int
    ) -> None:
        _native.syndromes(self._set, *bch, planes, words.shape[1], words, message, bit)

    def correct(self, bch: Bch, word: Words, message: Bytes, bit: int) -> int:
        return _native.correct(self._set, *bch, word, message, bit)

    def stitch(self, array: Bytes, n: int, packed: Bytes) -> None:
        _native.stitch(self._set, array, array.shape[1] // 8, n, packed)

    def unstitch(self, packed: Buffer, array: Bytes, n: int) -> None:
        _native.unstitch(self._set, packed, array, array.shape[1] // 8, n)

    def reroute(self, paths: Words, wanted: Words, seed: int, patience: int) -> bool:
        return bool(_native.reroute(self._set, paths, wanted, seed, patience))

    def whiten(self, data: Bytes, seed: int) -> None:
        _native.whiten(self._set, data, seed)

    def fill(self, room: Buffer, data: Buffer) -> None:
        _native.fill(self._set, room, data)

    def reserve(self, room: Buffer) -> None:
        _native.reserve(self._set, room)

    def add_product(self, total: Bytes, data: Buffer, products: Bytes) -> None:
        _native.add_product(self._set, total, data, products)

    def count(
        self, packed: Buffer, symbols: int, bits: int, length: int, counts: NDArray[np.int64]
    ) -> None:
        _native.count(self._set, packed, symbols, bits, length, counts)

    def draw(self, urns: Indices, messages: Bytes, words: Bytes) -> None:
        _native.draw(self._set, urns, urns.shape[1], messages, words, words.shape[1])

    def undraw(
        self, urns: Indices, words: Bytes, messages: Bytes, bits: int, valid: NDArray[np.bool_]
    ) -> None:
        _native.undraw(self._set, urns, urns.shape[1], words, words.shape[1], messages, bits, valid)

    def walk(self, exits: Exits, words: Bytes, blocks: Bytes) -> None:
        _native.walk(self._set, *exits, words, blocks, len(blocks))

    def unwalk(self, exits: Exits, blocks: Bytes, words: Bytes, valid: NDArray[np.bool_]) -> None:
        _native.unwalk(self._set, *exits, blocks, words, valid)

    def propagate(
        self,
        checks: Checks,
        syndrome: Bytes,
        likelihoods: Floats,
        rounds: int,
        odds: NDArray[np.float64],
    ) -> bool:
        width = likelihoods.shape[1].bit_length() - 1
        return bool(
            _native.propagate(self._set, *checks, syndrome, likelihoods, width, rounds, odds)
        )

    def eliminate(self, matrix: Bytes, columns: int, pivots: Indices) -> int:
        return _native.eliminate(self._set, matrix, columns, pivots)

    def advance(self, tracks: Tracks, reads: Bytes, rows: Bytes, rates: Rates) -> None:
        _native.advance(self._set, *tracks, reads, reads.shape[1], rows, rows.shape[1], *rates)

    def share_out(self, rivals: Indices, ratio: Floats, share: Floats, stays: float) -> None:
        _native.share_out(self._set, rivals, ratio, share, stays)

    def vote(
        self, ratios: Floats, share: Floats, weight: Floats, strand: Indices, evidence: Floats
    ) -> None:
        _native.vote(self._set, ratios, share, weight, strand, evidence)

    def locate(self, reads: Bytes, pattern: Bytes, ends: Indices, edits: Indices) -> None:
        _native.locate(self._set, reads, pattern, ends, edits)

    def nearby(
        self, markers: Markers, reads: Bytes, limit: int, out: Indices, found: Indices
    ) -> None:
        _native.nearby(self._set, *markers, reads, limit, out, found)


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
