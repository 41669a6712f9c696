"""Versioned JSON documents: the envelope of saved results and of a sweep's checkpoint."""

import json
from pathlib import Path
from typing import Any

from ..._errors import InputError
from ..._version import __version__

# Raise this when a stored field changes, and convert older documents in `read_document`.
FORMAT_VERSION = 1


def document_text(kind: str, content: dict[str, Any], indent: int | None = None) -> str:
    envelope = {"format": kind, "format_version": FORMAT_VERSION, "irsdc_version": __version__}
    return json.dumps(envelope | content, indent=indent, allow_nan=False) + "\n"


def read_document(kind: str, path: Path) -> dict[str, Any]:
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}") from None
    if not isinstance(document, dict) or document.get("format") != kind:
        raise InputError(f"{path} is not an {kind} file")
    if document.get("format_version") != FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {document.get('format_version')!r}, from irsdc "
            f"{document.get('irsdc_version')}; irsdc {__version__} reads version {FORMAT_VERSION}"
        )
    return document
