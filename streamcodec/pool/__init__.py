"""DNA pools: a file as many short strands, and back from a sequencer's reads.

The strands are the columns of arrays of soft rows. See docs/pool-format.md.
"""
