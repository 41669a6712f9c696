"""The base of the dataclasses that hold inputs and results."""

import dataclasses
from collections.abc import Hashable
from typing import Any

import numpy as np


class Value:
    """Equality, hashing, pickling and a short repr for frozen dataclasses that hold arrays.

    A field that is added after a release needs a default. Older pickles lack the field, and find
    that default on the class.
    """

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        return _same(_compared(self), _compared(other))

    def __hash__(self) -> int:
        # Leaving out arrays, dicts and NaN keeps equal values equal in hash.
        values = _compared(self).values()
        return hash(tuple(v for v in values if isinstance(v, Hashable) and v == v))

    def __setstate__(self, state: dict[str, Any]) -> None:
        assign(self, **state)
        freeze_arrays(self)

    def __repr__(self) -> str:
        fields = (
            f"{name}=<array {value.shape}>"
            if isinstance(value, np.ndarray)
            else f"{name}={value!r}"
            for name, value in _compared(self).items()
        )
        return f"{type(self).__name__}({', '.join(fields)})"


def assign(frozen: object, /, **checked: object) -> None:
    """Store checked fields while a frozen dataclass is being built."""
    vars(frozen).update(checked)


def fields_of(value: Any) -> dict[str, Any]:
    """A dataclass's fields by name. Unlike `dataclasses.asdict`, it copies nothing."""
    return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}


def own_class(value: object) -> type:
    """The value's class or, for a user's subclass, the class of irsdc's that it extends."""
    ours = (kind for kind in type(value).__mro__ if kind.__module__.split(".")[0] == "irsdc")
    return next(ours, type(value))


def added_fields(value: object) -> list[str]:
    """What a user's subclass holds beyond the fields of irsdc's class."""
    kind: Any = own_class(value)
    if kind is type(value):
        return []
    known = {field.name for field in dataclasses.fields(kind)}
    return [name for name in vars(value) if name not in known]


def freeze_arrays(value: object) -> None:
    for member in vars(value).values():
        if isinstance(member, np.ndarray):
            member.flags.writeable = False


def _compared(value: Any) -> dict[str, Any]:
    return {f.name: getattr(value, f.name) for f in dataclasses.fields(value) if f.compare}


def _same(ours: Any, theirs: Any) -> bool:
    """NaN marks a ruined path, so here it equals itself."""
    if all(isinstance(value, np.ndarray | float) for value in (ours, theirs)):
        return np.array_equal(ours, theirs, equal_nan=True)
    if isinstance(ours, dict) and isinstance(theirs, dict):
        return ours.keys() == theirs.keys() and all(_same(ours[key], theirs[key]) for key in ours)
    return type(ours) is type(theirs) and bool(ours == theirs)
