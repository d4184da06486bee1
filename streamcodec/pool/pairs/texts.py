"""Many short texts in one buffer. A str for each read would take longer than parsing it does."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from streamcodec.kernels.tables import Numbers


@dataclass(frozen=True)
class Texts:
    """They lie one after another in `joined`, with one byte for each character."""

    joined: bytes | bytearray
    lengths: Numbers

    @classmethod
    def of(cls, texts: "Sequence[str] | Texts") -> "Texts":
        if isinstance(texts, Texts):
            return texts
        joined = "".join(texts).encode("ascii", "replace")
        return cls(joined, np.fromiter(map(len, texts), np.intp, len(texts)))

    def __iter__(self) -> Iterator[str]:
        text = self.joined.decode("latin-1")
        bounds = [0, *np.cumsum(self.lengths).tolist()]
        return (text[start:end] for start, end in pairwise(bounds))
