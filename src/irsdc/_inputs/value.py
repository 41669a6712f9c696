"""The base of the dataclasses that hold inputs and results."""

import dataclasses
from collections.abc import Hashable
from typing import Any

import numpy as np


class Value:
    """Equality, hashing, pickling and a short repr for frozen dataclasses that hold arrays."""

    def _set(self, **checked: object) -> None:
        """Store checked fields from `__post_init__`."""
        self.__dict__.update(checked)

    def _fields(self) -> dict[str, Any]:
        fields = dataclasses.fields(self)  # type: ignore[arg-type]
        return {field.name: getattr(self, field.name) for field in fields}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Value) or type(other) is not type(self):
            return NotImplemented
        pairs = zip(self._fields().values(), other._fields().values(), strict=True)
        return all(_same(ours, theirs) for ours, theirs in pairs)

    def __hash__(self) -> int:
        # Leaving out arrays, dicts and NaN keeps equal values equal in hash.
        values = self._fields().values()
        return hash(tuple(v for v in values if isinstance(v, Hashable) and v == v))

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._set(**state)
        self._freeze_arrays()

    def _freeze_arrays(self) -> None:
        for value in self.__dict__.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __repr__(self) -> str:
        fields = (
            f"{name}=<array {value.shape}>"
            if isinstance(value, np.ndarray)
            else f"{name}={value!r}"
            for name, value in self._fields().items()
        )
        return f"{type(self).__name__}({', '.join(fields)})"


def _same(ours: Any, theirs: Any) -> bool:
    """NaN marks a ruined path, so here it equals itself."""
    if all(isinstance(value, np.ndarray | float) for value in (ours, theirs)):
        return np.array_equal(ours, theirs, equal_nan=True)
    if isinstance(ours, dict) and isinstance(theirs, dict):
        return ours.keys() == theirs.keys() and all(_same(ours[key], theirs[key]) for key in ours)
    return type(ours) is type(theirs) and bool(ours == theirs)
