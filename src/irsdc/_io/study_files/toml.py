"""Reading a study file's text into checked sections, and writing a commented one."""

import re
import tomllib
from pathlib import Path
from typing import Any

from ..._errors import InputError
from ..._inputs import checks
from ..tables.options import FileOptions
from ..tables.origin import Origin
from ..tables.text_files import detect_encoding, read_lines
from .keys import FORMAT_VERSION, KEYS, SECTIONS, Key, Sections, keys_of
from .kinds import KINDS

_LARGEST_FILE = 10**7
_ACTIVE_IN_TEMPLATE = {("market", "name"), ("policy", "pi"), ("policy", "theta"), ("run", "gamma")}


def read_sections(path: Path) -> Sections:
    """Paths in the file are taken relative to it."""
    origin = Origin(str(path))
    try:
        if path.stat().st_size > _LARGEST_FILE:
            raise origin.error(f"a study file may have {_LARGEST_FILE // 10**6} MB at most")
        lines = [line.rstrip("\r\n") for line in read_lines(path, origin, FileOptions())]
        document = tomllib.loads("\n".join(lines) + "\n")
    except OSError as error:
        raise origin.error(f"cannot be read: {error.strerror}") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise origin.error(_syntax_complaint(error, lines, path)) from None
    try:
        version = document.pop("format_version", FORMAT_VERSION)
        if type(version) not in (int, float):
            raise InputError(f"format_version must be a number, without quotes; got {version!r}")
        if version != FORMAT_VERSION:
            raise InputError(f"this irsdc reads format_version {FORMAT_VERSION}, got {version!r}")
        sections = {
            name: _checked_section(name, table, path.parent) for name, table in document.items()
        }
    except InputError as error:
        raise origin.error(*error.parts) from None
    # A wrongly guessed code page makes a file name or a label fail, but would garble prose unseen.
    for name, text in sections.get("report", {}).items():
        if not str(text).isascii() and not _is_unicode(path):
            raise origin.error(f"{name} in [report] is in an unknown code page; save as UTF-8")
    return sections


def template() -> str:
    """A study that runs as it is, with every other key commented out."""
    lines = [
        "# An irsdc study. Give it to any command, as in `irsdc optimize study.toml`.",
        "# Flags override it. Paths are relative to this file.",
        f"format_version = {FORMAT_VERSION}",
    ]
    for section, title in SECTIONS.items():
        lines += ["", f"# {title}", f"[{section}]"]
        for key in keys_of(section).values():
            mark = "" if (section, key.name) in _ACTIVE_IN_TEMPLATE else "# "
            lines.append(f"{f'{mark}{key.name} = {key.example}':38} # {key.help}")
    return "\n".join(lines) + "\n"


def _is_unicode(path: Path) -> bool:
    """False where `read_lines` has to guess a code page."""
    try:
        path.read_text(detect_encoding(path))
    except UnicodeError:
        return False
    return True


def _syntax_complaint(error: Exception, lines: list[str], path: Path) -> str:
    found = re.search(r"line (\d+)", str(error))
    if not found or int(found[1]) > len(lines):
        return f"not valid TOML: {error}"
    line = lines[int(found[1]) - 1].strip()
    # In some code pages, the second byte of a letter is a backslash.
    if not line.isascii() and not _is_unicode(path):
        return f"line {found[1]} is in an unknown code page and is not valid TOML; save as UTF-8"
    hint = "; write a Windows path in single quotes" if "\\" in line else ""
    return f"not valid TOML: {error}: {line[:60]!r}{hint}"


def _checked_section(section: str, table: Any, folder: Path) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InputError(f"{section} stands outside any section{_nearest(section, None)}")
    if section not in SECTIONS:
        hint = checks.suggestion(section, SECTIONS) or f"; the sections are {', '.join(SECTIONS)}"
        raise InputError(f"unknown section {section!r}{hint}")
    keys = keys_of(section)
    for name in table:
        if name not in keys:
            raise InputError(f"unknown key {name!r} in [{section}]{_nearest(name, section)}")
    return {name: _checked_value(keys[name], value, folder) for name, value in table.items()}


def _nearest(name: str, section: str | None) -> str:
    if homes := [key.section for key in KEYS if key.name == name]:
        return f"; it belongs in [{homes[0]}]"
    own = keys_of(section) if section else {}
    listed = f"; the keys there are {', '.join(own)}" if own else ""
    elsewhere = checks.suggestion(name, (f"{key.section}.{key.name}" for key in KEYS))
    return checks.suggestion(name, own) or elsewhere or listed


def _checked_value(key: Key, value: Any, folder: Path) -> Any:
    """Only the kind is checked here. The range is for whatever the value goes into."""
    kind = KINDS[key.kind]
    refusal = InputError(
        f"{key.name} in [{key.section}] must be {kind.description}, such as {key.example}; "
        f"got {value!r}"
    )
    if not isinstance(value, kind.types) or (isinstance(value, bool) and key.kind != "switch"):
        raise refusal
    if key.kind in ("file", "rate") and isinstance(value, str):
        return folder / Path(value).expanduser()
    if key.kind == "files":
        names = value if isinstance(value, list) else [value]
        if not all(isinstance(name, str) for name in names):
            raise refusal
        paths = [folder / Path(name).expanduser() for name in names]
        return paths[0] if len(paths) == 1 else paths
    if key.kind in ("share", "shares") and isinstance(value, str):
        try:
            return kind.parse(value)
        except ValueError:
            raise refusal from None
    if key.kind == "ages":
        return {int(age) if age.isdecimal() else age: share for age, share in value.items()}
    return value
