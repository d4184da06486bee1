"""Decoding one section of a pool, row by row."""

from typing import NamedTuple

from streamcodec.kernels.tables import Bytes
from streamcodec.pool import header, layout
from streamcodec.pool.following.follower import Follower, Measured
from streamcodec.pool.following.seeds import Seeds
from streamcodec.pool.following.symptoms import Symptoms
from streamcodec.pool.following.tracks import TrackSet
from streamcodec.pool.header import PoolHeader
from streamcodec.pool.shape import Indexes, Shape
from streamcodec.soft.rows import LEAST_CHECKS, SoftRows, read_root


class SectionDecoded(NamedTuple):
    payload: Bytes  # a bit in each item
    header: PoolHeader
    measured: Measured


class SectionFailed(NamedTuple):
    row: int
    symptoms: Symptoms
    header: PoolHeader | None  # if the failure came after it
    measured: Measured


Outcome = SectionDecoded | SectionFailed


def decode_section(pool: Shape, indexes: Indexes, source: TrackSet | Seeds) -> Outcome:
    """Follow the tracks down a section, until its end or a row that cannot be decoded."""
    array, follower = pool.array_under(indexes), Follower(pool.words.scaled, indexes.rows, source)
    root = header.root_of(pool.words)
    bits = read_root(root, array, follower) if root else None
    if fields := None if bits is None else header.parse(bits):
        rows = SoftRows(pool.words, layout.soft_row_count(pool, fields.length), fields.checks)
        fits = LEAST_CHECKS <= fields.checks < pool.words.free.matcher.bits and rows.capacity > 0
        if fits and (payload := rows.decode(array, follower)) is not None:
            return SectionDecoded(payload, fields, follower.measured())
    symptoms = follower.symptoms(fields.length if fields else layout.LEAST_LENGTH)
    return SectionFailed(len(array.rows), symptoms, fields, follower.measured())
