"""A cheap model of welfare and of every constraint, around a policy that was run on all the paths.

That run, the anchor, shows which paths matter, and the model simulates only those.

- A limit on solvency or on cuts is decided by the paths nearest to a breach. The model watches
  them all, and takes the others to be safe. So it follows every tooth of a jagged edge, and it
  never rules out a policy that keeps to the limit.
- For welfare the other paths are sorted by their outcome and cut into strata, which are narrower
  where they carry more of the utility. The middle path of each stands for it.
- Welfare and each generation's gain are those of the anchor, times the change on these paths.
- Gains run smoothly from one generation to the next. So of many generations the model follows those
  that are worst off at the anchor, and a few that are spread over the rest.
"""

import functools
import math

import numpy as np

from .._engine.kernel import BLOCK_PATHS
from .._engine.paths import PathSet
from .._inputs.checks import BoolArray, FloatArray, IntArray
from .._inputs.designs import Design
from .._inputs.savers import benchmark_saver
from .._simulation.examiner import Examiner, Findings
from .._simulation.verdicts import Evidence
from .trials import LOSS_SPREAD, Score, Trials, limit_violations

_STRATA = 256
# This many generations are followed for being worst off, and as many for being spread out.
_GENERATIONS = 32
_NEARLY_LOGARITHMIC = 0.01
# The paths watched for a limit: this many for each that may be in breach, and a block more.
_WATCHED_PER_BREACH = 2
# A stress is left out of the model while its violation is under this.
_PLAINLY_MET = -0.7
# The model's slope of fairness is only roughly right. So from an unfair anchor it aims inside the
# limit, by this share of the way that it has to go. More than a little could close a thin wedge.
_OVERSHOOT, _MOST_OVERSHOOT = 0.25, 0.005


class Model:
    """Making one runs the policy at `point` on all the paths of `trials`.

    It watches every path that an `earlier` model did, so that no error is made twice.
    """

    def __init__(
        self, trials: Trials, point: FloatArray, budget: float, earlier: "Model | None" = None
    ) -> None:
        self._examiner, self.space, self._budget = trials.examiner, trials.space, budget
        self._rules = rules = trials.examiner.constraints
        self.anchor, found = trials.examine(point, "polish", ["adjustments"] if rules.cuts else [])
        self._log_equivalents, self._evidence = found.outputs["log_equivalent"][0], found.evidence
        if found.evidence:
            self._generations = _followed(found.evidence)
            self._evidence = found.evidence.among(self._generations)
        self._watched: list[BoolArray] = [_endangered(self._examiner, found)]
        for stressed in found.stressed:
            is_near = (
                max(limit_violations(self._examiner, stressed.outputs).values()) > _PLAINLY_MET
            )
            self._watched.append(_endangered(self._examiner, stressed) & is_near)
        if earlier:
            self._watched = list(np.logical_or(self._watched, earlier._watched))
        self._limit_names = ["first_cut"] if rules.cuts else []
        self.all: list[Score] = []

    def prepare(self, detail: int = 1) -> None:
        """Choose the paths, with `detail` times the usual strata, and score the anchor."""
        examiner = self._examiner
        gamma = examiner.paths.setting.gamma
        self._weights = _weights(self._log_equivalents, self._watched[0], gamma, detail * _STRATA)
        self._paths = self._kept(examiner, self._weights > 0)
        self._weights = self._weights[self._weights > 0]
        self._stressed = [
            self._kept(world, watched)
            for world, watched in zip(examiner.stressed, self._watched[1:], strict=True)
            if watched.any()
        ]
        self._dc_levels = functools.lru_cache(maxsize=4)(self._simulate_dc)
        self._offsets: tuple[float, FloatArray | float] | None = None
        self.best: Score = self.evaluate(self.anchor.point)

    def evaluate(self, point: FloatArray, thorough: bool = False) -> Score:
        """Unless `thorough`, stresses are not run for a policy that is out or beaten anyway."""
        policy, fairness = self.space.policy(point), self._rules.fairness
        outputs = self._paths.run(policy, self._limit_names + (["benefits"] if fairness else []))
        survives = outputs["lowest"][0] > 0
        level = self._log_levels(outputs["log_equivalent"], survives)[0]
        gains = self._log_gains(policy, outputs["benefits"], survives) if fairness else 0.0
        if self._offsets is None:
            offset = self.anchor.loss + level
            self._offsets = offset if math.isfinite(offset) else 0.0, gains
        loss = float(self._offsets[0] - level) if survives.any() else math.inf
        violations = limit_violations(self._examiner, outputs)
        is_beaten = bool(self.all) and self.best.feasible and loss >= self.best.loss
        if self._stressed and (thorough or not (is_beaten or max(violations.values()) > 0)):
            runs = (paths.run(policy, self._limit_names) for paths in self._stressed)
            violations["stresses"] = max(
                max(limit_violations(self._examiner, run).values()) for run in runs
            )
        if fairness:
            violations["fairness"] = self._unfairness(gains - self._offsets[1], survives)
        score = Score(point.copy(), loss, violations)
        if not self.all or score.rank < self.best.rank:
            self.best = score
        self.all.append(score)
        return score

    def _kept(self, world: Examiner, chosen: BoolArray) -> PathSet:
        ids: IntArray = np.asarray(world.paths.ids)[chosen]
        paths = PathSet(world.paths.setting, world.paths.threads, ids)
        paths.store(self._budget / len(self._watched))
        return paths

    def _log_levels(self, log_values: FloatArray, survives: BoolArray) -> FloatArray:
        """The logarithm of each row's certainty equivalent."""
        if not survives.any():
            return np.full(len(log_values), np.nan)
        weights = self._weights[survives] / self._weights[survives].sum()
        log_values = log_values if survives.all() else log_values[:, survives]
        exponent = 1 - self._paths.setting.gamma
        if abs(exponent) < _NEARLY_LOGARITHMIC:
            return np.asarray(np.einsum("ij,j->i", log_values, weights))
        powers = exponent * log_values
        highest = powers.max(axis=1)
        powers -= highest[:, None]
        means = np.einsum("ij,j->i", np.exp(powers, out=powers), weights)
        return np.asarray((highest + np.log(means)) / exponent)

    def _log_gains(self, policy: Design, benefits: FloatArray, survives: BoolArray) -> FloatArray:
        """Up to a constant, which is all that a benchmark adds unless it follows the policy."""
        assert self._rules.fairness
        with np.errstate(all="ignore"):
            # Single precision is several times as quick, and its errors average out.
            logs = np.log(benefits[self._generations], dtype=np.float32)
            ours = self._log_levels(logs, survives)
            return (
                ours - self._dc_levels(policy.pi) if self._rules.fairness.against == "dc" else ours
            )

    def _simulate_dc(self, pi: float) -> FloatArray:
        outputs = self._paths.run(benchmark_saver("dc", self._paths.setting.plan, pi), ["benefits"])
        logs = np.log(outputs["benefits"][self._generations])
        return self._log_levels(logs, outputs["lowest"][0] > 0)

    def _unfairness(self, log_changes: FloatArray | float, survives: BoolArray) -> float:
        assert self._evidence
        assert self._rules.fairness
        gains = (100 + self._evidence.gains) * np.exp(log_changes) - 100
        ruined = float(np.count_nonzero(~survives)) / len(self._examiner.paths.ids)
        evidence = self._evidence._replace(
            gains=gains, ruin=self._evidence.ruin._replace(ours=ruined)
        )
        excess = self._examiner.excess_loss(evidence, self._rules.fairness.max_loss)
        overshoot = min(_OVERSHOOT * max(self.anchor.violations["fairness"], 0), _MOST_OVERSHOOT)
        return excess / LOSS_SPREAD + overshoot


def _endangered(examiner: Examiner, found: Findings) -> BoolArray:
    """The paths that are in breach of a limit, or nearest to it."""
    rules, lowest = examiner.constraints, found.outputs["lowest"][0]
    limits = [(lowest, rules.solvency.probability, found.solvency.breach_probability)]
    if found.cuts:
        least = np.nan_to_num(found.outputs["adjustments"][: found.cuts.rule.years].min(axis=0))
        # A corridor gives many paths the same least adjustment.
        limits.append((least + 1e-6 * lowest, found.cuts.rule.probability, found.cuts.probability))
    endangered = np.zeros(len(lowest), bool)
    for safety, allowed, in_breach in limits:
        share = max(_WATCHED_PER_BREACH * allowed, min(in_breach, allowed + 0.1))
        count = math.ceil(share * len(lowest)) + BLOCK_PATHS
        endangered[np.argsort(safety, kind="stable")[:count]] = True
    return endangered


def _followed(evidence: Evidence) -> IntArray:
    protected = np.flatnonzero(evidence.members)
    if len(protected) <= 2 * _GENERATIONS:
        return np.arange(len(evidence.members))
    spread_out = protected[np.linspace(0, len(protected) - 1, _GENERATIONS).astype(int)]
    return np.union1d(np.argsort(-evidence.losses, kind="stable")[:_GENERATIONS], spread_out)


def _weights(
    log_equivalents: FloatArray, watched: BoolArray, gamma: float, strata: int
) -> FloatArray:
    """How many paths each one stands for. One that is watched stands for itself."""
    others = np.flatnonzero(~watched)
    # The kernel runs whole blocks, so the last may as well be full.
    strata += -(strata + int(watched.sum())) % BLOCK_PATHS
    if len(others) <= 2 * strata:
        return np.ones(len(watched))
    others = others[np.argsort(log_equivalents[others], kind="stable")]
    powers = np.nan_to_num((1 - gamma) * log_equivalents[others], nan=-np.inf)
    utilities = np.exp(powers - powers.max())
    # Half the strata are shared out by utility, and half by number.
    sizes = utilities / utilities.sum() + 1 / len(others)
    places = ((np.cumsum(sizes) - sizes) * strata / 2).astype(int)
    _, firsts, counts = np.unique(places, return_index=True, return_counts=True)
    weights = watched.astype(float)
    weights[others[firsts + counts // 2]] = counts
    return weights
