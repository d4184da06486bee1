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


def test_the_command_keeps_to_the_inner_interface():
    listed = re.findall(r"`([\w.]+)`", PAGE.partition("inner interface")[2].partition("\n\n")[0])
    allowed = tuple(f"streamcodec.{name}." for name in [*listed, "cli", "__version__"])
    for path in FOLDERS["cli"].glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("streamcodec"):
                assert all(f"{node.module}.{a.name}.".startswith(allowed) for a in node.names), path
            if isinstance(node, ast.Attribute) and re.match("_(?!_|asdict|exit)", node.attr):
                assert ast.unparse(node.value) == "self", path


def test_no_two_types_have_one_name():
    paths = [path for folder in FOLDERS.values() for path in folder.rglob("*.py")]
    pattern = r"^(?:class |(?=\w+ = ))([A-Z][a-z]\w*)"
    names = [name for path in paths for name in re.findall(pattern, path.read_text("utf-8"), re.M)]
    assert len(names) > 100 and {name for name in names if names.count(name) > 1} == set()
