"""The numbers that make up a design or a market, each declared once beside its field.

Checks, the search space, study keys, flags, table columns and labels all follow from these.
"""

import dataclasses
import functools
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from . import checks
from .value import assign

FRACTIONS = "; rates are yearly fractions, so 5% is 0.05"


class Axis(NamedTuple):
    """How a search treats a parameter."""

    label: str
    bounds: tuple[float, float] = (0.0, 1.0)
    # The axis is linear for this far above its low end, and logarithmic beyond. Good values can
    # differ a hundredfold, and a linear axis would crowd the small ones into a corner.
    knee: float | None = None
    higher_is_safer: bool = False
    # Otherwise a search leaves the parameter at its default value, unless asked to vary it.
    searched_by_default: bool = True
    # An earlier parameter of the same design, which this one may not be under.
    not_under: str | None = None


class Parameter(NamedTuple):
    """`minimum` and `maximum` are allowed values, and `above` is not."""

    help: str
    example: float
    minimum: float = -math.inf
    maximum: float = math.inf
    above: float = -math.inf
    hint: str = ""
    axis: Axis | None = None
    # A yearly speed of adjustment overshoots if it exceeds the number of steps in a year.
    limited_by_steps: bool = False
    # Its name in study files, flags and tables, where the field's own name is taken.
    key: str | None = None

    def checked(self, name: str, value: object) -> float:
        limits = {"minimum": self.minimum, "maximum": self.maximum, "above": self.above}
        return checks.number(name, value, hint=self.hint, **limits)

    @property
    def metadata(self) -> dict[str, "Parameter"]:
        """For `dataclasses.field`."""
        return {"parameter": self}


def parameter(help: str, example: float, **rest: Any) -> dict[str, Parameter]:
    return Parameter(help, example, **rest).metadata


@functools.singledispatch
def parameters_of(kind: Any) -> Mapping[str, Parameter]:
    """The parameters of a class or an instance, by name and in order.

    They are read from its fields, unless its module registers another way.
    """
    return _parameters(kind if isinstance(kind, type) else type(kind))


@functools.cache
def _parameters(kind: Any) -> Mapping[str, Parameter]:
    fields = (f for f in dataclasses.fields(kind) if "parameter" in f.metadata)
    return {f.name: f.metadata["parameter"] for f in fields}


def axes_of(kind: Any) -> dict[str, Axis]:
    """How a search treats each parameter. One that declares no axis gets a plain one."""
    return {name: declared.axis or Axis(name) for name, declared in parameters_of(kind).items()}


def defaults_of(kind: Any) -> dict[str, Any]:
    """The parameters that may be left out, with the values that they then take."""
    fields = (f for f in dataclasses.fields(kind) if "parameter" in f.metadata)
    return {f.name: f.default for f in fields if f.default is not dataclasses.MISSING}


def key_names(kind: Any) -> dict[str, str]:
    """Each parameter's name in study files, flags and tables."""
    return {name: declared.key or name for name, declared in parameters_of(kind).items()}


def values_of(value: Any) -> dict[str, float]:
    return {name: getattr(value, name) for name in parameters_of(value)}


def values_by_key(value: Any) -> dict[str, float]:
    return {key: getattr(value, name) for name, key in key_names(value).items()}


def store_checked(value: Any) -> None:
    """Check a new value's parameters and store them as floats. A default of None may stay."""
    for name, declared in parameters_of(value).items():
        given = getattr(value, name)
        if given is not None or defaults_of(value).get(name, 0) is not None:
            assign(value, **{name: declared.checked(name, given)})
