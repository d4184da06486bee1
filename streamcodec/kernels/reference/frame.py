"""All the payload rows of a frame at once, out of the other kernels. protect/rows.py says why."""

import numpy as np

from streamcodec.kernels.reference.bch import syndromes
from streamcodec.kernels.reference.bytes import whiten
from streamcodec.kernels.reference.matcher import rank, unrank
from streamcodec.kernels.reference.placement import gather, place
from streamcodec.kernels.reference.transpose import unstitch
from streamcodec.kernels.tables import SLACK, UNIT, Buffer, Bytes, Payload, Units


def write_root(payload: Payload, message: Bytes, array: Bytes) -> None:
    """Write the sorted row under the top ones, with a pair of columns swapped for each 1.

    The ones are those of the message's first syndrome, and then of that syndrome's own.
    """
    assert payload.bch
    size, depth = payload.syndrome_bits, payload.placement.depth
    units = -(-size // UNIT)
    swaps = np.zeros(UNIT * units, np.uint8)
    swaps[:size] = np.unpackbits(message, count=size, bitorder="little")
    word = np.packbits(swaps, bitorder="little").view("<u2")
    check = np.zeros(payload.bch.bits // 8 + 1 + SLACK, np.uint8)
    syndromes(payload.bch, np.array([[0, 0, 0, 0, 0, units]], np.uint32), word[None], check, 0)
    checks = np.unpackbits(check, count=payload.bch.bits, bitorder="little")
    pairs = payload.pairs[np.concatenate([swaps[:size], checks]) == 1]
    root = np.unpackbits(payload.sorted, axis=1, bitorder="little")
    root[:, pairs] = root[:, pairs[:, ::-1]]
    array[depth : depth + len(root)] = np.packbits(root, axis=1, bitorder="little")


def write_rows(payload: Payload, message: Bytes, packet: slice, words: Units, array: Bytes) -> None:
    """Whiten the packet in a message, add the syndromes, and write it all under the top rows.

    `words` is scratch, with a row for each row of the message.
    """
    matcher, placement, size = payload.matcher, payload.placement, payload.syndrome_bits
    _whiten_packet(message[packet])
    if not payload.bch:
        unrank(matcher, message, 0, words)
        place(placement, array, words)
        return
    for first, end in reversed(payload.levels(len(words))):
        unrank(matcher, message, size + first * matcher.row_bits, words[first:end])
        syndromes(payload.bch, placement.planes, words[first:end], message, first * size)
    write_root(payload, message, array)
    place(placement, array[len(placement.planes) :], words)


def read_rows(
    payload: Payload, packed: Buffer, array: Bytes, words: Units, message: Bytes, packet: slice
) -> bool:
    """Unstitch a codeword into the array. If every row is valid, undo `write_rows`, and say so.

    It corrects nothing. `words` is scratch, with a row for each row of the message.
    """
    placement, roots = payload.placement, int(payload.bch is not None)
    unstitch(packed, array, placement.n)
    rows = (len(array) - placement.depth) // len(placement.planes)
    found = np.empty((rows, placement.units), np.uint16)
    message[:] = 0
    is_valid = (
        np.array_equal(array[: placement.depth], payload.top)
        and gather(placement, array, found) == rows
        and rank(payload.matcher, found[roots : roots + len(words)], message, payload.syndrome_bits)
    )
    if is_valid:
        _whiten_packet(message[packet])
    return is_valid


def _whiten_packet(packet: Bytes) -> None:
    """Its first eight bytes are the seed for the rest."""
    whiten(packet[8:], int.from_bytes(packet[:8].tobytes(), "little"))
