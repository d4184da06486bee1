import bz2
import gzip
import io
import lzma
import struct

import pytest

from streamcodec import DataError
from streamcodec.pool.readfile import read_batches

READS = ["ACGTACGT", "TTGCA"]
FASTQ = "@a/1 x\nACGTACGT\n+\n@IIIIII>\n@b\nTTGCA\n+b\n+IIII\n"


def parsed(file):
    batches = list(read_batches(io.BytesIO(file), "reads"))
    return [[item for batch in batches for item in batch[part]] for part in range(3)]


@pytest.mark.parametrize(
    "text",
    [
        FASTQ,
        FASTQ.replace("\n", "\r\n\r\n").rstrip(),
        FASTQ.replace("\n", "\r"),
        "@a\nACGT\nACGT\n+\nIIII\n@III\n@b\nTTGCA\n+\nII",
        "; note\n>a\nACGT \n\nAC GT\n\ufeff>b\nTTGCA",
        "ACGTACGT\n\n  TTGCA  \n",
        'a,ACGTACGT\n"b";"TTGCA"\n',
        "ACGTACGT\n>b\nTTGCA\n",
        "@HD\tVN:1.6\na\t4\t*\t0\tACGTACGT\t*\nb\t4\t*\t0\tTTGCA\t*\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_text(text, encoding):
    assert parsed(text.encode(encoding))[0] == READS


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_compression_qualities_and_names(pack):
    assert parsed(pack(FASTQ.encode())) == [READS, ["@IIIIII>", "+IIII"], ["a", "b"]]


def test_an_empty_read_keeps_its_place():
    assert parsed(b"@a\n\n+\n\n@b\nAC\n+\nII\n") == [["", "AC"], ["", "II"], ["a", "b"]]


def test_unaligned_bam():
    fields = struct.pack("<iiBBHHHIiii", -1, -1, 2, 0, 4680, 0, 4, 4, -1, -1, 0)
    record = fields + b"a\0" + b"\x12\x48" + bytes([40] * 4)
    bam = b"BAM\1" + struct.pack("<III", 0, 0, len(record)) + record
    assert parsed(gzip.compress(bam)) == [["ACGT"], ["IIII"], ["a"]]


def test_a_cut_download_gives_the_reads_before_the_cut():
    whole = gzip.compress("".join(f"@{i}\nACGT\n+\nIIII\n" for i in range(100_000)).encode())
    with pytest.warns(UserWarning, match="reads could not be read to its end"):
        assert 20_000 < len(parsed(whole[: len(whole) // 2])[0]) < 60_000


def test_another_format_is_named():
    with pytest.raises(DataError, match="call its bases first"):
        parsed(b"\x8bPOD\r\n\x1a\n")
