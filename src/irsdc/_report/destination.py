"""Putting a finished page on disk without ever leaving an older one half overwritten.

A report is `index.html` and a folder `files`. Both are written out of sight and then renamed into
place, the page last. The page is self-contained, so it is whole at every instant. Ctrl-C waits for
that, so that the hidden folder is always removed.
"""

import shutil
import uuid
from pathlib import Path

from .._errors import InputError
from .._interrupts import interrupts_held
from .._io.files import (
    PathLike,
    as_path,
    failures_naming,
    writable_file,
    writable_folder,
    write_atomically,
)
from .page import Page

# Lists what irsdc wrote to the folder, so that anything else there is known to be the user's.
_CONTENTS = ".irsdc-contents"


def checked_destination(out: PathLike) -> Path:
    """`out` as a path where a report may go. Nothing is written, so it can come before the work."""
    path = as_path("out", out)
    if _is_single_page(path):
        if writable_file("out", path).is_file() and path.stat().st_size and not _is_ours(path):
            raise InputError(f"out would overwrite {path}, which is not an irsdc report")
        return path
    page, files = writable_folder("out", path) / "index.html", path / "files"
    foreign_files = files.exists() and not (files / _CONTENTS).is_file()
    if foreign_files or (page.exists() and not _is_ours(page)):
        raise InputError(
            f"out would overwrite an index.html or a folder named files in {path}, "
            f"and what is there is not an irsdc report"
        )
    return path


def publish(page: Page, out: PathLike) -> Path:
    """Write the report and return its page. `out` is checked again, since the work takes time."""
    path = checked_destination(out)
    if _is_single_page(path):
        write_atomically(path, page.html())
        return path
    with failures_naming(path), interrupts_held():
        _replace_report(page, path / "index.html")
    return path / "index.html"


def _replace_report(page: Page, target: Path) -> None:
    files, staging = target.parent / "files", target.parent / f".irsdc-{uuid.uuid4().hex}"
    # Not `mkdtemp`: on Windows, whatever is made in its folder stays private to its owner.
    staging.mkdir(parents=True)
    new, old = staging / "new", staging / "old"
    try:
        if files.exists():
            ours = (files / _CONTENTS).read_text("utf-8").split()
            shutil.copytree(
                files,
                new,
                symlinks=True,
                ignore=lambda folder, _: ours if Path(folder) == files else [],
            )
        new.mkdir(exist_ok=True)
        for name, content in {**page.files, _CONTENTS: "\n".join(page.files).encode()}.items():
            write_atomically(new / name, content, like=files / name)
        write_atomically(staging / target.name, page.html(), like=target)
        if files.exists():
            files.rename(old)
        new.rename(files)
        (staging / target.name).replace(target)
    finally:
        # The page is still in staging only if the switch was begun and not finished.
        if (staging / target.name).exists():
            if not new.exists():
                files.rename(new)
            if old.exists():
                old.rename(files)
        shutil.rmtree(staging)


def _is_single_page(path: Path) -> bool:
    return path.suffix.lower() == ".html"


def _is_ours(page: Path) -> bool:
    return page.is_file() and b'name="generator" content="irsdc"' in page.read_bytes()
