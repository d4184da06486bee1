import numpy as np
import pytest

from streamcodec import kernels
from tests import checker
from tests.kernels.harness import agreed, noise

SIZES = [*range(20), 31, 32, 33, 63, 64, 65, 127, 128, 129, 255, 257, 4099]


def splitmix64(state, count):
    for _ in range(count):
        state = (state + 0x9E3779B97F4A7C15) % 2**64
        z = (state ^ state >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        yield z ^ z >> 31


def test_whitening_starts_with_the_known_outputs_of_splitmix64():
    _, data = agreed("whiten", np.zeros(24, np.uint8), 0)
    assert data.view("<u8").tolist() == [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F]


@pytest.mark.parametrize("seed", [1, 2**32, 2**63, 2**64 - 1])
def test_whiten(seed):
    stream = np.array(list(splitmix64(seed, 520)), "<u8").view(np.uint8)
    for size in SIZES:
        data = noise(np.random.default_rng(size), size)
        assert np.array_equal(agreed("whiten", data, seed)[1], data ^ stream[:size])


@pytest.mark.parametrize("name", kernels.available())
def test_fill(name):
    room = bytearray(b"..........")
    kernels.load(name).fill(memoryview(room)[2:9], b"bytes")
    with pytest.raises(ValueError):
        kernels.load(name).fill(memoryview(room)[6:], b"bytes")
    assert room == b"..bytes\0\0."


def times(a, b):
    """The product in GF(256), by shifting and adding."""
    return b and a * (b & 1) ^ times(a << 1 ^ 0x11D * (a >> 7), b >> 1)


@pytest.mark.parametrize("factor", [0, 1, 2, 0x8E, 0xFF])
def test_add_product(factor):
    rng = np.random.default_rng(factor)
    products = np.array([times(byte, factor) for byte in range(256)], np.uint8)
    for size in SIZES:
        total, data = noise(rng, size + size % 3), noise(rng, size)
        expected = total.copy()
        expected[:size] ^= products[data]
        for source in (data, data.tobytes(), memoryview(data.tobytes())):
            assert np.array_equal(agreed("add_product", total, source, products)[1], expected)


@pytest.mark.parametrize(
    "bits, length",
    [(1, 1), (1, 2), (1, 3), (1, 8), (1, 9), (1, 17), (2, 1), (2, 2), (2, 4), (3, 2), (4, 3)],
)
def test_count_adds_every_window(bits, length):
    rng, alphabet = np.random.default_rng(length), "0123456789abcdef"[: 1 << bits]
    for symbols in [*SIZES, 70_001, 600_000]:
        packed = noise(rng, -(-symbols * bits // 8))
        if symbols == 600_000:  # one pattern, more often than a narrow counter holds
            packed[:] = 255
        word = checker.unpack(packed, alphabet, symbols)
        expected = np.full(1 << bits * length, 5, np.int64)
        counts = agreed("count", packed, symbols, bits, length, expected)[-1]
        for pattern, count in checker.pattern_counts(word, alphabet, length).items():
            expected[int(pattern, len(alphabet))] += count
        assert np.array_equal(counts, expected)
