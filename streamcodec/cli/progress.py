"""A progress bar, shown only on a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from streamcodec.cli.messages import is_quiet


@contextmanager
def progress(total: int | None, unit: str = "B") -> Iterator[Callable[[int], object]]:
    """Gives a function that advances the bar."""
    if is_quiet() or not (sys.stderr and sys.stderr.isatty()):
        yield int
        return
    from tqdm import tqdm  # slow to import

    with tqdm(total=total, unit=unit, unit_scale=unit == "B", leave=False) as bar:
        yield bar.update
