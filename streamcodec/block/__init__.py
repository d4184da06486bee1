"""Blocks of a fixed length, for flash pages and optical frames. See docs/block-format.md."""
