"""Nothing is right only because a variable died on time. A profiler may keep every frame."""

import io
import subprocess
import sys
from contextlib import contextmanager

import pytest

import streamcodec
from tests.stream.feeding import noise

SMALL = {"n": 512, "m": 16}


@contextmanager
def frames_kept():
    kept = []
    sys.setprofile(lambda frame, *_: kept.append(frame))
    try:
        yield
    finally:
        sys.setprofile(None)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("form", ["container", "bits", "text", "fasta"])
def test_streams(form, threads):
    data, options = noise(5000), {**SMALL, "format": form, "parity": (1, 3), "threads": threads}
    with frames_kept():
        blob = streamcodec.encode(data, **options)
        assert streamcodec.decode(blob, **options) == data
    assert blob == streamcodec.encode(data, **options)


@pytest.mark.skipif(streamcodec.kernels.active == "python", reason="it would take a minute")
def test_an_output_so_large_that_it_is_joined_in_place():
    data = noise(9_000_000)
    with frames_kept():
        assert streamcodec.decode(streamcodec.encode(data)) == data


def test_the_caller_may_resize_a_buffer_after_any_call():
    blob, block = streamcodec.encode(b"x", **SMALL), streamcodec.BlockCode("no-11", 64)
    code = streamcodec.Code(streamcodec.Chain({"00": 4, "01": 2, "10": 2}), m=2)
    calls = [
        (lambda data: streamcodec.encode(data, **SMALL), noise(3000)),
        (streamcodec.Encoder(**SMALL).encode, noise(3000)),
        (streamcodec.open(io.BytesIO(), "w", **SMALL).write, noise(3000)),
        (streamcodec.decode, blob),
        (streamcodec.Decoder().decode, blob),
        (block.encode, bytes(block.bits)),
        (block.decode, bytes(64)),
        (code.decode, code.encode([3, 14]).tobytes()),
        (streamcodec.encode_pool, bytes(19_000)),
    ]
    for call, given in calls:
        buffer = bytearray(given)
        with frames_kept():
            call(buffer)
            buffer.clear()
        assert not buffer


def test_a_writer_that_nobody_closes_is_finished(tmp_path):
    script = (
        "import sys; kept = []; sys.setprofile(lambda frame, *_: kept.append(frame))\n"
        "import streamcodec; streamcodec.open(sys.argv[1], 'wt').write('words')"
    )
    subprocess.run([sys.executable, "-c", script, tmp_path / "file"], check=True)
    assert streamcodec.decode((tmp_path / "file").read_bytes()) == b"words"
