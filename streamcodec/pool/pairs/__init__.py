"""Step 2: batches of text become `Reads`, in which the two mates of a pair are one read."""
