"""Whether any generation falls too far behind its benchmark."""

from dataclasses import dataclass

import numpy as np

from .._inputs.checks import FloatArray
from .._inputs.constraints import Fairness
from .._inputs.membership.plan import Plan, has_members
from .._public import public
from .gains import DECISIVE, ROUNDING
from .solvency import Verdict


@public
@dataclass(frozen=True)
class FairnessCheck:
    """How the worst-off generation fares against a fairness rule.

    Attributes
    ----------
    rule : Fairness
    worst_loss, standard_error : float
        The fraction by which it is behind its benchmark. It is negative if every generation gains,
        and 1 where nothing is known because every path is ruined.
    generation : int
    verdict : {"met", "not met", "too few paths to tell"}
        It is met if every generation is within the limit by two standard errors, and not met if one
        is beyond it by as much.
    """

    rule: Fairness
    worst_loss: float
    standard_error: float
    generation: int
    verdict: Verdict


def check_fairness(
    rule: Fairness, plan: Plan, gains: FloatArray, errors: FloatArray
) -> FairnessCheck:
    losses = _losses(plan, gains)
    verdict: Verdict = "too few paths to tell"
    if excess_loss(rule, plan, gains, errors, DECISIVE) <= 0:
        verdict = "met"
    elif excess_loss(rule, plan, gains, errors, -DECISIVE) > 0:
        verdict = "not met"
    worst = int(losses.argmax())
    error = 0.0 if losses[worst] == 1 else float(errors[worst] / 100)
    return FairnessCheck(rule, float(losses[worst]), error, worst + 1, verdict)


def excess_loss(
    rule: Fairness, plan: Plan, gains: FloatArray, errors: FloatArray, margin: float
) -> float:
    """How far the worst loss is beyond the limit, once `margin` standard errors are added to it."""
    # A single path has no standard error, so its loss could be anything.
    widths = np.where(np.isnan(gains), 0, np.nan_to_num(errors / 100, nan=1))
    return float((_losses(plan, gains) + margin * widths).max() - rule.max_loss - ROUNDING / 100)


def _losses(plan: Plan, gains: FloatArray) -> FloatArray:
    return np.where(has_members(plan), np.nan_to_num(-gains / 100, nan=1), -1)
