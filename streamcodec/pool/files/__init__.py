"""Step 1: files of reads, as sequencers and labs leave them, become batches of text."""
