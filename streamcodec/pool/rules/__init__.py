"""Rules that every strand keeps: a longest run, a range of GC, and motifs to avoid."""
