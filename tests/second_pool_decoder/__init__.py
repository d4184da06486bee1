"""A second decoder for clean, complete pools, written from the specification alone.

The modules here follow docs/pool-format.md, those of `soft_rows` follow docs/soft-rows.md, and
those of `version_2` follow docs/pool-format-2.md. They share no code with the package, so a test
that passes shows that the three pages suffice.
"""

from .pool import decode
from .soft_rows import InvalidError

__all__ = ["InvalidError", "decode"]
