"""Saving a result whole, with its inputs, and loading it again.

The names of the public dataclasses and of their fields are the file format.
"""

from collections.abc import Mapping
from typing import Any

from ..._errors import InputError
from ..files import PathLike, as_path, writable_file, write_atomically
from .documents import document_text, read_document
from .encoding import decode, encode, public_dataclass

_FORMAT = "irsdc-result"


def save(result: object, path: PathLike) -> None:
    """Write a result to a JSON file, whole and exact, with its inputs.

    Parameters
    ----------
    result : object
        Any result of irsdc, such as a `FundResult`, an `Optimum` or a `Calibration`.
    path : str or path-like
        The file to write. One that exists is replaced atomically, and keeps its permissions.

    See Also
    --------
    load : Opens the file again.

    Examples
    --------
    >>> fund = irsdc.simulate_fund("M2", irsdc.Policy(0.3, 0.1), paths=100)
    >>> irsdc.save(fund, "fund.json")
    >>> irsdc.load("fund.json") == fund
    True
    """
    name = type(result).__name__
    if not (public_dataclass(name) and hasattr(result, "summary")):
        raise InputError(f"result must be a result of irsdc, got a {name}")
    text = document_text(_FORMAT, {"result": encode(result)})
    write_atomically(writable_file("path", path), text.encode())


def load(path: PathLike) -> Any:
    """Open a result that `save`, or the flag `--save`, wrote. No code in the file is run.

    Parameters
    ----------
    path : str or path-like
        A file from this release of irsdc or an earlier one.

    Returns
    -------
    object
        The result, of the class that was saved. A field that is newer than the file takes its
        default.

    Examples
    --------
    >>> irsdc.save(irsdc.simulate_fund("M2", irsdc.Policy(0.3, 0.1), paths=100), "fund.json")
    >>> irsdc.load("fund.json").policy
    Policy(pi=0.3, theta=0.1, a=0.0)
    """
    file = as_path("path", path)
    document = read_document(_FORMAT, file)
    try:
        return decode(document["result"], object)
    except (KeyError, TypeError, ValueError) as error:
        if document.get("abridged"):
            raise InputError(
                f"{file} was printed by --json, which leaves out per-path values and large inputs; "
                f"use --save for a file that loads"
            ) from None
        cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else error
        raise InputError(f"{file} is damaged: {cause}") from None


def abridged_json(result: object, extra: Mapping[str, Any] | None = None) -> str:
    """The saved form without per-path values. `extra` holds further keys for the document."""
    content = {"abridged": True, "result": encode(result, whole=False), **encode(extra or {})}
    return document_text(_FORMAT, content, indent=1)
