"""Bare streams: codewords and nothing else, overlapped by k symbols into one word."""

from collections.abc import Callable, Iterable, Iterator
from typing import cast

import numpy as np
from bitarray import bitarray

from streamcodec.errors import DataError, UsageError
from streamcodec.formats import nucleotides, symbols, title
from streamcodec.formats.counted import CountedFrames, last_may_be_short
from streamcodec.formats.items import Damage, Frame, Header, Item, Label, Part, Reading, Start
from streamcodec.formats.scanner import Scanner, StrayError
from streamcodec.formats.synced import SyncedCode, SyncedFrames
from streamcodec.formats.tape import FrameCode, Piece, Tape, tried
from streamcodec.formats.window import NeedInput, Window

FASTA_WIDTH = 80
SOFT = "soft"  # the format in which a Decoder passes on log-likelihoods: q float32 for each symbol
BINARY = ("bits", "llr", SOFT)
_PIECE = 1 << 20


class BareWriter:
    def __init__(self, header: Header, form: str) -> None:
        self._header, self._form = header, form
        self._held = bitarray(endian="big")  # less than a byte
        self._column = 0

    @property
    def is_text(self) -> bool:
        return self._form != "bits"

    @property
    def holds_back(self) -> bool:
        return bool(self._held) or self._header.slips  # there its end shows only by what follows

    def may_be_short(self, is_last: bool) -> bool:
        if self._header.rate:  # its preamble says how high it is
            return True
        return is_last and last_may_be_short(self._header, 7 if self._form == "bits" else 0)

    def frame(self, codeword: bitarray, height: int, label: Label) -> list[Part]:
        codeword = codeword[: height * self._header.chain.n * self._header.symbol_bits]
        if self._form == "fasta" and label.index == 0:
            return [title.build(self._header, label.origin), *self._parts(codeword)]
        return self._parts(codeword)

    def end(self, digest: int) -> list[Part]:
        vertex = symbols.start_of(self._header)
        if self._form != "bits":
            parts = self._parts(vertex)
            return [*parts, b"\n"] if self._form == "text" or self._column > 0 else parts
        # The last byte is filled with symbols that obey the constraint too.
        return self._parts(symbols.start_of(self._header, 7)[: len(vertex) + 7])

    def _parts(self, word: bitarray) -> list[Part]:
        if self._form == "bits":
            word, whole = self._held + word, (len(self._held) + len(word)) // 8
            self._held = word[8 * whole :]
            return [memoryview(word)[:whole]]
        letters = symbols.spell(word, self._header.chain.alphabet)
        return list(map(self._wrapped, letters) if self._form == "fasta" else letters)

    def _wrapped(self, letters: bytes) -> bytes:
        starts = range(-self._column, len(letters) + 1, FASTA_WIDTH)
        self._column = (self._column + len(letters)) % FASTA_WIDTH
        return b"\n".join([letters[max(at, 0) : at + FASTA_WIDTH] for at in starts])


# Gives the code to read with, from the options in the title line if there are any.
Choose = Callable[[Header | None], FrameCode]


def read(window: Window, form: str, choose: Choose) -> Reading[None]:
    """The items of a bare stream. Text and FASTA are told apart by what they hold."""
    if form in BINARY:
        code = choose(None)
        yield Start(code.header)
        pieces = _bits(window) if form == "bits" else _floats(window, form, code.header)
        yield from _frames(code, pieces, padding=7)
        return
    scanner = Scanner(window, is_fasta=form == "fasta")
    line = yield from scanner.title()
    named = title.parse(line) if line else None
    code = choose(named)
    hint = title.LOST if line and title.was_cut(line) else None
    yield Start(code.header, hint=hint)
    pieces = _letters(scanner, code.header, bool(named), hint)
    if complements := nucleotides.complements(code.header.chain.alphabet):
        yield from _either_strand(code, pieces, complements)
    else:
        yield from _frames(code, pieces, padding=0)


def _frames(code: FrameCode, pieces: Iterable[Piece], padding: int) -> Reading[None]:
    tape = Tape(code.header, pieces)
    if code.header.rate:
        return SyncedFrames(cast(SyncedCode, code), tape).items()
    return CountedFrames(code, tape, padding).items()


def _either_strand(code: FrameCode, pieces: Iterator[Piece], complements: bytes) -> Reading[None]:
    """Hold DNA back until a frame decodes. If none does, try its reverse complement."""
    seen: list[Piece] = []
    is_forward, bits = False, code.header.symbol_bits

    def recorded() -> Iterator[Piece]:
        for piece in pieces:
            if not isinstance(piece, NeedInput) and not is_forward:
                seen.append(piece)
            yield piece

    def turned(piece: Piece) -> Piece:
        if not isinstance(piece, bitarray):
            return piece
        return symbols.pack(
            symbols.indices(piece, bits).tobytes().translate(complements)[::-1], bits
        )

    def until_good(items: Reading[None]) -> Reading[tuple[list[Item], bool]]:
        """The items up to the first frame that decodes, and whether there is one."""
        held: list[Item] = []
        for item in items:
            if isinstance(item, NeedInput):
                yield item
                continue
            held.append(item := tried(code, item) if isinstance(item, Frame) else item)
            if isinstance(item, Frame) and item.decoded:
                return held, True
        return held, False

    rest = _frames(code, recorded(), padding=0)
    held, is_forward = yield from until_good(rest)
    if is_forward:
        seen.clear()
    else:
        backward = _frames(code, map(turned, reversed(seen)), padding=0)
        first, is_backward = yield from until_good(backward)
        held, rest = (first, backward) if is_backward else (held, rest)
    while held:
        yield held.pop(0)
    yield from rest


def _floats(window: Window, form: str, header: Header) -> Iterator[Piece]:
    """Log-likelihoods. An LLR is ln P(0) / P(1), and NaN is an erasure."""
    q = len(header.chain.alphabet)
    if not header.rate:
        raise UsageError("soft input is for bare streams with a rate: give the stream's rate")
    if form == "llr" and q != 2:
        raise UsageError(f"an LLR compares two symbols, and this chain has {q}")
    size = 4 if form == "llr" else 4 * q
    while (yield from window.wait(window.start + size)):
        count = min(window.end - window.start, _PIECE) // size
        values = np.frombuffer(window.read(window.start, count * size), "<f4").reshape(count, -1)
        window.release(window.start + count * size)
        if form == "llr":
            values = np.fmin(np.hstack([values, -values]), 0)
        yield values.astype(np.float32)


def _bits(window: Window) -> Iterator[Piece]:
    while (yield from window.wait(window.start + 1)):
        raw = window.view(window.start, _PIECE)
        window.release(window.start + len(raw))
        yield bitarray(buffer=raw, endian="big")


def _letters(scanner: Scanner, header: Header, is_named: bool, hint: str | None) -> Iterator[Piece]:
    seen = 0
    try:
        for piece in scanner.symbols(header.chain.alphabet):
            seen += len(piece) if isinstance(piece, bytes) else 0
            yield symbols.pack(piece, header.symbol_bits) if isinstance(piece, bytes) else piece
    except StrayError as error:
        if is_named or seen >= 64:
            raise DataError(str(error)) from None
        if hint:
            raise DataError(f"{error}. {hint}") from None
        raise DataError(
            f"{error}. The input was read as a bare stream, not as a container: if it is one, "
            "give the code options that it was encoded with"
        ) from None
    if scanner.unknown_count:
        yield Damage()
    line = scanner.line
    if (yield from scanner.title()) is not None:
        raise DataError(f"line {line}: a second FASTA record starts, but a stream is only one")
