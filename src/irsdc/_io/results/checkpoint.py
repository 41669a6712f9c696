"""A sweep's folder: its inputs, and a file for each finished setting.

The first sweep to arrive records its inputs. Each row carries a fingerprint of that record, so a
row from another sweep is never taken for one's own, however it got there.
"""

import dataclasses
import hashlib
import json
import warnings
from typing import Any

from ..._errors import InputError, SweepWarning
from ..files import PathLike, writable_folder, write_atomically
from .documents import document_text, read_document
from .encoding import encode, public_dataclass

_INPUTS_FORMAT, _ROW_FORMAT = "irsdc-sweep-inputs", "irsdc-sweep-row"


class Checkpoint:
    def __init__(self, folder: PathLike, inputs: dict[str, Any]) -> None:
        """Start a checkpoint, or take up one that was made with the same inputs."""
        self._folder = writable_folder("checkpoint", folder)
        self._record, ours = self._folder / "inputs.json", _essentials(encode(inputs, whole=False))
        if any(self._folder.glob("setting-*.json")) and not self._record.exists():
            raise InputError(f"checkpoint {folder} has lost its inputs.json; use another folder")
        self._folder.mkdir(parents=True, exist_ok=True)
        text = document_text(_INPUTS_FORMAT, {"inputs": ours})
        write_atomically(self._record, text.encode(), replace=False)
        self._recorded_at, self._warned = self._record.stat().st_mtime_ns, False
        record = read_document(_INPUTS_FORMAT, self._record)
        stored = _essentials(record.get("inputs", {}))
        if record["format_version"] < 3:
            ours = _without_extend(ours)
        if changed := [name for name in ours | stored if stored.get(name) != ours.get(name)]:
            raise InputError(
                f"checkpoint {self._folder} belongs to a sweep with other inputs "
                f"({', '.join(changed)}); use the same inputs to resume it, or another folder"
            )
        content = json.dumps(record["inputs"], sort_keys=True).encode()
        self._fingerprint = hashlib.sha256(content).hexdigest()
        # The rows of format version 1 have no fingerprint.
        self._accepted = [self._fingerprint, *([None] if record["format_version"] == 1 else [])]

    def load(self, index: int) -> dict[str, Any] | None:
        """The row, or None if this sweep has yet to run that setting."""
        file = self._folder / f"setting-{index}.json"
        if not file.exists():
            return None
        try:
            document = read_document(_ROW_FORMAT, file)
            return dict(document["row"]) if document.get("fingerprint") in self._accepted else None
        except (InputError, KeyError) as error:
            raise InputError(f"{error}; delete {file} to run that setting again") from None

    def save(self, index: int, row: dict[str, Any]) -> None:
        """A failure is only a warning, because the sweep can still finish and give its table."""
        text = document_text(_ROW_FORMAT, {"fingerprint": self._fingerprint, "row": encode(row)})
        try:
            if self._record.stat().st_mtime_ns != self._recorded_at:
                raise FileExistsError(None, "its inputs.json has been replaced")
            write_atomically(self._folder / f"setting-{index}.json", text.encode())
        except OSError as error:
            if not self._warned:
                message = f"the sweep goes on, but cannot save to {self._folder}: {error.strerror}"
                warnings.warn(message, SweepWarning, stacklevel=3)
            self._warned = True


def predates_weights(folder: PathLike) -> bool:
    """Whether a sweep began there before format version 3, when all weights were equal."""
    record = writable_folder("checkpoint", folder) / "inputs.json"
    return record.exists() and bool(read_document(_INPUTS_FORMAT, record)["format_version"] < 3)


def _essentials(encoded: Any, kind: str = "Setting") -> Any:
    """Encoded inputs, less the fields that are at their default or play no part in equality.

    An input can thus gain a field without parting from its checkpoints. The sweep's own keywords
    count as fields of `Setting`.
    """
    if isinstance(encoded, list):
        return [_essentials(item, "") for item in encoded]
    if not isinstance(encoded, dict):
        return encoded
    owner, kept = public_dataclass(encoded.get("type", kind)), dict(encoded)
    for field in dataclasses.fields(owner) if owner else ():
        if not field.compare or kept.get(field.name) == encode(field.default):
            kept.pop(field.name, None)
    return {name: _essentials(item, "") for name, item in kept.items()}


def _without_extend(encoded: Any) -> Any:
    """Before format version 3, a population did not record how it goes on past the horizon."""
    if isinstance(encoded, list):
        return [_without_extend(item) for item in encoded]
    if not isinstance(encoded, dict):
        return encoded
    return {name: _without_extend(item) for name, item in encoded.items() if name != "extend"}
