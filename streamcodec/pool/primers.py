"""The pair of primers around every strand of a pool."""

from collections.abc import Sequence
from typing import NamedTuple

from streamcodec.errors import UsageError
from streamcodec.formats.nucleotides import reverse_complement, without_labels
from streamcodec.pool.shape import BASES

PrimerSpec = str | Sequence[str] | None


class Primers(NamedTuple):
    """Both are written 5' to 3', as they are ordered."""

    forward: str
    reverse: str

    def around(self, body: str) -> str:
        return self.forward + body + reverse_complement(self.reverse)


def parse(given: PrimerSpec) -> Primers | None:
    """From "FWD,REV" or a pair. Case, spaces and labels such as 5'- do not count."""
    if given is None:
        return None
    parts = given.split(",") if isinstance(given, str) else given
    if not (isinstance(parts, Sequence) and len(parts) == 2 and all(type(p) is str for p in parts)):
        raise UsageError(f"primers must be two sequences, FWD,REV, not {given!r:.80}")
    primers = Primers(*("".join(without_labels(part).upper().split()) for part in parts))
    for name, primer in primers._asdict().items():
        if not primer:
            raise UsageError(f"the {name} primer is empty")
        if stray := set(primer) - set(BASES):
            raise UsageError(f"the {name} primer has {min(stray)!r}, but only {BASES} can be used")
    return primers
