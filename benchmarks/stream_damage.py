"""python -m benchmarks.stream_damage [RUNS]: streams with a rate on noisy channels.

Each line is run on random bytes and on zeros in turn. The decoder is told the stream's options, and
nothing of the channel. Wrong bytes stop the run.
"""

import sys
from contextlib import suppress
from functools import partial

import numpy as np

import streamcodec
from benchmarks.measuring import timed
from streamcodec.study.channels import IndependentErrors, Interference, Slips

LARGE, SMALL = 2_000_000, 300_000


def through_bits(channel, blob, rng):
    return np.packbits(channel.send(np.unpackbits(np.frombuffer(blob, np.uint8)), rng)).tobytes()


def flipped(share, blob, rng):
    return through_bits(IndependentErrors(q=2, error_rate=share), blob, rng)


def slipped(share, blob, rng):
    return through_bits(Slips(q=2, error_rate=share), blob, rng)


def as_llrs(share, blob, rng):
    channel = Interference(q=2, error_rate=share, taps=(1,))
    samples = channel.send(np.unpackbits(np.frombuffer(blob, np.uint8)), rng)
    return ((0.5 - samples) / channel.sigma**2).astype("<f4").tobytes()


def slipped_bases(share, blob, rng):
    title, _, lines = blob.partition(b"\n")
    bases = np.frombuffer(lines.translate(bytes.maketrans(b"ACGT", bytes(range(4))), b"\n"), "u1")
    read = np.frombuffer(b"ACGT", "u1")[Slips(q=4, error_rate=share).send(bases, rng)]
    return b"%b\n%b\n" % (title, read.tobytes())


BITS, DNA = {"format": "bits"}, {"format": "fasta", "chain": "dna-weak", "slips": True}
LINES = [
    ({"rate": 0.5}, partial(flipped, 0.03)),
    ({"rate": 0.41}, partial(flipped, 0.05)),
    ({**BITS, "rate": 0.5}, partial(flipped, 0.03)),
    ({**BITS, "rate": 0.41}, partial(flipped, 0.05)),
    ({**BITS, "rate": 0.58}, partial(as_llrs, 0.03)),
    ({**BITS, "rate": 0.53, "slips": True}, partial(slipped, 0.001)),
    ({**BITS, "rate": 0.34, "slips": True}, partial(slipped, 0.01)),
    ({**DNA, "rate": 1.22}, partial(slipped_bases, 0.01)),
]


def measure(options, channel, runs):
    """Prints the rate of all that was written, the runs that decoded, and the speed of those."""
    size, times = SMALL if options.get("slips") else LARGE, []
    reading = {**options, "format": "llr"} if channel.func is as_llrs else options
    for run in range(runs):
        rng = np.random.default_rng(run)
        data = bytes(size) if run % 2 else rng.bytes(size)
        received = channel(blob := streamcodec.encode(data, **options), rng)
        with suppress(streamcodec.DataError):
            seconds, back = timed(partial(streamcodec.decode, **reading), received)
            times.append(seconds)
            if back != data:
                sys.exit("Wrong bytes were decoded.")
    is_text = options.get("format") == "fasta"
    symbols = len(blob.partition(b"\n")[2].replace(b"\n", b"")) if is_text else 8 * len(blob)
    stream = f"{options.get('chain', 'no-11'):10}{options.get('format', 'container'):11}"
    noise = f"{channel.func.__name__:14}{channel.args[0]:6}"
    rates = f"{options['rate']:7}{8 * size / symbols:9.4f}"
    speed = size / 1e6 / min(times, default=np.inf)
    print(f"{stream}{noise}{rates}{len(times):6} of {runs}{speed:8.2f}", flush=True)


if __name__ == "__main__":
    print("chain     format     channel        share  asked  written   decoded     MB/s")
    for line in LINES:
        measure(*line, int([*sys.argv, 40][1]))
