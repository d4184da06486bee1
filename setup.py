"""Builds the C kernels. They are optional: without a compiler, Python runs in their place."""

import sys
import sysconfig
from pathlib import Path

from setuptools import Extension, setup

SOURCES = Path("streamcodec/kernels/c")
# One wheel serves every later Python, except that free-threaded builds have no limited API.
LIMITED = not sysconfig.get_config_var("Py_GIL_DISABLED")
# Without -fno-trapping-math, loops that compare floats are not turned into vector instructions.
FLAGS = ["-O3", "-fno-trapping-math", "-Wall", "-Wextra"]

setup(
    ext_modules=[
        Extension(
            "streamcodec.kernels._native",
            sources=sorted(path.as_posix() for path in SOURCES.glob("*.c")),
            depends=sorted(path.as_posix() for path in SOURCES.glob("*.h")),
            extra_compile_args=[] if sys.platform == "win32" else FLAGS,
            define_macros=[("Py_LIMITED_API", "0x030B0000")] if LIMITED else [],
            py_limited_api=LIMITED,
            optional=True,
        )
    ],
    options={"bdist_wheel": {"py_limited_api": "cp311"}} if LIMITED else {},
)
