"""A second decoder for clean blocks, written from the specification alone.

The modules here follow docs/block-format.md, and take docs/soft-rows.md from the second pool
decoder. They share no code with the package, so a test that passes shows that the two pages
suffice. This decoder is stricter than the format asks: it takes only what an encoder writes.
"""

from ..second_pool_decoder.soft_rows import InvalidError
from .block import Block

__all__ = ["Block", "InvalidError"]
