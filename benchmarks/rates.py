"""Rates that count every byte of the container, and an independent count of real data's patterns.

python -m benchmarks.rates
"""

import streamcodec
from benchmarks.inputs import MIB, PRESETS, random_bytes, tar_of_real_files
from streamcodec import Chain
from tests import checker
from tests.stream.feeding import FRAME_HEADER, frames


def rate(size, chain, **options):
    data = random_bytes(size)
    blob = streamcodec.encode(data, chain=chain, **options)
    assert streamcodec.decode(blob) == data
    bits = (len(chain.alphabet) - 1).bit_length()
    found = bits * size / len(blob)
    return f"{found:.4f} bits a symbol, {found / chain.entropy:.2%} of the entropy"


def exact(data):
    blob, chain = streamcodec.encode(data), Chain.preset("no-11")
    assert streamcodec.decode(blob) == data
    for frame in frames(blob):
        body, length = blob[frame.start + FRAME_HEADER : frame.end], frame.size * chain.n + chain.k
        checker.check_word(chain, checker.unpack(body, chain.alphabet, length), frame.size)
    return f"{len(data):,} bytes round-trip, with exact counts in {len(frames(blob))} codewords"


def many_packets(name):
    """1,000 full packets, every other one all zeros. A transition that fails would raise."""
    encoder, decoder = streamcodec.Encoder(chain=name), streamcodec.Decoder()
    size = encoder._encoding.scheme.capacity
    packets = (bytes(size) if i % 2 else random_bytes(size, i) for i in range(1000))
    total = sum(len(decoder.decode(encoder.encode(packet))) for packet in packets)
    assert total + len(decoder.decode(encoder.finish())) == 1000 * size
    return f"{decoder.report.frames_clean} clean packets"


if __name__ == "__main__":
    print("16 MiB, correct=0:", rate(16 * MIB, Chain.preset("no-11"), correct=0))
    large = rate(16 * MIB, Chain.preset("no-11", 8192), correct=0, m=1024, z="least")
    print("16 MiB, correct=0, n=8192, m=1024, z=least:", large)
    for name in PRESETS:
        print(f"64 MiB, {name}, correct=0:", rate(64 * MIB, Chain.preset(name), correct=0))
        print(f"{name}:", many_packets(name))
    print("a tar:", exact(tar_of_real_files(100_000_000)))
    print("zeros:", exact(bytes(16 * MIB)))
