"""Running policies on one set of paths, and checking each against the constraints."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .._engine.paths import PathSet
from .._inputs import checks
from .._inputs.checks import FloatArray
from .._inputs.constraints import Constraints
from .._inputs.designs import Design
from .._inputs.membership.plan import simulated_years
from .fairness import FairnessCheck, check_fairness
from .gains import Benchmark, equivalents_of, gains_between, generation_output
from .solvency import CutCheck, SolvencyCheck, allowed_breaches, check_solvency
from .verdicts import TOLERABLE_RUIN, Evidence
from .welfare import Welfare, planner_welfare


class Findings(NamedTuple):
    outputs: dict[str, FloatArray]
    welfare: Welfare
    solvency: SolvencyCheck
    fairness: FairnessCheck | None
    cuts: CutCheck | None
    # How far the worst generation's loss, with the margin added, is beyond the fairness limit.
    excess_loss: float


class Examiner:
    """`margin` is the number of standard errors by which a policy must be inside each limit."""

    def __init__(self, paths: PathSet, constraints: Constraints, margin: float = 0.0) -> None:
        self.paths, self.constraints, self.margin = paths, constraints, margin
        fairness, cuts = constraints.fairness, constraints.cuts
        if cuts and cuts.years > (years := simulated_years(paths.setting.plan)):
            raise checks.refusal(
                "cuts",
                f"must look at no more than the fund's {years} years, got {cuts.years}; "
                f"give the limit fewer years",
            )
        self._benchmark = Benchmark(paths, fairness.against) if fairness else None
        self._names = ["first_cut"] if cuts else []
        self._names += [generation_output(paths)] if self._benchmark else []

    def examine(self, policy: Design, names: Iterable[str] = ()) -> Findings:
        setting, rules = self.paths.setting, self.constraints
        outputs = self.paths.run(policy, [*self._names, *names])
        welfare, fairness, cuts, excess = planner_welfare(setting, outputs), None, None, 0.0
        if self._benchmark and rules.fairness:
            theirs = self._benchmark.equivalents(policy)
            evidence = gains_between(setting, equivalents_of(setting, outputs), theirs)
            fairness = check_fairness(rules.fairness, evidence)
            excess = self._excess(evidence, rules.fairness.max_loss)
        if rules.cuts:
            share = float(np.mean(outputs["first_cut"] <= rules.cuts.years))
            cuts = CutCheck(rules.cuts, share, welfare.paths)
        solvency = check_solvency(rules.solvency, outputs["lowest"][0], self.margin)
        return Findings(outputs, welfare, solvency, fairness, cuts, excess)

    def _excess(self, evidence: Evidence, max_loss: float) -> float:
        """Too much ruin counts like a loss, or a search could reach fairness by way of it."""
        excess = evidence.excess_loss(max_loss, evidence.errors, self.margin)
        paths = len(self.paths.ids)
        ruin = max(evidence.ruin) - allowed_breaches(TOLERABLE_RUIN, paths, self.margin) / paths
        return max(excess, 0) + ruin if ruin > 0 else excess


def check_columns(fairness: FairnessCheck | None, cuts: CutCheck | None) -> dict[str, object]:
    """The columns that stand for these checks in a wider table."""
    columns: dict[str, object] = {}
    if fairness:
        columns["worst_loss"], columns["worst_generation"] = (
            fairness.worst_loss,
            fairness.generation,
        )
        columns["fairness_verdict"] = fairness.verdict
    if cuts:
        columns["cut_probability"], columns["cut_verdict"] = cuts.probability, cuts.verdict
    return columns
