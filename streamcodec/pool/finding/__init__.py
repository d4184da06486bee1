"""Step 3: which pool the reads are from, and where in a read a strand's body starts."""
