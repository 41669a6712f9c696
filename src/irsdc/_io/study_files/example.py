"""The invented scheme that ships with the package."""

from importlib import resources
from pathlib import Path

from ..._errors import InputError
from ..files import failures_naming, write_atomically


def copy_example(folder: Path) -> Path:
    """Returns the copy of its study file. Nothing is written if anything would be replaced."""
    files = sorted((resources.files(__package__) / "example_scheme").iterdir(), key=str)
    for file in files:
        if (taken := folder / file.name).exists():
            raise InputError(f"{taken} exists already; name another folder or remove it")
    with failures_naming(folder):
        folder.mkdir(parents=True, exist_ok=True)
    for file in files:
        write_atomically(folder / file.name, file.read_bytes())
    return folder / "study.toml"
