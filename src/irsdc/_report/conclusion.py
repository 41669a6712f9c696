"""Whether one way of saving pays against another, judged over every generation of the long run."""

from .._analysis.long_run import DEFAULT_YEARS, LongRun, long_run_evidence
from .._engine.paths import PathSet
from .._errors import InputError
from .._inputs.designs import Design
from .._inputs.setting import Setting, longest_horizon, with_horizon
from .._simulation.gains import gains_between, simulated_equivalents
from .._simulation.roll import on_one_axis
from .._simulation.verdicts import Conclusion, conclude


def long_paths(setting: Setting, threads: int) -> PathSet:
    """The setting's paths over the long run, or as far as its market and its pay can go."""
    years = min(max(DEFAULT_YEARS, setting.plan.horizon), longest_horizon(setting))
    try:
        return PathSet(with_horizon(setting, years), threads)
    except InputError:
        return PathSet(setting, threads)


def against_benchmark(later: LongRun) -> Conclusion:
    retired, gains = later.pensioner_equivalents, later.pensioner_gains
    alone = None if retired is None or gains is None else retired / (1 + gains / 100)
    theirs = on_one_axis(later.setting.plan, alone, later.benchmark_equivalents)
    return conclude(later.setting, long_run_evidence(later), theirs)


def against_policy(far: PathSet, policy: Design, other: Design) -> Conclusion:
    """The gain from a change to `policy`. Its errors allow for the two sharing their paths."""
    ours, theirs = (simulated_equivalents(far, design) for design in (policy, other))
    return conclude(far.setting, gains_between(far.setting, ours, theirs), theirs.values)
