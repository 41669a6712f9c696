"""What can be decided: the fund's policy and its solvency rule."""

import math
from dataclasses import dataclass

from .. import checks
from ..checks import FloatArray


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

    def _check(self, lowest_ratios: FloatArray) -> "SolvencyCheck":
        """Judge paths by their lowest funding ratios, which are 0 where they are ruined."""
        paths, breaches = len(lowest_ratios), int((lowest_ratios <= self.floor).sum())
        return SolvencyCheck(self, breaches / paths, breaches <= self._allowed_breaches(paths))

    def _describe(self) -> str:
        share = f"at most {100 * self.probability:g}% of paths" if self.probability else "no path"
        floor = f" or at or under a funding ratio of {self.floor:g}" if self.floor else ""
        return f"{share} ruined{floor}"


@dataclass(frozen=True)
class SolvencyCheck:
    """Whether a policy keeps to a `rule`. A path is in breach if it is ruined or at the floor."""

    rule: Solvency
    breach_probability: float
    solvent: bool

    def _describe(self) -> str:
        return (
            f"{'met' if self.solvent else 'NOT met'}, with {100 * self.breach_probability:.3g}% of "
            f"paths in breach (the rule: {self.rule._describe()})"
        )


def checked_solvency(solvency: Solvency | None) -> Solvency:
    return Solvency() if solvency is None else checks.instance("solvency", solvency, Solvency)


def stock_share(name: str, value: object) -> float:
    return checks.number(name, value, minimum=0, maximum=1)
