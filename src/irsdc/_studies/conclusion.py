"""Whether one way of saving pays against another, judged over every generation of the long run."""

import math
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from .._analysis.long_run import DEFAULT_YEARS, LongRun
from .._engine.paths import PathSet
from .._errors import InputError
from .._inputs.checks import BoolArray, FloatArray
from .._inputs.designs import Design
from .._inputs.membership.plan import extended, has_members
from .._inputs.setting import Setting, longest_horizon, with_horizon
from .._simulation.benchmarks import equivalents_of, generation_output
from .._simulation.gains import standings
from .._simulation.welfare import standard_error

# Gains leave out the paths that are ruined. Above this chance of ruin, the one in 200 of insurance
# regulation, a gain is not called a reason to share risk.
TOLERABLE_RUIN = 0.005

Answer: TypeAlias = Literal[
    "yes", "on balance", "mixed", "no", "no difference", "unsafe", "ruined", "unknown"
]
# Where some generations gain and others lose, the standing of all of them together decides.
_BY_BALANCE: dict[str, Answer] = {"better": "on balance", "worse": "no"}


class Conclusion(NamedTuple):
    """Gains are in percent and by generation. Those without members are NaN."""

    answer: Answer
    # The gain of all generations together, weighted as in the planner's welfare.
    overall_gain: float
    gains: FloatArray
    errors: FloatArray
    winners: BoolArray
    losers: BoolArray
    ruin_probability: float

    @property
    def counted(self) -> int:
        return int(np.isfinite(self.gains).sum())

    @property
    def worst_off(self) -> int:
        """The number of the generation that gains least. Some generation must be `counted`."""
        return int(np.nanargmin(self.gains)) + 1

    @property
    def worst_loser(self) -> int:
        """The same among the `losers`, of which there must be one."""
        return int(np.where(self.losers, self.gains, np.inf).argmin()) + 1

    @property
    def least_gain(self) -> float:
        return float(np.nanmin(self.gains)) if self.counted else math.nan


def long_paths(setting: Setting, threads: int) -> PathSet:
    """The setting's paths over the long run, or as far as its market and its pay can go."""
    years = min(max(DEFAULT_YEARS, setting.plan.horizon), longest_horizon(setting))
    try:
        return PathSet(with_horizon(setting, years), threads)
    except InputError:
        return PathSet(setting, threads)


def against_benchmark(later: LongRun) -> Conclusion:
    ours, theirs = later.certainty_equivalents, later.benchmark_equivalents
    return conclude(later.setting, ours, theirs, later.gain_errors, later.welfare.ruin_probability)


def against_policy(far: PathSet, policy: Design, other: Design) -> Conclusion:
    """The gain from a change to `policy`. Its errors allow for the two sharing their paths."""
    names = [generation_output(far)]
    ours, theirs = (equivalents_of(far.setting, far.run(one, names)) for one in (policy, other))
    errors = standard_error(far.setting, ours.effects - theirs.effects, len(far.ids))
    errors = 100 * errors * ours.values / theirs.values
    return conclude(far.setting, ours.values, theirs.values, errors, ours.ruin_probability)


def conclude(
    setting: Setting, ours: FloatArray, theirs: FloatArray, errors: FloatArray, ruin: float
) -> Conclusion:
    """`ours` and `theirs` are certainty equivalents, and `errors` those of the gains."""
    members = has_members(extended(setting.plan, len(ours)))
    gains = np.where(members, 100 * (ours / theirs - 1), np.nan)
    by_generation, known = standings(gains, errors, members), np.isfinite(gains)
    winners, losers = by_generation == "better", by_generation == "worse"
    if not known.any():
        nothing: Answer = "ruined" if ruin == 1 else "unknown"
        return Conclusion(nothing, math.nan, gains, errors, winners, losers, ruin)

    log_weights = np.flatnonzero(known).astype(float) * math.log(setting.beta)
    log_weights -= np.logaddexp.reduce(log_weights)
    levels = [_log_power_mean(v[known], log_weights, 1 - setting.gamma) for v in (ours, theirs)]
    overall = 100 * math.expm1(levels[0] - levels[1])
    # Neighbouring generations meet the same markets, so their errors are taken not to cancel.
    error = np.exp(log_weights) @ errors[known]
    balance = str(standings(np.array(overall), np.array(error), np.array(True)))
    answer: Answer = _BY_BALANCE.get(balance, "mixed") if losers.any() else "yes"
    if not winners.any():
        answer = "no" if losers.any() else "no difference"
    if ruin > TOLERABLE_RUIN and answer != "no":
        answer = "unsafe"
    return Conclusion(answer, overall, gains, errors, winners, losers, ruin)


def _log_power_mean(values: FloatArray, log_weights: FloatArray, exponent: float) -> float:
    if abs(exponent) < 1e-8:
        return float(np.exp(log_weights) @ np.log(values))
    return float(np.logaddexp.reduce(log_weights + exponent * np.log(values)) / exponent)
