"""What is special about DNA: ambiguous letters, and a second strand that runs the other way."""

import re

# IUPAC's codes, and the X of masked sequences, each with the bases that it may stand for.
AMBIGUOUS = {
    "R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC",
    "B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG", "N": "ACGT", "X": "ACGT",
}  # fmt: skip
_PRIME = "\\s?['`\u00b4\u2018\u2019\u2032\ufffd]"  # the last is any byte that was not UTF-8
# An end, as in 5'-; a change to an end, as IDT (/5Phos/) and others ([Phos]) write it; a bond.
_LABELS = rf"[-\u2013 ]*[35]{_PRIME}[-\u2013 ]*|/[35][^/\s]+/-?|\[[^]\s]{{2,}}]-?|\*"
_PAIRS = str.maketrans("ACGT", "TGCA")


def is_dna(alphabet: str) -> bool:
    return set(alphabet.upper()) <= set("ACGT")


def complements(alphabet: str) -> bytes | None:
    """A table from each symbol's index to its complement's, if the alphabet has them all."""
    letters = alphabet.upper()
    paired = letters.translate(_PAIRS)
    if not is_dna(letters) or set(paired) != set(letters):
        return None
    return bytes(map(letters.index, paired)).ljust(256, b"\0")


def reverse_complement(sequence: str) -> str:
    return sequence.translate(_PAIRS)[::-1]


def without_labels(text: str) -> str:
    """A sequence as people write it, 5' to 3' and with no marks of its ends or its chemistry.

    >>> without_labels("5'-/5Phos/AC*GT-3'"), without_labels("3'-AACG-5'")
    ('ACGT', 'GCAA')
    """
    bare = re.sub(_LABELS, "", text)
    return bare[::-1] if re.match(rf"\s*3{_PRIME}", text) else bare
