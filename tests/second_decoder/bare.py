"""Bare streams: text, FASTA and bits."""

import json
import re
from pathlib import Path

from .conventions import FormatError, Options, bits_per_symbol, require, unpack_symbols

PRESETS = {
    path.stem.removeprefix("good-preset-"): path
    for path in (Path(__file__).parents[1] / "vectors" / "v1").glob("good-preset-*.json")
}


def number(text):
    require(re.fullmatch("[0-9]{1,20}", str(text)), f"{text!r} is not a number")
    return int(text)


def parse_chain(chain, alphabet):
    """The alphabet, k and edges of a preset, or of counts like 00=4,01=2,10=2."""
    if chain.lower() in PRESETS:
        preset = json.loads(PRESETS[chain.lower()].read_text())
        alphabet, counts = preset["alphabet"], list(preset["counts"].items())
    else:
        require("=" in chain, f"{chain!r} is not a preset")
        counts = [word.partition("=")[::2] for word in chain.split(",")]
        alphabet = alphabet or "".join(sorted({c for pattern, _ in counts for c in pattern}))
    k, b, edges = len(counts[0][0]) - 1, bits_per_symbol(alphabet), []
    for pattern, count in counts:
        require(len(pattern) == k + 1, f"{pattern!r} does not have {k + 1} letters")
        code = 0
        for symbol in to_symbols(pattern, alphabet):
            code = code << b | symbol
        edges.append((code, number(count)))
    return alphabet, k, sorted(edges)


def parse_options(words):
    """Options from the words of a title line, or from the user's under the same keys."""
    for key in ("chain", "m", "z", "correct"):
        require(key in words, f"not a container, and the option {key!r} is not given")
    P, _, G = (words.get("parity") or "0/0").partition("/")
    numbers = map(number, (words["m"], words["z"], words["correct"], P, G))
    return Options(*parse_chain(words["chain"], words.get("alphabet")), *numbers)


def parse_title(line):
    if not (found := re.search(r"streamcodec\S*\s+(v=.*)", line.lower())):
        return {}
    rest = found[1].split()
    require(rest[0] == "v=1", f"version {rest[0][2:]} is unknown")
    return dict(word.partition("=")[::2] for word in rest)


def to_text(blob):
    """A stream starts with a byte-order mark or with ASCII, which only one encoding gives."""
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8"):
        text = blob.decode(encoding, "replace")
        if re.match("[\ufeff\x01-\x7f]", text):
            return text.removeprefix("\ufeff")
    raise FormatError("neither a container nor text")


def to_symbols(letters, alphabet, fasta=False):
    table = {"N": 0, "n": 0} if fasta else {}
    for symbol, letter in enumerate(alphabet):
        table[letter.lower()] = table[letter.upper()] = symbol
    try:
        return [table[letter] for letter in letters]
    except KeyError as error:
        raise FormatError(f"{error} is not in the alphabet") from None


def split_codewords(symbols, options):
    """Cut whole rows of symbols into codewords."""
    size = (options.m + options.Z) * options.n
    require(not options.P or len(symbols) % size == 0, "with parity, every codeword is full")
    return [symbols[at : at + size] for at in range(0, len(symbols), size)]


def read_text(blob, given):
    """The options and the codewords of text or FASTA."""
    lines = [line.strip() for line in to_text(blob).splitlines()]
    record = [line for line in lines if line and not line.startswith(";")]
    fasta = bool(record) and record[0].startswith(">")
    if fasta:
        title, *lines = record
        require(not any(line.startswith(">") for line in lines), "there is a second record")
        given = parse_title(title) or given
    options = parse_options(given)
    symbols = to_symbols("".join("".join(lines).split()), options.alphabet, fasta)
    require(
        (len(symbols) - options.k) % options.n == 0, f"{len(symbols)} symbols are not whole rows"
    )
    return options, split_codewords(symbols[: -options.k], options)


def read_bits(blob, given):
    """The options and the codewords of packed bits."""
    options = parse_options(given)
    n, k, b = options.n, options.k, options.b
    step = (options.m + options.Z) * n if (n - k) * b < 8 else n
    length, spare = divmod(8 * len(blob) - k * b, step * b)
    require(length > 0 and spare < 8, f"{len(blob)} bytes are not whole rows")
    return options, split_codewords(unpack_symbols(blob, b)[: length * step], options)
