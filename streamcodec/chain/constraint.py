"""A constraint as the user gives it, checked, and the graph that it allows."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from streamcodec.chain import graph
from streamcodec.chain.network import Doubles
from streamcodec.chain.weights import exact
from streamcodec.errors import ChainError, whole_number

# Dead ends are dropped later, so more words than vertices may be worth listing.
_MAX_WORDS = 16 * graph.MAX_VERTICES


class Bound(NamedTuple):
    """A limit on the summed frequency of some patterns."""

    kind: str  # "min", "max" or "fix"
    patterns: tuple[str, ...]
    value: Fraction

    @property
    def name(self) -> str:
        return " + ".join(f"P({pattern})" for pattern in self.patterns)

    @property
    def has_floor(self) -> bool:
        return self.kind != "max"

    @property
    def has_ceiling(self) -> bool:
        return self.kind != "min"

    def row(self, edges: Sequence[str]) -> Doubles:
        """What each edge adds to the sum. In a stationary chain, its start stands for any place."""
        return np.array([sum(map(edge.startswith, self.patterns)) for edge in edges], float)

    def __str__(self) -> str:
        relation = {"min": ">=", "max": "<=", "fix": "="}[self.kind]
        return f"{self.name} {relation} {float(self.value):.10g}"


def forbidden_patterns(alphabet: str, forbid: str | Iterable[str], max_run: int | None) -> set[str]:
    """The patterns that `forbid` and `max_run` rule out."""
    if isinstance(forbid, str):
        forbid = [item for item in forbid.split(",") if item.strip()]
    if not isinstance(forbid, Iterable):
        raise ChainError(f"forbid must list patterns, as in ['11', '101']: got {forbid!r:.80}")
    patterns = {_pattern(item, alphabet) for item in forbid}
    if max_run is not None:
        run = whole_number("max_run", max_run, 1, graph.longest_pattern(alphabet) - 1)
        patterns |= {symbol * (run + 1) for symbol in alphabet}
    return patterns


def bounds_of(alphabet: str, kind: str, given: Mapping[str, object] | None) -> list[Bound]:
    """The bounds in the argument `min`, `max` or `fix`."""
    if given is None:
        return []
    if not isinstance(given, Mapping) or not all(isinstance(key, str) for key in given):
        raise ChainError(
            f"{kind} must map patterns to probabilities, as in {{'101': 0.05}}: got {given!r:.80}"
        )
    plus = " + " if "+" in alphabet else "+"  # where + is a symbol, spaces mark a sum
    bounds = []
    for key, value in given.items():
        patterns = tuple(_pattern(term, alphabet) for term in key.split(plus))
        if len(set(patterns)) < len(patterns):
            raise ChainError(f"the sum {key!r} has a pattern twice: give each once")
        bounds.append(Bound(kind, patterns, exact(value, f"{kind} {key}")))
    return bounds


def allowed_edges(
    alphabet: str, forbidden: set[str], bounds: Sequence[Bound], order: int | None = None
) -> list[str]:
    """The words without a forbidden pattern: by default, the shortest from 2 up that show it."""
    never = (bound for bound in bounds if bound.has_ceiling and bound.value == 0)
    forbidden = forbidden.union(*(bound.patterns for bound in never))
    # A pattern that holds a shorter forbidden one adds nothing, and must not raise the order.
    ends = tuple(p for p in forbidden if not any(q in p and q != p for q in forbidden))
    counted = (pattern for bound in bounds if bound.value for pattern in bound.patterns)
    needed = max([1, *map(len, ends), *map(len, counted)])
    length = max(needed, 2)
    if order is not None:
        length = 1 + whole_number("order", order, 0, graph.longest_pattern(alphabet) - 1)
    if length < needed:
        raise ChainError(f"patterns of length {needed} need an order of {needed - 1}, not {order}")
    words = [""]
    for _ in range(length):
        if len(words) > _MAX_WORDS:
            raise too_many_vertices(f"more than {_MAX_WORDS:,}", length)
        words = [
            w + symbol for w in words for symbol in alphabet if not (w + symbol).endswith(ends)
        ]
    return words


def too_many_vertices(how_many: str, length: int) -> ChainError:
    return ChainError(
        f"patterns of length {length} need {how_many} vertices here, but the limit is "
        f"{graph.MAX_VERTICES:,}: use shorter patterns or runs, or fewer symbols"
    )


def _pattern(text: object, alphabet: str) -> str:
    if not isinstance(text, str) or not text.strip():
        raise ChainError(f"a pattern is a string of symbols from {alphabet}, not {text!r:.80}")
    text, longest = graph.respelt(text, alphabet), graph.longest_pattern(alphabet)
    for symbol in text:
        if symbol not in alphabet:
            raise ChainError(
                f"the pattern {text!r:.80} has {symbol!r}, which the alphabet {alphabet} lacks"
            )
    if len(text) > longest:
        raise ChainError(
            f"patterns over {len(alphabet)} symbols have a length of at most {longest}, "
            f"but {text!r:.80} has {len(text)}"
        )
    return text
