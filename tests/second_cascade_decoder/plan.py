"""The plan. The one-letter names are those of the page, in lower case."""

from collections import Counter, namedtuple
from functools import cache, partial
from itertools import count
from math import isqrt

from ..second_pool_decoder.soft_rows import InvalidError, ceil_div
from .pieces import Piece, scaled_piece
from .root import Routes

Level = namedtuple("Level", "pieces rows")
Plan = namedtuple("Plan", "levels route")


class Planner:
    """Plans the blocks of `length` symbols that hold a payload of `payload` bits.

    Their counts are those of the piece `whole`, or else of the chain scaled to `length`.
    """

    def __init__(self, chain, length, payload, whole=None):
        self._chain, self._length, self._payload = chain, length, payload
        self._scaled = cache(partial(scaled_piece, chain))
        whole = whole or self._scaled(length)
        if whole is None or not whole.bits:
            raise InvalidError("no block of this length holds any bits")
        self._counts, self._h = +Counter(whole.counts), whole.bits

        edges, vertices = len(self._counts), len({edge[:-1] for edge in self._counts})
        price = (edges - vertices) * ((length // edges).bit_length() + 2) // 2
        self._p = min(max(self._h // (500 * price), 1), 17)
        self._y = max(payload * length // self._h, length // 5)
        self._routes = Routes(self._counts, chain.start, self._p)

    def choose(self):
        """Return the block's plan."""
        if not self.plan_with(3):
            raise InvalidError("no cascade of this length holds so many bits")
        low, high = 4, 3 * self._h * self._y // (64 * self._length)
        while low < high:
            mid = (low + high) // 2
            if self.plan_with(mid):
                low = mid + 1
            else:
                high = mid
        return self.plan_with(low - 1)

    def plan_with(self, first_rows):
        """Return the plan in which level 0 starts with so many rows, or None if it does not fit."""
        length, p, hy = self._length, self._p, self._h * self._y
        x = next(x for x in count() if x + 4 * isqrt(x) >= 16 * first_rows)
        kept = max(hy - x * length, hy // 3)

        def rooted(r):
            return ceil_div(r * hy, kept) if r > 3 else r

        def cost(r):
            route = self._routes.for_rows(rooted(r))
            return p * route.length if route else 2 * length

        rows, later = [first_rows], []  # The rows of all levels, and the pieces of the later ones.
        while (r := rows[-1]) > 3 and (walk := self._walk_for(16 * r)):
            u = 11 * x * p * walk.length // (10 * self._y)
            fewer = max((u + 7 * isqrt(u) + 31) // 16, 3) + min(length >> 15, 8)
            if fewer >= r or (p * walk.length + cost(fewer) >= cost(r) and cost(r) < length):
                break
            rows.append(fewer)
            later.append([walk] * p)

        rows[-1] = rooted(rows[-1])
        route = self._routes.for_rows(rows[-1])
        if route is None:
            return None
        first = self._level_0([route.counts, *(pieces[0].counts for pieces in later)])
        return first and Plan(list(map(Level, [first, *later], rows)), route)

    def _walk_for(self, bits):
        """Return the piece of which P hold so many bits, or None."""
        length, m = self._length, ceil_div(bits, self._p)
        size = max(m * length // self._h, 1)
        while size < length:
            piece = self._scaled(size)
            d = m - piece.bits if piece else 1
            if d <= 0:
                return piece
            size += max(d * length // self._h, d * size // (4 * m), 1)
        return None

    def _level_0(self, others):
        """Return the pieces of level 0, given the counts of a piece of each other part, or None."""
        rest = Counter(self._counts)
        for counts in others * self._p:
            rest.subtract(counts)
        usual = self._scaled(max(rest.total(), 0) // self._p)
        if usual is None:  # Even if P is 1, and no piece has these counts.
            return None
        pieces = [usual] * (self._p - 1)
        for piece in pieces:
            rest.subtract(piece.counts)
        pieces.append(Piece(self._chain, rest))
        fits = pieces[-1].bits and sum(piece.bits for piece in pieces) >= self._payload
        return pieces if fits else None
