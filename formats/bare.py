"""Bare streams: codewords and nothing else, overlapped by k symbols into one word.

With no framing, a codeword is found by its place alone. So all have m payload rows, but for the
last, whose height follows from the length of the stream.
"""

from collections.abc import Callable, Generator, Iterable, Iterator

from bitarray import bitarray

from streamcodec.errors import DataError
from streamcodec.formats import nucleotides, symbols, title
from streamcodec.formats.items import Damage, End, Frame, Header, Item, Label, Part, Reading, Start
from streamcodec.formats.scanner import Scanner, StrayError
from streamcodec.formats.window import NeedInput, Window

FASTA_WIDTH = 80
_PIECE = 1 << 20


def _last_may_be_short(header: Header, padding: int) -> bool:
    """Whether the last codeword of a bare stream may have fewer than m payload rows.

    Not with parity, whose frames must be found even if the last data frame is lost. Nor if the
    `padding` bits that fill the last byte could be taken for a row.
    """
    return not header.parity and (header.chain.n - header.chain.k) * header.symbol_bits > padding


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
        return bool(self._held)

    def may_be_short(self, is_last: bool) -> bool:
        return is_last and _last_may_be_short(self._header, 7 if self._form == "bits" else 0)

    def frame(self, codeword: bitarray, height: int, label: Label) -> list[Part]:
        codeword = codeword[: height * self._header.chain.n * self._header.symbol_bits]
        if self._form == "fasta" and label.index == 0:
            return [title.build(self._header, label.origin), *self._parts(codeword)]
        return self._parts(codeword)

    def end(self, digest: int) -> list[Part]:
        chain = self._header.chain
        vertex = symbols.first_vertex(chain)
        if self._form != "bits":
            parts = self._parts(vertex)
            return [*parts, b"\n"] if self._form == "text" or self._column > 0 else parts
        # The last byte is filled with symbols that obey the constraint too.
        return self._parts(symbols.first_vertex(chain, 7)[: len(vertex) + 7])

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


# Gives the options to read with, from those in the title line if there are any.
Choose = Callable[[Header | None], Header]
# Says whether a frame holds a packet under these options.
Decodes = Callable[[Header, Frame], bool]
_Piece = bitarray | Damage | NeedInput


def read(window: Window, form: str, choose: Choose, decodes: Decodes) -> Reading[None]:
    """The items of a bare stream. Text and FASTA are told apart by what they hold."""
    if form == "bits":
        yield Start(header := choose(None))
        yield from _frames(header, _bits(window), padding=7)
        return
    scanner = Scanner(window, is_fasta=form == "fasta")
    line = yield from scanner.title()
    named = title.parse(line) if line else None
    header = choose(named)
    hint = title.LOST if line and title.was_cut(line) else None
    yield Start(header, hint=hint)
    pieces = _letters(scanner, header, bool(named), hint)
    if complements := nucleotides.complements(header.chain.alphabet):
        yield from _either_strand(header, pieces, complements, decodes)
    else:
        yield from _frames(header, pieces, padding=0)


def _either_strand(
    header: Header, pieces: Iterator[_Piece], complements: bytes, decodes: Decodes
) -> Reading[None]:
    """Hold DNA back until a frame decodes. If none does, try its reverse complement."""
    seen: list[bitarray | Damage] = []
    is_forward = False

    def recorded() -> Iterator[_Piece]:
        for piece in pieces:
            if not isinstance(piece, NeedInput) and not is_forward:
                seen.append(piece)
            yield piece

    def is_good(item: Item | NeedInput) -> bool:
        return isinstance(item, Frame) and decodes(header, item)

    def turned(piece: bitarray | Damage) -> _Piece:
        if isinstance(piece, Damage):
            return piece
        indices = b"".join(part.tobytes() for part in symbols.unpack(piece, header.symbol_bits))
        return symbols.pack(indices.translate(complements)[::-1], header.symbol_bits)

    def backward() -> Reading[None]:
        return _frames(header, map(turned, reversed(seen)), padding=0)

    forward, held = _frames(header, recorded(), padding=0), []
    for item in forward:
        if isinstance(item, NeedInput):
            yield NeedInput()
            continue
        held.append(item)
        if is_forward := is_good(item):
            seen.clear()
            break
    if not is_forward and any(map(is_good, backward())):
        held.clear()
        yield from backward()
    yield from held
    yield from forward


def _bits(window: Window) -> Generator[bitarray | NeedInput, None, None]:
    while (yield from window.wait(window.start + 1)):
        raw = window.read(window.start, _PIECE)
        window.release(window.start + len(raw))
        yield symbols.bits_of(raw, 8 * len(raw))


def _letters(
    scanner: Scanner, header: Header, is_named: bool, hint: str | None
) -> Iterator[_Piece]:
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


def _frames(header: Header, pieces: Iterable[_Piece], padding: int) -> Reading[None]:
    bits, tallest = header.symbol_bits, header.m + header.z
    row, vertex = header.chain.n * bits, symbols.first_vertex(header.chain)
    held, frames = bitarray(endian="big"), 0
    for piece in pieces:
        if not isinstance(piece, bitarray):
            yield piece
            continue
        held += piece
        whole = len(held) // (tallest * row)
        for start in range(0, whole * tallest * row, tallest * row):
            yield Frame((held[start : start + tallest * row] + vertex).tobytes(), tallest)
        del held[: whole * tallest * row]
        frames += whole
    over, height = len(held) - len(vertex), 0
    if over > padding:
        height = min(tallest, (over - padding // 2 + row // 2) // row)
        if height > header.z:
            body = held[: height * row] + bitarray(max(0, height * row - len(held)), endian="big")
            yield Frame((body + vertex).tobytes(), height)
            frames += 1
    is_height = not height or (height > header.z and _last_may_be_short(header, padding))
    if not (is_height and 0 <= over - height * row <= padding):
        cut = (
            "the stream has no valid length: it was cut short, or symbols were inserted or deleted"
        )
        yield End(cut=cut)
        return
    if held[height * row :][: len(vertex)] != vertex:
        yield Damage()
    yield End(frames=frames)
