"""Running policies on one set of paths, and checking each against the constraints."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._engine.paths import PathSet
from .._inputs import checks
from .._inputs.checks import FloatArray
from .._inputs.constraints import Constraints
from .._inputs.designs import Design
from .._inputs.membership.plan import simulated_years
from .._inputs.surprise import Surprise
from .fairness import FairnessCheck, check_fairness
from .gains import Benchmark, equivalents_of, gains_between
from .roll import roll_of
from .solvency import CutCheck, SolvencyCheck, allowed_breaches, check_solvency
from .stresses import StressCheck, stress_columns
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
    evidence: Evidence | None = None
    # The same findings under each stress, without fairness.
    stressed: tuple["Findings", ...] = ()
    stress_checks: tuple[StressCheck, ...] = ()


class Examiner:
    """`margin` is the number of standard errors by which a policy must be inside each limit.

    A `hasty` examiner skips the stresses for a policy that breaks a limit without them. It also
    takes the gains' errors from whole blocks of paths, however few those are.
    """

    def __init__(
        self, paths: PathSet, constraints: Constraints, margin: float = 0.0, hasty: bool = False
    ) -> None:
        self.paths, self.constraints, self.margin = paths, constraints, margin
        fairness, cuts = constraints.fairness, constraints.cuts
        if cuts and cuts.years > (years := simulated_years(paths.setting.plan)):
            raise checks.refusal(
                "cuts",
                f"must look at no more than the fund's {years} years, got {cuts.years}; "
                f"give the limit fewer years",
            )
        self._hasty, output = hasty, "tallies" if hasty else None
        self._benchmark = Benchmark(paths, fairness.against, output) if fairness else None
        self._names = ["first_cut"] if cuts else []
        self._names += [self._benchmark.output] if self._benchmark else []
        self._roll = roll_of(paths.setting) if fairness else None
        limits = Constraints(constraints.solvency, cuts=cuts)
        self.stressed = [
            Examiner(paths_under(paths, stress), limits, margin) for stress in constraints.stresses
        ]

    def store(self, budget: float) -> None:
        """Keep the market's paths for many policies, if they fit in `budget` bytes."""
        if self.paths.store(budget):
            # They borrow these paths, and so take no memory.
            for world in self.stressed:
                world.paths.store(0)

    def examine(self, policy: Design, names: Collection[str] = ()) -> Findings:
        """`names` are further outputs, which every world then has."""
        setting, rules = self.paths.setting, self.constraints
        outputs = self.paths.run(policy, [*self._names, *names])
        welfare, fairness, cuts, excess = planner_welfare(setting, outputs), None, None, 0.0
        evidence = None
        if self._benchmark and self._roll and rules.fairness:
            theirs = self._benchmark.equivalents(policy)
            evidence = gains_between(setting, equivalents_of(setting, outputs), theirs, self._roll)
            evidence = evidence._replace(members=self._roll.protected)
            fairness = check_fairness(rules.fairness, evidence)
            excess = self.excess_loss(evidence, rules.fairness.max_loss)
        if rules.cuts:
            share = float(np.mean(outputs["first_cut"] <= rules.cuts.years))
            cuts = CutCheck(rules.cuts, share, welfare.paths)
        solvency = check_solvency(rules.solvency, outputs["lowest"][0], self.margin)
        found = Findings(outputs, welfare, solvency, fairness, cuts, excess, evidence)
        too_many_cuts = cuts and cuts.probability > cuts.rule.probability
        if self._hasty and (too_many_cuts or not solvency.solvent):
            return found
        stressed = tuple(examiner.examine(policy, names) for examiner in self.stressed)
        stress_checks = tuple(
            StressCheck(
                stress, one.welfare, rules.solvency, one.solvency.breach_probability, one.cuts
            )
            for stress, one in zip(rules.stresses, stressed, strict=True)
        )
        return found._replace(stressed=stressed, stress_checks=stress_checks)

    def excess_loss(self, evidence: Evidence, max_loss: float) -> float:
        """Too much ruin counts like a loss, or a search could reach fairness by way of it."""
        excess = evidence.excess_loss(max_loss, evidence.errors, self.margin)
        paths = len(self.paths.ids)
        ruin = max(evidence.ruin) - allowed_breaches(TOLERABLE_RUIN, paths, self.margin) / paths
        return max(excess, 0) + ruin if ruin > 0 else excess


def paths_under(paths: PathSet, surprise: Surprise) -> PathSet:
    """The same shocks in another world. `surprise` takes the place of the setting's own."""
    return paths.under(replace(paths.setting, surprise=surprise))


def check_columns(
    fairness: FairnessCheck | None, cuts: CutCheck | None, stresses: Iterable[StressCheck]
) -> dict[str, object]:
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
    return columns | stress_columns(stresses)
