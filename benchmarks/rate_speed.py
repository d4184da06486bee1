"""Streams with a rate beside the default stream, on one core, and their memory."""

import subprocess
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import streamcodec
from benchmarks.inputs import MIB, random_bytes
from benchmarks.measuring import COMMAND, cpu_timed, finish, start, target
from streamcodec.study.channels.files import flipped, slipped

ROUNDS = 5
RATE, SLIPS = {"rate": 0.5, "format": "bits"}, {"rate": 0.5, "format": "bits", "slips": True}
# The options, the bytes, the noise, and the least share of the default's speed for each way.
CASES = {
    "default": ({}, 16 * MIB, None, None),
    "rate 0.5, container": ({"rate": 0.5}, 2 * MIB, None, (1 / 20, 1 / 20)),
    "rate 0.5, bits": (RATE, 2 * MIB, None, (1 / 20, 1 / 20)),
    "rate 0.5, 1% flipped": (RATE, MIB, partial(flipped, 0.01), (1 / 20, 1 / 200)),
    "slips, 0.1% each": (SLIPS, MIB // 2, partial(slipped, 0.001), (1 / 1000, 1 / 1000)),
}


def speeds():
    best = {name: np.zeros(2) for name in CASES}
    for _ in range(ROUNDS):
        for name, (options, size, noise, _) in CASES.items():
            there, blob = cpu_timed(
                partial(streamcodec.encode, **options), data := random_bytes(size)
            )
            blob = noise(blob, np.random.default_rng(0)) if noise else blob
            back, result = cpu_timed(partial(streamcodec.decode, **options), blob)
            assert result == data
            best[name] = np.maximum(best[name], size / 1e6 / np.array([there, back]))
    print(f"{'Streams with a rate':<34}encode   decode  (MB/s)")
    for name, (encode, decode) in best.items():
        print(f"  {name:<30}{encode:8.2f}{decode:9.2f}")
    for name, (*_, least) in list(CASES.items())[1:]:
        for way, verb in enumerate(("encode", "decode")):
            share = best[name][way] / best["default"][way]
            target(f"{name}, {verb} / default, in thousandths", 1000 * share, 1000 * least[way])


def memory(options, small, large):
    """Peak MB of the command on one thread, at two sizes in MB."""
    peaks, options = [], ["-T1", *options]
    with tempfile.TemporaryDirectory() as folder:
        data, coded = Path(folder, "data"), Path(folder, "coded")
        for size in (small, large):
            data.write_bytes(random_bytes(size * 10**6))
            encode = finish(start([COMMAND, "encode", "-qf", data, "-o", coded, *options]))[1]
            decode = start([COMMAND, "decode", "-c", coded, *options], stdout=subprocess.DEVNULL)
            peaks.append((encode, finish(decode)[1]))
    for verb, before, after in zip(("encode", "decode"), *peaks, strict=True):
        what = f"{options[-1]} {verb}, peak at {large} MB / at {small} ({before:.0f} MB)"
        target(what, after / before, high=1.1)


if __name__ == "__main__":
    speeds()
    memory(["--format=bits", "--rate=0.5"], 10, 100)
    memory(["--format=bits", "--rate=0.5", "--slips"], 1, 4)
