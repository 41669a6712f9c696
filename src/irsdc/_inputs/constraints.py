"""What a policy may be required to keep to."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from .._public import public
from . import checks
from .value import assign


@public
@dataclass(frozen=True)
class Solvency:
    """A limit on the chance that the fund is ruined or sinks to a floor.

    The default is the paper's rule, that no simulated path is ruined.

    Parameters
    ----------
    floor : float, default 0
        A path is in breach if it is ruined, or ends a year with a funding ratio at or under this.
    probability : float, default 0
        The share of paths that may be in breach.
    """

    floor: float = 0.0
    probability: float = 0.0

    def __post_init__(self) -> None:
        assign(
            self,
            floor=checks.number("floor", self.floor, minimum=0),
            probability=checks.number("probability", self.probability, minimum=0, below=1),
        )


class Constraints(NamedTuple):
    solvency: Solvency


def constraints_of(arguments: Mapping[str, Any]) -> Constraints:
    """The constraints among a call's arguments."""
    return Constraints(checked_solvency(arguments.get("solvency")))


def checked_solvency(solvency: Solvency | None) -> Solvency:
    return Solvency() if solvency is None else checks.instance("solvency", solvency, Solvency)
