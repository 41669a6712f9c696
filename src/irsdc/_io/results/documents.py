"""Versioned JSON documents: the envelope of saved results and of a sweep's checkpoint."""

import json
from pathlib import Path
from typing import Any

from ..._errors import InputError
from ..._version import __version__

# Raise this in a release that stores more, so that older ones refuse its files by name. Each
# version only adds classes and fields to the last, so one decoder reads them all.
FORMAT_VERSION = 3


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
    if document.get("format_version") not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{path} has format version {document.get('format_version')!r}, from irsdc "
            f"{document.get('irsdc_version')}; irsdc {__version__} reads up to {FORMAT_VERSION}"
        )
    return document
