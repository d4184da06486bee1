"""The buffers in which one codeword is made or read."""

import numpy as np

from streamcodec.protect.rows import Rows


class Workspace:
    """Scratch buffers for one thread to encode or decode codewords of one height, m + Z.

    It is used for frame after frame, since memory that is new costs a page fault for every 4 KB.
    """

    def __init__(self, rows: Rows, height: int, z: int) -> None:
        self.height, self.span = height, rows.span(height - z)
        self.message = np.empty(rows.message_size(height - z), np.uint8)
        self.payload_words = rows.grid.words(height - z)
        self.words = self.payload_words[rows.root_rows :]  # those that carry the message
        self.array = rows.grid.blank(height)
        self.codeword_bytes = max(rows.grid.stitch_bytes(self.array), self.words.nbytes)
        # A codeword has all of the array but its last k rows, which are the next column's first.
        self.received = self.array[: height * rows.grid.bits]
