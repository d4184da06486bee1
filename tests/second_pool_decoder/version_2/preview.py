"""Finding the chain, K, the header and the rules in section 0, with swaps taken for errors."""

from typing import NamedTuple

from ..chains import chain_of
from ..header import header_root
from ..indexes import index_length, section_width
from ..soft_rows import InvalidError, Words
from .bans import Bans
from .header import Header, is_version_2, parse_header
from .matching import match, match_nearly, narrow, shown_in
from .mending import Strands
from .roots import root_words
from .rules import Rules, no_rules, parse_rules, rules_root, usual_rules


class Preview(NamedTuple):
    chain: dict
    words: Words
    top: int  # K
    header: Header
    rules: Rules
    known: list  # The words of the header and the rules.


def preview(bodies, candidates):
    """Return what a pool's first rows say, or None if they have no header of version 2."""
    n, length = len(bodies), len(bodies[0])
    for chain in map(chain_of, candidates):
        words, most = Words(chain, 4, section_width(n)), index_length(chain, n)
        root, bans = header_root(words), Bans(chain, no_rules(length), length)
        for top in [most] if words.k else range(max(most - 3, 7), most + 1):
            if top + root.rows > length:
                break
            reader = _Reader(Strands(words, bans, 0, top).indexed(), bodies)
            try:
                bits = reader.read(root)
            except InvalidError:
                continue
            if is_version_2(bits):
                header = parse_header(bits)
                if header.length != length:
                    raise InvalidError("the header gives another length")
                return Preview(chain, words, top, header, reader.rules(header), reader.known)
    return None


class _Reader:
    def __init__(self, strands, bodies):
        self.strands, self.known = strands, []
        self.matches = (match if strands.words.k else match_nearly)(strands, bodies)

    def rules(self, header):
        if header.rules < 2:
            return (usual_rules if header.rules else no_rules)(header.length)
        root = rules_root(self.strands.words, header)
        if self.strands.i + root.rows > header.length:
            raise InvalidError("the bodies are too short for the rules")
        return parse_rules(self.read(root))

    def read(self, root):
        bits, words = root.start, self.strands.words
        for _ in range(root.rows):
            costs = 1 - shown_in(self.matches, self.strands.i)[self.strands.placed]
            word = next(root_words(words, root, costs))
            bits = root.read(word, bits)
            self.known.append(word)
            self.strands = self.strands.add(word)
            if words.k:  # A strand that swaps leaves its column for good.
                self.matches = narrow(self.matches, self.strands)
        return bits
