"""The policies that a search may try, as points of the unit cube."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._errors import InputError
from .._inputs import checks
from .._inputs.checks import FloatArray
from .._inputs.designs.indexation import Policy
from .._inputs.setting import Setting

PARAMETERS = ("pi", "theta", "a")
# A stretched axis is linear below this value and logarithmic above. Optima lie at theta = 1 and
# at theta = 0.005 alike, and a linear axis would crowd the second into a corner.
KNEES = {"theta": 0.002, "a": 0.02}


@dataclass(frozen=True)
class Space:
    """`bounds` has all three parameters; one whose ends meet is held there."""

    bounds: dict[str, tuple[float, float]]
    stretched: bool

    @property
    def free(self) -> list[str]:
        return [name for name, (low, high) in self.bounds.items() if low < high]

    def policy(self, point: FloatArray) -> Policy:
        values = {name: low for name, (low, _) in self.bounds.items()}
        for name, position in zip(self.free, point.tolist(), strict=True):
            low, high = self.bounds[name]
            value = low + position * (high - low)
            if self.stretched and name in KNEES:
                knee = low + KNEES[name]
                value = low + knee * math.expm1(position * math.log1p((high - low) / knee))
            values[name] = high if position >= 1 else min(value, high)
        return Policy(**values)

    def safest_point(self) -> FloatArray:
        """The least stock and the strongest adjustment."""
        return np.array([float(name == "theta") for name in self.free])


def checked_bounds(
    setting: Setting,
    search: Iterable[str] | None,
    bounds: Mapping[str, tuple[float, float]] | None,
    fixed: Mapping[str, float] | None,
) -> dict[str, tuple[float, float]]:
    ranges, held = _by_name("bounds", bounds), _by_name("fixed", fixed)
    if search is None:
        search = [name for name in ("pi", "theta") if name not in held]
    searched = [
        checks.choice("search", n, PARAMETERS) for n in checks.several("search", search, str)
    ]
    checked = {}
    for name in PARAMETERS:
        if name in (held if name in searched else ranges):
            raise InputError(
                f"{name} is {'' if name in searched else 'not '}in search, so it belongs in "
                f"{'bounds, not fixed' if name in searched else 'fixed, not bounds'}"
            )
        if name not in searched and name not in held and name != "a":
            raise InputError(f"{name} is not in search, so fixed must give its value")
        label = f"the bounds of {name}" if name in searched else f"fixed {name}"
        ends = ranges.get(name, (0, 1)) if name in searched else [held.get(name, 0)] * 2
        maximum = {"pi": 1, "theta": setting.steps_per_year, "a": math.inf}[name]
        values = [
            checks.number(label, end, minimum=0, maximum=maximum)
            for end in checks.several(label, ends)
        ]
        if len(values) != 2 or values[0] > values[1]:
            raise InputError(f"{label} must be a pair (low, high) with low <= high, got {ends!r}")
        checked[name] = (values[0], values[1])
    if all(low == high for low, high in checked.values()):
        raise InputError("bounds must leave one parameter room to vary, with low < high")
    return checked


def _by_name(argument: str, values: Mapping[str, Any] | None) -> dict[str, Any]:
    if not isinstance(values, Mapping | None):
        raise InputError(f"{argument} must be a dict keyed by 'pi', 'theta' or 'a', got {values!r}")
    return {
        checks.choice(f"a key of {argument}", k, PARAMETERS): v for k, v in (values or {}).items()
    }
