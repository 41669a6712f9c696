"""Whether any generation falls too far behind its benchmark."""

from dataclasses import dataclass, replace

from .._inputs.constraints import Fairness
from .._public import public
from .verdicts import Evidence, Ruin, Verdict


@public
@dataclass(frozen=True)
class FairnessCheck:
    """How the worst-off generation fares against a fairness rule.

    Attributes
    ----------
    rule : Fairness
    worst_loss, standard_error : float
        The fraction by which it is behind its benchmark, on the paths that survive. It is negative
        if every generation gains, and 1 where nothing is known because every path is ruined.
    generation : int
        It is −j for those who had been retired for j years at t = 0.
    verdict : {"met", "not met", "too few paths to tell"}
        It is met if every generation is within the limit by two standard errors. It is not met if
        one is beyond it by more than luck would give the unluckiest of them, or if either side is
        ruined on over 0.5% of paths.
    ruin_probability, benchmark_ruin_probability : float
    """

    rule: Fairness
    worst_loss: float
    standard_error: float
    generation: int
    verdict: Verdict
    ruin_probability: float = 0.0
    benchmark_ruin_probability: float = 0.0


def ruin_of(check: FairnessCheck) -> Ruin:
    return Ruin(check.ruin_probability, check.benchmark_ruin_probability)


def in_view_of(ruin: Ruin, check: FairnessCheck) -> FairnessCheck:
    """A stored check may have been made without the ruin, and so call a failing fund fair."""
    if any(ruin_of(check)) or not ruin.decides:
        return check
    return replace(
        check, verdict="not met", ruin_probability=ruin.ours, benchmark_ruin_probability=ruin.theirs
    )


def check_fairness(rule: Fairness, evidence: Evidence) -> FairnessCheck:
    """The `members` of the evidence are those whom the rule protects."""
    worst = int(evidence.losses.argmax())
    loss, verdict = float(evidence.losses[worst]), evidence.keeps_within(rule.max_loss)
    error = 0.0 if loss == 1 else float(evidence.errors[worst] / 100)
    return FairnessCheck(rule, loss, error, worst + evidence.first, verdict, *evidence.ruin)
