"""A sweep's folder: its inputs, and a file for each finished setting."""

from typing import Any

from ..._errors import InputError
from ..files import PathLike, writable_folder, write_atomically
from .documents import document_text, read_document
from .encoding import encode

_INPUTS_FORMAT, _ROW_FORMAT = "irsdc-sweep-inputs", "irsdc-sweep-row"


class Checkpoint:
    def __init__(self, folder: PathLike, inputs: dict[str, Any]) -> None:
        """Start a checkpoint, or take up one that was made with the same inputs."""
        self._folder = writable_folder("checkpoint", folder)
        record, encoded = self._folder / "inputs.json", encode(inputs, whole=False)
        if record.exists():
            stored = read_document(_INPUTS_FORMAT, record).get("inputs", {})
            if changed := [name for name in encoded if stored.get(name) != encoded[name]]:
                raise InputError(
                    f"checkpoint {self._folder} belongs to a sweep with other inputs "
                    f"({', '.join(changed)}); use the same inputs to resume it, or another folder"
                )
        elif any(self._folder.glob("setting-*.json")):
            raise InputError(
                f"checkpoint {self._folder} has lost its inputs.json; use another folder"
            )
        else:
            write_atomically(record, document_text(_INPUTS_FORMAT, {"inputs": encoded}).encode())

    def load(self, index: int) -> dict[str, Any] | None:
        file = self._folder / f"setting-{index}.json"
        if not file.exists():
            return None
        try:
            return dict(read_document(_ROW_FORMAT, file)["row"])
        except (InputError, KeyError) as error:
            raise InputError(f"{error}; delete {file} to run that setting again") from None

    def save(self, index: int, row: dict[str, Any]) -> None:
        text = document_text(_ROW_FORMAT, {"row": encode(row)})
        write_atomically(self._folder / f"setting-{index}.json", text.encode())
