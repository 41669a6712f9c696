"""Writing files so that a reader, or a crash, finds the old content or the new and nothing else."""

import contextlib
import os
import re
import sys
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from .._errors import InputError
from .._interrupts import interrupts_held

if TYPE_CHECKING:
    import pandas as pd

PathLike: TypeAlias = str | os.PathLike[str]

_FORMULA = re.compile(r"\s*[-+=@]")
_FIGURE = re.compile(r"[-+]([0-9][0-9,]*(\.[0-9]+)?(e[-+]?[0-9]+)?%?)?")


def as_path(name: str, path: PathLike) -> Path:
    if isinstance(path, str | os.PathLike) and os.fspath(path):
        return Path(path).expanduser()
    raise InputError(f"{name} must be a path, got {path!r}")


def writable_file(name: str, path: PathLike) -> Path:
    """The checked path. A long run fails at its start, not its end, if it could not write there."""
    file = as_path(name, path)
    if file.is_dir():
        raise InputError(f"{name} must be a file, but {file} is a folder")
    if _is_stream(file):
        return file
    folder = Path(os.path.realpath(file)).parent
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise InputError(f"{name} must be in a folder that exists and is writable, got {file}")
    try:
        # This changes nothing, and fails if the file is read-only or, on Windows, open in Excel.
        with contextlib.suppress(FileNotFoundError):
            file.open("r+b").close()
    except OSError as error:
        raise InputError(f"{name} {_failure(file, error)}") from None
    return file


def writable_folder(name: str, path: PathLike) -> Path:
    """The checked path of a folder that can be written to, or made. It is not made here."""
    folder = as_path(name, path)
    nearest = next(part for part in (folder, *folder.absolute().parents) if os.path.lexists(part))
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise InputError(f"{name} must be a folder that is writable, and {nearest} is not")
    return folder


def write_atomically(
    path: Path, content: bytes, *, like: Path | None = None, replace: bool = True
) -> None:
    """The file gets the owner and permissions of `like`, by default of the file that it replaces.

    Unless `replace`, a file that exists stays, so of several writers the first wins.
    """
    with failures_naming(path):
        if _is_stream(path):
            return _write_to_stream(path, content)
    with failures_naming(path), interrupts_held():
        path = path.resolve()
        draft = path.with_name(f".{uuid.uuid4().hex}.partial")
        try:
            _create_like(draft, like or path)
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if not replace:
                # A link never replaces. Where a disk has no links, the test below must do.
                with contextlib.suppress(OSError):
                    os.link(draft, path)
            if replace or not path.exists():
                draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


@contextlib.contextmanager
def failures_naming(path: Path) -> Iterator[None]:
    """Make an OSError name the user's file, in place of a hidden draft, and give the remedy."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, _failure(path, error)) from None


def _failure(path: Path, error: OSError) -> str:
    remedy = "; close any program that has it open, or choose another name"
    refused = isinstance(error, PermissionError)
    return f"cannot write {path}: {error.strerror or error}{remedy if refused else ''}"


def _create_like(draft: Path, model: Path) -> None:
    with contextlib.suppress(FileNotFoundError):
        old = model.stat()
        draft.touch(0o600)
        if sys.platform != "win32":
            # Only root may give a file away, and some disks keep no owners or permissions.
            for owner in ((-1, old.st_gid), (old.st_uid, -1)):
                with contextlib.suppress(OSError):
                    os.chown(draft, *owner)
            with contextlib.suppress(OSError):
                draft.chmod(old.st_mode & 0o777 | 0o200)


def _is_stream(path: Path) -> bool:
    """A pipe, a device or a file that the shell has opened for us must never be replaced."""
    return path.exists() and (not path.is_file() or _descriptor(path) is not None)


def _write_to_stream(path: Path, content: bytes) -> None:
    # Opening the file anew would empty a log that the shell appends to.
    descriptor = _descriptor(path)
    with path.open("wb") if descriptor is None else os.fdopen(os.dup(descriptor), "wb") as stream:
        stream.write(content)


def _descriptor(path: Path) -> int | None:
    """The descriptor that `path` stands for: standard output or error by any name, or /dev/fd/N."""
    numbered = path.parent.resolve() == Path("/dev/fd").resolve()
    for descriptor in [int(path.name)] if numbered else [1, 2]:
        with contextlib.suppress(OSError):
            if path.is_file() and os.path.samestat(path.stat(), os.fstat(descriptor)):
                return descriptor
    return None


def csv_bytes(table: "pd.DataFrame") -> bytes:
    """UTF-8 CSV in which no text can run as a spreadsheet formula."""

    def as_text(cell: object) -> object:
        is_risky = isinstance(cell, str) and _FORMULA.match(cell) and not _FIGURE.fullmatch(cell)
        return f"'{cell}" if is_risky else cell

    guarded = table.map(as_text).rename(columns=as_text)
    # CRLF makes the writer quote a cell with either character in it.
    return guarded.to_csv(index=False, lineterminator="\r\n").encode(errors="replace")
