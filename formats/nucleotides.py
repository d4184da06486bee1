"""What is special about DNA: ambiguous letters, and a second strand that runs the other way."""

# IUPAC's codes, and the X of masked sequences, each with the bases that it may stand for.
AMBIGUOUS = {
    "R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC",
    "B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG", "N": "ACGT", "X": "ACGT",
}  # fmt: skip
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
