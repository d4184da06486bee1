"""The options of encoders and decoders. Each entry point parses its keywords into an `Options`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypedDict

from streamcodec.chain.spec import Spec
from streamcodec.code.transition import ZChoice
from streamcodec.errors import UsageError
from streamcodec.formats.items import Header
from streamcodec.formats.writers import FORMATS
from streamcodec.protect.options import resolve
from streamcodec.protect.schemes.base import Scheme
from streamcodec.running import thread_count


@dataclass(frozen=True)
class Options:
    """What the user asked for. None leaves an option to its default, or to the file being read.

    All but format, threads and salvage are *code options*, which a Header records. docs/python.md
    describes them all.
    """

    chain: Spec | None = None
    n: int | None = None
    m: int | None = None
    z: ZChoice | None = None
    correct: int | None = None
    parity: Sequence[int] | str | None = None
    format: str | None = None
    threads: int = 1
    rate: float | None = None
    slips: bool = False
    salvage: bool = False

    def __post_init__(self) -> None:
        if self.format is not None and self.format not in FORMATS:
            raise UsageError(f"format must be one of {', '.join(FORMATS)}, not {self.format!r}")
        thread_count(self.threads)
        for name, value in (("salvage", self.salvage), ("slips", self.slips)):
            if not isinstance(value, bool):
                raise UsageError(f"{name} must be True or False, not {value!r}")

    @property
    def thread_count(self) -> int:
        return thread_count(self.threads)

    @property
    def has_code_options(self) -> bool:
        given = (self.chain, self.n, self.m, self.z, self.correct, self.parity, self.rate)
        return any(option is not None for option in given)

    def scheme(self, *, encoding: bool) -> Scheme:
        """Check the code options, and fill in their defaults."""
        given = (self.chain, self.n, self.m, self.z, self.correct, self.parity, self.rate)
        return resolve(*given, self.slips, encoding=encoding)

    def filled_from(self, header: Header) -> "Options":
        """These options, with the header's in place of those that were not given."""
        named = header._asdict() | ({"z": None, "correct": None} if header.rate else {})
        missing: dict[str, Any] = {
            name: v for name, v in named.items() if getattr(self, name) is None
        }
        return replace(self, slips=self.slips or header.slips, **missing)


# The same as keywords, for the type checkers of those who call `encode`, `decode` and `open`.
class EncodeKeywords(TypedDict, total=False):
    chain: Spec | None
    n: int | None
    m: int | None
    z: ZChoice | None
    correct: int | None
    parity: Sequence[int] | str | None
    format: str | None
    threads: int
    rate: float | None
    slips: bool


class DecodeKeywords(EncodeKeywords, total=False):
    salvage: bool
