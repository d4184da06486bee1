"""A second decoder for clean blocks of version 2, written from the specification alone.

The modules here follow "With a rate: a cascade" in docs/block-format.md, and take scaling,
compositions and walks from the other second decoders. They share no code with the package, so a
test that passes shows that the pages suffice. This decoder is stricter than the format asks: it
takes only what an encoder writes.
"""

from ..second_pool_decoder.soft_rows import InvalidError
from .cascade import Cascade

__all__ = ["Cascade", "InvalidError"]
