"""The rules of docs/architecture.md."""

import ast
import graphlib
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
    tree = ast.parse(file.read_text("utf-8"))
    for node in ast.walk(tree):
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


def test_no_imports_go_round_in_a_circle_even_for_the_type_checker():
    def file_of(name):
        path = "/".join(name.split(".")[1:])
        parent = path.rpartition("/")[0]
        files = (f"{p}{end}" for p in (path, parent) for end in (".py", "/__init__.py"))
        return next((file for file in files if file in IMPORTS), None)

    graph = {
        file: {file_of(name) for name in used if name.startswith("irsdc.")}
        for file, used in IMPORTS.items()
    }
    assert "_text/dispatch.py" in list(graphlib.TopologicalSorter(graph).static_order())


def test_computation_reaches_its_wording_from_one_place():
    computation = PARTS[: PARTS.index("_text")]
    assert {"_io", "_simulation", "_analysis", "_search", "_studies"} <= set(computation)
    sources = {f: (SOURCE / "irsdc" / f).read_text("utf-8") for f in IMPORTS}
    assert [file for file, text in sources.items() if "irsdc._text" in text] == ["_wording.py"]


def test_no_call_packs_its_arguments_out_of_the_type_checkers_sight():
    for file in IMPORTS:
        assert "locals()" not in (SOURCE / "irsdc" / file).read_text("utf-8"), file


def test_no_module_touches_the_private_members_of_another():
    of_named_tuples = {"_replace", "_asdict", "_fields", "_field_defaults"}
    for file in (SOURCE / "irsdc").rglob("*.py"):
        nodes = list(ast.walk(ast.parse(file.read_text("utf-8"))))
        members = [node for node in nodes if isinstance(node, ast.Attribute)]
        own = {node.attr for node in members if isinstance(node.ctx, ast.Store)}
        own |= {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
        own |= {node.id for node in nodes if isinstance(node, ast.Name)}
        used = {node.attr for node in members} - own - of_named_tuples
        for node in nodes:
            if isinstance(node, ast.ImportFrom) and node.module:
                used |= {alias.name for alias in node.names}
        assert not [name for name in used if re.fullmatch(r"_[a-zA-Z]\w*", name)], file


def test_folders_stay_small_and_the_tests_mirror_them():
    for folder in [SOURCE / "irsdc", *(SOURCE / "irsdc").rglob("*/")]:
        files = [f for f in folder.glob("*.*") if f.suffix in (".py", ".pyx", ".pxi", ".h")]
        assert len(files) <= 16, folder
    mirrored = {folder.name.lstrip("_") for folder in (SOURCE / "irsdc").glob("_[a-z]*/")}
    assert mirrored <= {folder.name for folder in (ROOT / "tests").glob("*/")}


@pytest.mark.parametrize(
    ("library", "file"),
    [
        ("irsdc._core", "_engine/kernel.py"),
        ("GPy", "_search/fitting.py"),
        ("emukit", "_search/bayes.py"),
        ("distributed", "_studies/executors.py"),
    ],
)
def test_one_module_alone_imports(library, file):
    users = [name for name, used in IMPORTS.items() if any(u.startswith(library) for u in used)]
    assert users == [file]
