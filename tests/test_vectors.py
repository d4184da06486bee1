"""Stored files of format version 1 open as they always have."""

import json
from pathlib import Path

import pytest

import streamcodec
from streamcodec import Chain, Code, Encoder
from tests.stream.feeding import decode_every_way

FOLDER = Path(__file__).parent / "vectors" / "v1"
INDEX = json.loads((FOLDER / "index.json").read_text())
SENTENCE = b"Every short pattern occurs exactly as often as prescribed. "
STREAMS = [name for name in INDEX if not name.endswith(".json")]
CHAINS = [name for name in INDEX if name.endswith(".json")]


def test_every_file_is_listed():
    assert {path.name for path in FOLDER.iterdir()} == {*INDEX, "index.json", "README.md"}


@pytest.mark.parametrize("name", STREAMS)
def test_stream(name):
    entry, blob = INDEX[name], (FOLDER / name).read_bytes()
    options = entry.get("options", {})
    if name.startswith("good"):
        with streamcodec.open(FOLDER / name, **options) as file:
            assert file.read() == (SENTENCE * 100)[: entry["bytes"]]
        assert file.report.status == entry["status"]
        assert len(decode_every_way(blob, **options)) == entry["bytes"]
        return
    with pytest.raises(streamcodec.Error) as caught:
        decode_every_way(blob, **options)
    assert type(caught.value).__name__ == entry["error"]
    assert entry["says"] in str(caught.value)


@pytest.mark.parametrize("name", CHAINS)
def test_chain_file(name):
    entry = INDEX[name]
    if name.startswith("good"):
        chain = Chain.load(FOLDER / name)
        assert (chain.n, chain.k) == (entry["n"], entry["k"])
        return
    with pytest.raises(getattr(streamcodec, entry["error"]), match=entry["says"]):
        Chain.load(FOLDER / name)


@pytest.mark.parametrize(
    ("name", "m", "z", "correct"),
    [
        ("no-11", 512, 4, 8),
        ("rare-101", 512, 12, 11),
        ("rll-1-7", 2048, 32, 15),
        ("rll-2-7", 2048, 32, 12),
        ("dna", 768, 16, 39),
    ],
)
def test_presets_are_pinned(name, m, z, correct):
    """A bare stream that was written with a preset's defaults is read with them."""
    chain = Chain.preset(name)
    assert chain == Chain.load(FOLDER / f"good-preset-{name}.json")
    assert Code(chain, 1).z == z
    title = Encoder(chain=name, format="fasta").finish().split(b"\n")[0].decode()
    assert title.partition(" ")[2] == f"v=1 chain={name} m={m} z={z} correct={correct}"
