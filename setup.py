"""Builds the C kernels. Without a compiler, an install from source runs Python in their place.

Two environment variables are for those who build wheels:

- STREAMCODEC_REQUIRE_C=1 makes it an error if the kernels do not compile.
- STREAMCODEC_COMPILER=mingw32 picks gcc on Windows, where MSVC cannot build the AVX2 kernels.
"""

import os
import sysconfig
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SOURCES = Path("streamcodec/kernels/c")
# One wheel serves every later Python, except that free-threaded builds have no limited API.
LIMITED = not sysconfig.get_config_var("Py_GIL_DISABLED")
# Without -fno-trapping-math, loops that compare floats are not turned into vector instructions.
# -g0 leaves out debugging data, which would be most of the library and a quarter of its build time.
FLAGS = ["-O3", "-fno-trapping-math", "-g0", "-Wall", "-Wextra"]
# On Windows gcc cannot align the stack for AVX2, yet uses instructions that need that (bug 54412).
MINGW_FLAGS = ["-Wa,-muse-unaligned-vector-move"]
# cibuildwheel sets its own variable, so others' wheels are checked too.
REQUIRED = "1" in (os.environ.get("STREAMCODEC_REQUIRE_C"), os.environ.get("CIBUILDWHEEL"))


class BuildKernels(build_ext):
    """Gives each compiler its own flags."""

    def finalize_options(self):
        self.compiler = os.environ.get("STREAMCODEC_COMPILER") or self.compiler
        super().finalize_options()

    def build_extension(self, extension):
        if self.compiler.compiler_type == "mingw32":
            extension.extra_compile_args = FLAGS + MINGW_FLAGS
            extension.extra_link_args = ["-static"]  # so that it needs none of gcc's libraries
        elif self.compiler.compiler_type != "msvc":
            extension.extra_compile_args = FLAGS
        super().build_extension(extension)

    def get_libraries(self, extension):
        """With gcc, setuptools would link to the library of this one version of Python."""
        if LIMITED and self.compiler.compiler_type == "mingw32":
            return ["python3"]
        return super().get_libraries(extension)


setup(
    ext_modules=[
        Extension(
            "streamcodec.kernels._native",
            sources=sorted(path.as_posix() for path in SOURCES.glob("*.c")),
            depends=sorted(path.as_posix() for path in SOURCES.glob("*.h")),
            define_macros=[("Py_LIMITED_API", "0x030B0000")] if LIMITED else [],
            py_limited_api=LIMITED,
            optional=not REQUIRED,
        )
    ],
    cmdclass={"build_ext": BuildKernels},
    options={"bdist_wheel": {"py_limited_api": "cp311"}} if LIMITED else {},
)
