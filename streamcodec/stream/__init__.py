"""Bytes in, bytes out: the encoder and decoder, and the file object on top of them."""

import sys

from streamcodec.stream import threads

sys.modules[f"{__name__}.pipeline"] = threads  # the name in Encoders that release 1.0 pickled
