"""The margin and the reads that are needed, set against runs with fewer reads and with more."""

import pickle
import random

import pytest

from streamcodec.pool import job
from streamcodec.pool.decode import PoolDecoder
from streamcodec.pool.pairs.gather import batches_of
from streamcodec.pool.report import PoolError
from tests.pool.lab import pool_of, reads_of


def report_of(reads):
    return PoolDecoder(None, None, 1).decode(batches_of(reads))[1]


@pytest.mark.parametrize(("rate", "depth", "errors"), [(1.5, 5, 0), (1.5, 5, 0.01), (1, 4, 0.06)])
def test_the_reads_that_are_needed_are_told_from_above_and_below(rate, depth, errors):
    reads = reads_of(random.Random(0), pool_of(10_000, rate=rate), depth, errors)
    report = report_of(reads)
    assert 0.25 < report.margin <= 1 - report.reads_needed / len(reads) + 0.001
    assert report_of(reads[: round(1.25 * report.reads_needed)]).margin < 0.35
    with pytest.raises(PoolError, match=r"More reads would help \(about [\d,]+ more\)") as caught:
        report_of(reads[: round(0.7 * report.reads_needed)])
    failed = pickle.loads(pickle.dumps(caught.value)).report
    assert failed.margin == 0 and failed.more_reads == failed.reads_needed - failed.reads
    assert failed.reads_needed == pytest.approx(report.reads_needed, rel=0.3)


def test_more_reads_of_too_few_strands_would_not_help():
    strands = pool_of(10_000)
    with pytest.raises(PoolError, match="sequence more of the stored DNA") as caught:
        report_of(reads_of(random.Random(0), strands[::2], 10, 0.005))
    assert caught.value.report.reads_needed is None


def test_a_search_that_gains_little_is_not_followed_by_a_wider_one(monkeypatch):
    """Each further edit in an index takes ten times as long, and cannot bring back lost strands."""
    allowed, search = [], job.Job._candidates
    monkeypatch.setattr(job.Job, "_candidates", lambda *a: allowed.append(a[1]) or search(*a))
    strands = pool_of(20_000)
    with pytest.raises(PoolError, match="sequence more of the stored DNA"):
        report_of(reads_of(random.Random(0), strands[: int(0.55 * len(strands))], 22, 0.06))
    assert allowed == [0, 1, 2]


@pytest.mark.parametrize("depth", [0.4, 1.7, 1.9])
def test_whole_reads_that_are_too_few_are_not_searched_for_fragments(monkeypatch, depth):
    """That search takes several times the memory, and could place no more of them."""
    monkeypatch.setattr(job, "Seeds", lambda *_: pytest.fail("the reads were indexed"))
    with pytest.raises(PoolError, match="More reads would help"):
        report_of(reads_of(random.Random(0), pool_of(10_000, rate=1.5), depth, 0.02))
