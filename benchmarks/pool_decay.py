"""python -m benchmarks.pool_decay [BYTES [RATE [RUNS]]]: a pool after decay.

The channel is written from the figures of the decay challenge by Gimpel, Stark, Heckel and Grass.
Of each strand 10 molecules are stored, unevenly. Both halves of each break, mostly at A and G.
Short pieces are lost, the rest get a tail of C and T, and 30 pairs a strand are read on into the
adapter.
"""

import resource
import sys
import time

import numpy as np

import streamcodec

ADAPTER = np.array(["ACGT".index(base) for base in "AGATCGGAAGAGC"], np.uint8)
BREAKS_AT = np.array([0.3902, 0.0488, 0.4878, 0.0732], np.float32)
CYCLES, STRANDS_AT_ONCE, THREADS = 150, 2000, 2


def with_changes(bases, share, rng):
    places = rng.integers(0, bases.size, rng.binomial(bases.size, share))
    bases.flat[places] = (bases.flat[places] + rng.integers(1, 4, len(places))) % 4
    return bases


def pieces_of(strands, rng, breaks):
    """The halves of the stored molecules one after another, and each piece's start and length."""
    shares = rng.lognormal(0, 0.3, len(strands))
    stored = strands[rng.choice(len(strands), 10 * len(strands), p=shares / shares.sum())]
    molecules = np.pad(
        with_changes(stored, 0.0016, rng), ((0, 0), (1, 1)), constant_values=4
    ).ravel()
    molecules = molecules[(rng.random(len(molecules), np.float32) > 0.00057) | (molecules == 4)]
    halves = np.append(molecules, np.where(molecules < 4, 3 - molecules, 4)[::-1])
    chances = np.append(4 * breaks * BREAKS_AT, np.float32(1))[halves]
    cuts = np.flatnonzero(rng.random(len(halves), np.float32) < chances)
    lengths = np.diff(cuts) - 1
    kept = np.flatnonzero(rng.random(len(lengths)) < (lengths - 19) / 80)
    return halves, cuts[kept] + 1, lengths[kept]


def decayed(strands, rng, breaks=0.023):
    """Pairs of reads of strands of one length."""
    table = bytes.maketrans(b"ACGT", bytes(range(4)))
    for first in range(0, len(strands), STRANDS_AT_ONCE):
        some = strands[first : first + STRANDS_AT_ONCE]
        bases = np.frombuffer("".join(some).encode().translate(table), np.uint8)
        halves, starts, lengths = pieces_of(bases.reshape(len(some), -1), rng, breaks)
        places = np.arange(len(some[0]) + 8, dtype=np.int32)
        tails = 1 + 2 * rng.integers(0, 2, (len(starts), len(places)), np.uint8)
        own = halves.take(starts[:, None] + places, mode="clip")
        tailed, sizes = (
            np.where(places < lengths[:, None], own, tails),
            lengths + rng.integers(6, 9, len(starts)),
        )
        drawn = rng.integers(0, len(starts), 30 * len(some))
        inserts, sizes = (
            with_changes(tailed[drawn], 0.0016, rng),
            sizes[drawn, None].astype(np.int32),
        )
        turned = 3 - np.take_along_axis(inserts, np.maximum(sizes - 1 - places, 0), axis=1)
        yield from zip(read(inserts, sizes, rng), read(turned, sizes, rng), strict=True)


def read(inserts, sizes, rng):
    bases = rng.integers(0, 4, (len(inserts), inserts.shape[1] + CYCLES), np.uint8)
    np.copyto(bases[:, : inserts.shape[1]], inserts, where=np.arange(inserts.shape[1]) < sizes)
    np.put_along_axis(bases, sizes + np.arange(len(ADAPTER)), ADAPTER[None], axis=1)
    codes = with_changes(bases[:, :CYCLES].copy(), 0.0018, rng).tobytes()
    text = codes.translate(bytes.maketrans(bytes(range(4)), b"ACGT")).decode()
    return [text[at : at + CYCLES] for at in range(0, len(text), CYCLES)]


def measure(size, rate, seed):
    """The time includes that of making the reads, which come as they are taken."""
    rng = np.random.default_rng(seed)
    strands = streamcodec.encode_pool(data := rng.bytes(size), rate=rate)
    start, used = time.perf_counter(), time.process_time()
    try:
        if (
            streamcodec.decode_pool(
                decayed(rng.permutation(strands).tolist(), rng), threads=THREADS
            )
            != data
        ):
            sys.exit("A wrong file was returned.")
        verdict = "decoded"
    except streamcodec.DataError as error:
        verdict = str(error)
    seconds, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    cost = f"{seconds:.1f} s, {time.process_time() - used:.1f} s of CPU, {peak / 1e6:.2f} GB"
    print(f"{size:,} bytes at {rate}, {cost}: {verdict}", flush=True)


if __name__ == "__main__":
    size, rate, runs = [*sys.argv[1:], *["19456", "1.4", "1"][len(sys.argv) - 1 :]]
    for seed in range(int(runs)):
        measure(int(size), float(rate), seed)
