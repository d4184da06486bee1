"""DNA pools: a file as many short strands, and back from a sequencer's reads.

The strands are the columns of arrays of soft rows: see docs/pool-format.md. A read travels through
files/, pairs/, finding/ and following/, and report.py says how it went. decode.py drives them.
"""
