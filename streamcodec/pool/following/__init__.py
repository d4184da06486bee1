"""Step 4: reads are matched to strands and followed down them, as each row is decoded."""
