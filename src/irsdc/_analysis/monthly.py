"""Step-by-step paths, simulated again on request for the paths and generations asked for."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from .._engine.batches import batches
from .._engine.entry import entry_accounts
from .._engine.feeds import step_returns
from .._engine.paths import PathSet
from .._errors import InputError
from .._inputs import checks
from .._inputs.checks import FloatArray, IntArray
from .._inputs.designs import Design, Policy
from .._inputs.membership.plan import pays_level_lump_sums
from .._inputs.savers import Saver, future_contributions, merton_share, wealth_is_geometric
from .._inputs.setting import Setting, first_full_generation, thread_count, total_steps
from .._machine import require_memory
from .._public import public
from .._simulation.outcomes import FundResult
from .._simulation.result import PER_PATH, Result
from .._simulation.simulate import as_fund

if TYPE_CHECKING:
    import pandas as pd

FUND_SERIES = ("funding_ratio", "stock_share")
GENERATION_SERIES = ("fund_accounts", "dc_accounts", "life_cycle_accounts", "life_cycle_share")


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MonthlyPaths(Result):
    """Values at every step, with a row for each of `paths`. What was not asked for is None.

    Attributes
    ----------
    funding_ratio : ndarray
        Its values at `times()`. At a whole year it is taken before the cash flows.
    stock_share : ndarray
        The fund's, during the step that starts at `times()[:-1]`.
    fund_accounts, dc_accounts, life_cycle_accounts, life_cycle_share : dict of ndarray
        Each maps a generation to its values at `times(generation)`. They are taken just after any
        contribution, and the last is the benefit. A life-cycle account may be negative, and its
        share of stock is singular where it passes through zero. After ruin, values are NaN.
    policy : Design
    """

    policy: Design
    paths: IntArray = field(metadata=PER_PATH)
    funding_ratio: FloatArray | None = field(default=None, metadata=PER_PATH)
    stock_share: FloatArray | None = field(default=None, metadata=PER_PATH)
    fund_accounts: dict[int, FloatArray] | None = field(default=None, metadata=PER_PATH)
    dc_accounts: dict[int, FloatArray] | None = field(default=None, metadata=PER_PATH)
    life_cycle_accounts: dict[int, FloatArray] | None = field(default=None, metadata=PER_PATH)
    life_cycle_share: dict[int, FloatArray] | None = field(default=None, metadata=PER_PATH)

    def times(self, generation: int | None = None) -> FloatArray:
        """Years since t = 0: over the horizon, or over a generation's time in the fund."""
        horizon, steps = self.setting.plan.horizon, self.setting.steps_per_year
        years = range(horizon)
        if generation is not None:
            years = _years_of(self.setting, checks.integer("generation", generation, 1, horizon))
        return np.arange(years.start * steps, years.stop * steps + 1) / steps

    def to_frame(self) -> "pd.DataFrame":
        """Long form: series, generation (0 for the fund as a whole), path, time and value."""
        import pandas as pd

        tables = [
            pd.DataFrame(
                {
                    "series": name,
                    "generation": generation,
                    "path": np.repeat(self.paths, values.shape[1]),
                    "time": np.tile(self.times(generation or None)[: values.shape[1]], len(values)),
                    "value": values.ravel(),
                }
            )
            for name, generation, values in self._arrays()
        ]
        return pd.concat(tables, ignore_index=True)

    @property
    def series(self) -> list[str]:
        """The names of the series that were asked for."""
        return list(dict.fromkeys(name for name, _, _ in self._arrays()))

    def _arrays(self) -> Iterator[tuple[str, int, FloatArray]]:
        for name in FUND_SERIES + GENERATION_SERIES:
            if (series := getattr(self, name)) is not None:
                for generation, values in ({0: series} if name in FUND_SERIES else series).items():
                    yield name, generation, values


def monthly_paths(
    fund: Result,
    *,
    paths: Iterable[int] | None = None,
    generations: int | Iterable[int] | None = None,
    series: str | Iterable[str] = FUND_SERIES + GENERATION_SERIES,
    threads: int | None = None,
) -> MonthlyPaths:
    """Trace a simulated fund, and saving alone on the same paths, step by step.

    Parameters
    ----------
    fund : FundResult
        Or any other result that has a policy.
    paths : iterable of int, optional
        Row numbers of `fund`, by default all.
    generations : int or iterable of int, optional
        By default, the first that joins after t = 0.
    series : str or iterable of str, optional
        Any of the attributes of `MonthlyPaths`, by default all.
    threads : int, optional

    Returns
    -------
    MonthlyPaths

    Examples
    --------
    >>> fund = irsdc.simulate_fund("M2", irsdc.Policy(0.3, 0.1), paths=1000)
    >>> irsdc.monthly_paths(fund, paths=[0, 7], generations=41).fund_accounts[41].shape
    (2, 481)
    """
    workers = thread_count(threads)
    fund = as_fund(fund, workers)
    setting = fund.setting
    check_has_monthly_accounts(fund)
    ids = chosen_paths(setting, paths)
    names = [
        checks.choice("series", name, FUND_SERIES + GENERATION_SERIES)
        for name in checks.several("series", series)
    ]
    if generations is None:
        generations = first_full_generation(setting)
    elif not set(names) & set(GENERATION_SERIES):
        raise InputError(f"generations applies only to the series {', '.join(GENERATION_SERIES)}")
    cohorts = checks.integers("generations", generations, 1, setting.plan.horizon).tolist()

    points = {
        "funding_ratio": {0: total_steps(setting) + 1},
        "stock_share": {0: total_steps(setting)},
    }
    career = {i: len(_years_of(setting, i)) * setting.steps_per_year + 1 for i in cohorts}
    widths = {name: points.get(name, career) for name in names}
    size = 8 * len(ids) * sum(sum(by_cohort.values()) for by_cohort in widths.values())
    require_memory(size, "these monthly paths", "ask for fewer paths, generations or series")
    arrays = {
        name: {key: np.empty((len(ids), width)) for key, width in by_cohort.items()}
        for name, by_cohort in widths.items()
    }
    for rows in batches(len(ids), total_steps(setting)):
        for name, key, values in _trace(fund, PathSet(setting, workers, ids[rows]), names, cohorts):
            if name in arrays:
                arrays[name][key][rows] = values.T
    fields: dict[str, Any] = {name: by_key.get(0, by_key) for name, by_key in arrays.items()}
    return MonthlyPaths(setting=setting, policy=fund.policy, paths=ids, **fields)


def has_monthly_accounts(fund: FundResult) -> bool:
    return isinstance(fund.policy, Policy) and pays_level_lump_sums(fund.setting.plan)


def check_has_monthly_accounts(fund: FundResult) -> None:
    if has_monthly_accounts(fund):
        return
    reason = "rising pay and pensions are recorded as yearly rights, not as accounts"
    if fund.setting.plan.closure is not None:
        reason = "a fund that closes is wound up by yearly adjustments, not by indexation"
    if not isinstance(fund.policy, Policy):
        reason = f"a {type(fund.policy).__name__} adjusts rights only once a year"
    raise checks.refusal(
        "fund",
        f"must follow a Policy and pay lump sums out of level contributions, because {reason}; "
        f"see its adjustments and funding_ratio instead",
    )


def chosen_paths(setting: Setting, paths: Iterable[int] | None) -> IntArray:
    if paths is None:
        return np.arange(setting.paths)
    if not np.iterable(paths):
        # Elsewhere a single `paths` is a count, so here it could mean either.
        raise InputError(f"paths must list row numbers, such as [7] or range(100), got {paths!r}")
    return checks.integers("paths", paths, 0, setting.paths - 1)


def _years_of(setting: Setting, generation: int) -> range:
    return range(max(generation - setting.plan.generations, 0), generation)


def _trace(
    fund: FundResult, paths: PathSet, names: list[str], cohorts: list[int]
) -> Iterator[tuple[str, int, FloatArray]]:
    """(series, generation or 0, values of shape (points, paths)) for at least the series named."""
    setting, ids = paths.setting, np.asarray(paths.ids)
    steps, unit = setting.steps_per_year, setting.plan.contribution
    entry = entry_accounts(setting, ids)
    if {*FUND_SERIES, "fund_accounts"} & set(names):
        traced = paths.run(fund.policy, ["step_log_ratio", "step_share", "step_growth"])
        ratio = np.empty((total_steps(setting) + 1, len(ids)))
        np.exp(traced["step_log_ratio"], out=ratio[:-1])
        ratio[::steps] = fund.funding_ratio[ids].T
        yield "funding_ratio", 0, ratio
        yield "stock_share", 0, traced["step_share"]
        for i in cohorts if "fund_accounts" in names else ():
            yield "fund_accounts", i, unit * _accumulate(setting, i, traced["step_growth"], entry)
    if "dc_accounts" in names:
        growth = paths.run(Saver("dc", fund.policy.pi), ["step_growth"])["step_growth"]
        for i in cohorts:
            yield "dc_accounts", i, unit * _accumulate(setting, i, growth, entry)
    if {"life_cycle_accounts", "life_cycle_share"} & set(names):
        opening = entry_accounts(setting, ids, total_wealth=True)
        future = future_contributions(setting)
        geometric = wealth_is_geometric(setting)
        if geometric:
            growth = paths.run(Saver("life_cycle"), ["step_growth"])["step_growth"]
        for i in cohorts:
            # Contributions still to come, the next of them due at the end of the current year.
            to_come = np.outer(
                future[-len(_years_of(setting, i)) :],
                np.exp(-setting.market.r * (1 - np.arange(steps) / steps)),
            )
            to_come = np.append(to_come, 0.0)[:, None]
            if geometric:
                wealth = _accumulate(setting, i, growth, opening, future[0], contribution=0)
                account = wealth - to_come
            else:
                account = _self_financing(setting, ids, i, opening - future[:-1, None], to_come)
                wealth = np.maximum(account + to_come, 0)
            yield "life_cycle_accounts", i, unit * account
            with np.errstate(divide="ignore"):
                share = merton_share(setting) * wealth / account
            yield "life_cycle_share", i, share


def _self_financing(
    setting: Setting, ids: IntArray, generation: int, entry: FloatArray, to_come: FloatArray
) -> FloatArray:
    """A life-cycle account where cash does not earn r, so that it must be stepped on its own."""
    steps, service = setting.steps_per_year, setting.plan.generations - generation
    first, share = _years_of(setting, generation).start * steps, merton_share(setting)
    returns = step_returns(setting, ids)
    stock, cash = np.broadcast_arrays(returns.stock, returns.cash)
    values = np.empty((len(to_come), len(ids)))
    values[0] = entry[service] if service >= 0 else 0.0
    with np.errstate(over="ignore", invalid="ignore"):
        for step, account in enumerate(values[:-1]):
            account += step % steps == 0
            held, now = share * np.maximum(account + to_come[step], 0), first + step
            values[step + 1] = account * (1 + cash[now]) + held * (stock[now] - cash[now])
    if not (np.abs(values) < 1e100).all():
        raise InputError(
            f"life-cycle accounts overflow with a stock share of {share:.3g}; check sigma and gamma"
        )
    return values


def _accumulate(
    setting: Setting,
    generation: int,
    log_growth: FloatArray,
    entry: FloatArray,
    joining: float = 0.0,
    contribution: float = 1.0,
) -> FloatArray:
    steps, service = setting.steps_per_year, setting.plan.generations - generation
    years = _years_of(setting, generation)
    values = np.empty((len(years) * steps + 1, log_growth.shape[1]))
    values[0] = entry[service] if service >= 0 else joining
    for start, year in zip(range(0, len(values) - 1, steps), years, strict=True):
        values[start] += contribution
        growth = np.exp(np.cumsum(log_growth[year * steps : (year + 1) * steps], axis=0))
        values[start + 1 : start + steps + 1] = values[start] * growth
    return values
