"""Dataclasses to JSON values and back.

A dataclass is an object with its class under "type". Small arrays are lists, with null for NaN;
large ones are packed, bit for bit. Decoding follows the fields' annotations, builds only
irsdc's own dataclasses, and so runs nothing from the file.
"""

import base64
import contextlib
import dataclasses
import hashlib
import math
import types
import typing
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

import irsdc

from ..._inputs.checks import BoolArray, FloatArray, IntArray
from ..._inputs.idle import warn
from ..._inputs.value import added_fields, own_class

_LARGEST_LISTED_ARRAY = 50_000
_DTYPES: dict[Any, str] = {FloatArray: "<f8", IntArray: "<i8", BoolArray: "|b1"}


def public_dataclass(name: str) -> Any:
    """The dataclass `irsdc.<name>`, or None. Only its own module is imported."""
    kind = getattr(irsdc, name) if name in irsdc.__all__ else None
    return kind if dataclasses.is_dataclass(kind) else None


def encode(value: Any, whole: bool = True) -> Any:
    """Unless `whole`, per-path fields are left out and a large array is only identified."""
    if dataclasses.is_dataclass(value):
        # Only irsdc's own classes can be loaded, so a subclass is saved as the one it extends.
        kind: Any = own_class(value) if whole else type(value)
        if whole and (lost := added_fields(value)):
            warn(
                f"a {type(value).__name__} is saved as a {kind.__name__}, without {', '.join(lost)}"
            )
        fields = (f for f in dataclasses.fields(kind) if whole or not f.metadata.get("per_path"))
        encoded = {field.name: encode(getattr(value, field.name), whole) for field in fields}
        return {"type": kind.__name__, **encoded}
    if isinstance(value, np.ndarray):
        return _encode_array(value, whole)
    if isinstance(value, Mapping):
        return {str(key): encode(item, whole) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [encode(item, whole) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


def _encode_array(array: NDArray[Any], whole: bool) -> Any:
    if array.size <= _LARGEST_LISTED_ARRAY and not np.isinf(array).any():
        return np.where(np.isnan(array), np.array(None), array).tolist()
    content = array.astype(array.dtype.newbyteorder("<"), copy=False).tobytes()
    packed = {"type": "array", "shape": list(array.shape)}
    if whole:
        return packed | {"base64": base64.b64encode(content).decode()}
    return packed | {"sha256": hashlib.sha256(content).hexdigest()}


def decode(value: Any, hint: Any) -> Any:
    """Raises KeyError, TypeError or ValueError where `value` is not what `hint` says."""
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin in (typing.Union, types.UnionType):
        if value is None and types.NoneType in arguments:
            return None
        for member in arguments[:-1]:
            with contextlib.suppress(_Mismatch):
                return decode(value, member)
        return decode(value, arguments[-1])
    match value:
        case list() if hint in _DTYPES:
            return np.array(value, _DTYPES[hint])
        case {"type": "array"} if hint in _DTYPES:
            content = base64.b64decode(value["base64"], validate=True)
            return np.frombuffer(content, _DTYPES[hint]).reshape(value["shape"])
        case list() if origin is tuple:
            hints = [arguments[0]] * len(value) if arguments[-1] is ... else arguments
            return tuple(decode(*pair) for pair in zip(value, hints, strict=True))
        case dict() if origin in (dict, Mapping):
            return {arguments[0](key): decode(item, arguments[1]) for key, item in value.items()}
        case {"type": str(name)} if origin is None:
            # A field's class may be private. A subclass that stands in for it must be public.
            own = dataclasses.is_dataclass(hint) and name == getattr(hint, "__name__", None)
            if (kind := hint if own else public_dataclass(name)) is None:
                raise KeyError(name)
            if not issubclass(kind, hint):
                raise _Mismatch(f"a {name} stands where a {hint.__name__} belongs")
            types_of, given = typing.get_type_hints(kind), value.keys() - {"type"}
            stored = {key: decode(value[key], types_of[key]) for key in given}
            return kind(**_defaults(kind) | stored)
        case None | int() | float() | "inf" | "-inf" if hint is float:
            return math.nan if value is None else float(value) if isinstance(value, str) else value
    if type(value) is hint or (origin is typing.Literal and value in arguments):
        return value
    raise _Mismatch(f"{str(value)[:40]} is not of type {getattr(hint, '__name__', hint)}")


def _defaults(kind: Any) -> dict[str, Any]:
    """What an older file means by leaving a field out. The constructor's default may differ."""
    fields = (field for field in dataclasses.fields(kind) if field.init)
    return {f.name: f.default for f in fields if f.default is not dataclasses.MISSING}


class _Mismatch(TypeError):
    """A value is not of the kind that its annotation names."""
