"""Seeded inputs, which the benchmarks share."""

import io
import os
import sysconfig
import tarfile
from pathlib import Path

import numpy as np

MIB = 1 << 20
PRESETS = ("no-11", "rare-101", "rll-1-7", "rll-2-7", "dna")


def random_bytes(size, seed=0):
    return np.random.default_rng(seed).bytes(size)


def tar_of_real_files(size, parts=("stdlib", "purelib")):
    """The first so many bytes of a tar of Python's own library, and then of its packages."""
    folders = [Path(sysconfig.get_path(name)) for name in parts]
    with tarfile.open(fileobj=(stored := io.BytesIO()), mode="w") as tar:
        for path in (path for folder in folders for path in sorted(folder.rglob("*"))):
            if path.is_file() and stored.tell() < size:
                tar.add(path)
    assert stored.tell() >= size, "too few files are installed"
    return stored.getvalue()[:size]


def write_fastq(reads, path):
    """It waits for the disk, so that the system is not still writing while something is timed."""
    with path.open("w") as file:
        file.writelines(f"@{i}\n{read}\n+\n{'F' * len(read)}\n" for i, read in enumerate(reads))
        file.flush()
        os.fsync(file.fileno())
