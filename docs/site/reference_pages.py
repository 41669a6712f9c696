"""Writes the reference's lists of names into docs/reference, where autosummary finds them.

A public name is listed by the module that it comes from, so a new one needs no entry here.
"""

import ast
import re
import shutil
from pathlib import Path

import irsdc

# In the reference's order. A name belongs to the longest of these prefixes that fits its module.
GROUPS = {
    "Markets": ["_inputs.markets"],
    "Members and plans": ["_inputs.membership"],
    "Designs": ["_inputs.designs"],
    "Settings and limits": ["_inputs"],
    "Simulating": ["_simulation"],
    "Searching and comparing": ["_search", "_studies"],
    "Analysing": ["_analysis"],
    "Files": ["_io", "_inputs.source"],
    "Reports and plots": ["_report", "_paper", "_plots", "plots"],
    "Errors and the rest": [""],
}


def modules_of_names() -> dict[str, str]:
    stub = ast.parse(Path(irsdc.__file__).with_suffix(".pyi").read_text("utf-8"))
    imports = [line for line in stub.body if isinstance(line, ast.ImportFrom) and line.module]
    modules = {name.name: line.module for line in imports for name in line.names}
    return modules | {f"plots.{name}": "plots" for name in irsdc.plots.__all__}


def names_by_group() -> dict[str, list[str]]:
    titles = {prefix: title for title, prefixes in GROUPS.items() for prefix in prefixes}
    groups = {title: [] for title in GROUPS}
    for name, module in modules_of_names().items():
        groups[titles[max(filter(module.startswith, titles), key=len)]].append(name)
    # Functions come before the classes that they return.
    return {title: sorted(names, key=str.swapcase) for title, names in groups.items()}


def _file_name(title: str) -> str:
    return title.lower().replace(" ", "-")


def _write_lists(app, config) -> None:
    folder = Path(app.srcdir) / "reference"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for title, names in names_by_group().items():
        lines = [title, "=" * len(title), "", ".. currentmodule:: irsdc", ""]
        lines += [".. autosummary::", "   :toctree:", "   :nosignatures:", ""]
        lines += [f"   {name}" for name in names]
        (folder / f"{_file_name(title)}.rst").write_text("\n".join(lines) + "\n", "utf-8")
    # Some file systems cannot tell irsdc.risk from irsdc.Risk.
    classes = [name for name in modules_of_names() if name[0].isupper()]
    config.autosummary_filename_map = {f"irsdc.{name}": f"class.{name}" for name in classes}


def _add_contents(app, page: str, source: list[str]) -> None:
    if page == "reference":
        pages = [f"reference/{_file_name(title)}" for title in GROUPS]
        lines = ["", "## The names", "", "```{toctree}", ":maxdepth: 2", "", *pages, "```", ""]
        source[0] += "\n".join(lines)


def _describe_data(app, kind, name, value, options, lines: list[str]) -> None:
    """A constant would otherwise show the docstring of its type."""
    if name == "irsdc.MARKETS":
        lines[:] = ["The paper's three markets, by name.", ""]
        lines += [f"- ``{key}``: ``{market!r}``" for key, market in value.items()]
    elif name == "irsdc.__version__":
        lines[:] = ["The version of irsdc."]


def _prepare_docstring(app, kind, name, value, options, lines: list[str]) -> None:
    """Links the package's classes where they stand as types."""
    classes = "|".join(name for name in irsdc.__all__ if name[0].isupper())
    for number, line in enumerate(lines):
        # Napoleon marks up a warning's name itself.
        is_warning = number >= 2 and lines[number - 2] == "Warns"
        if re.match(rf"\w[\w, ]* : |({classes})$", line) and not is_warning:
            lines[number] = re.sub(rf"\b({classes})\b", r"`~irsdc.\1`", line)
    if kind in ("property", "attribute") and lines and ":" in lines[0]:
        # Napoleon takes all before the first colon for a type.
        lines[0] = f": {lines[0]}"


def _hide_signature(app, kind, name, value, options, signature, returned):
    """A class that lists attributes alone is returned to users, and never built by them."""
    if kind == "class" and "Parameters\n" not in value.__doc__:
        return "", None
    return None


def setup(app) -> dict[str, bool]:
    app.connect("config-inited", _write_lists)
    app.connect("source-read", _add_contents)
    app.connect("autodoc-process-signature", _hide_signature)
    app.connect("autodoc-process-docstring", _prepare_docstring, priority=400)
    app.connect("autodoc-process-docstring", _describe_data)
    return {"parallel_read_safe": True}
