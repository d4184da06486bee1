"""BlockCode with any chain, length, rate and damage: exact counts, and never ok and wrong."""

from collections import Counter

import numpy as np

from fuzz.choices import Choices, noise_seeds
from streamcodec import BlockCode, UsageError
from streamcodec.chain import spec

_CHAINS = (
    "no-11",
    "rare-101",
    "rll-2-7",
    "dna-weak",
    "1=0.44,3=0.31,5=0.17,7=0.08",
    "0=99,1=1",
    "ab=3,bc=2,ca=2,ba=1,cc=1",
)
_VALUES = (0.0, -np.inf, 1e300, -1e300, 1e-300, 30.0)


def seeds():
    return noise_seeds(20, 48)


def code_from(choices, has_rate):
    """Mostly a length and a rate that the chain can have. None if they are refused."""
    chain = spec.resolve(choices.pick(_CHAINS))
    length = 1 + choices.size(3000)
    if not choices.one_in(16):
        length += int((2000 if has_rate else 30) / min(chain.entropy, 1))
    rate = chain.entropy * choices.between(1, 100 if choices.one_in(16) else 35) / 100
    try:
        return BlockCode(chain, length, rate if has_rate else None, choices.pick((None, None, 1)))
    except UsageError:
        return None


def run(data):
    choices = Choices(data)
    if not (code := code_from(choices, has_rate := choices.one_in(2))):
        return
    length = code.length
    rng, q = np.random.default_rng(choices.below(1 << 16)), len(code.chain.alphabet)
    count = choices.between(1, 2 if has_rate else 35)
    bits = rng.random((count, code.bits)) < choices.pick((0.5, 0, 1, 0.01))
    blocks = code.encode(bits)
    text, size = "".join(code.chain.alphabet[s] for s in blocks[-1]), code.chain.k + 1
    assert Counter((text * size)[i : i + size] for i in range(length)) == code.counts

    received = blocks.copy()
    for _ in range(choices.size(60)):
        at = rng.integers(length)
        received[rng.integers(count), at : at + choices.pick((1, 1, 1, 50))] = rng.integers(q)
    if choices.one_in(2):
        back, ok = code.decode(received)
        assert ok[(received == blocks).all(axis=1)].all(), "a clean block was refused"
    else:
        values = np.eye(q)[received] * choices.pick((4, 0.01, 1e6))
        memory = choices.below(2) if has_rate else 0
        for _ in range(choices.size(20)):
            values[rng.integers(count), rng.integers(length)] = rng.choice(_VALUES, q)
        (back, ok), received = (
            code.decode_soft(np.tile(values, q**memory), memory),
            values.argmax(axis=-1),
        )
    if has_rate:
        assert np.array_equal(back[ok], bits[ok]), "ok and wrong"
    else:
        assert np.array_equal(code.encode(back[ok]), received[ok]), "ok and no codeword"
