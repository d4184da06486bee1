"""docs/pool-format-2.md."""

from .pool import decode_2
from .preview import preview

__all__ = ["decode_2", "preview"]
