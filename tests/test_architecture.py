"""Imports run one way, in the order that docs/architecture.md lists the parts."""

import ast
import re
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
SOURCE = ROOT / "src"
TABLE = (ROOT / "docs/architecture.md").read_text("utf-8").split("\n## ")[0]
PARTS = [
    part
    for cell in re.findall(r"^\| (`.*?) \|", TABLE, re.MULTILINE)
    for part in re.findall(r"`(\w+)`", cell)
]


def imports_of(file):
    package = ".".join(file.parent.relative_to(SOURCE).parts)
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


IMPORTS = {
    file.relative_to(SOURCE / "irsdc").as_posix(): set(imports_of(file))
    for file in (SOURCE / "irsdc").rglob("*.py")
    if not file.name.startswith("__")
}


def parts_used_by(file):
    return {name.split(".")[1] for name in IMPORTS[file] if name.startswith("irsdc.")}


def test_a_part_imports_only_from_those_above_it():
    for file in IMPORTS:
        own = PARTS.index(re.split(r"[/.]", file)[0])
        assert parts_used_by(file) <= set(PARTS[: own + 1]), file


@pytest.mark.parametrize(
    ("library", "file"),
    [
        ("irsdc._core", "_engine/kernel.py"),
        ("GPy", "_search/bayes.py"),
        ("emukit", "_search/bayes.py"),
        ("distributed", "_studies/executors.py"),
    ],
)
def test_one_module_alone_imports(library, file):
    users = [name for name, used in IMPORTS.items() if any(u.startswith(library) for u in used)]
    assert users == [file]
