"""From the options that users give to a Scheme: defaults, limits, and advice."""

import re
from collections.abc import Sequence
from contextlib import suppress

from streamcodec.chain import Chain, presets, spec
from streamcodec.code.grid import Grid, grid_of
from streamcodec.code.transition import (
    ZChoice,
    binary_counts,
    check_size,
    greatest_height,
    resolve_z,
)
from streamcodec.errors import UsageError, whole_number
from streamcodec.kernels.tables import MAX_T
from streamcodec.protect import rows
from streamcodec.protect.packet import RECORD_BYTES
from streamcodec.protect.parity import MAX_GROUP
from streamcodec.protect.schemes.base import Scheme
from streamcodec.protect.schemes.bch import BchScheme

DEFAULT_M = 512
_ROOMY_BITS = 1 << 26  # a default m above DEFAULT_M stays within this


def resolve(
    chain: spec.Spec | None = None,
    n: int | None = None,
    m: int | None = None,
    z: ZChoice | None = None,
    correct: int | None = None,
    parity: Sequence[int] | str | None = None,
    rate: float | None = None,
    slips: bool = False,
    *,
    encoding: bool = True,
) -> Scheme:
    """Check the code options and make a Scheme of them. None stands for an option's default.

    With `encoding`, also check that a transition of Z rows can be found. Decoders need none.
    """
    given = presets.DEFAULT if chain is None else chain
    chain = spec.resolve(given, n)
    if rate is not None:
        if (z, correct) != (None, None):
            name = "z" if correct is None else "correct"
            raise UsageError(f"give rate or {name}, not both: the rate decides the correction")
        from streamcodec.protect.schemes.choosing import with_rate  # other streams start faster

        return with_rate(chain, m, _parity(parity), rate, slips)
    if slips:
        raise UsageError("slips needs a rate, which decides how many can be corrected")
    grid = grid_of(chain)
    z = resolve_z(chain, "paper" if z is None else z, check=encoding)
    m = _default_m(chain, grid, z) if m is None else whole_number("m", m, 1)
    check_size(grid, m, z)
    if correct is None:
        correct = rows.largest_t(grid, rows.DEFAULT_SHARE)
    elif (correct := whole_number("correct", correct, 0, MAX_T)) and not rows.carries(
        grid, correct
    ):
        # The advice builds ever larger tables, which a few bytes of header must not cause.
        advice = f": {_remedy(given, chain, correct)}" if encoding else ""
        raise UsageError(
            f"rows of n = {chain.n:,} symbols of this chain can correct at most "
            f"{rows.largest_t(grid)} errors, not {correct}{advice}"
        )
    scheme = BchScheme(chain, m, z, correct, _parity(parity))
    if scheme.capacity < 1:
        raise UsageError(
            f"m = {m} rows of this chain leave no room for data beside a packet's record of "
            f"{RECORD_BYTES} bytes: m must be at least {scheme.rows.rows_for(RECORD_BYTES + 1)}"
        )
    return scheme


def _default_m(chain: Chain, grid: Grid, z: int) -> int:
    """For a searched transition, enough rows to bring its cost under 2%, if they are not huge."""
    m, row = chain._m or DEFAULT_M, grid.n * grid.bits
    if not chain._m and not binary_counts(chain):
        while m < 64 * z and 2 * m * row <= _ROOMY_BITS:
            m *= 2
    return max(1, min(m, greatest_height(grid) - z))


def _remedy(given: spec.Spec, chain: Chain, correct: int) -> str:
    """Advice for the error when rows cannot correct so many: a larger n that can, if any.

    Each n is tried on the chain that it would really give, since a preset is rounded anew for it.
    """
    is_preset = isinstance(given, str) and given.strip().lower() in presets.NAMES
    n = chain.n
    with suppress(UsageError):  # n or the matcher has outgrown its limit
        while not rows.carries(Grid(spec.resolve(given if is_preset else chain, n)), correct):
            n *= 2
        return f"n = {n} would do"
    return "a larger n runs into the limits first, so correct fewer"


def _parity(parity: Sequence[int] | str | None) -> tuple[int, int] | None:
    if parity is None:
        return None
    if isinstance(parity, str) and (
        match := re.fullmatch(r"\s*(\d{1,9})\s*/\s*(\d{1,9})\s*", parity)
    ):
        parity = int(match[1]), int(match[2])
    if not isinstance(parity, tuple | list) or len(parity) != 2:
        raise UsageError(
            f"parity must be P/G, as in 2/20 or (2, 20): P parity frames for G data frames, "
            f"not {parity!r}"
        )
    p = whole_number("P in parity", parity[0], 0, MAX_GROUP - 1)
    g = whole_number(f"G in parity, with P = {p},", parity[1], min(p, 1), MAX_GROUP - p)
    return (p, g) if p else None
