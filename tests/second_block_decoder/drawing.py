"""Drawing from urns, which the second pool decoder only undoes."""

from itertools import chain, islice, repeat

from .bits import bytes_of


def draw(urns, message):
    """Yield the symbols that a bit string draws from an Urns."""
    data = chain(bytes_of(message), repeat(0))
    point, width = int.from_bytes(bytes(islice(data, 7)), "big"), 2**56
    for urn in map(list, urns.urns):
        for total in range(sum(urn), 0, -1):
            unit = width * ((2**64 - 1) // total) >> 64
            end = width
            for symbol in reversed(range(len(urn))):
                if urn[symbol]:
                    start = unit * sum(urn[:symbol])
                    if start <= point:
                        break
                    end = start
            yield symbol
            urn[symbol] -= 1
            point, width = point - start, end - start
            while width < 2**56:
                point, width = point << 8 | next(data), width << 8
