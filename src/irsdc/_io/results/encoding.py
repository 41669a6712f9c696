"""Dataclasses to JSON values and back.

A dataclass is an object with its class under "type". Small arrays are lists, with null for NaN;
large ones are packed, bit for bit. Decoding follows the fields' annotations, builds only the
classes that it is given, and so runs nothing from the file.
"""

import base64
import dataclasses
import hashlib
import math
import types
import typing
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._inputs.checks import BoolArray, FloatArray, IntArray

_LARGEST_LISTED_ARRAY = 50_000
_DTYPES: dict[Any, str] = {FloatArray: "<f8", IntArray: "<i8", BoolArray: "|b1"}


def encode(value: Any, whole: bool = True) -> Any:
    """Unless `whole`, per-path fields are left out and a large array is only identified."""
    if dataclasses.is_dataclass(value):
        fields = (f for f in dataclasses.fields(value) if whole or not f.metadata.get("per_path"))
        encoded = {field.name: encode(getattr(value, field.name), whole) for field in fields}
        return {"type": type(value).__name__, **encoded}
    if isinstance(value, np.ndarray):
        return _encode_array(value, whole)
    if isinstance(value, Mapping):
        return {str(key): encode(item, whole) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [encode(item, whole) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and math.isnan(value) else value


def _encode_array(array: NDArray[Any], whole: bool) -> Any:
    if array.size <= _LARGEST_LISTED_ARRAY and not np.isinf(array).any():
        return np.where(np.isnan(array), np.array(None), array).tolist()
    content = array.astype(array.dtype.newbyteorder("<"), copy=False).tobytes()
    if whole:
        return {
            "type": "array",
            "shape": list(array.shape),
            "base64": base64.b64encode(content).decode(),
        }
    return {
        "type": "array",
        "shape": list(array.shape),
        "sha256": hashlib.sha256(content).hexdigest(),
    }


def decode(value: Any, hint: Any, classes: Mapping[str, type]) -> Any:
    """Raises KeyError, TypeError or ValueError where `value` is not what `hint` says."""
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin in (typing.Union, types.UnionType):
        if value is None and types.NoneType in arguments:
            return None
        fitting = [member for member in arguments if _fits(value, member)]
        return decode(value, (fitting or arguments)[0], classes)
    if not _fits(value, hint):
        raise TypeError(f"{str(value)[:40]} is not of type {getattr(hint, '__name__', hint)}")
    if hint in _DTYPES:
        if isinstance(value, list):
            return np.array(value, _DTYPES[hint])
        content = base64.b64decode(value["base64"], validate=True)
        return np.frombuffer(content, _DTYPES[hint]).reshape(value["shape"])
    if origin is tuple:
        hints = [arguments[0]] * len(value) if arguments[-1] is ... else arguments
        return tuple(decode(item, kind, classes) for item, kind in zip(value, hints, strict=True))
    if origin is dict:
        return {
            arguments[0](key): decode(item, arguments[1], classes) for key, item in value.items()
        }
    if isinstance(value, dict):
        kind = classes[value["type"]]
        if not issubclass(kind, hint):
            raise TypeError(f"a {kind.__name__} stands where a {hint.__name__} belongs")
        hints_by_name = typing.get_type_hints(kind)
        fields = {name: item for name, item in value.items() if name != "type"}
        return kind(
            **{name: decode(item, hints_by_name[name], classes) for name, item in fields.items()}
        )
    return math.nan if value is None else value


def _fits(value: Any, hint: Any) -> bool:
    """Whether `value` has the JSON kind that encodes `hint`."""
    origin = typing.get_origin(hint)
    if hint in _DTYPES:
        return isinstance(value, list | dict)
    if origin is typing.Literal:
        return value in typing.get_args(hint)
    if hint is float:
        return isinstance(value, float | int | None)
    if hint in (str, int, bool, types.NoneType):
        return isinstance(value, hint)
    return isinstance(value, list if origin is tuple else dict)
