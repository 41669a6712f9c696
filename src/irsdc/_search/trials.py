"""Trying policies on one set of paths, and keeping the record."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist

import numpy as np

from .._inputs.checks import FloatArray
from .._inputs.designs import Design
from .._public import public
from .._simulation.examiner import Examiner, Findings
from .._simulation.fairness import FairnessCheck
from .._simulation.solvency import CutCheck, allowed_breaches
from .._simulation.stresses import StressCheck
from .._simulation.welfare import Welfare
from .space import Space

# A typical spread of the lowest funding ratio. It only sets the slope of the solvent side.
_RATIO_SPREAD = 0.15
# The like for a generation's loss.
LOSS_SPREAD = 0.01


@public
@dataclass(frozen=True)
class Evaluation:
    """One policy that a search tried, on the search's own paths or on a share of them.

    Attributes
    ----------
    stage : {"design", "bayes", "polish"}
    policy : Design
    welfare : Welfare
        Its `paths` says how many paths every figure here rests on.
    breach_probability : float
        The share of paths that are ruined or touch the solvency floor.
    solvent : bool
        Whether that share is within the limit, less any margin.
    fairness_check : FairnessCheck or None
    cut_check : CutCheck or None
    broken : tuple of str
        The constraints besides solvency that it fails, of "fairness", "cuts" and "stresses".
    stress_checks : tuple of StressCheck
        The robust method's loop skips them for a policy that breaks a limit without any stress.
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


@dataclass(frozen=True, eq=False)
class Score:
    """How good the policy at a point of the unit cube is."""

    point: FloatArray
    # −ln(equivalent benefit), or infinity if no path survives.
    loss: float
    # Positive only if that constraint is broken, in something like standard deviations.
    violations: dict[str, float]

    @cached_property
    def violation(self) -> float:
        return max(self.violations.values())

    @property
    def breach(self) -> float:
        """The largest violation but for that of fairness."""
        return max(value for name, value in self.violations.items() if name != "fairness")

    @property
    def feasible(self) -> bool:
        return self.violation <= 0

    @cached_property
    def rank(self) -> float:
        """Lower is better. The feasible go by welfare, then the merely unfair, then the rest."""
        if self.feasible:
            return self.loss
        if self.breach > 0:
            return 1e4 + self.breach
        return 1e3 + self.violations["fairness"] * LOSS_SPREAD


@dataclass(frozen=True, eq=False)
class Trial(Score):
    evaluation: Evaluation


class Trials:
    """`on_trial` hears of every evaluation."""

    # The first of those that rank lowest, once there is one.
    best: Trial

    def __init__(
        self,
        examiner: Examiner,
        space: Space,
        on_trial: Callable[[Evaluation], None] = lambda evaluation: None,
    ) -> None:
        self.examiner, self.space, self._on_trial = examiner, space, on_trial
        self.all: list[Trial] = []

    def evaluate(self, point: FloatArray, stage: str) -> Trial:
        return self.examine(point, stage)[0]

    def examine(
        self, point: FloatArray, stage: str, names: Collection[str] = ()
    ) -> tuple[Trial, Findings]:
        policy = self.space.policy(point)
        found = self.examiner.examine(policy, names)
        welfare, check = found.welfare, found.solvency
        violations = limit_violations(self.examiner, found.outputs)
        if found.fairness:
            violations["fairness"] = found.excess_loss / LOSS_SPREAD
        if found.stressed:
            violations["stresses"] = max(
                max(limit_violations(self.examiner, one.outputs).values()) for one in found.stressed
            )
        others = ("fairness", "cuts", "stresses")
        evaluation = Evaluation(
            stage,
            policy,
            welfare,
            check.breach_probability,
            check.solvent,
            found.fairness,
            found.cuts,
            tuple(name for name in others if violations.get(name, 0) > 0),
            found.stress_checks,
        )
        loss = -math.log(welfare.equivalent_benefit) if welfare.survivors else math.inf
        trial = Trial(point.copy(), loss, violations, evaluation)
        if not self.all or trial.rank < self.best.rank:
            self.best = trial
        self.all.append(trial)
        self._on_trial(evaluation)
        return trial, found


def limit_violations(examiner: Examiner, outputs: Mapping[str, FloatArray]) -> dict[str, float]:
    """Those of solvency and cuts. Any of the examiner's paths not in `outputs` count as safe."""
    rules, paths = examiner.constraints, len(examiner.paths.ids)
    allowed = allowed_breaches(rules.solvency.probability, paths, examiner.margin)
    violations = {
        "solvency": _insolvency(outputs["lowest"][0], rules.solvency.floor, allowed, paths)
    }
    if rules.cuts:
        allowed = allowed_breaches(rules.cuts.probability, paths, examiner.margin)
        cut = np.count_nonzero(outputs["first_cut"] <= rules.cuts.years)
        violations["cuts"] = _score_over(int(cut), allowed, paths)
    return violations


def _insolvency(lowest: FloatArray, floor: float, allowed: int, paths: int) -> float:
    """A measure that slopes on both sides of the edge.

    The critical path's lowest ratio does, until that path is ruined and the ratio sticks at 0.
    From there the number of paths in breach takes over.
    """
    critical = float(np.partition(lowest, allowed)[allowed] if allowed else lowest.min())
    gap = (floor - min(critical, floor + 1)) / _RATIO_SPREAD
    if critical > 0:
        # A path that just touches the floor is in breach, though its gap is 0.
        return gap or 1e-12
    return gap + _score_over(int(np.count_nonzero(lowest <= floor)), allowed, paths)


def _score_over(count: int, allowed: int, paths: int) -> float:
    """How far a count of paths is over what is allowed, as a difference of normal quantiles."""
    score = NormalDist().inv_cdf
    return score(max(count, 0.25) / (paths + 1)) - score((allowed + 0.5) / (paths + 1))
