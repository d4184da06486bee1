"""python -m benchmarks.release VENV: speed and memory beside the release installed in VENV.

The two take turns, and each keeps its best time. Both must write the same bytes.
"""

import filecmp
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.inputs import tar_of_real_files
from benchmarks.measuring import finish, start, target

SIZE, LIBRARY_SIZE, ROUNDS = 240_000_000, 64 << 20, 4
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


def library(programs, chain, threads, folder):
    """[encode, decode] by [MB/s, peak MB]. The peak is that of the whole program."""
    command = [programs / "python", "-c", _LIBRARY, chain, threads]
    process = start(list(map(str, command)), stdout=subprocess.PIPE, cwd=folder)
    speeds = [LIBRARY_SIZE / 1e6 / float(line) for line in process.stdout]
    return np.column_stack([speeds, [finish(process)[1]] * 2])


def there_and_back(encode, decode, folder):
    """The same for two filters, from file to file, with their start-up."""
    files, runs = [folder / name for name in ("data", "coded", "back")], []
    for command, given, made in zip((encode, decode), files, files[1:], strict=False):
        with given.open("rb") as source, made.open("wb") as sink:
            seconds, peak = finish(start(list(map(str, command)), stdin=source, stdout=sink))
        runs.append([SIZE / 1e6 / seconds, peak])
    assert filecmp.cmp(files[0], files[2], shallow=False)
    return np.array(runs)


def command(programs, chain, threads, folder):
    options = ["--chain", chain, "-T", threads]
    ways = ([programs / "streamcodec", way, *options] for way in ("encode", "decode"))
    result, first = there_and_back(*ways, folder), folder / f"first-{chain}"
    if not first.exists():
        shutil.copy(folder / "coded", first)
    assert filecmp.cmp(folder / "coded", first, shallow=False)
    return result


def zstd(folder):
    return there_and_back(["zstd", "-3", "--single-thread"], ["zstd", "-d"], folder)


def compare(measure, chain, old, folder):
    new = Path(sys.executable).parent
    runs = {
        "the release": lambda: measure(old, chain, 1, folder),
        "this one": lambda: measure(new, chain, 1, folder),
        "this one, two threads": lambda: measure(new, chain, 2, folder),
    }
    if has_zstd := (measure is command and chain == CHAINS[0] and shutil.which("zstd")):
        runs["zstd -3 --single-thread"] = lambda: zstd(folder)
    best = np.max([[run() for run in runs.values()] for _ in range(ROUNDS)], axis=0)
    print(f"\n{f'{measure.__name__}, {chain}':<35}encode   decode  (MB/s)     peak MB")
    for name, (encode, decode) in zip(runs, best, strict=True):
        print(f"  {name:<30}{encode[0]:9.0f}{decode[0]:9.0f}{encode[1]:14.1f}{decode[1]:7.1f}")
    for way, name in enumerate(("encode", "decode")):
        (before, old_peak), (now, peak), (two, _) = best[:3, way]
        target(f"{name} / the release", now / before, 1.4)
        target(f"{name}, two threads / one", two / now, 1.6)
        target(f"{name}, peak / the release's", peak / old_peak, high=1)
    if has_zstd:
        target("encode / zstd", best[1, 0, 0] / best[3, 0, 0], 1)
        print(f"  {'decode / zstd':<50}{best[1, 1, 0] / best[3, 1, 0]:7.2f}", flush=True)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "data").write_bytes(tar_of_real_files(SIZE))
        for measure in (library, command):
            for chain in CHAINS:
                compare(measure, chain, Path(sys.argv[1]).resolve() / "bin", Path(scratch))
