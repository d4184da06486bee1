"""docs/format.md is enough to read the vectors: a decoder written from it alone does so."""

import ast
import json
import random
import sys
from pathlib import Path

import pytest

from .second_decoder.container import FRAME_HEADER, read_frame_header
from .second_decoder.conventions import FormatError, xxh3_32
from .second_decoder.decoder import decode
from .second_decoder.syndromes import Bch

HERE = Path(__file__).parent
VECTORS = HERE / "vectors" / "v1"
INDEX = json.loads((VECTORS / "index.json").read_text())
STREAMS = [name for name in INDEX if not name.endswith(".json")]
GOOD = [name for name in STREAMS if name.startswith("good-")]
SENTENCE = b"Every short pattern occurs exactly as often as prescribed. "

# Part of the second decoder's complaint, so that no vector is refused by accident.
REASONS = {
    "bad-counts-do-not-add-up.wcc": "add up",
    "bad-cut-at-frame.wcc": "cut short",
    "bad-cut-in-end.wcc": "cut short",
    "bad-cut-in-header.wcc": "no header",
    "bad-empty.wcc": "empty",
    "bad-foreign-frame.wcc": "packet 1 is lost",
    "bad-frame-beyond-repair.wcc": "packet 0 is lost",
    "bad-frame-missing.wcc": "packet 1 is lost",
    "bad-not-a-container.wcc": "not a container",
    "bad-second-record.fasta": "second record",
    "bad-stray-character.fasta": "not in the alphabet",
    "bad-symbol-deleted.txt": "not whole rows",
    "bad-trailing-junk.wcc": "no container starts",
    "bad-wrong-options.txt": "no codeword decodes",
    "bad-z-too-small.wcc": "no codeword decodes",
    "unsupported-flag.wcc": "0x8000",
    "unsupported-frame-size.wcc": "limit",
    "unsupported-header-size.wcc": "limit",
    "unsupported-n.wcc": "limit",
    "unsupported-version.fasta": "version 60000",
    "unsupported-version.wcc": "version 60000",
}


def vector(name):
    return (VECTORS / name).read_bytes()


def content(name):
    size = INDEX[name]["bytes"]
    return (SENTENCE * (size // len(SENTENCE) + 1))[:size]


def frame_headers(blob):
    return [
        frame_header
        for at in range(len(blob))
        if blob[at : at + 5] == b"\x89WCC\0"
        if (frame_header := read_frame_header(blob, at))
    ]


def wipe(blob, start, stop):
    return blob[:start] + b"\xff" * (stop - start) + blob[stop:]


@pytest.mark.parametrize("name", GOOD)
def test_reads_good_vector(name):
    assert decode(vector(name), INDEX[name].get("options")) == content(name)


@pytest.mark.parametrize("name", [name for name in STREAMS if name not in GOOD])
def test_refuses_vector(name):
    with pytest.raises(FormatError, match=REASONS.get(name)):
        decode(vector(name), INDEX[name].get("options"))


@pytest.mark.parametrize("path", sorted(HERE.glob("second_decoder/*.py")), ids=lambda p: p.name)
def test_imports_nothing_of_the_product(path):
    allowed = (sys.stdlib_module_names - {"importlib"}) | {"xxhash"}
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            assert {alias.name.split(".")[0] for alias in node.names} <= allowed
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 1 or (node.level == 0 and node.module.split(".")[0] in allowed)


def test_frame_header_fields_that_decoding_does_not_need():
    blob = vector("good-parity.wcc")
    items = frame_headers(blob)
    assert b"".join(frame_header.kind for frame_header in items) == b"HDHDHDPHPDDPHPE"
    assert [frame_header.at for frame_header in items if frame_header.final] == [items[-2].at]
    for i, frame_header in enumerate(items):
        assert frame_header.position == frame_header.at
        assert frame_header.frames == sum(before.kind in b"DP" for before in items[:i])
        if frame_header.kind in b"DP":
            assert frame_header.check == xxh3_32(
                blob[frame_header.at + FRAME_HEADER : items[i + 1].at]
            )


def test_any_one_frame_header_may_be_lost():
    blob = vector("good-parity.wcc")
    for frame_header in frame_headers(blob):
        if not frame_header.final:
            assert decode(wipe(blob, frame_header.at, frame_header.at + FRAME_HEADER)) == content(
                "good-parity.wcc"
            )


def test_full_frames_are_found_in_a_gap():
    blob = vector("good-corrected.wcc")
    for frame_header in frame_headers(blob)[:4]:
        blob = wipe(blob, frame_header.at, frame_header.at + FRAME_HEADER)
    assert decode(blob) == content("good-corrected.wcc")


def test_lost_end_does_not_swallow_a_twin_container():
    blob = vector("good-corrected.wcc")
    damaged = wipe(blob, len(blob) - FRAME_HEADER, len(blob))
    assert decode(damaged + blob) == 2 * content("good-corrected.wcc")


def test_any_two_frames_may_be_lost_with_two_parity_packets():
    blob = vector("good-parity.wcc")
    frames = [
        frame_header.at + FRAME_HEADER
        for frame_header in frame_headers(blob)
        if frame_header.kind in b"DP"
    ]
    for i, first in enumerate(frames):
        for second in frames[:i]:
            damaged = wipe(wipe(blob, first, first + 200), second, second + 200)
            assert decode(damaged) == content("good-parity.wcc")


@pytest.mark.parametrize("T", [1, 2, 8, 20])
def test_corrects_up_to_t_errors(T):
    rng, code = random.Random(T), Bch(T, 1, 400)
    for errors in range(T + 1):
        word = rng.choices([0, 1], k=400)
        word += code.remainder(word + [0] * code.s)[::-1]
        wrong = rng.sample(range(len(word)), errors)
        assert code.correct([bit ^ (i in wrong) for i, bit in enumerate(word)]) == word


@pytest.mark.parametrize("mark", ["", "\ufeff"], ids=["plain", "marked"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_reads_every_encoding(encoding, mark):
    text = mark + vector("good-counts.fasta").decode().replace("\n", "\r")
    assert decode(text.encode(encoding)) == content("good-counts.fasta")
