"""Bit strings. One is a str of "0" and "1", with the top bit of each byte first."""


def bits_of(data):
    return "".join(f"{byte:08b}" for byte in data)


def bytes_of(bits):
    """Return the bits, filled with zeros to whole bytes."""
    return bytes(int(bits[i : i + 8].ljust(8, "0"), 2) for i in range(0, len(bits), 8))
