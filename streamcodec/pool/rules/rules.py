"""The rules themselves, and the bytes in which a pool states them."""

from dataclasses import dataclass

from streamcodec.formats.nucleotides import AMBIGUOUS

LONGEST_MOTIF = 32
PRIMER_END = 12  # bases. These are what a primer binds by, so no body may have them.
USUAL_RUN, USUAL_GC = 4, (35, 65)
# An IUPAC letter's place here has a bit for each base that it stands for: A is 1, and T is 8.
LETTERS = ",ACMGRSVTWYHKDBN"
_COMPLEMENTS = str.maketrans("ACGTRYKMBVDH", "TGCAYRMKVBHD")


@dataclass(frozen=True)
class Rules:
    max_run: int  # or 0 for any
    gc: tuple[int, int]  # the fewest and the most bases of a body that are G or C
    avoid: tuple[str, ...] = ()
    primer_ends: tuple[str, str] = ("", "")  # as much of each primer's 3' end as a motif can reach

    @classmethod
    def usual(cls, length: int) -> "Rules":
        return cls(USUAL_RUN, (-(-USUAL_GC[0] * length // 100), USUAL_GC[1] * length // 100))

    @property
    def motifs(self) -> list[str]:
        """All that is banned, both ways round: runs, what to avoid, and the primers' ends."""
        runs = [base * (self.max_run + 1) for base in "ACGT" if self.max_run]
        ends = [end[-PRIMER_END:] for end in self.primer_ends if len(end) >= PRIMER_END]
        return sorted({way for m in (*runs, *self.avoid, *ends) for way in (m, other_strand(m))})

    def packed(self) -> bytes:
        numbers = self.max_run << 18 | self.gc[0] << 9 | self.gc[1]
        digits = "".join(f"{LETTERS.index(c):x}" for c in ",".join(self.primer_ends + self.avoid))
        return numbers.to_bytes(3) + bytes.fromhex(digits + "0" * (len(digits) % 2))

    @classmethod
    def unpacked(cls, data: bytes) -> "Rules | None":
        """None if no encoder would have written these bytes."""
        numbers = int.from_bytes(data[:3])
        words = "".join(LETTERS[int(digit, 16)] for digit in data[3:].hex()).split(",")
        if len(words) < 2 or set(words[0] + words[1]) & set(AMBIGUOUS):
            return None
        gc, avoid = (numbers >> 9 & 511, numbers & 511), tuple(filter(None, words[2:]))
        rules = cls(numbers >> 18, gc, avoid, (words[0], words[1]))
        return rules if all(len(motif) <= LONGEST_MOTIF for motif in rules.motifs) else None


def other_strand(motif: str) -> str:
    """The reverse complement, of IUPAC letters too."""
    return motif.translate(_COMPLEMENTS)[::-1]
