"""Hot loops in C, each with a reference implementation in Python that gives the same bytes.

`run` holds the fastest set that this machine has. STREAMCODEC_KERNELS=portable or =python picks a
slower one.
"""

import os
import warnings
from importlib import import_module
from types import SimpleNamespace

NAMES = {
    "avx2": "compiled C, AVX2",
    "avx2-no-pext": "compiled C, AVX2 without PEXT",
    "portable": "compiled C, portable",
    "python": "pure Python",
}


def available() -> list[str]:
    """The sets that can run here, fastest first."""
    try:
        from streamcodec.kernels.compiled import SETS
    except ImportError:
        return ["python"]
    return [*SETS, "python"]


def load(name: str) -> SimpleNamespace:
    """The kernels of one of the available sets."""
    if name == "python":
        return SimpleNamespace(**import_module("streamcodec.kernels.reference").KERNELS)
    from streamcodec.kernels.compiled import kernels_of

    return kernels_of(name)


def _choose() -> str:
    choices, asked = available(), os.environ.get("STREAMCODEC_KERNELS")
    if asked in choices:
        return asked
    if choices == ["python"]:
        warnings.warn(
            "streamcodec's C kernels are not built, so far slower ones in Python run instead. "
            "The bytes are the same. For speed, install a C compiler and reinstall streamcodec.",
            RuntimeWarning,
            stacklevel=1,
        )
    elif asked:
        warnings.warn(
            f"STREAMCODEC_KERNELS={asked} is ignored: this machine has {', '.join(choices)}",
            RuntimeWarning,
            stacklevel=1,
        )
    return choices[0]


active = _choose()
run = load(active)
