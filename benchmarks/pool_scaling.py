"""How a pool's decoding grows with its file, and what a failure costs. Times are of CPU."""

import resource
import shlex
import tempfile
from pathlib import Path

import numpy as np

import streamcodec
from benchmarks.inputs import write_fastq
from benchmarks.measuring import COMMAND, finish, start, target
from streamcodec.pool.shape import sections_for
from streamcodec.study.channels.sequencer import damaged

SMALL, LARGE = 1_000_000, 10_000_000
DEPTH = 10
ERRORS = 0.02
ROUNDS = 3  # of the small pool, before the large one and again after, as a machine's speed drifts


def write_reads(strands, sources, path, rng):
    """A FASTQ file with a read of each of these strands, by number."""
    letters = np.frombuffer("".join(strands).encode(), np.uint8).reshape(len(strands), -1)
    batches = np.array_split(sources, 1 + len(sources) // 20_000)
    reads = (read for batch in batches for read in damaged(letters[batch], ERRORS, rng))
    write_fastq(reads, path)


def without_half_of_the_last_section(sources, strands):
    """The dearest way to fail, since every other section is decoded first."""
    sections = sections_for(strands)
    column, section = np.divmod(sources, sections)
    is_lost = (section == sections - 1) & (column % 2 == 1)
    return np.where(is_lost, sources - sections, sources)


def cost(folder, data):
    """Seconds and peak MB of the command. It must give this data, or with None must fail."""
    back = folder / "back"
    arguments = ["pool", "decode", folder / "reads.fastq", "-T", 1, "-qfo", back]
    line = shlex.join([COMMAND, *map(str, arguments)])
    if data is None:
        line += " 2>&1 | grep -q 'could not be decoded at base'"
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    megabytes = finish(start(["sh", "-c", line]))[1]
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    assert data is None or back.read_bytes() == data
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, megabytes


def pool_in(folder, size, rng):
    """Write the reads of a new pool. Give its data, its strands, and the strand of each read."""
    data = rng.bytes(size)
    strands = streamcodec.encode_pool(data)
    sources = rng.integers(0, len(strands), DEPTH * len(strands))
    write_reads(strands, sources, folder / "reads.fastq", rng)
    return data, strands, sources


def main(folder):
    rng = np.random.default_rng(0)
    small_folder = folder / "small"
    small_folder.mkdir()
    small_data, _, _ = pool_in(small_folder, SMALL, rng)
    data, strands, sources = pool_in(folder, LARGE, rng)
    before = [cost(small_folder, small_data) for _ in range(ROUNDS)]
    large = cost(folder, data)
    after = [cost(small_folder, small_data) for _ in range(ROUNDS)]
    small = np.median(before + after, axis=0)
    sources = without_half_of_the_last_section(sources, len(strands))
    write_reads(strands, sources, folder / "reads.fastq", rng)
    failed = cost(folder, None)
    print(f"Pools from {DEPTH} reads a strand with {ERRORS:.0%} errors")
    for name, (seconds, megabytes) in {
        "1 MB": small,
        "10 MB": large,
        "10 MB, failing": failed,
    }.items():
        print(f"  {name:<50}{seconds:7.1f} s {megabytes:7.0f} MB")
    target("time of 10 MB / 1 MB", large[0] / small[0], high=11)
    target("peak MB at 10 MB", large[1], high=800)
    target("time of a failure / a success", failed[0] / large[0], high=2)
    target("memory of a failure / a success", failed[1] / large[1], high=2)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
