"""The files of reads in a folder, such as a sequencer's `fastq_pass`."""

import os
import re
from collections.abc import Iterable

from streamcodec.errors import DataError

# Tables count only where there is nothing else, since a run's folder has many that hold no reads.
_SUFFIXES = ("fastq|fq|fasta|fa|fna|fas|bam|ubam|sam", "txt|csv|tsv")


def expanded(paths: Iterable[str]) -> list[str]:
    """These paths, with each folder replaced by the files of reads in it, at any depth."""
    return [file for path in paths for file in (_files_in(path) if os.path.isdir(path) else [path])]


def _files_in(folder: str) -> list[str]:
    paths = []
    for parent, folders, names in os.walk(folder, onerror=_fail):
        folders[:] = [name for name in folders if not name.startswith(".")]
        paths += [os.path.join(parent, name) for name in names if not name.startswith(".")]
    for suffixes in _SUFFIXES:
        pattern = re.compile(rf"\.({suffixes})(\.(gz|bgz|bz2|xz|zst))*$", re.IGNORECASE)
        if found := sorted(filter(pattern.search, paths)):
            return found
    raise DataError(f"{folder}: the folder has no FASTQ, FASTA, BAM or SAM file")


def _fail(error: OSError) -> None:
    raise error
