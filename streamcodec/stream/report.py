"""What decoding found."""

from bisect import bisect_left
from dataclasses import dataclass, field

_MAX_CAUSES = 100


@dataclass
class Report:
    """The damage that a decoder has met so far.

    Clean and corrected frames include parity frames. Rebuilt and lost ones are data frames.
    """

    frames_clean: int = 0
    frames_corrected: int = 0
    frames_rebuilt: int = 0
    frames_lost: int = 0
    symbols_corrected: int = 0
    # Offsets in the output: the first lost byte, and the first after it. None if that is unknown.
    lost_ranges: list[tuple[int, int | None]] = field(default_factory=list)
    causes: list[str] = field(default_factory=list)  # a sentence for each of the first 100 ranges
    damaged: bool = False  # anywhere, the container's own records too

    @property
    def status(self) -> str:
        """One of "clean", "repairable" (damaged, but every byte came back) and "lost"."""
        return "lost" if self.lost_ranges else "repairable" if self.damaged else "clean"

    def _count_frame(self, is_damaged: bool, corrected: int) -> None:
        if is_damaged:
            self.frames_corrected += 1
            self.symbols_corrected += corrected
            self.damaged = True
        else:
            self.frames_clean += 1

    def _lose(self, start: int, end: int | None, frames: int, cause: str) -> None:
        self.damaged = True
        at = bisect_left(self.lost_ranges, (start, end is None), key=lambda r: (r[0], r[1] is None))
        if self.lost_ranges[at : at + 1] == [(start, end)]:  # met again, after a seek
            return
        self.lost_ranges.insert(at, (start, end))
        self.frames_lost += frames
        if at < _MAX_CAUSES:
            self.causes.insert(at, cause)
            del self.causes[_MAX_CAUSES:]
