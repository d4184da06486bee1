"""The two open challenges of Gimpel, Stark, Heckel and Grass, written from their figures.

decay: of each strand 10 molecules are stored, unevenly. Both halves of each break, mostly at A and
G. Short pieces are lost, the rest get a tail of C and T, and 30 pairs a strand are read.

photolithography: strands of 80 are made with 10% errors, in bursts, and half of them lack some
bases at each end. 50 pairs a strand are read. Reads of both run on into the adapter.
"""

import argparse
import resource
import sys
import time

import numpy as np

import streamcodec

ADAPTER = np.array(["ACGT".index(base) for base in "AGATCGGAAGAGC"], np.uint8)
BREAKS_AT = np.array([0.3902, 0.0488, 0.4878, 0.0732], np.float32)
CUT_OFF = np.array([0.4882, 0.1189, 0.0635, 0.0342, 0.0202, 0.0137, 0.0117, 0.011, 0.0096, 0.0091])
# The chance that a burst starts at a base, and that it has 1 to 4 bases.
SUBSTITUTED = 0.0212, (0.842, 0.128, 0.023, 0.007)
DELETED = 0.0683, (0.856, 0.103, 0.023, 0.019)
INSERTED = 0.0136, (0.928, 0.045, 0.013, 0.015)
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


def decay(strands, rng, breaks=0.023):
    """What is sequenced, as [insert, place], and the size of each."""
    halves, starts, lengths = pieces_of(strands, rng, breaks)
    places = np.arange(strands.shape[1] + 8, dtype=np.int32)
    tails = 1 + 2 * rng.integers(0, 2, (len(starts), len(places)), np.uint8)
    own = halves.take(starts[:, None] + places, mode="clip")
    tailed = np.where(places < lengths[:, None], own, tails)
    drawn = rng.integers(0, len(starts), 30 * len(strands))
    return tailed[drawn], (lengths + rng.integers(6, 9, len(starts)))[drawn]


def bursts(kind, size, rng):
    """Where they start among so many bases, and all the places that they cover."""
    starts = rng.choice(size - 4, rng.binomial(size, kind[0]), replace=False, shuffle=False)
    sizes = rng.choice(4, len(starts), p=np.divide(kind[1], sum(kind[1])))
    covered = np.concatenate([starts[sizes >= step] + step for step in range(4)])
    return np.repeat(starts, sizes + 1), covered


def photolithography(strands, rng):
    """Like `decay`."""
    shares, length = rng.lognormal(0, 0.44, len(strands)), strands.shape[1]
    bases = strands[rng.choice(len(strands), 50 * len(strands), p=shares / shares.sum())]
    first, last = rng.choice(len(CUT_OFF), (2, len(bases), 1), p=CUT_OFF / CUT_OFF.sum())
    wrong = bursts(SUBSTITUTED, bases.size, rng)[1]
    bases.ravel()[wrong] ^= rng.integers(1, 4, len(wrong), np.uint8)
    is_kept = (np.arange(length) >= first) & (np.arange(length) < length - last)
    is_kept.ravel()[bursts(DELETED, bases.size, rng)[1]] = False
    bases, sizes = bases[is_kept], is_kept.sum(axis=1)
    added = bursts(INSERTED, len(bases), rng)[0]
    bases = np.insert(bases, added, rng.integers(0, 4, len(added), np.uint8))
    sizes += np.bincount(np.repeat(np.arange(len(sizes)), sizes)[added], minlength=len(sizes))
    inserts = np.zeros((len(sizes), sizes.max()), np.uint8)
    inserts[np.arange(sizes.max()) < sizes[:, None]] = bases
    return inserts, sizes


def sequenced(channel, strands, rng):
    """Pairs of reads of strands of one length."""
    table = bytes.maketrans(b"ACGT", bytes(range(4)))
    for first in range(0, len(strands), STRANDS_AT_ONCE):
        some = strands[first : first + STRANDS_AT_ONCE]
        bases = np.frombuffer("".join(some).encode().translate(table), np.uint8)
        inserts, sizes = channel(bases.reshape(len(some), -1), rng)
        inserts, sizes = with_changes(inserts, 0.0016, rng), sizes[:, None].astype(np.int32)
        places = np.arange(inserts.shape[1], dtype=np.int32)
        turned = 3 - np.take_along_axis(inserts, np.maximum(sizes - 1 - places, 0), axis=1)
        yield from zip(read(inserts, sizes, rng), read(turned, sizes, rng), strict=True)


def read(inserts, sizes, rng):
    bases = rng.integers(0, 4, (len(inserts), inserts.shape[1] + CYCLES), np.uint8)
    np.copyto(bases[:, : inserts.shape[1]], inserts, where=np.arange(inserts.shape[1]) < sizes)
    np.put_along_axis(bases, sizes + np.arange(len(ADAPTER)), ADAPTER[None], axis=1)
    codes = with_changes(bases[:, :CYCLES].copy(), 0.0018, rng).tobytes()
    text = codes.translate(bytes.maketrans(bytes(range(4)), b"ACGT")).decode()
    return [text[at : at + CYCLES] for at in range(0, len(text), CYCLES)]


def measure(channel, size, options, seed):
    """The time includes that of making the reads, which come as they are taken."""
    rng = np.random.default_rng(seed)
    strands = streamcodec.encode_pool(data := rng.bytes(size), max_run=0, gc=(0, 100), **options)
    reads = sequenced(channel, rng.permutation(strands).tolist(), rng)
    start, used = time.perf_counter(), time.process_time()
    try:
        if streamcodec.decode_pool(reads, threads=THREADS) != data:
            sys.exit("A wrong file was returned.")
        verdict = "decoded"
    except streamcodec.DataError as error:
        verdict = str(error)
    seconds, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    cost = f"{seconds:.1f} s, {time.process_time() - used:.1f} s of CPU, {peak / 1e6:.2f} GB"
    print(f"{size:,} bytes at {options['rate']}, {cost}: {verdict}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("challenge", choices=["decay", "photolithography"])
    parser.add_argument("--bytes", type=int, default=19_456)
    parser.add_argument("--rate", type=float, default=1.5)
    parser.add_argument("--runs", type=int, default=1)
    parser.add_argument("--format-version", type=int)
    given = parser.parse_args()
    channel, length = (decay, 150) if given.challenge == "decay" else (photolithography, 80)
    options = {"rate": given.rate, "length": length, "version": given.format_version}
    for seed in range(given.runs):
        measure(channel, given.bytes, options, seed)
