"""What can be decided: the fund's policy, its solvency rule, and a lone saver's glide path."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from .._errors import InputError
from . import checks, limits
from .checks import FloatArray
from .plan import Plan


@dataclass(frozen=True)
class Policy:
    """The fund holds the stock share clip(pi + a·ρ/σ, 0, 1), where ρ is its log funding ratio.

    Accounts are credited the expected log return plus theta·ρ. `a` = 0 is the constant mix, and
    `theta` = 0 the defined-benefit limit.
    """

    pi: float
    theta: float
    a: float = 0.0

    def __post_init__(self) -> None:
        self.__dict__.update(
            pi=stock_share("pi", self.pi),
            theta=checks.number("theta", self.theta, minimum=0),
            a=checks.number("a", self.a, minimum=0),
        )

    def _describe(self) -> str:
        link = f", a {self.a:.4g}" if self.a else ""
        return f"pi {self.pi:.4g}, theta {self.theta:.4g}{link}"


@dataclass(frozen=True)
class Solvency:
    """At most `probability` of the paths may be ruined or end a year at or under `floor`.

    The default is the paper's rule: no simulated path is ruined.
    """

    floor: float = 0.0
    probability: float = 0.0

    def __post_init__(self) -> None:
        self.__dict__.update(
            floor=checks.number("floor", self.floor, minimum=0),
            probability=checks.number("probability", self.probability, minimum=0, below=1),
        )

    def _allowed_breaches(self, paths: int) -> int:
        # The allowance keeps 0.29 × 100 = 28.999... from costing a path.
        return min(math.floor(self.probability * paths + 1e-9), paths - 1)

    def _describe(self) -> str:
        share = f"at most {100 * self.probability:g}% of paths" if self.probability else "no path"
        floor = f" or at or under a funding ratio of {self.floor:g}" if self.floor else ""
        return f"{share} ruined{floor}"


@dataclass(frozen=True, init=False)
class GlidePath:
    """A saver's stock share by age, such as `GlidePath({25: 0.9, 45: 0.9, 64: 0.3})`.

    The share is linear between the ages given, level outside them, and reset once a year.
    """

    shares: tuple[tuple[int, float], ...]

    def __init__(self, shares: Mapping[int, float] | Iterable[tuple[int, float]]) -> None:
        try:
            by_age = dict(shares)
        except (TypeError, ValueError):
            by_age = {}
        if not by_age:
            raise InputError("shares must map ages to stock shares, such as {25: 0.9, 64: 0.3}")
        points = (
            (checks.integer("age", age, 0, limits.MAX_AGE), stock_share(f"share at {age}", share))
            for age, share in by_age.items()
        )
        self.__dict__.update(shares=tuple(sorted(points)))

    def _by_service(self, plan: Plan) -> FloatArray:
        ages, shares = zip(*self.shares, strict=True)
        return np.asarray(np.interp(plan.entry_age + np.arange(plan.generations), ages, shares))

    def _describe(self) -> str:
        return ", ".join(f"{share:.0%} at {age}" for age, share in self.shares)


def stock_share(name: str, value: object) -> float:
    return checks.number(name, value, minimum=0, maximum=1)
