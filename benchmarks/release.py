"""python -m benchmarks.release VENV: speed and memory beside the release installed in VENV.

The two take turns, and each keeps its best time. Both must write the same bytes. A program with one
thread is held to one core, since zstd and NumPy start helper threads. That needs Linux.
"""

import filecmp
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.inputs import tar_of_real_files
from benchmarks.measuring import COMMAND, finish, start, target

SIZE, LIBRARY_SIZE, ROUNDS = 240_000_000, 64 << 20, 7
CHAINS = ("no-11", "dna")
# Prints the best seconds for encode and decode.
_LIBRARY = f"""
import os, sys, timeit, streamcodec as s
data, options = os.urandom({LIBRARY_SIZE}), dict(chain=sys.argv[1], threads=int(sys.argv[2]))
blob = s.encode(data, **options)
assert s.decode(blob) == data
for job in lambda: s.encode(data, **options), lambda: s.decode(blob, **options):
    print(min(timeit.repeat(job, number=1, repeat=2)))
"""


def on_cores(count, command):
    cores = sorted(os.sched_getaffinity(0))[-count:]
    return ["taskset", "-c", ",".join(map(str, cores)), *map(str, command)]


def library(programs, chain, threads, folder):
    """[encode, decode] by [MB/s, peak MB]. The peak is that of the whole program."""
    command = [programs / "python", "-c", _LIBRARY, chain, threads]
    process = start(on_cores(threads, command), stdout=subprocess.PIPE, cwd=folder)
    speeds = [LIBRARY_SIZE / 1e6 / float(line) for line in process.stdout]
    return np.column_stack([speeds, [finish(process)[1]] * 2])


def there_and_back(encode, decode, folder, cores=1):
    """The same for two filters, from file to file, with their start-up."""
    files, runs = [folder / name for name in ("data", "coded", "back")], []
    for command, given, made in zip((encode, decode), files, files[1:], strict=False):
        made.unlink(missing_ok=True)  # a file that is written over is flushed when it is closed
        with given.open("rb") as source, made.open("wb") as sink:
            seconds, peak = finish(start(on_cores(cores, command), stdin=source, stdout=sink))
        runs.append([SIZE / 1e6 / seconds, peak])
    assert filecmp.cmp(files[0], files[2], shallow=False)
    return np.array(runs)


def command(programs, chain, threads, folder):
    options = ["--chain", chain, "-T", threads]
    ways = ([programs / "streamcodec", way, *options] for way in ("encode", "decode"))
    result, first = there_and_back(*ways, folder, threads), folder / f"first-{chain}"
    if not first.exists():
        shutil.copy(folder / "coded", first)
    assert filecmp.cmp(folder / "coded", first, shallow=False)
    return result


def best_of(title, runs):
    best = np.max([[run() for run in runs.values()] for _ in range(ROUNDS)], axis=0)
    print(f"\n{title:<35}encode   decode  (MB/s)     peak MB")
    for name, (encode, decode) in zip(runs, best, strict=True):
        print(f"  {name:<30}{encode[0]:9.0f}{decode[0]:9.0f}{encode[1]:14.1f}{decode[1]:7.1f}")
    return best


def compare(measure, chain, old, folder):
    new = Path(sys.executable).parent
    runs = {
        "the release": lambda: measure(old, chain, 1, folder),
        "this one": lambda: measure(new, chain, 1, folder),
        "this one, two threads": lambda: measure(new, chain, 2, folder),
    }
    best = best_of(f"{measure.__name__}, {chain}", runs)
    for way, name in enumerate(("encode", "decode")):
        (before, old_peak), (now, peak), (two, _) = best[:3, way]
        target(f"{name} / the release", now / before, 0.95)
        target(f"{name}, two threads / one", two / now, 1.6)
        target(f"{name}, peak / the release's", peak / old_peak, high=1)


def beside_zstd(title, parts, folder):
    """Our speed does not depend on what the files hold, but zstd's does."""
    (folder / "data").write_bytes(tar_of_real_files(SIZE, parts))
    runs = {
        "this one": lambda: there_and_back([COMMAND], [COMMAND, "-d"], folder),
        "zstd -3 --single-thread": lambda: there_and_back(
            ["zstd", "-3", "--single-thread"], ["zstd", "-d"], folder
        ),
    }
    ours, theirs = best_of(title, runs)[:, :, 0]
    target("encode / zstd", ours[0] / theirs[0], 1)
    print(f"  {'decode / zstd':<50}{ours[1] / theirs[1]:7.2f}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "data").write_bytes(tar_of_real_files(SIZE))
        for measure in (library, command):
            for chain in CHAINS:
                compare(measure, chain, Path(sys.argv[1]).resolve() / "bin", Path(scratch))
        if shutil.which("zstd"):
            beside_zstd("a tar of Python's library", ("stdlib", "purelib"), Path(scratch))
            beside_zstd("a tar of its packages", ("purelib", "stdlib"), Path(scratch))
