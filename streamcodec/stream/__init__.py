"""Bytes in, bytes out: the encoder and decoder, and the file object on top of them."""
