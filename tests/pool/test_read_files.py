import bz2
import gzip
import io
import lzma
import os
import random
import struct
import sys
import zipfile
import zlib
from functools import partial

import dnaio
import pytest

from streamcodec import DataError
from streamcodec.pool.files import folders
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


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize("block", [1, 300, 1 << 21])
def test_plain_fastq_is_read_as_dnaio_reads_it(newline, block, monkeypatch):
    monkeypatch.setattr("streamcodec.pool.files.read._BLOCK", block)
    monkeypatch.setattr("streamcodec.pool.files.compression.CHUNK", 97)
    rng, lines = random.Random(0), []
    for number in range(1000):
        length = rng.randrange(20)
        letters, qualities = ("".join(rng.choices(some, k=length)) for some in ("ACGTN", "@+I"))
        lines += [f"@r{number} x", letters, "+", qualities]
    file = "".join(line + newline for line in lines).encode()
    records = [(r.sequence, r.qualities, r.name) for r in dnaio.FastqReader(io.BytesIO(file))]
    assert list(zip(*parsed(file), strict=True)) == records


@pytest.mark.parametrize(
    "other", [">z\nGG\nCC\n", "@z\nGG\nCC\n+\nII\nII\n", "@z\nGGCC \n+\nIIII \n", "@z\nGGCC\n+\nII"]
)
def test_a_read_in_another_form_may_follow_many_plain_ones(other, monkeypatch):
    monkeypatch.setattr("streamcodec.pool.files.read._BLOCK", 1000)
    assert parsed(MANY + other.encode())[0] == 30_000 * ["ACGT"] + ["GGCC"]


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
    (only,) = dnaio.BamReader(io.BytesIO(file))
    assert parsed(gzip.compress(file)) == [[only.sequence], [only.qualities], [only.name]]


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


@pytest.mark.parametrize("header", ["", "@CO\t\n", "@HD\tVN:1.6\n@CO\n", "@xy\tAB:c\n"])
@pytest.mark.parametrize("name", ["a", ">a", "#a", "+a", "LZIP"])
def test_sam_with_any_header_and_name(header, name):
    sam = "".join(f"{name}\t4\t*\t0\t0\t*\t*\t0\t0\t{read}\t*\n" for read in READS)
    assert parsed((header + sam).encode()) == [READS, ["", ""], [name] * 2]


@pytest.mark.parametrize("qualities", ["*", "", "II", "@I"])
@pytest.mark.parametrize("end", ["", "\n"])
def test_missing_qualities_cost_no_read(qualities, end):
    fastq = "".join(f"@r{i}\n{read}\n+\n{qualities}\n" for i, read in enumerate(READS * 3))
    assert parsed((fastq + end).encode())[0] == READS * 3


def zstd_with_checksum(data):
    return zstd.compress(data, options={zstd.CompressionParameter.checksum_flag: 1})


# Each with a place in its checksum or its size, from the end.
CHECKED = [(gzip.compress, 1), (gzip.compress, 8), (bz2.compress, 3), (lzma.compress, 28)]


@pytest.mark.parametrize(("pack", "place"), [*CHECKED, (zstd_with_checksum, 2)])
def test_a_wrong_checksum_costs_no_read(pack, place):
    wrong = bytearray(pack(MANY[:100_003]))  # it ends within a read
    wrong[-place] ^= 1
    said = []
    assert parsed(wrong, said.append) == parsed(MANY[:100_003])
    assert parsed(wrong + pack(MANY[100_003:]), said.append) == parsed(MANY)
    assert len(said) == 2 and all("is damaged" in words for words in said)


@pytest.mark.parametrize("pack", [*PACKERS[:5], partial(gzip.compress, compresslevel=0)])
def test_a_whole_member_after_a_cut_one_is_used(pack):
    cut, whole = pack(MANY[:50_000]), pack(FASTQ.encode() * 500)
    for size in (15, len(cut) // 3, len(cut) // 2, len(cut) - 2):
        said = []
        reads = parsed(cut[:size] + whole, said.append)[0]
        assert reads[-1000:] == READS * 500 and len(said) == 1
        assert reads[:-1000] == parsed(cut[:size], said.append)[0]


def test_a_magic_number_within_a_member_is_only_data():
    assert parsed(gzip.compress(gzip.compress(MANY), compresslevel=0)) == parsed(MANY)


def bgzf(data):
    body = zlib.compress(data, wbits=-15)
    header = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff" + struct.pack("<H2sHH", 6, b"BC", 2, len(body) + 25)
    return header + body + struct.pack("<II", zlib.crc32(data), len(data))


def test_bgzf_needs_its_end_marker_and_goes_on_after_a_bad_block():
    header, record = bgzf(bam()), bgzf(bam((4, range(5)))[len(bam()) :])
    assert len(parsed((header + record + bgzf(b"")) * 2)[0]) == 2
    said = []
    assert len(parsed(header + record, said.append)[0]) == 1
    assert parsed(bgzf(FASTQ.encode()), said.append)[0] == READS
    assert len(parsed(header + record[:30] + 2 * record + bgzf(b""), said.append)[0]) == 2
    assert ["end marker" in words for words in said] == [True, True, False]


@pytest.mark.unix("symbolic links")
def test_links_in_a_folder_are_followed_once(tmp_path):
    for name in ("run/own.fq", "other/linked.fq", "outside.fq"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    links = {"a": "../other", "b": "../other", "loop": ".", "up": "..", "self": "self"}
    for name, target in {**links, "copy.fq": "own.fq"}.items():
        (tmp_path / "run" / name).symlink_to(target)
    found = folders.expanded([str(tmp_path / "run")])
    assert [os.path.relpath(path, tmp_path) for path in found] == ["run/a/linked.fq", "run/own.fq"]


@pytest.mark.parametrize(
    ("name", "words"),
    [("a.pod5", "POD5.*call their bases"), ("a.fast5", "FAST5"), ("a.tar.gz", "unpack them")],
)
def test_a_folder_of_another_format_is_named(tmp_path, name, words):
    (tmp_path / name).touch()
    (tmp_path / "final_summary.txt").write_text("flow_cell_id=FAK1\n")
    with pytest.raises(DataError, match=words):
        folders.expanded([str(tmp_path)])
    (tmp_path / "reads.txt").write_text("ACGT" * 20)
    assert len(folders.expanded([str(tmp_path)])) == 2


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
