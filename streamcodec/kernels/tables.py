"""The data that the kernels work on, and the tables that drive them.

Bit i of a buffer is bit i % 8 of its byte i // 8. Only packed codewords put the top bit first.

- A *message* is a uint8 bit string, with SLACK spare bytes after its last bit.
- *Words* are a uint16 matrix [row, unit]. A row's constant-weight words are each padded to whole
  16-bit *units*.
- An *array* is a uint8 matrix with one row for each bit (*plane*) of each row of symbols, the
  most significant first. Its rows are `row_bytes(n)` long, with zeros after column n.
- *Reads* are a uint8 matrix of codes. The low two bits are a base, in the order ACGT. The upper six
  give the chance of error that its quality states, as about 2 ** (level / 2 - 20). The top level,
  from UNKNOWN up, is for N and for the space after a read's end.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Units = NDArray[np.uint16]
Vertices = NDArray[np.uint16]
Numbers = NDArray[np.intp]
Indices = NDArray[np.uint32]
Ratios = NDArray[np.int16]  # [column, lane]: NAT times ln P(0) / P(1)
Floats = NDArray[np.float32]
Buffer = bytes | bytearray | memoryview | Bytes

SLACK = 16
UNIT = 16
MAX_SEGMENT = 8192
MAX_T = 255
SPLIT, LEAF, FORCED, CARRY, COPY, ZEROS, ONES = range(7)
MAX_PART = 16384
BAND, CENTRE, WINDOW = 12, 5, 16
BINS = 32  # in which evidence is calibrated
NEXT_SYMBOLS, LAST_STEP, ALL_STEPS = slice(-2), -2, -1  # the rows of Tracks.ratios
UNKNOWN = 252
ERASED = 2  # in place of a bit
MAX_EDITS = 3
PARTNERS = 6
CANDIDATES = 32  # checks that `pick_checks` chooses among
LANES = 16
NAT = 32  # a log-likelihood ratio in 16 bits counts in steps of 1 / NAT
COARSE = 4  # and in 8 bits, of 1 / COARSE
COST = 16  # a cost, which is a negative log-likelihood, counts in steps of 1 / COST
MOST_COST = 14 * COST  # no detector is believed to be surer than this
CELL_BITS = 8


def row_bytes(n: int) -> int:
    """Whole 64-byte cache lines, and an odd number, so that a column meets every cache set."""
    return 64 * (-(-n // 512) | 1)


class Matcher(NamedTuple):
    """Message bits to constant-weight words. Built by code/matcher.py."""

    segments: NDArray[np.uint32]  # length, weight, band, bits, first unit, first state
    states: Units  # 18 cumulative mantissas, their exponent, and padding
    units: int
    row_bits: int


class Quads(NamedTuple):
    """A faster program for a Placement of four letters. Built by code/quads.py, for c/quads.h."""

    partitions: Indices  # depth, source, key, size, four outputs, their sizes
    contexts: Indices  # vertex, slot, size, the first units of three words, their ones
    sorts: int  # the first partitions, after which come the carries
    half: int  # 64-bit words of scratch for each bit plane


class Placement(NamedTuple):
    """Where a row's words go under the rows above. Built by code/placement.py."""

    n: int
    depth: int  # bit rows in k rows of symbols
    units: int
    # What it means, for the reference. For each plane, a line for each context in rising order:
    # the context, its columns, the ones among them, and its first unit, or -1 if the bit is forced.
    contexts: tuple[NDArray[np.int64], ...]
    # The same, compiled into a program for c/placement.h.
    ops: NDArray[np.uint32]  # kind, source, key, zeros, ones, size, weight
    planes: NDArray[np.uint32]  # first split, first leaf, first carry, end, first unit, units
    arena: int  # 64-bit words of scratch
    quads: Quads | None = None


class Bch(NamedTuple):
    """A binary BCH code that corrects t errors with a syndrome of `bits`. See protect/bch.py."""

    division: NDArray[np.uint64]  # the syndrome of each byte value at each place in 64 bits
    exp: NDArray[np.uint32]  # powers of alpha, twice the field's size
    log: NDArray[np.uint32]
    t: int
    bits: int


class Payload(NamedTuple):
    """How a frame's payload rows carry a message. See protect/rows.py and reference/frame.py."""

    matcher: Matcher
    placement: Placement
    top: Bytes  # U_pi, as an array
    bch: Bch | None  # None if rows are not corrected, and so there is no root
    sorted: Bytes  # the root before its swaps, as an array
    pairs: Indices  # the two columns of each swap

    @property
    def syndrome_bits(self) -> int:
        """Of a row, in all its planes."""
        return len(self.placement.planes) * self.bch.bits if self.bch else 0

    def levels(self, rows: int) -> list[tuple[int, int]]:
        """Runs of the rows under the root, each with its syndromes wholly in the runs before."""
        bounds = [0]
        while bounds[-1] < rows:
            bounds.append(min(rows, 1 + bounds[-1] * self.matcher.row_bits // self.syndrome_bits))
        return list(pairwise(bounds))


class Exits(NamedTuple):
    """How to walk a graph. See reference/walk.py."""

    # For each vertex: where its list in a word starts and ends, and the heads of 16 symbols.
    vertices: Indices
    start: int


class WalkTables(NamedTuple):
    """How `bits` become a walk of `length` symbols. See reference/pieces.py."""

    exits: Exits
    compositions: Indices
    mask: Bytes
    bits: int
    length: int


class Checks(NamedTuple):
    """A sparse parity-check matrix. Check c is on bits[starts[c] : starts[c + 1]]."""

    starts: Indices
    bits: Indices


class Circulants(NamedTuple):
    """A quasi-cyclic parity-check matrix, whose bits and checks come in groups of LANES.

    Row r has the entries from starts[r] to starts[r + 1]. Each is LANES * column + shift, and puts
    bit (lane + shift) % LANES of that column on check `lane` of the row.
    """

    starts: Indices
    entries: Indices


class Trellis(NamedTuple):
    """A Markov chain of symbols, and the channel's view of it. See reference/trellis.py."""

    edges: (
        Indices  # [edge, 4]: its tail, its head, its symbol's label, and the observation it gives
    )
    probabilities: Floats  # [edge], given its tail
    initial: Floats  # [state]


class Effort(NamedTuple):
    """How an LDPC decoder tries. See reference/settle.py."""

    is_coarse: bool  # by min-sum in 8 bits, which is quicker and weaker
    most_sweeps: int
    patience: int  # it gives up after so many sweeps in which the failed checks have not fallen
    gain: int  # by so many percent


class Rates(NamedTuple):
    """How reads differ from their strands, as chances at each base."""

    substituted: float
    by_quality: float  # times the chance that a base's quality states, is added to `substituted`
    deleted: float
    inserted: float


class Tracks(NamedTuple):
    """A pair HMM for each candidate read and strand, on the last axis. See reference/tracks.py."""

    band: Floats  # BAND rows: the chance that the strand so far ends at each place in the read
    position: Indices  # the place in the read where the band starts
    read: Indices
    strand: Indices
    # q + 2 rows: the next step's ratio if the strand has each symbol, the last step's ratio, and
    # the sum of the logarithms of all steps' ratios.
    ratios: Floats


class Slipped(NamedTuple):
    """Received symbols among which markers are sought. Built by detect/markers.py."""

    codes: Bytes  # [place]: the symbol there, and some of those before it
    # [sent symbol, code], and a last row for an insertion: the chance of that, over the code's own
    ratios: Floats
    deleted: float


class IndexTable(NamedTuple):
    """A pool's indexes, sorted for searching."""

    keys: NDArray[np.uint64]  # two bits for each base, from the top
    buckets: Indices  # where the keys with each possible start begin, and their number
    bucket_length: int  # the bases in such a start
    length: int
