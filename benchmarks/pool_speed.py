"""How fast a pool of a real file decodes, beside edlib aligning each read to its true strand."""

import tempfile
from functools import partial
from pathlib import Path

import edlib
import numpy as np

import streamcodec
from benchmarks.inputs import tar_of_real_files, write_fastq
from benchmarks.measuring import COMMAND, finish, start, target, timed
from streamcodec.study.channels.sequencer import damaged

SIZE, DEPTH, ERRORS, ROUNDS = 1_000_000, 10, 0.02, 5


def sequenced(size):
    """A file, its reads in random order, and the true strand of each."""
    data, rng = tar_of_real_files(size), np.random.default_rng(0)
    strands = streamcodec.encode_pool(data)
    letters = np.frombuffer("".join(strands).encode(), np.uint8).reshape(len(strands), -1)
    sources = rng.integers(0, len(strands), DEPTH * len(strands))
    batches = np.array_split(sources, len(sources) // 20_000)
    reads = [read for batch in batches for read in damaged(letters[batch], ERRORS, rng)]
    return data, reads, [strands[source] for source in sources.tolist()]


def align(pairs, task):
    for read, strand in pairs:
        edlib.align(read, strand, task=task)


def command(data, folder, *options):
    """Seconds and peak MB, from the folder's FASTQ file to the decoded one."""
    arguments = ["pool", "decode", folder / "reads.fastq", "-qfo", folder / "back", *options]
    result = finish(start([COMMAND, *map(str, arguments)]))
    assert (folder / "back").read_bytes() == data
    return result


def main(folder):
    data, reads, sources = sequenced(SIZE)
    write_fastq(reads, folder / "reads.fastq")
    runs = {
        "edlib, alignment": lambda reads: align(zip(reads, sources, strict=True), "path"),
        "edlib, distance alone": lambda reads: align(zip(reads, sources, strict=True), "distance"),
        "decode_pool": streamcodec.decode_pool,
        "decode_pool, two threads": partial(streamcodec.decode_pool, threads=2),
    }
    best, peak = dict.fromkeys([*runs, "command", "command, two threads"], np.inf), 0
    for _ in range(ROUNDS):
        for name, function in runs.items():
            seconds, result = timed(function, reads)
            assert result == data or name.startswith("edlib")
            best[name] = min(best[name], seconds)
        for name, threads in (("command", 1), ("command, two threads", 2)):
            seconds, megabytes = command(data, folder, "-T", threads)
            best[name], peak = min(best[name], seconds), max(peak, megabytes)
    print(f"{SIZE:,} bytes, {len(reads):,} reads with {ERRORS:.0%} errors, in seconds")
    for name, seconds in best.items():
        print(f"  {name:<50}{seconds:7.2f}")
    for name in ("decode_pool", "command"):
        target(f"{name} / edlib's alignment", best[name] / best["edlib, alignment"], high=2)
        target(
            f"{name}, speed of two threads / one", best[name] / best[f"{name}, two threads"], 1.6
        )
    target("peak MB of the command", peak, high=1000)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
