"""What a decode measured, and what to tell the user when it fails."""

from typing import NamedTuple

import numpy as np

from streamcodec.pool import tuning
from streamcodec.pool.following.section import Outcome, SectionFailed
from streamcodec.pool.following.symptoms import MIXED_TUBE
from streamcodec.pool.primers import Primers
from streamcodec.pool.shape import Shape

BAD_CHECKSUM = (
    "every row was decoded, but the file's checksum is wrong. The reads may mix two pools "
    "(pick one with --primers), or may be just too few: more reads would help"
)


class PoolReport(NamedTuple):
    reads: int
    reads_used: int
    strands: int
    strands_seen: int
    length: int | None
    substituted: float
    deleted: float
    inserted: float
    margin: float  # the share of their correction that the hardest rows did not need
    reads_spare: int  # left out, since their strands had enough
    piece_length: int | None  # the mean, if the reads were taken for pieces of strands


def summary(pool: Shape, reads: int, outcomes: list[Outcome]) -> PoolReport:
    """If only some sections were tried, they stand for all."""
    scale, measured = pool.sections / len(outcomes), [outcome.measured for outcome in outcomes]
    substituted, _, deleted, inserted = np.mean([m.rates for m in measured], axis=0).tolist()
    used = min(round(scale * sum(m.reads for m in measured)), reads)
    margins = (1 - o.measured.needed / max(o.header.checks, 1) if o.header else 0 for o in outcomes)
    pieces = measured[-1].pieces
    return PoolReport(
        piece_length=round(pieces.length) if pieces else None,
        reads=reads,
        reads_used=used,
        reads_spare=min(round(scale * sum(m.spare_reads for m in measured)), reads - used),
        strands=pool.strands,
        strands_seen=round(scale * sum(m.strands_seen for m in measured)),
        length=outcomes[0].header.length if outcomes[0].header else None,
        substituted=substituted,
        deleted=deleted,
        inserted=inserted,
        margin=max(min(margins), 0),
    )


def reads_used(report: PoolReport) -> str:
    """How many reads were used, and why the others were not."""
    unplaced = report.reads - report.reads_used - report.reads_spare
    reasons = {
        "were spare, since their strands had enough": report.reads_spare,
        "were of other DNA, or too poor or short to place": unplaced,
    }
    rest = ", and ".join(f"{count:,} {reason}" for reason, count in reasons.items() if count)
    return f"{report.reads_used:,} of {report.reads:,}" + (f" ({rest})" if rest else "")


def no_pool(reads: int, primers: Primers | None, has_chain: bool) -> str:
    if not reads:
        return "there are no reads"
    causes = [
        "the primers are not this pool's"
        if primers
        else "they are of other DNA, or need --primers",
        "the chain is not this pool's"
        if has_chain
        else "the pool has a chain of its own (--chain)",
    ]
    return (
        f"no pool was found in {reads:,} reads. Either {', or '.join(causes)}, or the reads are "
        "too few or too poor, or bases at the start of each strand were trimmed off"
    )


def failure(pool: Shape, report: PoolReport, failed: SectionFailed) -> str:
    length, checks = (failed.header.length, failed.header.checks) if failed.header else (0, 0)
    reach, dead_letter, mixed = failed.symptoms
    errors = report.substituted + report.deleted + report.inserted
    where = f"base {failed.row + 1} of {length}" if length else "its header"
    text = (
        f"the pool could not be decoded at {where}. About {report.strands_seen:,} of its "
        f"{report.strands:,} strands were seen, with about {errors:.1%} errors. "
        f"Reads used: {reads_used(report)}. "
    )
    if pieces := failed.measured.pieces:
        return text + (
            f"The reads are pieces of about {pieces.length:.0f} bases, and at that base they cover "
            f"{pieces.strands_at_last / pool.words.width:.0%} of the strands. More of the stored "
            "DNA, more reads, or longer reads would help"
        )
    if mixed > tuning.SEEMS_MIXED:
        return f"{text}The {MIXED_TUBE}"
    if checks:
        least = round(pool.strands * (1 - checks / pool.words.free.code_bits))
        if report.strands_seen < 1.3 * least:
            text += f"Even with no errors it needs over {least:,} strands. "
    if length and reach < length - 4 and failed.row > reach - 12:
        return text + (
            f"Most reads end {reach} bases into a strand: give both files of a paired run, "
            "or sequence longer reads"
        )
    if dead_letter:
        return text + (
            f"Nearly every read has {dead_letter.replace('N', 'N or nothing')} at base "
            f"{failed.row + 1} of the body, as when a sequencer's cycle fails or reads are "
            "trimmed: give reads from the other end too, or those of another run"
        )
    is_early = failed.row < pool.index_rows[-1] + 10
    if checks and not is_early and failed.measured.needed < 0.5 * checks:
        return text + (
            "The bases before that one were easy, so the reads may end there, or their mates "
            "may not overlap them: longer reads would help"
        )
    if is_early and report.strands_seen > 0.95 * report.strands:
        return text + (
            "If the tube holds two pools, --primers picks one, provided that theirs differ. "
            "If it holds one, more reads would help"
        )
    if report.reads_used > 15 * report.strands_seen > 0 and errors < 0.1:
        return text + "The missing strands are rare in the sample: sequence more of the stored DNA"
    return text + "More reads would help: give all the files of all runs at once"
