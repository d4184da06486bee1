"""Blocks of `no-11` that are lost on noisy channels, and how even their windows are.

The decoder gets symbols, or a detector's log-likelihoods. One that is ok and wrong stops the run.
"""

import sys
from statistics import NormalDist

import numpy as np

from streamcodec import BlockCode

PAGE, LONG = 147_456, 1 << 22
# The length, the share of wrong symbols, whether it is read soft, the rate, and blocks to send.
LINES = [
    (PAGE, 0.01, False, 0.49, 3000),
    (PAGE, 0.03, True, 0.46, 3000),
    (LONG, 0.01, False, 0.57, 100),
    (LONG, 0.03, False, 0.47, 100),
    (LONG, 0.03, True, 0.55, 100),
]


def gaussian(symbols, wrong, rng):
    """Log-likelihoods of levels -1 and +1, in noise that puts this share on the wrong side of 0."""
    sigma = -1 / NormalDist().inv_cdf(wrong)
    levels = 2.0 * symbols - 1 + sigma * rng.standard_normal(symbols.shape)
    return (np.stack([-levels, levels], axis=-1) / sigma**2).astype(np.float32)


def uneven_windows(symbols):
    """The share of the windows of 1,000 symbols that have under 22% or over 33% ones."""
    sums = np.cumsum(np.append(0, symbols))
    ones = sums[1000:] - sums[:-1000]
    return np.mean((ones < 220) | (ones > 330))


def measure(length, wrong, is_soft, rate, count):
    code, rng = BlockCode("no-11", length, rate), np.random.default_rng(0)
    lost, uneven = 0, 0
    for _ in range(count):
        symbols = code.encode(bits := rng.integers(0, 2, code.bits, np.uint8))
        if is_soft:
            back, ok = code.decode_soft(gaussian(symbols, wrong, rng))
        else:
            back, ok = code.decode(symbols ^ (rng.random(length) < wrong))
        if ok and not np.array_equal(back, bits):
            sys.exit("A block was ok and wrong.")
        lost, uneven = lost + (not ok), uneven + uneven_windows(symbols)
    return lost, uneven / count, uneven_windows(code.encode(np.zeros(code.bits, np.uint8)))


if __name__ == "__main__":
    print("   length  wrong  read  rate          lost  uneven windows: random, zeros")
    for line in LINES:
        (length, wrong, is_soft, rate, count), (lost, random, zeros) = line, measure(*line)
        channel = f"{length:9,}{wrong:7.0%}  {'soft' if is_soft else 'hard'}{rate:6}"
        print(f"{channel}{f'{lost} of {count:,}':>14}  {random:.1e}, {zeros:.1e}", flush=True)
