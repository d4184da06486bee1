"""The kernels in plain Python and NumPy: their definition, their test oracle and their fallback.

Each file is the twin of the C header with the same name, and bch.py of syndrome.h too.
tables.py describes the arguments. Twins that work in floating point agree up to rounding.
"""

from streamcodec.kernels.twins.approximate import locate, nearby
from streamcodec.kernels.twins.bch import correct, syndromes
from streamcodec.kernels.twins.bytes import add_product, count, fill, reserve, whiten
from streamcodec.kernels.twins.frame import read_rows, write_root, write_rows
from streamcodec.kernels.twins.lattice import gather, mend, place
from streamcodec.kernels.twins.ldpc import eliminate, propagate
from streamcodec.kernels.twins.matcher import rank, unrank
from streamcodec.kernels.twins.reroute import reroute
from streamcodec.kernels.twins.tracks import advance, share_out, vote
from streamcodec.kernels.twins.transpose import stitch, unstitch
from streamcodec.kernels.twins.urns import draw, undraw
from streamcodec.kernels.twins.walk import unwalk, walk

__all__ = [
    "add_product",
    "advance",
    "correct",
    "count",
    "draw",
    "eliminate",
    "fill",
    "gather",
    "locate",
    "mend",
    "nearby",
    "place",
    "propagate",
    "rank",
    "read_rows",
    "reroute",
    "reserve",
    "share_out",
    "stitch",
    "syndromes",
    "undraw",
    "unrank",
    "unstitch",
    "unwalk",
    "vote",
    "walk",
    "whiten",
    "write_root",
    "write_rows",
]
