"""A policy's welfare and risk on paths that the search never saw."""

import warnings
from dataclasses import dataclass, replace

import numpy as np

from .._analysis.long_run import DEFAULT_YEARS, LongRun, run_long
from .._engine.paths import PathSet
from .._errors import EstimateWarning, InputError
from .._inputs import checks
from .._inputs.constraints import Constraints
from .._inputs.designs import Design
from .._inputs.markets import Market, Scenarios
from .._inputs.membership.plan import has_entry_by_path, simulated_years
from .._inputs.setting import Setting, longest_horizon, with_horizon
from .._inputs.value import fields_of
from .._public import public
from .._simulation.closed_form import has_closed_form
from .._simulation.examiner import Examiner, Findings
from .._simulation.solvency import exact_interval
from .._simulation.stresses import StressCheck
from .._simulation.welfare import Welfare
from .trials import Evaluation

_FRESH_PATHS_FACTOR = 10
# The long run simulates this many times the path-years of one evaluation, which keeps it under a
# tenth of a search's time. It can afford the first where its benchmark needs no simulation.
_LONG_RUN_ALONE, _LONG_RUN_WITH_BENCHMARK = 2.0, 0.8
_FEWEST_LONG_PATHS = 256
_QUANTILE_LEVELS = (0.001, 0.01, 0.05)
# The chance of calling two parts of a well-mixed scenario set different.
_FALSE_ALARM = 0.003
DIFFERENT_PARTS = (
    "The scenarios held out differ from those searched on by more than chance explains, as they "
    "would in a sorted file, so both the policy and its validation may be biased. Shuffle the set "
    "first, with shuffle=True or --shuffle."
)


@public
@dataclass(frozen=True, eq=False, repr=False)
class Validation(Welfare):
    """`Welfare` on fresh paths, or on scenarios `held_out`, with the fund's risks there.

    Attributes
    ----------
    ruin_interval, breach_interval : tuple of float
        Exact 95% intervals (Clopper-Pearson).
    breach_probability : float
        The share of paths that are ruined, or end a year at or under the solvency floor.
    lowest_ratio_quantiles, final_ratio_quantiles : tuple of float
        Quantiles of the funding ratio at `quantile_levels`. A ruined path counts as 0.
    held_out : bool
    differs_from_search : bool
        Whether the scenarios held out are unlike those searched on, as in a sorted file.
    """

    ruin_interval: tuple[float, float]
    breach_probability: float
    breach_interval: tuple[float, float]
    quantile_levels: tuple[float, ...]
    lowest_ratio_quantiles: tuple[float, ...]
    final_ratio_quantiles: tuple[float, ...]
    held_out: bool
    differs_from_search: bool = False

    def lowest_ratio_at(self, level: float) -> float:
        """The funding ratio that this share of paths sinks to, for one of `quantile_levels`."""
        by_level = dict(zip(self.quantile_levels, self.lowest_ratio_quantiles, strict=True))
        if level not in by_level:
            raise checks.refusal("level", f"must be one of {self.quantile_levels}, got {level!r}")
        return by_level[level]


def shuffled(setting: Setting) -> Setting:
    """The setting with its scenarios in an order that the seed alone fixes."""
    market = setting.market
    if not isinstance(market, Scenarios) or has_entry_by_path(setting.plan):
        raise checks.refusal(
            "shuffle", "applies only to a scenario set, with entry accounts that all paths share"
        )
    # NumPy guarantees a bit generator's stream, but not that of `permutation`.
    keys = np.random.PCG64(setting.seed).random_raw(len(market.stock_returns))
    order, cash = np.argsort(keys, kind="stable"), market.cash_returns
    cash = cash[order] if isinstance(cash, np.ndarray) else cash
    mixed = replace(market, stock_returns=market.stock_returns[order], cash_returns=cash)
    return replace(setting, market=mixed)


def hold_out(setting: Setting, paths_given: bool) -> Setting:
    """The setting to search on. A scenario set keeps its last quarter back, unless told `paths`."""
    if not isinstance(setting.market, Scenarios):
        return setting
    scenarios = len(setting.market.stock_returns)
    if setting.paths < scenarios:
        return setting
    if paths_given or scenarios == 1 or has_entry_by_path(setting.plan):
        raise InputError(
            f"a search validates on scenarios held out, so paths (and the rows of per-path entry "
            f"accounts) must be fewer than the set's {scenarios:,}"
        )
    return replace(setting, paths=scenarios * 3 // 4)


def fresh_paths(setting: Setting, threads: int) -> PathSet:
    """The paths that follow the setting's own."""
    count = fresh_count(setting.market, setting.paths)
    return PathSet(setting, threads, range(setting.paths, setting.paths + count))


def fresh_count(market: Market, searched: int) -> int:
    if isinstance(market, Scenarios):
        return len(market.stock_returns) - searched
    return _FRESH_PATHS_FACTOR * searched


def examine_fresh(unseen: PathSet, constraints: Constraints, best: Evaluation) -> Findings:
    """A stress that the search's own paths show to be plainly met gets only as many fresh ones.

    It gets them all if those do not bear that out. Scenarios held out may be sorted, so they are
    always taken whole.
    """
    setting = unseen.setting
    can_share = not isinstance(setting.market, Scenarios)
    plain = [one.surprise for one in best.stress_checks if can_share and _is_plainly_met(one)]
    checks_by_stress = {}
    if plain:
        few = PathSet(setting, unseen.threads, unseen.ids[: setting.paths])
        limits = constraints._replace(fairness=None, stresses=tuple(plain))
        quick = Examiner(few, limits).examine(best.policy).stress_checks
        checks_by_stress = {check.surprise: check for check in quick if check.verdict == "met"}
    close = tuple(stress for stress in constraints.stresses if stress not in checks_by_stress)
    found = Examiner(unseen, constraints._replace(stresses=close)).examine(
        best.policy, ["final_ratio"]
    )
    checks_by_stress |= {check.surprise: check for check in found.stress_checks}
    return found._replace(
        stress_checks=tuple(checks_by_stress[one] for one in constraints.stresses)
    )


def _is_plainly_met(check: StressCheck) -> bool:
    """Whether each chance's interval ends under half its limit, which a limit of zero rules out."""
    limits = (check.solvency_judgement, check.cut_check)
    return all(one.interval[1] < one.rule.probability / 2 for one in limits if one)


def fresh_long_run(unseen: PathSet, policy: Design, constraints: Constraints) -> LongRun | None:
    """The long run on some of the validation's paths, few enough to add little to a search."""
    setting = unseen.setting
    against = constraints.fairness.against if constraints.fairness else "life_cycle"
    closed_form = against in ("life_cycle", "drawdown") and has_closed_form(setting)
    path_years = setting.paths * simulated_years(setting.plan)
    path_years_allowed = path_years * (_LONG_RUN_ALONE if closed_form else _LONG_RUN_WITH_BENCHMARK)
    years = max(DEFAULT_YEARS, setting.plan.horizon)
    try:
        drawn = replace(setting, shocks=None)
        far = with_horizon(drawn, min(years, longest_horizon(drawn)))
        count = max(int(path_years_allowed / simulated_years(far.plan)), _FEWEST_LONG_PATHS)
        paths = PathSet(far, unseen.threads, unseen.ids[:count])
        return run_long(setting, paths, policy, against, years)
    except InputError as error:
        # The search's own answer must not be lost to a run that was not asked for.
        warnings.warn(f"the long run is left out: {error}", EstimateWarning, stacklevel=5)
        return None


def validation_of(found: Findings, setting: Setting) -> Validation:
    """`found` has the output "final_ratio"."""
    lowest, welfare, check = found.outputs["lowest"][0], found.welfare, found.solvency
    final = np.where(lowest > 0, found.outputs["final_ratio"][0], 0)
    return Validation(
        **fields_of(welfare),
        ruin_interval=exact_interval(welfare.ruin_probability, welfare.paths),
        breach_probability=check.breach_probability,
        breach_interval=exact_interval(check.breach_probability, welfare.paths),
        quantile_levels=_QUANTILE_LEVELS,
        lowest_ratio_quantiles=tuple(np.quantile(lowest, _QUANTILE_LEVELS).tolist()),
        final_ratio_quantiles=tuple(np.quantile(final, _QUANTILE_LEVELS).tolist()),
        held_out=isinstance(setting.market, Scenarios),
        differs_from_search=_parts_differ(setting),
    )


def _parts_differ(setting: Setting) -> bool:
    """Kolmogorov-Smirnov tests on what a file is likely to be sorted by."""
    if not isinstance(market := setting.market, Scenarios):
        return False
    from scipy.stats import ks_2samp

    logs = np.log1p(market.stock_returns)
    traits = [logs.sum(axis=1), logs.std(axis=1), logs[:, 0]]
    if isinstance(market.cash_returns, np.ndarray):
        traits.append(market.cash_returns.sum(axis=1))
    tests = (ks_2samp(*np.split(trait, [setting.paths]), method="asymp") for trait in traits)
    return len(logs) > 3 and any(test.pvalue < _FALSE_ALARM / len(traits) for test in tests)
