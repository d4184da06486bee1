"""A progress bar, shown only on a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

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


@contextmanager
def stages() -> Iterator[Callable[[str, int, int], None]]:
    """Gives a function that is told a stage, its steps done and all its steps. Each gets a bar."""
    with ExitStack() as stack:
        bars: dict[str, Callable[[int], object]] = {}

        def step(stage: str, done: int, total: int) -> None:
            if stage not in bars:
                stack.close()
                bars.clear()
                bars[stage] = stack.enter_context(progress(total, stage))
                bars[stage](done - 1)
            bars[stage](1)

        yield step
