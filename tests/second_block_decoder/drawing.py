"""Drawing from compositions, which the second pool decoder only undoes."""

from itertools import chain, islice, repeat

from .bits import bytes_of


def draw(compositions, message):
    """Yield the symbols that a bit string draws from an Compositions."""
    data = chain(bytes_of(message), repeat(0))
    point, width = int.from_bytes(bytes(islice(data, 7)), "big"), 2**56
    for composition in map(list, compositions.compositions):
        for total in range(sum(composition), 0, -1):
            unit = width * ((2**64 - 1) // total) >> 64
            end = width
            for symbol in reversed(range(len(composition))):
                if composition[symbol]:
                    start = unit * sum(composition[:symbol])
                    if start <= point:
                        break
                    end = start
            yield symbol
            composition[symbol] -= 1
            point, width = point - start, end - start
            while width < 2**56:
                point, width = point << 8 | next(data), width << 8
