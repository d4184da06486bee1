"""A packet of bytes to and from a codeword: its record, whitening, row correction and parity."""
