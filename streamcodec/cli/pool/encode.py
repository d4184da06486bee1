"""The pool encode command."""

from collections.abc import Sequence

import click
import numpy as np

from streamcodec.cli.files import sink, source
from streamcodec.cli.messages import is_quiet
from streamcodec.cli.options import force_option, quiet_option
from streamcodec.cli.pool.orders import OrderFile, order_options
from streamcodec.cli.table import columns
from streamcodec.pool import order_sheet
from streamcodec.pool.encode import MOST_BYTES, PoolDesign, RuleOptions, design, warn_of


@click.command()
@click.argument("path", metavar="FILE")
@order_options
@click.option(
    "--primers", "pair", metavar="FWD,REV", help="Both 5' to 3', to go around each strand."
)
@force_option
@quiet_option
def encode(
    path: str,
    length: int,
    rate: float,
    chain: str | None,
    max_run: int | None,
    gc: str | None,
    avoid: Sequence[str],
    format_version: int | None,
    pair: str | None,
    pool_name: str | None,
    output: str | None,
    force: bool,
) -> None:
    """Turn a file into strands that can be ordered."""
    order = OrderFile.of(output, path, pool_name)
    rules = RuleOptions(max_run, gc, ",".join(avoid))
    opened = source(path, for_a_folder="use `streamcodec pool pack`")
    with opened as (file, _), sink(order.path, force, file, chain) as out:
        made = design(file.read(MOST_BYTES + 1), length, rate, chain, pair, rules, format_version)
        order.write(out, made.strands)
    if not is_quiet():
        click.echo(_described(made), err=order.path == "-")
    warn_of(made, rate, pair)
    order.note_a_misleading_name()


def _described(made: PoolDesign) -> str:
    """The strands as they will be ordered, and so with their primers."""
    strands, chosen, size, _ = made
    longest, gc = order_sheet.runs_and_gc(strands)
    avoid = chosen.rules.avoid if chosen.rules else ()
    low, high = np.percentile(gc, [2.5, 97.5])
    bits, bases = 8 * size / len(strands), len(strands[0])
    with_primers = ", or {} with primers" if bases > chosen.length else ""
    loss, errors = order_sheet.tolerated_loss(made), order_sheet.tolerated_errors(made)
    return columns(
        [
            ("strands", f"{len(strands):,} of {chosen.length} bases" + with_primers.format(bases)),
            (
                "rate",
                f"{bits / chosen.length:.3f} bits a base"
                + with_primers.format(f"{bits / bases:.3f}"),
            ),
            ("longest run", f"{longest}"),
            (
                "GC",
                f"{gc.min():.0%} to {gc.max():.0%}, and {low:.0%} to {high:.0%} in 95% of strands",
            ),
            *([("avoids", ", ".join(avoid))] if avoid else []),
            (
                "tolerates",
                f"{loss:.0%} of strands lost, or {errors:.1%} errors in one read of each",
            ),
        ]
    )
