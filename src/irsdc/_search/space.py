"""The policies that a search may try, as points of the unit cube."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._errors import InputError
from .._inputs import checks, limits
from .._inputs.checks import FloatArray
from .._inputs.designs import Design, Kind, searched_by_default
from .._inputs.parameters import Axis, axes_of, defaults_of, parameters_of


@dataclass(frozen=True)
class Space:
    """`bounds` has every parameter of the design. One whose ends meet is held there."""

    design: Kind
    bounds: dict[str, tuple[float, float]]
    stretched: bool

    @cached_property
    def free(self) -> list[str]:
        return [name for name, (low, high) in self.bounds.items() if low < high]

    def policy(self, point: FloatArray) -> Design:
        """Where two parameters must keep their order, their ranges narrow so that they do."""
        values = {name: low for name, (low, _) in self.bounds.items()}
        for name, position in zip(self.free, point.tolist(), strict=True):
            low, high = self.bounds[name]
            for lesser, greater in self._pairs:
                low = max(low, values[lesser]) if name == greater else low
                high = min(high, self.bounds[greater][1]) if name == lesser else high
            value = low + position * (high - low)
            if self.stretched and (linear := self._axes[name].knee):
                knee = abs(low) + linear
                value = low + knee * math.expm1(position * math.log1p((high - low) / knee))
            values[name] = high if position >= 1 else min(value, high)
        return self.design(**values)

    def safest_point(self) -> FloatArray:
        return np.array([float(self._axes[name].higher_is_safer) for name in self.free])

    @cached_property
    def _axes(self) -> dict[str, Axis]:
        return axes_of(self.design)

    @cached_property
    def _pairs(self) -> list[tuple[str, str]]:
        return _ordered_pairs(self.design)


def checked_bounds(
    design: Kind,
    search: Iterable[str] | None,
    bounds: Mapping[str, tuple[float, float]] | None,
    fixed: Mapping[str, float] | None,
    steps_per_year: float,
) -> dict[str, tuple[float, float]]:
    parameters, defaults = parameters_of(design), defaults_of(design)
    ranges, held = by_name("bounds", bounds, design), by_name("fixed", fixed, design)
    if search is None:
        search = [name for name in searched_by_default(design) if name not in held]
    searched = [
        checks.choice("search", n, parameters) for n in checks.several("search", search, str)
    ]
    checked = {}
    for name, declared in parameters.items():
        if name in searched:
            if name in held:
                raise InputError(f"{name} is in search, so it belongs in bounds, not fixed")
            label, ends = f"the bounds of {name}", ranges.get(name, axes_of(design)[name].bounds)
        elif name in ranges:
            raise InputError(f"{name} is not in search, so it belongs in fixed, not bounds")
        elif name in held or name in defaults:
            label, ends = f"fixed {name}", [(defaults | held)[name]] * 2
        else:
            raise InputError(f"{name} is not in search, so fixed must give its value")
        if declared.limited_by_steps:
            declared = declared._replace(maximum=steps_per_year)
        values = [declared.checked(label, end) for end in checks.several(label, ends)]
        if len(values) != 2 or values[0] > values[1]:
            raise InputError(f"{label} must be a pair (low, high) with low <= high, got {ends!r}")
        checked[name] = (values[0], values[1])
    for lesser, greater in _ordered_pairs(design):
        if (least := checked[lesser][0]) > (most := checked[greater][1]):
            raise InputError(
                f"{lesser} must be at most {greater}, but the search keeps {lesser} at {least:g} "
                f"or more and {greater} at {most:g} or less; change their bounds or fixed values"
            )
    if not (free := [name for name, (low, high) in checked.items() if low < high]):
        raise InputError("bounds must leave one parameter room to vary, with low < high")
    if len(free) > limits.MAX_SEARCHED_PARAMETERS:
        raise InputError(
            f"a search varies at most {limits.MAX_SEARCHED_PARAMETERS} parameters, and this one "
            f"would vary {', '.join(free)}; hold the others at fixed values",
            option="fixed",
        )
    return checked


def _ordered_pairs(design: Kind) -> list[tuple[str, str]]:
    return [(axis.not_under, name) for name, axis in axes_of(design).items() if axis.not_under]


def by_name(argument: str, values: object, design: Kind) -> dict[str, Any]:
    names = list(parameters_of(design))
    if not isinstance(values, Mapping | None):
        raise checks.refusal(argument, f"must be a dict with keys among {names}, got {values!r}")
    return {checks.choice(f"a key of {argument}", k, names): v for k, v in (values or {}).items()}
