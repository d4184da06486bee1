"""The parts of a cascade, each as a code of its own. Bits are arrays of 0 and 1."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate, groupby, islice

import numpy as np
from numpy.typing import NDArray

from streamcodec.block.cascade.channel import Reception, forget_older
from streamcodec.block.cascade.root import Cell
from streamcodec.block.cascade.stock import Level, RootPlan
from streamcodec.block.walk import WalkCode
from streamcodec.chain import Chain
from streamcodec.code.shuffle import Seed, permutation
from streamcodec.correct.quasi_cyclic import LiftedCode
from streamcodec.detect.trellis import trellis_for
from streamcodec.kernels import run
from streamcodec.kernels.tables import (
    CELL_BITS,
    LANES,
    Bytes,
    Indices,
    Numbers,
    Ratios,
    Trellis,
    Units,
    WalkTables,
)

Messages = tuple[Bytes, NDArray[np.bool_]]  # [block, byte], and which of them are good
# A syndrome has the lowest bit of a byte first, and a message the highest.
_REVERSED = np.packbits(np.unpackbits(np.arange(256, dtype=np.uint8)), bitorder="little")


def _runs_of(level: Level) -> Iterator[tuple[WalkTables, int, int, int]]:
    """For each run of equal pieces: their tables, their count, and their first bit and symbol."""
    first_bit = first_symbol = 0
    for piece, same in groupby(level.pieces):
        tables, count = WalkCode(piece).tables, len(list(same))
        yield tables, count, first_bit, first_symbol
        first_bit += count * tables.bits
        first_symbol += count * tables.length


class SpreadPart:
    """Pieces that lie apart in a block. Its own symbols are theirs, in order."""

    def __init__(self, chain: Chain, spans: list[slice]) -> None:
        self._chain = chain
        self._spans = spans
        sizes = [span.stop - span.start for span in spans]
        self._starts = list(accumulate(sizes, initial=0))
        in_block, in_own = [span.start for span in spans], self._starts[:-1]
        self._taken = np.column_stack([in_block, in_own, sizes]).astype(np.uint32)
        self._put = np.column_stack([in_own, in_block, sizes]).astype(np.uint32)

    def take(self, blocks: Bytes) -> Bytes:
        """From [block, place] to [block, own symbol]."""
        symbols = np.empty((len(blocks), self._starts[-1]), np.uint8)
        run.copy_spans(self._taken, np.ascontiguousarray(blocks), symbols)
        return symbols

    def put(self, symbols: Bytes, blocks: Bytes) -> None:
        """The other way."""
        run.copy_spans(self._put, symbols, blocks)

    @cached_property
    def places(self) -> Indices:
        """[own symbol]: where it is in the block."""
        return np.concatenate([np.arange(s.start, s.stop, dtype=np.uint32) for s in self._spans])

    def _unknown_pasts(self, memory: int) -> Iterator[tuple[int, int]]:
        """Parts are decoded apart, so all that is known before a piece or a cell is a vertex.

        This gives each place at which a channel reaches further back, and the observations there
        that can be told apart.
        """
        q, k = len(self._chain.alphabet), self._chain.k
        return ((place, q ** (k + place + 1)) for place in range(memory - k))


class Walks(SpreadPart):
    """A level: walks that hold a message between them, and the LDPC code on their symbols."""

    def __init__(self, level: Level, spans: list[slice], code: LiftedCode) -> None:
        super().__init__(level.pieces[0].chain, spans)
        self._size = level.size
        self._counts = level.counts
        self._trellises: dict[int, Trellis] = {}
        self._runs = list(_runs_of(level))
        self.code = code

    @cached_property
    def _lanes(self) -> Indices:
        """[step, lane]: the place in the block of each symbol that the code is on."""
        return np.ascontiguousarray(np.resize(self.places, (LANES, self.code.steps)).T)

    def encode(self, messages: Bytes) -> Bytes:
        """From [block, byte], with zeros after them if they are few, to [block, own symbol]."""
        symbols = np.empty((len(messages), self._size), np.uint8)
        for tables, count, first_bit, first_symbol in self._runs:
            run.write_pieces(tables, count, messages, first_bit, symbols, first_symbol)
        return symbols

    def decode(self, symbols: Bytes, size: int) -> Messages:
        """The first `size` bytes of each message, and whether these are its walks at all."""
        messages = np.zeros((len(symbols), size), np.uint8)
        are_walks = np.ones(len(symbols), np.bool_)
        for tables, count, first_bit, first_symbol in self._runs:
            run.read_pieces(tables, count, symbols, first_symbol, messages, first_bit, are_walks)
        return messages, are_walks

    def checks(self, symbols: Bytes) -> Bytes:
        """From [block, own symbol] to [block, byte]: what the next part holds."""
        return _REVERSED.take(self.code.checks(symbols).astype("<u2", copy=False).view(np.uint8))

    def syndrome_in(self, message: Bytes) -> Units:
        """Undo the last step of `checks`, for one block."""
        return _REVERSED.take(message).view("<u2")

    def solutions(self, channel: Reception, checks: Units | Ratios) -> Iterator[Bytes]:
        """Own symbols that fit the checks. Ask for more if one proves wrong."""
        costs = channel.costs(self._lanes)
        for place, recent in self._unknown_pasts(channel.memory):
            lanes, steps = np.divmod(np.add(self._starts, place), self.code.steps)
            forget_older(costs, steps[lanes < LANES], lanes[lanes < LANES], recent)
        return self.code.solutions(self._trellis(channel.memory), costs, checks)

    def _trellis(self, memory: int) -> Trellis:
        """From its own counts, which in a short level can be far from the chain's proportions."""
        if memory not in self._trellises:
            self._trellises[memory] = trellis_for(self._chain, self._counts.patterns, memory)
        return self._trellises[memory]


class RootCells(SpreadPart):
    """The root: the same route again and again, whose cells hold the last level's parity."""

    def __init__(self, chain: Chain, plan: RootPlan, spans: list[slice], level: Walks) -> None:
        super().__init__(chain, spans)
        self._level = level
        route, laps = plan.route, plan.pieces
        self._blank = np.tile(route.edges % len(chain.alphabet), laps).astype(np.uint8)
        cells = [(at + i * len(route.edges), cell) for i in range(laps) for at, cell in route.cells]
        firsts = np.array([at for at, _ in cells])
        self._count = len(cells)
        numbers: dict[Cell, list[int]] = defaultdict(list)
        for number, (_, cell) in enumerate(cells):
            numbers[cell].append(number)
        # For each kind of cell: the numbers of those, and their own symbols as [cell, place].
        self._kinds: list[tuple[Cell, Numbers, Numbers]] = [
            (cell, np.array(some), np.add.outer(firsts[some], np.arange(len(cell.edges))))
            for cell, some in numbers.items()
        ]
        # Shuffled, so that the bits of a damaged cell are on checks that lie apart.
        self._slots = permutation(CELL_BITS * len(cells), Seed.ROOT_BITS)[: LANES * plan.rows]
        # [slot]: its bit. A spare slot has the zero after them all.
        self._sources = np.full(CELL_BITS * len(cells), len(self._slots))
        self._sources[self._slots] = np.arange(len(self._slots))

    @cached_property
    def _lanes(self) -> list[Indices]:
        """For each kind: [group, place, lane], the place in the block. Each lane has a cell."""
        found = []
        for _, _, own in self._kinds:
            groups = np.resize(self.places[own], (-(-len(own) // LANES), LANES, own.shape[1]))
            found.append(np.ascontiguousarray(groups.transpose(0, 2, 1)))
        return found

    def after(self, last_level: Bytes) -> Bytes:
        """From that level's [block, own symbol] to its own."""
        bits = np.unpackbits(self._level.checks(last_level), axis=1, count=len(self._slots) + 1)
        values = np.packbits(bits.take(self._sources, axis=1), axis=1)
        symbols = self._blank[None].repeat(len(bits), axis=0)
        for cell, numbers, own in self._kinds:
            symbols[:, own] = cell.codebook.take(values.take(numbers, axis=1), axis=0)
        return symbols

    def checks(self, channel: Reception) -> Ratios:
        """Beliefs in its bits, as [row, lane]."""
        slots = np.empty((self._count, CELL_BITS), np.int16)
        for (cell, numbers, _), lanes in zip(self._kinds, self._lanes, strict=True):
            groups, length, _ = lanes.shape
            costs = channel.costs(lanes.reshape(-1, LANES))
            for place, recent in islice(self._unknown_pasts(channel.memory), length):
                group, lane = np.divmod(np.arange(len(numbers)), LANES)
                forget_older(costs, group * length + place, lane, recent)
            beliefs = np.empty((groups, CELL_BITS, LANES), np.int16)
            run.read_cells(cell.observations(channel.memory), costs, beliefs)
            slots[numbers] = beliefs.transpose(0, 2, 1).reshape(-1, CELL_BITS)[: len(numbers)]
        return slots.take(self._slots).reshape(-1, LANES)
