"""Packet: the checksum, the records, parity, and the chain of data packets."""

import struct
from itertools import count, pairwise
from typing import NamedTuple

from .conventions import ceil_div, require, xxh3, xxh3_32
from .field import field


class Packet(NamedTuple):
    origin: int
    number: int
    parity: int
    group: int
    rest: bytes  # bytes 20 and on


def stream_key(options):
    o = options
    numbers = [o.b, o.k, o.m, o.Z, o.T, o.P, o.G, *(x for edge in o.edges for x in edge)]
    return xxh3(struct.pack(f"<{len(numbers)}I", *numbers))


def splitmix(seed, i):
    x = (seed + i * 0x9E3779B97F4A7C15) % 2**64
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    x = (x ^ x >> 27) * 0x94D049BB133111EB % 2**64
    return (x ^ x >> 31).to_bytes(8, "little")


def open_packet(whitened, key):
    checksum = int.from_bytes(whitened[:8], "little")
    mask = b"".join(splitmix(checksum, i) for i in range(1, ceil_div(len(whitened), 8)))
    plain = bytes(a ^ b for a, b in zip(whitened[8:], mask, strict=False))
    require(xxh3(plain, key) == checksum, "a packet's checksum fails")
    return Packet(*struct.unpack_from("<IIBB", plain), plain[12:])


def rebuild(known, lost):
    """The coefficients of the powers of x in `lost`, from the others. Each is a byte string."""
    gf = field(8)
    # Equation j says that alpha^j is a root: the factors of the unknowns, then the known sum.
    equations = []
    for j in range(1, len(lost) + 1):
        total = []
        for power, coefficients in known.items():
            total = gf.add_multiple(total, gf.alpha(j * power), coefficients)
        equations.append([gf.alpha(j * power) for power in lost] + total)
    # Every leading minor is a Vandermonde determinant, so no pivot is zero.
    for i in range(len(lost)):
        pivot = gf.add_multiple([], gf.inverse(equations[i][i]), equations[i])
        equations = [gf.add_multiple(row, row[i], pivot) for row in equations]
        equations[i] = pivot
    return {power: bytes(row[len(lost) :]) for power, row in zip(lost, equations, strict=True)}


def data_packets(packets, P, G):
    """Bytes 20 and on of each data packet that is there or can be rebuilt, by number."""
    places = [(x.number // (G or 1), x.parity, x.number) for x in packets]
    require(all(a < b for a, b in pairwise(places)), "the packets are out of order")
    data = {x.number: x.rest for x in packets if not x.parity}
    groups = {}
    for x in packets:
        if x.parity:
            require(
                x.parity <= P and 1 <= x.group <= G and x.number % G == 0,
                "a parity packet belongs to no group",
            )
            groups.setdefault((x.number, x.group), {})[x.parity - 1] = x.rest
    for (first, size), known in groups.items():
        known |= {P + i: data[first + i] for i in range(size) if first + i in data}
        lost = [power for power in range(P + size) if power not in known]
        if len(lost) <= P:
            rebuilt = rebuild(known, lost)
            data |= {first + power - P: rebuilt[power] for power in lost if power >= P}
    return data


def join_data(packets, key, origin):
    """The stream's data and its last digest, from the result of `data_packets`."""
    stream, previous = bytearray(), key % 2**32
    for number in count():
        require(number in packets, f"data packet {number} is lost")
        offset, length, link, digest = struct.unpack_from("<QIII", packets[number])
        last, length = divmod(length, 2**31)
        data = packets[number][20 : 20 + length]
        require(len(data) == length, f"data packet {number} has the wrong length")
        require(offset == len(stream), f"data packet {number} has the wrong offset")
        require(link == previous, f"data packet {number} has the wrong link")
        require(digest == xxh3_32(data, link), f"data packet {number} has the wrong digest")
        require(number > 0 or digest == origin, "the origin is not the digest of data packet 0")
        stream += data
        previous = digest
        if last:
            require(number == max(packets), "a data packet follows the last")
            return bytes(stream), digest
