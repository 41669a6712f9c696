"""Trying policies on one set of paths, and keeping the record."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from .._engine.paths import PathSet
from .._inputs.checks import FloatArray
from .._inputs.constraints import Constraints
from .._inputs.designs import Design
from .._inputs.idle import warn_of_idle_inputs
from .._progress import Report
from .._public import public
from .._simulation.examiner import Examiner, Findings
from .._simulation.fairness import FairnessCheck
from .._simulation.solvency import CutCheck, SolvencyCheck, allowed_breaches
from .._simulation.stresses import StressCheck
from .._simulation.welfare import Welfare
from .space import Space

# A typical spread of the lowest funding ratio. It only sets the slope of the solvent side.
_RATIO_SPREAD = 0.15
# The like for a generation's loss.
_LOSS_SPREAD = 0.01


@public
@dataclass(frozen=True)
class Evaluation:
    """One policy that a search tried, on the search's own paths.

    Attributes
    ----------
    stage : {"design", "bayes", "polish"}
    policy : Design
    welfare : Welfare
    breach_probability : float
        The share of paths that are ruined or touch the solvency floor.
    solvent : bool
        Whether that share is within the limit, less any margin.
    fairness_check : FairnessCheck or None
    cut_check : CutCheck or None
    broken : tuple of str
        The constraints besides solvency that it fails, of "fairness", "cuts" and "stresses".
    stress_checks : tuple of StressCheck
    """

    stage: str
    policy: Design
    welfare: Welfare
    breach_probability: float
    solvent: bool
    fairness_check: FairnessCheck | None = None
    cut_check: CutCheck | None = None
    broken: tuple[str, ...] = ()
    stress_checks: tuple[StressCheck, ...] = ()


def keeps_limits(evaluation: Evaluation) -> bool:
    """Whether it meets every constraint, but perhaps for fairness."""
    return evaluation.solvent and set(evaluation.broken) <= {"fairness"}


class Trial(NamedTuple):
    point: FloatArray
    evaluation: Evaluation
    # −ln(equivalent benefit), or infinity if no path survives.
    loss: float
    # Negative if that constraint is met and positive if not, in something like standard deviations.
    violations: dict[str, float]
    # The largest of those.
    violation: float

    @property
    def feasible(self) -> bool:
        return self.evaluation.solvent and not self.evaluation.broken

    @property
    def rank(self) -> float:
        """Lower is better. The feasible go by welfare, then the merely unfair, then the rest."""
        if self.feasible:
            return self.loss
        if keeps_limits(self.evaluation):
            return 1e3 + self.violations["fairness"] * _LOSS_SPREAD
        return 1e4 + max(value for name, value in self.violations.items() if name != "fairness")


class Trials:
    # The first of those that rank lowest, once there is one.
    best: Trial

    def __init__(
        self,
        paths: PathSet,
        space: Space,
        constraints: Constraints,
        margin: float = 0.0,
        report: Report = lambda done, total: None,
        planned: int = 0,
    ) -> None:
        self.space, self.constraints, self.margin = space, constraints, margin
        setting = paths.setting
        warn_of_idle_inputs(setting.market, setting.plan, space.policy(space.safest_point()))
        self.all: list[Trial] = []
        self.examiner = Examiner(paths, constraints, margin)
        self._report, self._planned = report, planned

    def evaluate(self, point: FloatArray, stage: str) -> Trial:
        policy = self.space.policy(point)
        found = self.examiner.examine(policy)
        welfare, check, violations = found.welfare, found.solvency, self._violations(found)
        broken = tuple(
            name for name, value in violations.items() if value > 0 and name != "solvency"
        )
        evaluation = Evaluation(
            stage,
            policy,
            welfare,
            check.breach_probability,
            check.solvent,
            found.fairness,
            found.cuts,
            broken,
            found.stress_checks,
        )
        loss = -math.log(welfare.equivalent_benefit) if welfare.survivors else math.inf
        trial = Trial(point.copy(), evaluation, loss, violations, max(violations.values()))
        if not self.all or trial.rank < self.best.rank:
            self.best = trial
        self.all.append(trial)
        self._report(len(self.all), max(self._planned, len(self.all)))
        return trial

    def _violations(self, found: Findings) -> dict[str, float]:
        violations = {
            "solvency": _violation(found.outputs["lowest"][0], found.solvency, self.margin)
        }
        if found.fairness:
            violations["fairness"] = found.excess_loss / _LOSS_SPREAD
        if cuts := found.cuts:
            allowed = allowed_breaches(cuts.rule.probability, cuts.paths, self.margin)
            violations["cuts"] = _score_over(cuts.probability * cuts.paths, allowed, cuts.paths)
        if found.stressed:
            worst = max(max(self._violations(one).values()) for one in found.stressed)
            # A path that just touches the floor is in breach, though its gap is 0.
            solvent = all(one.solvency.solvent for one in found.stressed)
            violations["stresses"] = worst if solvent else max(worst, 1e-12)
        return violations


def _violation(lowest: FloatArray, check: SolvencyCheck, margin: float) -> float:
    """A measure of insolvency that slopes on both sides of the edge.

    The critical path's lowest ratio does, until that path is ruined and the ratio sticks at 0.
    From there the number of paths in breach takes over.
    """
    paths, floor = len(lowest), check.rule.floor
    allowed = allowed_breaches(check.rule.probability, paths, margin)
    critical = float(np.partition(lowest, allowed)[allowed] if allowed else lowest.min())
    gap = (floor - min(critical, floor + 1)) / _RATIO_SPREAD
    if critical > 0:
        return gap
    return gap + _score_over(check.breach_probability * paths, allowed, paths)


def _score_over(count: float, allowed: int, paths: int) -> float:
    """How far a count of paths is over what is allowed, as a difference of normal quantiles."""
    score = NormalDist().inv_cdf
    return score(max(count, 0.25) / (paths + 1)) - score((allowed + 0.5) / (paths + 1))
