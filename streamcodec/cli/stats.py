"""The stats command."""

import json
from contextlib import ExitStack
from typing import Any

import click

from streamcodec.cli.files import sink, source
from streamcodec.cli.messages import say
from streamcodec.cli.options import STREAM, code_options, force_option, input_argument, json_option
from streamcodec.cli.table import columns
from streamcodec.stream.options import Options
from streamcodec.study import figures, stats_plot
from streamcodec.study.stats import DEFAULT_WINDOW
from streamcodec.study.stats import stats as measure


@click.command()
@input_argument
@click.option(
    "--order",
    type=int,
    metavar="K",
    help="Count patterns of length K+1, so 0 counts single symbols.  [default: the chain's, or 1]",
)
@click.option(
    "--window",
    default=DEFAULT_WINDOW,
    show_default=True,
    metavar="W",
    help="Symbols in the sliding window.",
)
@click.option("--plot", "picture", metavar="FILE", help="Also draw it, as a .png, .svg or .pdf.")
@force_option
@json_option
@code_options(*STREAM)
def stats(
    path: str | None,
    order: int | None,
    window: int,
    picture: str | None,
    force: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Count patterns and runs in a container or any symbol file.

    The counts are compared with the chain that IN names, or that --chain and -n give. Otherwise
    none is assumed, and the alphabet is what IN holds. Nothing is decoded, so -m, -z, --correct and
    --parity change nothing. An N is an unknown symbol, which no pattern counts.
    """
    with source(path) as (file, advance), ExitStack() as stack:
        if picture is not None:
            kind, figure = figures.kind_of(picture), figures.new_figure()
            out = stack.enter_context(sink(picture, force, file))
        found = measure(file, Options(**options), order, window, advance)
        if picture is not None:
            stats_plot.draw(figure, found["parts"], out, kind)
    if found["damaged"]:
        say("the container is damaged: these are the symbols that were found, uncorrected")
    click.echo(json.dumps(found, indent=2) if as_json else _report(found["parts"]))


def _report(parts: list[dict[str, Any]]) -> str:
    blocks = []
    for number, part in enumerate(parts, 1):
        heading = [("part", f"{number} of {len(parts)}")] * (len(parts) > 1)
        blocks += [columns(heading + _summary(part)), columns(_table(part))]
    return "\n\n".join(blocks)


def _summary(part: dict[str, Any]) -> list[tuple[str, str]]:
    size = f"{part['symbols']:,} of {part['alphabet'] or 'no alphabet'}"
    size += f", in {part['sequences']:,} sequences" * (part["sequences"] > 1)
    size += f", {part['unknown']:,} of them unknown" * bool(part["unknown"])
    lines = [("symbols", size)]
    if part["prescribed"] == "exact":
        lines.append(
            ("counts", "exactly as prescribed" if part["matches"] else "NOT as prescribed")
        )
    elif part["prescribed"]:
        lines.append(("counts", f"expected only: they are exact up to length {part['k'] + 1}"))
    else:
        lines.append(("counts", "not compared: --chain names a chain"))
    if part["prescribed"]:
        lines.append(("forbidden", f"{part['forbidden']:,} found"))
    runs = ", ".join(f"{symbol}: {run:,}" for symbol, run in part["longest_runs"].items())
    windows = f"{part['windows']:,} of {part['window']:,} symbols"
    windows += "" if part["windows"] else ": give a shorter --window"
    return [*lines, ("longest runs", runs or "none"), ("windows", windows)]


def _table(part: dict[str, Any]) -> list[list[str]]:
    rows = [["pattern", "count", "frequency"]]
    rows[0] += [part["prescribed"], "excess"] if part["prescribed"] else []
    rows[0] += ["window min", "max", "sd"] if part["windows"] else []
    for pattern, row in part["patterns"].items():
        cells = [pattern, f"{row['count']:,}", f"{row['frequency']:.6f}"]
        if part["prescribed"]:
            excess = f"{row['excess']:+,.1f}".removesuffix(".0") if row["excess"] else "0"
            cells += [f"{row['prescribed']:.6f}", excess]
        rows.append(cells + [f"{value:.4f}" for value in (row["spread"] or {}).values()])
    return rows
