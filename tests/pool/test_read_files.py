import bz2
import gzip
import io
import lzma
import struct
import sys
import zipfile

import dnaio
import pytest

from streamcodec import DataError
from streamcodec.pool.files.read import read_batches

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

SKIPPABLE = b"\x50\x2a\x4d\x18\4\0\0\0size"  # as pzstd starts each frame
PACKERS = [
    gzip.compress,
    bz2.compress,
    lzma.compress,
    zstd.compress,
    lambda data: SKIPPABLE + zstd.compress(data),
    lambda data: gzip.compress(gzip.compress(data)),
]
MANY = "".join(f"@{i}\nACGT\n+\nIIII\n" for i in range(30_000)).encode()
READS = ["ACGTACGT", "TTGCA"]
FASTQ = "@a/1 x\nACGTACGT\n+\n@IIIIII>\n@b\nTTGCA\n+b\n+IIII\n"


def parsed(file, complain=pytest.fail):
    batches = list(read_batches(io.BytesIO(file), "reads", complain))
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
        "Order 7\nname,sequence\na,ACGTACGT\n,\nb,TTGCA\n",
        "Pool name;Sequence\nmine;5'-ACGTACGT-3'\nmine;/5Phos/TT*GCA/3AmMO/\n",
        "Sequence\n5\u2032 ACG TAC GT 3\u2032\n3'-ACGTT-5'\n",
        ">a\n5'-/5Phos/ACGT\nACGT-3'\n>b\n[Phos]TTGCA\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_text(text, encoding):
    assert parsed(text.encode(encoding))[0] == READS


@pytest.mark.parametrize("pack", [bytes, *PACKERS])
def test_compression_qualities_and_names(pack):
    assert parsed(pack(FASTQ.encode())) == [READS, ["@IIIIII>", "+IIII"], ["a/1 x", "b"]]


def test_an_empty_read_keeps_its_place():
    assert parsed(b"@a\n\n+\n\n@b\nAC\n+\nII\n") == [["", "AC"], ["", "II"], ["a", "b"]]


def bam(*reads):
    """Each read is flags and qualities. All are named a, and spell ACGTN."""
    file = b"BAM\1" + struct.pack("<I4sII2sI", 4, b"@HD\n", 1, 2, b"r", 9)
    for flags, qualities in reads:
        fields = struct.pack("<iiBBHHHIiii", -1, -1, 2, 0, 4680, 1, flags, 5, -1, -1, 0)
        record = fields + b"a\0" + b"\x50\0\0\0" + b"\x12\x48\xf0" + bytes(qualities) + b"XYAz"
        file += struct.pack("<I", len(record)) + record
    return file


def test_unaligned_bam_is_read_as_dnaio_reads_it():
    file = bam((4, [40, 30, 20, 10, 0]))
    (read,) = dnaio.BamReader(io.BytesIO(file))
    assert parsed(gzip.compress(file)) == [[read.sequence], [read.qualities], [read.name]]


def test_paired_and_aligned_bam_and_sam():
    flags, phreds = (77, 141, 16, 256, 2048), range(5)
    sam = "".join(f'a\t{f}\t*\t0\t0\t*\t*\t0\t0\tACGTN\t!"#$%\tRG:Z:A\n' for f in flags)
    expected = [["ACGTN", "ACGTN", "NACGT"], ['!"#$%', '!"#$%', '%$#"!'], ["a"] * 3]
    assert parsed(bam(*((f, phreds) for f in flags))) == parsed(sam.encode()) == expected
    assert parsed(bam((4, [255] * 5)))[1] == [""]


def test_a_cut_bam_gives_the_reads_before_the_cut():
    for cut in range(1, 54):
        said = []
        assert parsed(bam((77, range(5)), (141, range(5)))[:-cut], said.append)[0] == ["ACGTN"]
        assert "cut short" in said[0]


def test_a_cut_download_gives_the_reads_before_the_cut():
    whole, said = gzip.compress(MANY), []
    assert 14_000 < len(parsed(whole[: len(whole) // 2], said.append)[0]) < 16_000
    assert said == ["reads could not be read to its end: it is cut short"]


@pytest.mark.parametrize("pack", PACKERS)
def test_what_follows_the_compressed_data_costs_no_read(pack):
    assert len(parsed(pack(MANY) + bytes(8) + pack(MANY) + bytes(70_000))[0]) == 60_000
    for stray in (b"\n", b"<html>" * 20_000):
        said = []
        assert len(parsed(pack(MANY) + stray, said.append)[0]) == 30_000
        assert "stray bytes" in said[0]


def test_another_format_is_named():
    with pytest.raises(DataError, match="call its bases first"):
        parsed(b"\x8bPOD\r\n\x1a\n")


@pytest.mark.parametrize(
    ("member", "advice"),
    [
        ("[Content_Types].xml", "save it as CSV"),
        ("docProps/app.xml", "save it as CSV"),
        ("xl/worksheets/sheet1.xml", "save it as CSV"),
        ("mimetype", "save it as CSV"),
        ("reads.fastq", "unpack it first"),
    ],
)
def test_a_spreadsheet_is_told_from_an_archive(member, advice):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr(member, "")
    with pytest.raises(DataError, match=advice):
        parsed(file.getvalue())
