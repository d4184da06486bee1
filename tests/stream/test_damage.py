"""Damaged containers: the right bytes, or an honest account of what is lost."""

import itertools
import random

import numpy as np
import pytest

import streamcodec
from streamcodec import DataError, decode, encode
from tests.stream.feeding import (
    FRAME_HEADER,
    PACKET,
    SMALL,
    decode_every_way,
    decode_with_report,
    frames,
    items,
    noise,
    replaced,
    salvage,
    wiped,
)

DATA = noise(10 * PACKET + 30)
PLAIN, WITH_PARITY = encode(DATA, **SMALL), encode(DATA, **SMALL, parity=(2, 4))


def flipped(blob, bits):
    damaged = bytearray(blob)
    for bit in bits:
        damaged[bit // 8] ^= 128 >> bit % 8
    return bytes(damaged)


def blanked(data, ranges):
    for start, end in ranges:
        data = data[:start] if end is None else replaced(data, start, end, bytes(end - start))
    return data


@pytest.mark.parametrize(("correct", "rate"), [(None, 1e-4), (24, 1e-3)])
def test_noise(correct, rate):
    data = noise(500_000)
    blob = encode(data, correct=correct)
    bits = np.random.default_rng(0).choice(8 * len(blob), int(8 * len(blob) * rate), replace=False)
    got, report = decode_with_report(flipped(blob, bits))
    assert got == data
    assert (report.status, report.frames_corrected) == ("repairable", len(frames(blob)))
    assert 0.97 * len(bits) < report.symbols_corrected <= len(bits)


def test_a_burst_in_each_frame():
    data = noise(2 * 175_053)
    blob = encode(data)
    for frame, at in zip(frames(blob), (0, 100_000), strict=True):
        blob = replaced(blob, frame.start + at, frame.start + at + 256, noise(256))
    assert decode(blob) == data


def test_every_single_flip_is_corrected_and_reported():
    data = noise(PACKET + 1)
    blob = encode(data, **SMALL)
    for bit in range(8 * len(blob)):
        got, report = decode_with_report(flipped(blob, [bit]))
        assert (got, report.status) == (data, "repairable"), bit


def test_no_single_flip_gives_wrong_bytes_without_correction():
    blob, failures = encode(b"paper", chain="00=4,01=2,10=2"), 0
    for bit in range(8 * len(blob)):
        try:
            assert decode(flipped(blob, [bit])) == b"paper"
        except DataError:
            failures += 1
    assert 800 < failures <= 8 * (frames(blob)[0].end - frames(blob)[0].start - FRAME_HEADER)


@pytest.mark.parametrize("parity", [None, (1, 2)])
def test_every_truncation_is_an_error(parity):
    blob = encode(noise(PACKET + 1), **SMALL, parity=parity)
    for size in range(len(blob)):
        with pytest.raises(streamcodec.TruncatedError):
            decode(blob[:size])


def test_any_two_frames_of_a_group_are_rebuilt():
    every = frames(WITH_PARITY)
    for group in (every[:6], every[6:12], every[12:]):
        for first, second in itertools.combinations(group, 2):
            removed = replaced(WITH_PARITY, second.start, second.end)
            for blob in (wiped(WITH_PARITY, first, second), replaced(removed, *first[1:3])):
                got, report = decode_with_report(blob)
                assert (got, report.status) == (DATA, "repairable")
                assert report.frames_rebuilt == (first.kind + second.kind).count("D")


@pytest.mark.parametrize("size", [1, 50])
def test_with_parity_bytes_may_come_and_go_anywhere(size):
    blob = encode(DATA[:250], **SMALL, parity=(2, 2))
    for at in range(0, len(blob) - FRAME_HEADER, 7):
        assert decode(replaced(blob, at, at, noise(size))) == DATA[:250], at
        assert decode(replaced(blob, at, at + size)) == DATA[:250], at
        assert decode(replaced(blob, at, at + size, noise(size))) == DATA[:250], at


def test_with_parity_the_start_may_be_lost():
    end = frames(WITH_PARITY)[1].end
    for start in (b"", bytes(end), noise(end), b"0" * end):
        assert decode_every_way(start + WITH_PARITY[end:]) == DATA


def test_all_but_the_codewords_and_one_header_may_be_lost():
    keep = [item for item in items(PLAIN) if item.kind == "H"][2]
    others = [
        item._replace(end=item.start + FRAME_HEADER) if item.kind == "D" else item
        for item in items(PLAIN)[:-3]
        if item != keep
    ]
    assert decode_every_way(wiped(PLAIN, *others, items(PLAIN)[-1])) == DATA


@pytest.mark.parametrize("hit", [[0], [3], [10], [2, 3, 7], [0, 9, 10], list(range(1, 9))])
@pytest.mark.parametrize("how", ["wiped", "removed", "byte inserted", "byte removed"])
def test_salvage_loses_only_the_frames_that_were_hit(hit, how):
    blob = PLAIN
    for frame in reversed([frames(PLAIN)[number] for number in hit]):
        middle = frame.start + FRAME_HEADER + 60
        blob = {
            "wiped": wiped(blob, frame),
            "removed": replaced(blob, frame.start, frame.end),
            "byte inserted": replaced(blob, middle, middle, b"!"),
            "byte removed": replaced(blob, middle, middle + 1),
        }[how]
    got, report = salvage(blob)
    lost = {at // PACKET for start, end in report.lost_ranges for at in range(start, end)}
    assert (lost, report.frames_lost, report.status) == (set(hit), len(hit), "lost")
    assert got == blanked(DATA, report.lost_ranges)
    with pytest.raises(DataError, match=rf"frames? {hit[0]} .* bytes {hit[0] * PACKET} to"):
        decode_every_way(blob)
    with pytest.warns(RuntimeWarning, match=f"bytes {hit[0] * PACKET} to"):
        assert decode(blob, salvage=True) == got


def test_salvage_beyond_what_parity_can_do():
    every = frames(WITH_PARITY)
    got, report = salvage(wiped(WITH_PARITY, every[0], *every[6:9], every[13]))
    assert report.lost_ranges == [(4 * PACKET, 7 * PACKET)]
    assert (report.frames_rebuilt, report.frames_lost) == (2, 3)
    assert got == blanked(DATA, report.lost_ranges)


def test_salvage_goes_on_after_a_cut_and_after_junk():
    cut = PLAIN[: frames(PLAIN)[3].start + 200]
    got, report = salvage(cut + encode(b"second", **SMALL) + noise(3000) + encode(b"third"))
    assert got == DATA[: 3 * PACKET] + b"secondthird"
    assert report.lost_ranges == [(3 * PACKET, None), (3 * PACKET + 6, None)]


@pytest.mark.parametrize("blob", [PLAIN, WITH_PARITY], ids=["plain", "parity"])
def test_frames_moved_about_never_give_wrong_bytes(blob):
    """The other files differ from the start, in one byte later on, or only in length."""
    parity = (2, 4) if blob is WITH_PARITY else None
    datas = (DATA, DATA[::-1], replaced(DATA, 500, 501, b"!"), DATA[: 5 * PACKET], DATA + b"!")
    others = [encode(data, **SMALL, parity=parity) for data in datas]
    pool = [other[f.start : f.end] for other in others for f in frames(other)]
    rng, outcomes = random.Random(2), set()
    for _ in range(400):
        parts = [blob[item.start : item.end] for item in items(blob)]
        places = [at for at, item in enumerate(items(blob)) if item.kind in "DP"]
        for _ in range(rng.randint(1, 3)):
            a, b = rng.sample(places, 2)
            match rng.randrange(4):
                case 0:
                    parts[a], parts[b] = parts[b], parts[a]
                case 1:
                    parts[a] = b""
                case 2:
                    parts[a] = rng.choice(pool) + parts[a]
                case 3:
                    parts[a] = rng.choice(pool[places.index(a) :: len(places)])
        try:
            outcomes.add(decode(b"".join(parts)))
        except DataError:
            outcomes.add("error")
    assert outcomes == {DATA, "error"}


def test_swapped_and_repeated_frames_cost_nothing():
    a, b = frames(PLAIN)[4:6]
    first, second = PLAIN[a.start : a.end], PLAIN[b.start : b.end]
    for middle in (second + first, first + first + second + first):
        got, report = decode_with_report(replaced(PLAIN, a.start, b.end, middle))
        assert (got, report.status) == (DATA, "repairable")
