"""From the options `max_run`, `gc` and `avoid` to rules."""

import re
import warnings
from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from streamcodec.chain import Chain
from streamcodec.errors import UsageError, whole_number
from streamcodec.formats.nucleotides import without_labels
from streamcodec.pool.primers import Primers
from streamcodec.pool.rules.bans import gc_share
from streamcodec.pool.rules.rules import (
    LETTERS,
    LONGEST_MOTIF,
    PRIMER_END,
    USUAL_GC,
    USUAL_RUN,
    Rules,
)

GcSpec = str | Sequence[float] | None
AvoidSpec = str | Iterable[str] | None


class RuleOptions(NamedTuple):
    """As they were given. None means that nothing was said."""

    max_run: int | None = None
    gc: GcSpec = None
    avoid: AvoidSpec = None

    def rules(
        self, length: int, chain: Chain, primers: Primers | None, has_defaults: bool
    ) -> Rules | None:
        """None if they are all off."""
        run, gc = (USUAL_RUN, USUAL_GC) if has_defaults else (0, (0, 100))
        if self.max_run is not None:
            run = whole_number("max_run", self.max_run, 0, LONGEST_MOTIF - 1)
        counts = _gc_counts(gc if self.gc is None else self.gc, length, chain)
        avoid = _motifs(self.avoid)
        if not (run or avoid or counts != (0, length)):
            return None
        reach = max(PRIMER_END, run, *(len(motif) - 1 for motif in avoid))
        ends = [primer[-reach:] for primer in primers or ("", "")]
        for which, end in enumerate(ends):
            if self.max_run is None and run and end.endswith(end[-1:] * run) and end:
                # Exact counts put each base next to it in some strands, and no limit was asked for.
                warnings.warn(
                    f"a primer ends in {end[-run:]}, so runs next to it are longer than {run}",
                    stacklevel=4,
                )
                ends[which], avoid = "", avoid + (end[-PRIMER_END:],) * (len(end) >= PRIMER_END)
        return Rules(run, counts, avoid, (ends[0], ends[1]))


def _gc_counts(given: str | Sequence[float], length: int, chain: Chain) -> tuple[int, int]:
    try:
        parts = re.split("[-,:\u2013]", given.replace("%", "")) if isinstance(given, str) else given
        low, high = (Fraction(str(float(part))) for part in parts)
    except (TypeError, ValueError):
        raise UsageError(
            f"gc must be LOW-HIGH in percent, as in 40-60, not {given!r:.60}"
        ) from None
    words, mean = f"{float(low):g}% to {float(high):g}%", 100 * gc_share(chain)
    if not 0 <= low <= high <= 100:
        raise UsageError(f"gc must rise from 0 to 100 at most, as in 40-60, not {words}")
    counts = ceil(low * length / 100), floor(high * length / 100)
    if counts != (0, length) and not counts[0] < mean * length / 100 < counts[1]:
        raise UsageError(
            f"GC of {words} cannot be kept: the chain's counts make the strands' mean "
            f"{float(mean):.3g}%, and the range needs room on both sides of that"
        )
    return counts


def _motifs(given: AvoidSpec) -> tuple[str, ...]:
    """Commas, semicolons and spaces all part two motifs."""
    parts = [given] if isinstance(given, str) else () if given is None else given
    parts = list(parts) if isinstance(parts, Iterable) else [parts]
    if not all(isinstance(part, str) for part in parts):
        raise UsageError(f"avoid must be motifs, as in GAATTC,GGATCC, not {given!r:.60}")
    bare = " ".join(map(without_labels, re.split("[,;\n]", ",".join(parts))))
    distinct = tuple(dict.fromkeys(bare.upper().replace("U", "T").split()))
    for motif in distinct:
        if stray := set(motif) - set(LETTERS[1:]):
            raise UsageError(
                f"the motif {motif!r:.60} has {min(stray)!r}: write its bases, in ACGT or IUPAC's "
                "letters such as R and N"
            )
        if len(motif) > LONGEST_MOTIF:
            raise UsageError(
                f"a motif has {len(motif)} bases, and the most is {LONGEST_MOTIF}: ban a part of it"
            )
    return distinct
