"""FASTA as labs and their tools save it."""

import bz2
import gzip
import io
import lzma

import pytest

from streamcodec import DataError, TruncatedError, decode, encode
from streamcodec.stream.options import Options
from streamcodec.study.stats import stats
from tests.stream.feeding import decode_every_way, noise

DATA = noise(9000)
OPTIONS = {"chain": "dna", "m": 3}
FASTA = encode(DATA, format="fasta", **OPTIONS)
TITLE, BODY = FASTA.split(b"\n", 1)
LETTERS = BODY.replace(b"\n", b"")
TURNED = LETTERS.translate(bytes.maketrans(b"ACGT", b"TGCA"))[::-1]

SAVED = {
    "IUPAC": TITLE + b"\n" + LETTERS[:500] + b"RYswKMBDHVN" + LETTERS[511:],
    "named": b">sample1 " + FASTA[1:],
    "underscores": TITLE.replace(b" ", b"_") + b"\n" + BODY,
    "RNA": TITLE + b"\n" + BODY.replace(b"T", b"U"),
    "gzip": gzip.compress(FASTA),
    "gzip members": gzip.compress(FASTA[:999]) + gzip.compress(FASTA[999:]) + gzip.compress(b""),
    "turned": TITLE + b" reverse complement\n" + TURNED,
    "all": gzip.compress(
        b">x " + TITLE[1:] + b"\r\n" + (TURNED[:99] + b"Y" + TURNED[100:]).lower()
    ),
}


@pytest.mark.parametrize("name", SAVED)
def test_it_decodes_and_is_counted(name):
    assert decode_every_way(SAVED[name]) == DATA
    assert stats(io.BytesIO(SAVED[name]), Options())["parts"][0]["symbols"] == len(LETTERS)


def test_a_cut_title_is_explained():
    cut = TITLE.split()[0] + b"\n" + BODY
    for options in ({}, {"chain": "dna"}):
        with pytest.raises(DataError, match="lost its options"):
            decode(cut, **options)
    assert decode(cut, **OPTIONS) == DATA


def test_record_ids_differ():
    assert encode(b"other", format="fasta", **OPTIONS).split()[0] != TITLE.split()[0]


def test_damaged_gzip():
    with pytest.raises(TruncatedError, match="gzip"):
        decode(SAVED["gzip"][:-4])
    with pytest.raises(DataError, match="gzip"):
        decode(SAVED["gzip"][:-8] + bytes(8))


@pytest.mark.parametrize(
    ("blob", "name"),
    [
        (bz2.compress(FASTA), "bzip2"),
        (lzma.compress(FASTA), "xz"),
        (b"@read\nACGT\n+\nIIII\n", "FASTQ"),
        (gzip.compress(b"BAM\x01" + bytes(99)), "BAM"),
        (b"LOCUS       x 4 bp\nORIGIN\n 1 acgt\n//\n", "GenBank"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_formats_are_named(blob, name):
    with pytest.raises(DataError, match=name):
        decode_every_way(blob)
    with pytest.raises(DataError, match=name):
        stats(io.BytesIO(blob), Options())
