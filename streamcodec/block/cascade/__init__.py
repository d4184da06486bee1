"""Version 2 of blocks with a rate: a cascade of walks. See docs/block-format.md.

The data is a walk. The LDPC syndrome of its symbols is the message of a shorter walk, and so on,
until the parity of the last fits in a small root. Every part has fixed counts, so the block has.
"""
