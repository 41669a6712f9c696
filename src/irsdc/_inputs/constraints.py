"""What a policy may be required to keep to."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from .._public import public
from . import checks, limits
from .savers import GlidePath, checked_benchmark
from .surprise import Surprise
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
        checks.warn_if_percent("floor", self.floor)


@public
@dataclass(frozen=True)
class Fairness:
    """A limit on how far any generation up to the horizon may fall behind saving alone.

    Parameters
    ----------
    max_loss : float, default 0
        The fraction by which a generation's certainty equivalent may be under its benchmark's.
    against : {"life_cycle", "dc", "no_borrowing", "drawdown"} or GlidePath, default "life_cycle"
        The benchmark. Pure DC holds the fund's own stock share. Drawdown is the life cycle of
        savers who do not pool their mortality, and needs a `Pension`.

    Examples
    --------
    >>> irsdc.Fairness(max_loss=0.01)
    Fairness(max_loss=0.01, against='life_cycle')
    """

    max_loss: float = 0.0
    against: str | GlidePath = "life_cycle"

    def __post_init__(self) -> None:
        hint = "; it is a fraction, so 2% is 0.02"
        assign(
            self,
            max_loss=checks.number("max_loss", self.max_loss, minimum=0, below=1, hint=hint),
            against=checked_benchmark(self.against),
        )


@public
@dataclass(frozen=True)
class CutLimit:
    """A limit on the chance of any cut in the first years. Ruin counts as a cut.

    A cut is a year in which every right is lowered in money of the day. A right to a lump sum is
    what the account would come to at retirement, if it earned the expected return until then.

    Parameters
    ----------
    probability : float, default 0.025
        The share of paths that may see a cut.
    years : int, default 20
        How many years from the start are looked at.

    Examples
    --------
    >>> irsdc.CutLimit(probability=0.05)
    CutLimit(probability=0.05, years=20)
    """

    probability: float = 0.025
    years: int = 20

    def __post_init__(self) -> None:
        hint = "; it is a fraction, so 2.5% is 0.025"
        assign(
            self,
            probability=checks.number(
                "probability", self.probability, minimum=0, below=1, hint=hint
            ),
            years=checks.integer("years", self.years, 1, limits.MAX_HORIZON),
        )


class Constraints(NamedTuple):
    solvency: Solvency
    fairness: Fairness | None = None
    cuts: CutLimit | None = None
    # Worlds in which the solvency rule and the limit on cuts must hold too.
    stresses: tuple[Surprise, ...] = ()


def checked_constraints(
    solvency: Solvency | None,
    fairness: Fairness | None,
    cuts: CutLimit | None,
    stresses: Surprise | Iterable[Surprise] | None,
) -> Constraints:
    listed = list(stresses) if isinstance(stresses, Iterable) else stresses
    return Constraints(
        checked_solvency(solvency),
        None if fairness is None else checks.instance("fairness", fairness, Fairness),
        None if cuts is None else checks.instance("cuts", cuts, CutLimit),
        () if listed is None or listed == [] else checks.several("stresses", listed, Surprise),
    )


def checked_solvency(solvency: Solvency | None) -> Solvency:
    return Solvency() if solvency is None else checks.instance("solvency", solvency, Solvency)
