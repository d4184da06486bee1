"""What `streamcodec.open` and the command need in order to work on real files."""
