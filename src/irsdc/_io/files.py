"""Writing files so that a reader, or a crash, finds the old content or the new and nothing else."""

import os
import uuid
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from .._errors import InputError

if TYPE_CHECKING:
    import pandas as pd

PathLike: TypeAlias = str | os.PathLike[str]


def as_path(name: str, path: PathLike) -> Path:
    if isinstance(path, str | os.PathLike) and os.fspath(path):
        return Path(path).expanduser()
    raise InputError(f"{name} must be a path, got {path!r}")


def writable_file(name: str, path: PathLike) -> Path:
    """Lets a long run fail at its start, not its end, if its result has nowhere to go."""
    file = as_path(name, path)
    if file.is_dir():
        raise InputError(f"{name} must be a file, but {file} is a folder")
    if not (file.parent.is_dir() and os.access(file.parent, os.W_OK)):
        raise InputError(f"{name} must be in a folder that exists and is writable, got {file}")
    return file


def writable_folder(name: str, path: PathLike) -> Path:
    """Creates the folder if need be."""
    folder = as_path(name, path)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{name} must be a folder, got {folder}: {error.strerror}") from None
    if not os.access(folder, os.W_OK):
        raise InputError(f"{name} must be a writable folder, got {folder}")
    return folder


def write_atomically(path: Path, content: bytes) -> None:
    if path.exists() and not path.is_file():
        # A pipe or a device, such as /dev/stdout, must be written to and never replaced.
        path.write_bytes(content)
        return
    path = path.resolve()
    draft = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def csv_bytes(table: "pd.DataFrame") -> bytes:
    """UTF-8 CSV in which no text can run as a spreadsheet formula."""

    def as_text(cell: object) -> object:
        risky = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{cell}" if risky else cell

    # CRLF makes the writer quote a cell with either character in it.
    return table.map(as_text).to_csv(index=False, lineterminator="\r\n").encode(errors="replace")
