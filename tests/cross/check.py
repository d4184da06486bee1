"""What `make cross` runs on each processor. It needs neither pytest nor SciPy."""

import json
import platform
import tempfile
import warnings
from pathlib import Path

import numpy as np

import streamcodec
from streamcodec import cli, kernels

VECTORS = Path(__file__).parents[1] / "vectors"
SENTENCE = b"Every short pattern occurs exactly as often as prescribed. "


def command(*args):
    assert cli._run([str(arg) for arg in args]) == 0, args


def check_streams():
    index = json.loads((VECTORS / "v1" / "index.json").read_text())
    for name, entry in index.items():
        if name.startswith("good") and not name.endswith(".json"):
            blob = (VECTORS / "v1" / name).read_bytes()
            data = streamcodec.decode(blob, **entry.get("options", {}))
            assert data == (SENTENCE * 100)[: entry["bytes"]], name
    default = (VECTORS / "v1" / "good-default.wcc").read_bytes()
    assert streamcodec.encode((SENTENCE * 100)[:500]) == default


def check_commands(folder):
    for options in ([], ["--chain", "rare-101", "--parity", "1/2", "-m", "8", "--format", "fasta"]):
        command("encode", __file__, "-fo", folder / "coded", *options)
        command("decode", folder / "coded", "-fo", folder / "back")
        assert (folder / "back").read_bytes() == Path(__file__).read_bytes()
        command("verify", folder / "coded")
        command("stats", folder / "coded")


def check_blocks():
    for name, entry in json.loads((VECTORS / "block-v1" / "index.json").read_text()).items():
        code = streamcodec.BlockCode(entry["chain"], entry["length"], entry["rate"], 1)
        bits = np.unpackbits(np.frombuffer(SENTENCE * 100, np.uint8), count=entry["bits"])
        line = (VECTORS / "block-v1" / name).read_text().split()[0]
        block = [entry["alphabet"].index(letter) for letter in line]
        assert code.encode(bits).tolist() == block, name
        assert code.decode(block)[0].tolist() == bits.tolist(), name


def check_cascades():
    """These take every short vector operation: in 8 bits, and near the limit in 16."""
    rng = np.random.default_rng(0)
    index = json.loads((VECTORS / "block-v3" / "index.json").read_text())
    for name in ("pieces.txt", "rare-101.txt", "dna-weak.txt", "uniform-2.txt", "uniform-4.txt"):
        entry = index[name]
        code = streamcodec.BlockCode(entry["chain"], entry["length"], entry["rate"], 3)
        bits = np.unpackbits(np.frombuffer(SENTENCE * 100, np.uint8), count=entry["bits"])
        line = (VECTORS / "block-v3" / name).read_text().split()[0]
        block = np.array([entry["alphabet"].index(letter) for letter in line])
        assert np.array_equal(code.encode(bits), block), name
        received = block ^ (rng.random(len(block)) < 0.01)
        assert np.array_equal(code.decode(received)[0], bits), name
        check_both_rules(code._code, received, block)


def check_both_rules(cascade, received, sent):
    """Either would hide a fault of the other, by decoding in its place."""
    level = cascade.levels[0]
    own = level.take(sent[None].astype(np.uint8))
    syndrome = level.code.checks(own)[0]
    found = list(level.solutions(cascade.hard(received.astype(np.uint8)), syndrome))
    assert len(found) == 2 and all(np.array_equal(each, own[0]) for each in found)


def check_receiver():
    """It searches, and learns the link, in arrays that would be too large as plain views."""
    data, rng = SENTENCE * 100, np.random.default_rng(0)
    sent = np.frombuffer(streamcodec.encode(data, rate=0.4, format="f32"), "<f4")
    heard = np.append(np.zeros(500_000), sent) + rng.normal(0, 0.3, 500_000 + len(sent))
    assert streamcodec.decode(heard.astype("<f4").tobytes(), rate=0.4, format="f32") == data


def check_fragments():
    data, rng = SENTENCE * 50, np.random.default_rng(0)
    strands = streamcodec.encode_pool(data) * 10
    cuts = rng.integers(20, 130, len(strands)).tolist()
    reads = [part for s, cut in zip(strands, cuts, strict=True) for part in (s[:cut], s[cut:])]
    assert streamcodec.decode_pool(reads) == data


def check_pools():
    index = json.loads((VECTORS / "pool-v1" / "index.json").read_text())
    for name in ("empty.txt", "primers.txt"):
        data = (SENTENCE * 100)[: index[name]["bytes"]]
        strands = (VECTORS / "pool-v1" / name).read_text().split()
        assert streamcodec.encode_pool(data, version=1, **index[name]["options"]) == strands
        assert streamcodec.decode_pool(strands[20:]) == data


warnings.filterwarnings("ignore", ".*too few")
check_streams()
# Emulated, the reference implementations would take a quarter of an hour.
if kernels.active != "python":
    check_blocks()
    check_cascades()
    check_receiver()
    check_pools()
    check_fragments()
with tempfile.TemporaryDirectory() as name:
    check_commands(Path(name))
print(f"passed on {platform.machine()}, with the {kernels.active} kernels")
