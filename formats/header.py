"""The container's header: the chain and the code options, stored five times over."""

from functools import lru_cache

import numpy as np
from construct import (
    Const,
    ConstructError,
    GreedyBytes,
    Int8ul,
    Int16ul,
    Int32ul,
    Prefixed,
    PrefixedArray,
    Struct,
    Terminated,
)

from streamcodec.chain import Chain, graph
from streamcodec.errors import DataError, UnsupportedError
from streamcodec.formats.frame_header import check_of
from streamcodec.formats.items import Header

VERSION = 1
COPIES = 5
_SINGLE_SYMBOLS = 0x0100  # the flag for k = 0
MAX_BYTES = 1 << 18  # of one copy. The largest chain takes half of it.

# Every later version starts the same way. A set flag names a feature that a reader must have.
_OPENING = Struct("magic" / Const(b"WCCH"), "version" / Int16ul, "flags" / Int16ul)
_HEADER = Struct(
    *_OPENING.subcons,
    "n" / Int32ul,
    "m" / Int32ul,
    "z" / Int32ul,
    "correct" / Int8ul,
    "p" / Int8ul,
    "g" / Int8ul,
    "k" / Int8ul,
    "alphabet" / Prefixed(Int8ul, GreedyBytes),
    "edges" / PrefixedArray(Int16ul, Struct("code" / Int32ul, "count" / Int32ul)),
    Terminated,
)


def build(header: Header) -> bytes:
    """The bytes of one copy of the header."""
    chain, bits = header.chain, header.symbol_bits
    p, g = header.parity or (0, 0)
    edges = [
        {
            "code": sum(chain.alphabet.index(s) << bits * i for i, s in enumerate(e[::-1])),
            "count": c,
        }
        for e, c in chain.counts.items()
    ]
    fields = {
        "version": VERSION,
        "flags": 0 if chain.k else _SINGLE_SYMBOLS,
        "n": chain.n,
        "k": chain.k,
        "p": p,
        "g": g,
    }
    fields |= {"m": header.m, "z": header.z, "correct": header.correct}
    return bytes(_HEADER.build({**fields, "alphabet": chain.alphabet.encode(), "edges": edges}))


def recover(body: bytes, size: int, check: int) -> bytes | None:
    """A copy with the right check, or else the majority of all, if that has it."""
    copies = np.frombuffer(body.ljust(COPIES * size, b"\0"), np.uint8).reshape(COPIES, size)
    for copy in copies:
        if check_of(copy.data) == check:
            return bytes(copy)
    votes = np.unpackbits(copies, axis=1).sum(axis=0, dtype=np.uint8)
    majority = np.packbits(votes > COPIES // 2).tobytes()
    return majority if check_of(majority) == check else None


@lru_cache(maxsize=1)  # containers in one file mostly have the same
def parse(copy: bytes) -> Header:
    """The header in one copy. Whether its options fit together is not checked here."""
    try:
        opening = _OPENING.parse(copy)
        if opening.version != VERSION:
            raise UnsupportedError(
                f"the container has format version {opening.version}, "
                f"but this release reads only version {VERSION}"
            )
        if opening.flags & ~_SINGLE_SYMBOLS:
            raise UnsupportedError(
                f"the container needs features (flags {opening.flags:#06x}) that this release lacks"
            )
        fields = _HEADER.parse(copy)
    except ConstructError:
        raise DataError("the header is not valid: its fields do not fill its size") from None
    if fields.n > graph.MAX_N:
        raise UnsupportedError(f"the header has n = {fields.n:,}, but the limit is {graph.MAX_N:,}")
    if bool(fields.flags) != (fields.k == 0):
        raise DataError(f"the header is not valid: its flags do not fit k = {fields.k}")
    alphabet = fields.alphabet.decode("latin-1")
    counts = _counts([(edge.code, edge["count"]) for edge in fields.edges], alphabet, fields.k)
    if sum(counts.values()) != fields.n:
        raise DataError(f"the header is not valid: its counts do not add up to n = {fields.n:,}")
    if fault := graph.chain_fault(counts):
        raise DataError(f"the header is not valid: {fault}")
    parity = (fields.p, fields.g) if fields.p or fields.g else None
    return Header(Chain(counts, alphabet), fields.m, fields.z, fields.correct, parity)


def _counts(edges: list[tuple[int, int]], alphabet: str, k: int) -> dict[str, int]:
    fault = graph.alphabet_fault(alphabet) or graph.pattern_fault([alphabet[0] * (k + 1)], alphabet)
    if fault:
        raise DataError(f"the header is not valid: {fault}")
    bits, counts, before = graph.symbol_bits(len(alphabet)), {}, -1
    for code, count in edges:
        symbols = [code >> bits * i & (1 << bits) - 1 for i in range(k, -1, -1)]
        if not (before < code < 1 << bits * (k + 1) and count and max(symbols) < len(alphabet)):
            raise DataError(f"the header is not valid: pattern {code} with count {count} cannot be")
        counts["".join(alphabet[symbol] for symbol in symbols)], before = count, code
    return counts
