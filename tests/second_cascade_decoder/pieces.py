"""The pieces of a level: walks with any counts, not only those of a scaled chain."""

from collections import Counter
from types import SimpleNamespace

from ..second_block_decoder.walks import Walk
from ..second_pool_decoder.soft_rows import InvalidError


class Piece:
    """The closed walks with these counts. `bits` is B(counts), which is 0 if there is no walk."""

    def __init__(self, chain, counts):
        self.counts, self.length, self.bits = counts, sum(counts.values()), 0
        if _has_walk(counts, chain.start):
            # Walk asks a chain for its counts, so it gets one that always answers with these.
            fixed = SimpleNamespace(start=chain.start, q=chain.q, scaled=lambda _: +Counter(counts))
            self._walk = Walk(fixed, self.length)
            self.bits = self._walk.bits

    def read(self, symbols):
        """Return the bit string in these symbols."""
        return self._walk.read(symbols)

    def write(self, bits):
        """Return the symbols that hold this bit string."""
        return self._walk.write(bits)


def scaled_piece(chain, size):
    """Return the piece that has the chain scaled to `size`, or None if it cannot be scaled."""
    try:
        return Piece(chain, chain.scaled(size))
    except InvalidError:
        return None


def steps_to(target, edges):
    """Return the fewest steps along these edges to `target`, for each vertex that can get there."""
    steps, latest, distance = {}, {target}, 0
    while latest:
        steps.update(dict.fromkeys(latest, distance))
        latest = {edge[:-1] for edge in edges if edge[1:] in latest} - steps.keys()
        distance += 1
    return steps


def _has_walk(counts, start):
    if any(count < 0 for count in counts.values()):
        return False
    edges = [edge for edge, count in counts.items() if count]
    leaving, entering = Counter(), Counter()
    for edge in edges:
        leaving[edge[:-1]] += counts[edge]
        entering[edge[1:]] += counts[edge]
    return leaving == entering and leaving.keys() == steps_to(start, edges).keys()
