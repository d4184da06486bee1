"""The damage that pools stand: 20 random files of 19,456 bytes for each line, in strands of 150.

The decoder gets the reads and nothing else. A wrong file stops the run.
"""

import sys

import numpy as np

import streamcodec
from streamcodec.study.sequencer import sequence

SEEDS = 20
# The rate, reads of each strand, errors and strands lost: first the targets, then harder ones.
LINES = [
    (1.5, 30, 0.22, 0),
    (1.0, 30, 0.26, 0),
    (1.0, 1, 0.05, 0),
    (1.5, 1, 0, 0.09),
    (1.0, 1, 0, 0.35),
    (0.5, 1, 0, 0.64),
    (1.5, 30, 0.26, 0),
    (1.0, 30, 0.32, 0),
    (1.0, 1, 0.06, 0),
    (1.5, 1, 0, 0.11),
    (1.0, 1, 0, 0.37),
    (0.5, 1, 0, 0.655),
    (1.5, 30, 0.4, 0),
    (1.0, 1, 0.12, 0),
    (1.0, 1, 0, 0.5),
]


def decodes(rate, depth, errors, loss, seed):
    rng = np.random.default_rng(seed)
    data = rng.bytes(19_456)
    strands = streamcodec.encode_pool(data, rate=rate)
    reads = sequence(strands, rng, depth=depth, errors=errors, loss=loss, even=True)
    try:
        decoded = streamcodec.decode_pool(reads)
    except streamcodec.DataError:
        return False
    if decoded != data:
        sys.exit("A wrong file was returned.")
    return True


if __name__ == "__main__":
    print("rate  reads  errors   lost  decoded")
    for rate, depth, errors, loss in LINES:
        count = sum(decodes(rate, depth, errors, loss, seed) for seed in range(SEEDS))
        print(f"{rate:4}{depth:7}{errors:8.1%}{loss:7.1%}  {count} of {SEEDS}", flush=True)
