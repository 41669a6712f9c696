"""A policy's welfare and risk on paths that the search never saw."""

from dataclasses import dataclass

import numpy as np

from .._engine.paths import PathSet
from .._errors import InputError
from .._inputs.designs.indexation import Policy, Solvency
from .._inputs.markets.given_returns import Scenarios
from .._inputs.setting import Setting
from .._inputs.value import fields_of
from .._simulation.welfare import Welfare, planner_welfare

_FRESH_PATHS_FACTOR = 10
_QUANTILE_LEVELS = (0.001, 0.01, 0.05)


@dataclass(frozen=True, eq=False, repr=False)
class Validation(Welfare):
    """`Welfare` on fresh paths, or on scenarios `held_out`, with the fund's risks there.

    The intervals are exact 95% intervals (Clopper-Pearson). A breach is ruin or a year at or under
    the solvency floor. The quantiles are at `quantile_levels`, and count a ruined path as 0.
    """

    ruin_interval: tuple[float, float]
    breach_probability: float
    breach_interval: tuple[float, float]
    quantile_levels: tuple[float, ...]
    lowest_ratio_quantiles: tuple[float, ...]
    final_ratio_quantiles: tuple[float, ...]
    held_out: bool


def hold_out(setting: Setting, paths_given: bool) -> Setting:
    """The setting to search on. A scenario set keeps its last quarter back, unless told `paths`."""
    if not isinstance(setting.market, Scenarios):
        return setting
    scenarios = len(setting.market.stock_returns)
    if setting.paths < scenarios:
        return setting
    if paths_given or scenarios == 1 or setting.plan._has_entry_by_path:
        raise InputError(
            f"a search validates on scenarios held out, so paths (and the rows of per-path entry "
            f"accounts) must be fewer than the set's {scenarios:,}"
        )
    return Setting(**{**fields_of(setting), "paths": scenarios * 3 // 4})


def fresh_paths(setting: Setting, threads: int) -> PathSet:
    """The paths that follow the setting's own."""
    if isinstance(setting.market, Scenarios):
        stop = len(setting.market.stock_returns)
    else:
        stop = (1 + _FRESH_PATHS_FACTOR) * setting.paths
    return PathSet(setting, threads, range(setting.paths, stop))


def validate(paths: PathSet, policy: Policy, solvency: Solvency) -> Validation:
    outputs = paths.run(policy, ["final_ratio"])
    lowest = outputs["lowest"][0]
    final = np.where(lowest > 0, outputs["final_ratio"][0], 0)
    welfare, check = planner_welfare(paths.setting, outputs), solvency._check(lowest)
    return Validation(
        **fields_of(welfare),
        ruin_interval=_interval(welfare.ruin_probability, welfare.paths),
        breach_probability=check.breach_probability,
        breach_interval=_interval(check.breach_probability, welfare.paths),
        quantile_levels=_QUANTILE_LEVELS,
        lowest_ratio_quantiles=tuple(np.quantile(lowest, _QUANTILE_LEVELS).tolist()),
        final_ratio_quantiles=tuple(np.quantile(final, _QUANTILE_LEVELS).tolist()),
        held_out=isinstance(paths.setting.market, Scenarios),
    )


def _interval(share: float, paths: int) -> tuple[float, float]:
    from scipy.stats import binomtest

    low, high = binomtest(round(share * paths), paths).proportion_ci(method="exact")
    return float(low), float(high)
