"""ARCHITECTURE.md is true: its table has every import between packages, and its files exist."""

import ast
import re
from pathlib import Path

import pytest

import streamcodec

ROOT = Path(__file__).parent.parent
PAGE = (ROOT / "ARCHITECTURE.md").read_text("utf-8")
IMPORTS = {
    package: set(re.findall(r"\w+", imports))
    for package, imports in re.findall(r"^\| `(\w+)` \|.*\|(.*)\|$", PAGE, re.MULTILINE)
}
FOLDERS = {path.parent.name: path.parent for path in ROOT.glob("streamcodec/*/__init__.py")}
FOLDERS["formats"] = ROOT / "formats"


def imported_by(package):
    """What follows `streamcodec.` in each of its imports."""
    names = []
    for path in FOLDERS[package].rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert not getattr(node, "level", 0), f"{path} has a relative import"
                names += [f"{getattr(node, 'module', '')}.{alias.name}" for alias in node.names]
    return {name.strip(".").split(".")[1] for name in names if "streamcodec." in name} - {package}


def test_the_table_has_every_package():
    assert set(IMPORTS) == set(FOLDERS)


@pytest.mark.parametrize("package", FOLDERS)
def test_imports_are_those_of_the_table_and_point_down(package):
    imported, order = imported_by(package), list(IMPORTS)
    assert imported & set(FOLDERS) == IMPORTS[package]
    assert IMPORTS[package] <= set(order[order.index(package) + 1 :])
    assert not imported & set(streamcodec.__all__)


def test_the_files_that_it_names_exist():
    names = re.findall(r"`([\w/]+(?:\.py|\.h|\.md|\.txt|/))`", PAGE)
    folders = [ROOT, *ROOT.glob("streamcodec/**/")]
    assert names
    assert [name for name in names if not any((f / name).exists() for f in folders)] == []
