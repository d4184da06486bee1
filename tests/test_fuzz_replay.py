"""Every fuzz target on its seeds and on seeded mutations of them, without Atheris or clang."""

import random
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from fuzz import TARGETS, block
from fuzz.choices import Choices
from streamcodec import kernels

SHARE = 10 if kernels.active == "python" else 1  # the reference implementations are slow


@pytest.mark.parametrize("name", TARGETS)
def test_replay(name):
    target, rng = import_module(f"fuzz.{name}"), random.Random(name)
    target.run(b"")
    for seed in target.seeds()[::SHARE]:
        target.run(seed)
        if rng.random() < 0.5:
            mutant = bytearray(seed)
            mutant[rng.randrange(len(seed))] ^= 1 << rng.randrange(8)
            target.run(bytes(mutant))


def test_most_block_seeds_get_a_code():
    choices = map(Choices, block.seeds())
    codes = [block.code_from(each, each.one_in(2)) for each in choices]
    assert codes.count(None) <= len(codes) // 5


def test_a_missing_clang_is_named(tmp_path):
    code = "import pathlib, fuzz.sanitized as s; s.build(pathlib.Path())"
    done = subprocess.run(
        [sys.executable, "-c", code],
        cwd=Path(__file__).parent.parent,
        env={"CLANG": str(tmp_path / "clang")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    assert "apt-get install clang" in done.stderr
