"""What all plots share: a blank figure, the kind of file, and plain curves."""

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from streamcodec.errors import UsageError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def kind_of(path: str) -> str:
    kind = os.path.splitext(path)[1][1:].lower()
    if kind not in ("png", "svg", "pdf"):
        raise UsageError(f"--plot needs a name that ends in .png, .svg or .pdf, not {path!r}")
    return kind


def new_figure() -> "Figure":
    """A blank figure, which needs no display."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise UsageError(
            "a plot needs matplotlib, from the plot extra: pip install 'streamcodec[plot]'"
        ) from None
    return Figure(figsize=(9, 4), dpi=100, layout="constrained")


def draw_curves(
    figure: "Figure",
    curves: Mapping[str, Sequence[tuple[float, float]]],
    title: str,
    x_label: str,
    y_label: str,
) -> None:
    """A named line for each list of points, with x on a log scale and y a share."""
    axes = figure.subplots()
    for (name, points), marker in zip(curves.items(), "osD^v<>" * len(curves), strict=False):
        axes.plot(*zip(*points, strict=True), marker=marker, label=name)
    ticks = sorted({x for points in curves.values() for x, _ in points})
    axes.set(xscale="log", xlabel=x_label, ylabel=y_label, title=title, ylim=(-0.05, 1.05))
    axes.set_xticks(ticks, [f"{x:g}" for x in ticks])
    axes.set_xticks([], minor=True)
    axes.grid(alpha=0.25)
    axes.legend(frameon=False)
