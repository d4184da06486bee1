"""A file to strands."""

import warnings
from typing import NamedTuple

import numpy as np

from streamcodec.chain.spec import Spec
from streamcodec.errors import UsageError
from streamcodec.kernels.tables import Bytes
from streamcodec.pool import header, layout, shape
from streamcodec.pool.primers import Primers, PrimerSpec, parse

MOST_BYTES = layout.MOST_BYTES


def encode_pool(
    data: bytes,
    *,
    length: int = 150,
    rate: float = 1.0,
    chain: Spec | None = None,
    primers: PrimerSpec = None,
) -> list[str]:
    """The strands of a DNA pool that holds `data`.

    `length` is a strand's, without primers, and `rate` is the data's bits over all those bases.
    What the rate leaves over goes to correction. Data under 19,000 bytes may get a lower rate.
    `primers` is "FWD,REV" or a pair: a strand is FWD, the body and REV's reverse complement.

    >>> strands = encode_pool(bytes(20_000), length=100, rate=1.25)
    >>> len(strands), len(strands[0])
    (1280, 100)
    """
    pool = design(data, length, rate, chain, primers)
    if message := shortfall(pool.size, rate, pool.layout):
        warnings.warn(message, stacklevel=2)
    return pool.strands


class PoolDesign(NamedTuple):
    strands: list[str]  # with their primers
    layout: layout.PoolLayout
    size: int  # of the file


def design(
    data: bytes, length: int, rate: float, chain: Spec | None, primers: PrimerSpec
) -> PoolDesign:
    try:
        data = memoryview(data).tobytes()
    except TypeError:
        raise UsageError(f"data must be bytes, not {type(data).__name__}") from None
    pair, chosen = parse(primers), layout.choose(len(data), length, rate, shape.dna_chain(chain))
    return PoolDesign(spell(bodies(data, chosen), pair), chosen, len(data))


def shortfall(size: int, rate: float, chosen: layout.PoolLayout) -> str | None:
    """What to say if a small file gets a lower rate than was asked for."""
    strands = chosen.shape.strands
    if (got := 8 * size / (strands * chosen.length)) >= float(rate) * (1 - 1e-9):
        return None
    return (
        f"the file's bytes are too few for a rate of {float(rate):g}: "
        f"the pool has {strands:,} strands, and a rate of {got:.3g}"
    )


def bodies(data: bytes, chosen: layout.PoolLayout) -> Bytes:
    """The strands without primers, as indices into ACGT: [strand, position]."""
    pool, words, capacity = chosen.shape, chosen.shape.words, chosen.rows.capacity
    payload = np.frombuffer(header.with_checksum(data), np.uint8)
    root = header.root_of(words)
    assert root is not None
    header_words = root.words(header.build(chosen.length, chosen.rows.checks))
    strands = np.empty((words.width, pool.sections, chosen.length), np.uint8)
    for section in range(pool.sections):
        first, skipped = divmod(section * capacity, 8)
        bits = np.unpackbits(payload[first : first + capacity // 8 + 2])[skipped:][:capacity]
        array = pool.array_under(pool.indexes(section))
        for word in header_words + chosen.rows.encode(np.pad(bits, (0, capacity - len(bits)))):
            array.append(word)
        strands[:, section] = np.transpose(array.rows)
    return strands.reshape(pool.strands, chosen.length)


def spell(strands: Bytes, primers: Primers | None) -> list[str]:
    """Bodies as letters, between their primers."""
    letters = shape.BASES.encode().ljust(256)
    texts = (strand.tobytes().translate(letters).decode() for strand in strands)
    return list(map(primers.around, texts) if primers else texts)
