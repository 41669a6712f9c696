"""A quick look at one policy after another, on some of a setting's paths."""

import functools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._engine.paths import PathSet
from .._inputs.checks import FloatArray
from .._inputs.constraints import Solvency
from .._inputs.designs import Design
from .._inputs.membership.plan import survival
from .._inputs.savers import GlidePath
from .._inputs.setting import Setting, first_full_generation
from .._inputs.surprise import NO_SURPRISE, Surprise
from .._simulation.gains import Benchmark, equivalents_of, gains_between, generation_output
from .._simulation.objective import DEFAULT_MEMORY_BUDGET
from .._simulation.outcomes import quantiles_with_ruin
from .._simulation.roll import roll_of
from .._simulation.solvency import Judgement, check_solvency
from .._simulation.verdicts import Evidence
from .._simulation.welfare import Welfare, planner_welfare

# Enough for steady percentiles, and few enough to follow a slider.
_MOST_PATHS = 2048


class Glance(NamedTuple):
    setting: Setting
    welfare: Welfare
    evidence: Evidence
    solvency: Judgement
    # (3, ...): the 5th, 50th and 95th percentile in today's money, where ruin pays nothing. They
    # are one generation's pensions by year of retirement, or every generation's lump sum.
    payments: FloatArray
    # By year: the chance of a cut, and of at least one so far. Ruin counts as a cut.
    cuts: FloatArray
    cuts_so_far: FloatArray


class Glancer:
    def __init__(
        self, setting: Setting, against: str | GlidePath, solvency: Solvency, threads: int
    ) -> None:
        self._setting, self._against, self._threads = setting, against, threads
        self._solvency = solvency
        self.paths, self._roll = min(setting.paths, _MOST_PATHS), roll_of(setting)
        self.generation = first_full_generation(setting)
        self._world = functools.lru_cache(maxsize=2)(self._new_world)

    def glance(self, policy: Design, surprise: Surprise) -> Glance:
        paths, benchmark = self._world(surprise)
        setting, plan = paths.setting, paths.setting.plan
        outputs = paths.run(policy, [generation_output(paths), "first_pensions", "adjustments"])
        ours, theirs = equivalents_of(setting, outputs), benchmark.equivalents(policy)
        paid, first = outputs["first_pensions"], 1
        if plan.pension is not None:
            first = self.generation
            later = outputs["adjustments"][first : first + len(survival(plan)) - 1]
            paid = np.vstack([paid[first - 1], later]).cumprod(axis=0)
        prices = np.exp(plan.inflation * (first + np.arange(len(paid))))
        uncut = outputs["adjustments"] >= 1
        breached = check_solvency(self._solvency, outputs["lowest"][0]).breach_probability
        return Glance(
            setting,
            planner_welfare(setting, outputs),
            gains_between(setting, ours, theirs, self._roll),
            Judgement(self._solvency, breached, self.paths),
            quantiles_with_ruin(paid.T) / prices,
            1 - uncut.mean(axis=1),
            1 - np.logical_and.accumulate(uncut).mean(axis=1),
        )

    def _new_world(self, surprise: Surprise) -> tuple[PathSet, Benchmark]:
        setting = replace(self._setting, surprise=None if surprise == NO_SURPRISE else surprise)
        paths = PathSet(setting, self._threads, range(self.paths))
        paths.store(DEFAULT_MEMORY_BUDGET)
        return paths, Benchmark(paths, self._against)
