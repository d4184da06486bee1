"""Encoder, Decoder and the one-shot functions on undamaged streams."""

import array
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import streamcodec
from streamcodec import Chain, Decoder, Encoder, decode, encode
from tests import checker
from tests.strategies import binary_chains, general_chains
from tests.stream.feeding import FRAME_HEADER, PACKET, SMALL, decode_every_way, frames, items, noise

PRESETS = ["no-11", "rare-101", "rll-1-7", "rll-2-7", "dna"]
DEFAULT_PACKET = 175_053


def codewords(blob, chain):
    for frame in frames(blob):
        length = frame.size * chain.n + chain.k
        yield checker.unpack(blob[frame.start + FRAME_HEADER : frame.end], chain.alphabet, length)


@pytest.mark.parametrize("size", [0, 1, DEFAULT_PACKET - 1, DEFAULT_PACKET, DEFAULT_PACKET + 1])
def test_sizes_around_a_packet(size):
    blob, chain = encode(noise(size)), Chain.preset("no-11")
    assert decode_every_way(blob) == noise(size)
    assert len(frames(blob)) == 1 + (size > DEFAULT_PACKET)
    for word in codewords(blob, chain):
        checker.check_codeword(chain, word)


def test_a_short_input_gives_a_short_container():
    assert len(encode(noise(100))) <= 8192


@pytest.mark.parametrize("name", PRESETS)
@pytest.mark.parametrize("data", [noise(30_000), bytes(30_000)], ids=["random", "zeros"])
def test_presets(name, data):
    chain, blob = Chain.preset(name), encode(data, chain=name, m=24)
    assert decode(blob) == data
    for word in codewords(blob, chain):
        checker.check_codeword(chain, word)


@settings(max_examples=40)
@given(binary_chains() | general_chains(), st.binary(max_size=600))
def test_any_chain(chain, data):
    try:
        blob = encode(data, chain=chain)
    except streamcodec.UsageError as error:  # rows of a bit or two cannot hold a record
        assert "no room for data" in str(error)
        return
    assert decode(blob) == data
    for word in codewords(blob, chain):
        checker.check_codeword(chain, word)


def test_zeros_look_like_random_input_in_every_window():
    def deviations(data):
        chain = Chain.preset("no-11")
        word = np.concatenate([word[:-1] for word in codewords(encode(data), chain)])
        ones = np.cumsum(word, dtype=np.int64)
        return (ones[10_000:] - ones[:-10_000]) / 10_000 - 1132 / 4096

    zeros, random = deviations(bytes(2 * DEFAULT_PACKET)), deviations(noise(2 * DEFAULT_PACKET))
    assert zeros.std() < 1.15 * random.std()
    assert abs(zeros).max() < 1.25 * abs(random).max()


@given(st.lists(st.integers(0, 3 * PACKET), max_size=8), st.sampled_from([1, 3]), st.booleans())
def test_output_does_not_depend_on_chunks_or_threads(sizes, threads, with_parity):
    options = {**SMALL, "parity": (1, 2) if with_parity else None}
    encoder, data, parts, at = Encoder(threads=threads, **options), noise(sum(sizes)), [], 0
    for size in sizes:
        chunk = bytearray(data[at : (at := at + size)])
        parts.append(encoder.encode(chunk))
        chunk[:] = b"the caller uses its buffer again"
    assert b"".join(parts) + encoder.finish() == encode(data, **options)


@pytest.mark.parametrize("form", ["container", "text", "fasta", "bits"])
@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    "options", [SMALL, {**SMALL, "parity": "1/3"}, {"chain": "00=3,01=1,10=1", "m": 333}]
)
def test_a_flush_makes_all_so_far_decodable(form, threads, options):
    encoder = Encoder(format=form, threads=threads, **options)
    decoder = Decoder(format=form, threads=threads, **options)
    for size in (1, 0, PACKET, PACKET + 1, 7, 0):
        data = noise(size)
        assert decoder.decode(encoder.encode(data) + encoder.flush()) == data
        assert decoder.needs_input and not decoder.eof
    assert decoder.decode(encoder.finish()) + decoder.finish() == b""
    assert decoder.eof and decoder.report.status == "clean"


@pytest.mark.parametrize("limit", [1, 50, PACKET, 1000])
def test_max_length(limit):
    data, decoder = noise(3 * PACKET), Decoder()
    assert decoder.decode(encode(data, **SMALL) + b"next", 0) == b""
    parts = []
    while not decoder.eof:
        assert not decoder.needs_input
        parts.append(decoder.decode(b"", limit))
    assert b"".join(parts) == data
    assert max(map(len, parts)) == min(limit, len(data))
    assert decoder.unused_data == b"next"
    assert decoder.finish() == b""
    with pytest.raises(EOFError) as caught:
        decoder.decode(b"")
    assert isinstance(caught.value, streamcodec.Error)


def test_a_frame_is_returned_as_soon_as_it_is_whole():
    data, decoder = noise(3 * PACKET), Decoder()
    blob = encode(data, **SMALL)
    got = [(at + 1, part) for at in range(len(blob)) if (part := decoder.decode(blob[at : at + 1]))]
    assert got == [(f.end, data[i * PACKET :][:PACKET]) for i, f in enumerate(frames(blob))]
    assert decoder.eof and decoder.unused_data == b""


def test_a_decoder_stays_failed():
    blob, decoder = encode(noise(3 * PACKET), **SMALL), Decoder()
    cut = items(blob)[-1].start
    assert decoder.decode(blob[:cut]) == noise(3 * PACKET)
    for call in (decoder.finish, decoder.finish, lambda: decoder.decode(blob[cut:])):
        with pytest.raises(streamcodec.TruncatedError):
            call()
    assert not decoder.eof


def test_a_finished_encoder_refuses_more():
    encoder = Encoder(**SMALL)
    with pytest.raises(TypeError, match="not str"):
        encoder.encode("text")
    assert decode(encoder.encode(b"bytes") + encoder.finish()) == b"bytes"
    for call in (encoder.flush, encoder.finish, lambda: encoder.encode(b"")):
        with pytest.raises(streamcodec.UsageError, match="finished"):
            call()


def test_any_buffer_is_input():
    matrix = np.arange(60, dtype=np.int32).reshape(6, 10)
    for data in (matrix, matrix.T, matrix[::2], matrix[:0], array.array("d", [1.5, 2])):
        assert decode(bytearray(encode(data, **SMALL))) == data.tobytes()


def test_concatenation():
    first, second = encode(b"one", **SMALL), encode(b"two", chain="00=4,01=2,10=2")
    blob = first + first + encode(b"", **SMALL) + bytes(9000) + second + bytes(3)
    assert decode_every_way(blob) == b"oneonetwo"
    body = frames(second)[0]
    damaged = (
        second[: body.start + FRAME_HEADER]
        + bytes(body.end - body.start - FRAME_HEADER)
        + second[body.end :]
    )
    for tail in (second[:-1], second[:3], damaged, b"junk", bytes(5000) + b"\1"):
        with pytest.raises(streamcodec.DataError):
            decode_every_way(first + tail)


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ({"threads": -1}, "threads must be from 0"),
        ({"format": "zip"}, "container, text, fasta, bits"),
        ({"m": 0}, "m must be"),
        ({"m": 10**9}, "limit of 64 MiB"),
        ({"chain": "no-12"}, "not a preset"),
        ({"parity": 2}, "P/G"),
    ],
)
def test_bad_options(options, says):
    with pytest.raises(streamcodec.UsageError, match=says):
        Encoder(**options)
    with pytest.raises(streamcodec.UsageError, match=says):
        decode(b"0100" * 100, **options)


def test_options_and_results_pickle():
    options = {"chain": Chain.preset("rll-2-7"), "parity": (1, 2), "correct": 3}
    assert encode(b"data", **pickle.loads(pickle.dumps(options))) == encode(b"data", **options)
    report = streamcodec.Report(lost_ranges=[(1, None)])
    assert pickle.loads(pickle.dumps(report)) == report


@pytest.mark.parametrize("threads", [2, 5])
def test_threads_with_full_frames(threads):
    data = noise(30 * DEFAULT_PACKET)
    blob = encode(data, threads=threads, parity=(1, 7))
    assert blob == encode(data, parity=(1, 7))
    assert decode(blob, threads=threads) == data
