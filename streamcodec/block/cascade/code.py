"""Encoding and decoding a whole cascade."""

from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import xxhash
from numpy.typing import NDArray

from streamcodec.block.cascade.channel import HardSymbols, Reception, SoftValues
from streamcodec.block.cascade.levels import Messages, RootCells, Walks
from streamcodec.block.cascade.plan import CHECKSUM_BITS, Plan, planner_of
from streamcodec.block.cascade.stock import Level, RootPlan
from streamcodec.block.cascade.uniform import Balance, WalksWithParity
from streamcodec.block.walk import WalkCode
from streamcodec.chain import Chain, graph
from streamcodec.chain.scaling import Scaled
from streamcodec.correct.quasi_cyclic import LiftedCode
from streamcodec.detect.limit import error_rate_at
from streamcodec.kernels.tables import LANES, Bytes, Ratios, Units

_CHECKSUM_BYTES = CHECKSUM_BITS // 8


class Mended(NamedTuple):
    """A packed message that its checksum has proved."""

    message: Bytes
    levels: list[Bytes]  # the own symbols of the first levels, or of all


class Cascade:
    """Batches of packed messages of `bits` to and from batches of blocks."""

    def __init__(self, total: Scaled, plan: Plan, bits: int) -> None:
        self.chain = total.chain
        self.length = total.size
        self.counts = total.patterns
        self._not_zero = int(total.counts[:, 1:].sum())
        self.bits = bits
        self.plan = plan
        self.levels, self.root = _parts_of(total, plan)
        self._filler = _walk_of_zeros(plan.filler) if plan.filler else np.zeros(0, np.uint8)

    @property
    def correction(self) -> float:
        """The bits of the first syndrome for each symbol that it covers."""
        return LANES * self.levels[0].code.rows / self.levels[0].code.length

    def encode(self, messages: Bytes) -> Bytes:
        payloads = np.concatenate([self._checksums(messages), messages], axis=1)
        return self._blocks([self.levels[0].encode(payloads)])

    def sent(self, mended: Mended) -> Bytes:
        """[place]: the block as it was sent."""
        block: Bytes = self._blocks([symbols[None] for symbols in mended.levels])[0]
        return block

    def _blocks(self, known: list[Bytes]) -> Bytes:
        """Whole blocks, from [block, own symbol] of the first levels."""
        for before, level in list(pairwise(self.levels))[len(known) - 1 :]:
            known.append(level.encode(before.checks(known[-1])))
        blocks = np.empty((len(known[0]), self.length), np.uint8)
        for level, symbols in zip(self.levels, known, strict=True):
            level.put(symbols, blocks)
        self.root.put(self.root.after(known[-1]), blocks)
        blocks[:, self.length - len(self._filler) :] = self._filler
        return blocks

    def _checksums(self, messages: Bytes) -> Bytes:
        digests = b"".join([xxhash.xxh3_64_digest(message, self.bits) for message in messages])
        return np.frombuffer(digests, np.uint8).reshape(-1, 8)[:, :_CHECKSUM_BYTES]

    def read(self, blocks: Bytes) -> Messages:
        """The messages in the first level as it is, and whether the checksum proves each.

        So a clean block costs no more than shaping.
        """
        if not any(np.count_nonzero(block) == self._not_zero for block in blocks):
            # Noise nearly always shows in this one count, which is far quicker to check.
            return np.zeros((len(blocks), -(-self.bits // 8)), np.uint8), np.zeros(
                len(blocks), np.bool_
            )
        return self._messages_in(self.levels[0].take(blocks))

    def _messages_in(self, first_level: Bytes) -> Messages:
        payloads, ok = self.levels[0].decode(first_level, _CHECKSUM_BYTES + -(-self.bits // 8))
        payloads[:, -1] &= 0xFF << -self.bits % 8 & 0xFF
        checksums, messages = payloads[:, :_CHECKSUM_BYTES], payloads[:, _CHECKSUM_BYTES:].copy()
        return messages, ok & (self._checksums(messages) == checksums).all(axis=1)

    def decode(self, blocks: Bytes) -> Messages:
        messages, ok = self.read(blocks)
        for number in np.flatnonzero(~ok):
            if mended := self.mend(self.hard(blocks[number])):
                messages[number], ok[number] = mended.message, True
        return messages, ok

    def decode_soft(self, values: NDArray[np.floating]) -> Messages:
        """From log-likelihoods [block, place, observation], or ratios [block, place, 1]."""
        messages = np.zeros((len(values), -(-self.bits // 8)), np.uint8)
        ok = np.zeros(len(values), np.bool_)
        for number, block in enumerate(values):
            if mended := self.mend(self.soft(block)):
                messages[number], ok[number] = mended.message, True
        return messages, ok

    def hard(self, symbols: Bytes) -> Reception:
        """Symbols [place] that came through an unknown channel."""
        return HardSymbols(symbols, len(self.chain.alphabet), self._likely_errors)

    @cached_property
    def _likely_errors(self) -> float:
        """A first guess at a channel: about the worst that the block can bear."""
        return error_rate_at(self.chain, max(0.9 * float(self.plan.noise), self.correction / 8))

    def soft(self, values: NDArray[np.floating]) -> Reception:
        """Log-likelihoods [place, observation] or ratios [place, 1], at any scale."""
        return SoftValues(values, len(self.chain.alphabet))

    def mend(self, received: Reception) -> Mended | None:
        """Correct one block."""
        for reading in received.readings(self.correction):
            if mended := self._up_from_root(reading):
                return mended
        signs = received.signs()
        if signs is None:
            return None
        first_level = self.levels[0].take(signs[None])
        (message,), (ok,) = self._messages_in(first_level)
        if ok:
            return Mended(message, list(first_level))
        return self._up_from_root(self.hard(signs)) if isinstance(received, SoftValues) else None

    def _up_from_root(self, channel: Reception) -> Mended | None:
        """Each level, from the last, gives the syndrome of the one before it."""
        checks: Units | Ratios = self.root.checks(channel)
        found: list[Bytes] = []
        for before, level in reversed(list(pairwise(self.levels))):
            for symbols in level.solutions(channel, checks):
                (message,), (is_walk,) = level.decode(symbols[None], LANES // 8 * before.code.rows)
                if is_walk:
                    break
            else:
                return None
            channel.learn(level.places, symbols)
            found.insert(0, symbols)
            checks = before.syndrome_in(message)
        for symbols in self.levels[0].solutions(channel, checks):
            (message,), (ok,) = self._messages_in(symbols[None])
            if ok:
                return Mended(message, [symbols, *found])
        return None


def _parts_of(total: Scaled, plan: Plan) -> tuple[list[Walks], RootCells | Balance]:
    if plan.root is None:
        only = WalksWithParity(total, plan.levels[0])
        return [only], Balance(total, only)
    *spans, root_spans = _spans_of(plan.levels, plan.root)
    width, levels = graph.symbol_bits(len(total.chain.alphabet)), []
    for level, own in zip(plan.levels, spans, strict=True):
        code = LiftedCode(level.size, width, level.rows, own is spans[-1], plan.family)
        levels.append(Walks(level, own, code))
    return levels, RootCells(total.chain, plan.root, root_spans, levels[-1])


def _spans_of(levels: list[Level], root: RootPlan) -> list[list[slice]]:
    """[part, piece]: where it lies. The parts take turns, so that a burst hits them all alike."""
    sizes = [[piece.size for piece in level.pieces] for level in levels]
    sizes.append([root.size // root.pieces] * root.pieces)
    turns = len(sizes[0])
    order = sorted(
        (piece * turns // len(own), part, size)
        for part, own in enumerate(sizes)
        for piece, size in enumerate(own)
    )
    spans: list[list[slice]] = [[] for _ in sizes]
    start = 0
    for _, part, size in order:
        spans[part].append(slice(start, start + size))
        start += size
    return spans


def _walk_of_zeros(counts: Scaled) -> Bytes:
    code = WalkCode(counts)
    walk: Bytes = code.encode(np.zeros((1, -(-code.bits // 8)), np.uint8))[0]
    return walk


@lru_cache(maxsize=4)
def cascade_of(chain: Chain, length: int, bits: int, version: int) -> Cascade | None:
    """The code that holds so many bits in a block of this length, if there is one."""
    planner = planner_of(chain, length, version)
    plan = planner and planner.plan(bits)
    return Cascade(planner.total, plan, bits) if planner and plan else None
