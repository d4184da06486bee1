"""A second decoder for clean streams with a rate, written from the specification alone.

The modules here follow docs/format-2.md, and take packets, walks, cascades and soft rows from the
other second decoders. They share no code with the package, so a test that passes shows that the
pages suffice. This decoder repairs nothing: it refuses a stream that is damaged.
"""

from ..second_decoder.container import MAGIC
from ..second_decoder.conventions import FormatError
from ..second_pool_decoder.soft_rows import InvalidError
from .bare import read_bare
from .container import read_containers

__all__ = ["FormatError", "decode"]


def decode(blob, options=None):
    """Return the data in a stream, or raise FormatError.

    `options` are for a bare stream without a title line: the keys of a title line, and "format",
    which only "bits" needs.
    """
    try:
        if not options and blob.startswith(MAGIC):
            return read_containers(blob)
        return read_bare(blob, options or {})
    except InvalidError as error:
        raise FormatError(str(error)) from error
