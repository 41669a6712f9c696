"""Whether a policy keeps to its limits in a world that turns out otherwise than assumed."""

from collections.abc import Iterable
from dataclasses import dataclass

from .._inputs.constraints import Solvency
from .._inputs.surprise import Surprise
from .._public import public
from .solvency import CutCheck, Judgement
from .verdicts import Verdict, all_met
from .welfare import Welfare


@public
@dataclass(frozen=True)
class StressCheck:
    """How a policy fares under one surprise.

    Attributes
    ----------
    surprise : Surprise
    welfare : Welfare
        In that world, with its chance of ruin.
    solvency : Solvency
    breach_probability : float
        The share of paths that are ruined or touch the floor there.
    cut_check : CutCheck or None
    """

    surprise: Surprise
    welfare: Welfare
    solvency: Solvency
    breach_probability: float
    cut_check: CutCheck | None = None

    @property
    def solvency_judgement(self) -> Judgement:
        """The evidence on solvency: the `share` of `paths` in breach, and its `interval`."""
        return Judgement(self.solvency, self.breach_probability, self.welfare.paths)

    @property
    def verdict(self) -> Verdict:
        """One of "met", "not met" and "too few paths to tell", for all the limits together."""
        return all_met(
            check.verdict for check in (self.solvency_judgement, self.cut_check) if check
        )


def stress_columns(stress_checks: Iterable[StressCheck]) -> dict[str, object]:
    """The columns that stand for all the stresses together in a wider table."""
    if not (found := list(stress_checks)):
        return {}
    return {
        "stress_breach_probability": max(check.breach_probability for check in found),
        "stress_verdict": all_met(check.verdict for check in found),
    }
