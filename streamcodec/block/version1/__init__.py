"""Version 1 of blocks with a rate: an array of soft rows. It is frozen."""
