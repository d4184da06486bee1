"""The LDPC code. A column or a row is a number of 16 bits."""

from functools import reduce
from itertools import count
from operator import xor

from ..second_block_decoder.noise import outputs
from ..second_pool_decoder.soft_rows import ceil_div, shuffle


def syndrome(symbols, q, rows, is_last):
    """Return S(0) to S(rows - 1) for a level's own symbols."""
    columns, matrix, sums = _columns(symbols, q), _Matrix(rows), [0] * rows
    for draft, c in enumerate(shuffle(len(columns), 8 * 2**60 + rows).tolist()):
        for row, shift in matrix.draw_column(_weight(draft, len(columns), rows, is_last)):
            sums[row] ^= _rot(columns[c], shift)
    return sums


def parity(sums):
    """Return p(0) to p(R - 1) for a syndrome."""
    first = reduce(xor, sums)
    found, so_far = [first], 0
    for r, row in enumerate(sums[:-1]):
        so_far ^= row
        found.append(so_far ^ _rot(first, 1) ^ (first if r >= len(sums) // 2 else 0))
    return found


def as_bits(values):
    """Return a syndrome or a parity as a bit string."""
    return "".join(f"{value:016b}"[::-1] for value in values)


def _rot(column, shift):
    return (column >> shift | column << 16 - shift) & 0xFFFF


def _columns(symbols, q):
    t, w = ceil_div(len(symbols), 16), (q - 1).bit_length()
    columns = [0] * (t * w)
    for position in range(16 * t):
        symbol = symbols[position % len(symbols)]
        lane, i = divmod(position, t)
        for j in range(w):
            columns[i * w + j] |= ((symbol ^ symbol >> 1) >> j & 1) << lane
    return columns


def _weight(draft, columns, rows, is_last):
    if rows >= 48:
        ladder = [3] * 14 + [6] * 3 + [14] * 3
    elif rows >= 14:
        ladder = [3, 3, 3, 8]
    else:
        ladder = [4]
    if is_last:
        ladder = [4 if weight == 3 else weight for weight in ladder]
    return min(ladder[draft * len(ladder) // columns], max(rows // 2 + 1, 3))


class _Matrix:
    """Draws the entries of one draft column after another. An entry is (row, shift)."""

    def __init__(self, rows):
        self._rows, self._order, self._used = rows, list(range(rows)), 0
        self._triples = set()  # The page's D.
        self._random = outputs(rows)

    def draw_column(self, weight):
        entries = []
        for _ in range(weight):
            place, entry = self._draw_entry(entries)
            order, used = self._order, self._used
            if place >= used:
                order[place], order[used] = order[used], order[place]
                self._used = (used + 1) % self._rows
            for earlier in entries:
                self._triples.update([_triple(entry, earlier), _triple(earlier, entry)])
            entries.append(entry)
        return entries

    def _draw_entry(self, entries):
        """Return the place and the entry of the first attempt that does not fail."""
        for attempt in count():
            x = next(self._random)
            first = self._used if attempt < 8 else 0
            place = first + ((x >> 32) * (self._rows - first) >> 32)
            row = self._order[place]
            if any(row == taken for taken, _ in entries):
                continue
            for step in range(16):
                entry = row, (x + step) % 16
                barred = any(_triple(entry, earlier) in self._triples for earlier in entries)
                if attempt >= 24 or not barred:
                    return place, entry


def _triple(entry, other):
    return entry[0] % 2048, other[0] % 2048, (entry[1] - other[1]) % 16
