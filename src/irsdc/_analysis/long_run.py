"""The same fund and policy, run on past the horizon to see who pays for the generations in it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._engine.paths import PathSet
from .._inputs import checks, limits
from .._inputs.checks import FloatArray
from .._inputs.designs import Design
from .._inputs.membership.plan import Plan
from .._inputs.savers import GlidePath, benchmark_name, checked_benchmark
from .._inputs.setting import (
    Keywords,
    Setting,
    checked_policy,
    longest_horizon,
    thread_count,
    with_horizon,
)
from .._inputs.surprise import Surprise
from .._public import public
from .._simulation.calls import MarketOrResult, public_call, setting_of
from .._simulation.gains import (
    Benchmark,
    equivalents_of,
    gains_between,
    generation_output,
    stored_evidence,
)
from .._simulation.noise import separate_margins
from .._simulation.result import Result, frame
from .._simulation.roll import generations_part, pensioners_part, roll_of
from .._simulation.verdicts import Evidence, Ruin
from .._simulation.welfare import Doubt, Welfare, planner_welfare
from .by_age import age_table

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_YEARS = 300


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LongRun(Result):
    """A policy's welfare and gains over many years. Arrays have one value for each generation.

    Attributes
    ----------
    welfare : Welfare
        The planner's, over all of the `years`.
    gains, gain_errors : ndarray of shape (years,)
        The percentage by which a generation's certainty equivalent is above its benchmark's.
    gain_margins : ndarray of shape (years,)
        As in `Comparison`.
    pensioner_equivalents, pensioner_gains, pensioner_gain_errors, pensioner_gain_margins : ndarray
        The fund's figures for those retired at t = 0, as in `Comparison`.
    certainty_equivalents, standard_errors, benchmark_equivalents : ndarray of shape (years,)
    years, years_asked : int
        The first is smaller where a scenario set, given shocks or the population end too soon.
    benchmark_ruin_probability : float
    unreliable : tuple of str
        Those of the fund and the benchmark in which a few paths carry some generation's utility.
    policy, against, setting
        As they were given. The setting keeps its own horizon.
    """

    policy: Design
    against: str | GlidePath
    years: int
    years_asked: int
    welfare: Welfare
    gains: FloatArray
    gain_errors: FloatArray
    certainty_equivalents: FloatArray
    standard_errors: FloatArray
    benchmark_equivalents: FloatArray
    benchmark_ruin_probability: float
    unreliable: tuple[str, ...]
    gain_margins: FloatArray | None = None
    pensioner_equivalents: FloatArray | None = None
    pensioner_gains: FloatArray | None = None
    pensioner_gain_errors: FloatArray | None = None
    pensioner_gain_margins: FloatArray | None = None

    @property
    def standings(self) -> NDArray[np.str_]:
        """Where each generation stands, as in `Comparison.standings`."""
        return long_run_evidence(self).standings[-self.years :]

    @property
    def losers_past_horizon(self) -> tuple[int, ...]:
        """The generations past the horizon that are clearly worse off, the worst off first."""
        losers = np.flatnonzero(self.standings == "worse")
        losers = losers[losers >= self.setting.plan.horizon]
        return tuple((losers[self.gains[losers].argsort(kind="stable")] + 1).tolist())

    def by_age(self) -> "pd.DataFrame":
        """The gains by age today, pensioners included, and then by year of joining.

        Returns
        -------
        pandas.DataFrame
            A row for each generation that has members, oldest first, with its `age_today` or else
            its `year_of_joining`, its `members`, and each figure's standard error and standing.
        """
        plan = self.setting.plan.with_horizon(self.years)
        return age_table(plan, {"gain_percent": long_run_evidence(self)})

    def to_frame(self) -> "pd.DataFrame":
        """The arrays and the standings, by generation."""
        columns = {
            "generation": np.arange(1, self.years + 1),
            "certainty_equivalent": self.certainty_equivalents,
            "standard_error": self.standard_errors,
            "benchmark": self.benchmark_equivalents,
            "gain_percent": self.gains,
            "gain_error": self.gain_errors,
            "standing": self.standings,
        }
        return frame(columns, "generation")


def long_run_evidence(later: LongRun) -> Evidence:
    margins = later.gain_margins
    if margins is None:
        margins = separate_margins(later.setting, later.gain_errors)
    return stored_evidence(
        later.setting,
        [later.pensioner_gains, later.pensioner_gain_errors, later.pensioner_gain_margins],
        [later.gains, later.gain_errors, margins],
        Ruin(later.welfare.ruin_probability, later.benchmark_ruin_probability),
    )


@public_call
def long_run(
    market: MarketOrResult,
    policy: Design | None = None,
    years: int = 300,
    against: str | GlidePath = "life_cycle",
    *,
    gamma: float = 3.0,
    beta: float = 0.98,
    plan: Plan | None = None,
    paths: int | float | None = None,
    seed: int = 0,
    steps_per_year: int | None = None,
    scheme: str | None = None,
    sampling: str = "random",
    shocks: ArrayLike | None = None,
    surprise: Surprise | None = None,
    weights: str | None = None,
    threads: int | None = None,
) -> LongRun:
    """Run a fund on past its horizon, and measure its welfare and each generation's gain.

    A population goes on by ageing, with as many entrants as in its last year. A scenario set goes
    as far as it reaches, and a population without entrants as long as it has members at work.

    Parameters
    ----------
    market : Market, str or result
        A market, a name such as "M2", or an earlier result, whose inputs are then the defaults.
    policy : Design
        It may be left out where `market` is a result that has one.
    years : int, default 300
        The number of generations to judge.
    against : {"life_cycle", "dc", "no_borrowing", "drawdown"} or GlidePath, default "life_cycle"
        The way of saving alone to measure against.
    gamma, beta, plan, paths, seed, steps_per_year, scheme, sampling, shocks, surprise, weights
        See `Setting`.
    threads : int, optional
        By default, all that this process may use. Results do not depend on it.

    Returns
    -------
    LongRun

    Examples
    --------
    >>> later = irsdc.long_run("M2", irsdc.Policy(pi=0.245, theta=0.0098), gamma=10)
    >>> str(later.standings[40]), str(later.standings[-1])
    ('better', 'worse')
    """
    keywords = Keywords(
        gamma, beta, plan, paths, seed, steps_per_year, scheme, sampling, shocks, surprise, weights
    )
    setting, workers = setting_of(market, keywords), thread_count(threads)
    years = checks.integer("years", years, 1, limits.MAX_HORIZON)
    far = PathSet(with_horizon(setting, min(years, longest_horizon(setting))), workers)
    later = run_long(
        setting, far, checked_policy(setting, policy), checked_benchmark(against), years
    )
    Doubt(setting, later.welfare, later.unreliable).warn(stacklevel=3)
    return later


def run_long(
    setting: Setting, far: PathSet, policy: Design, against: str | GlidePath, years_asked: int
) -> LongRun:
    """`far` holds the paths of `setting` with a longer horizon."""
    theirs = Benchmark(far, against).equivalents(policy)
    outputs = far.run(policy, [generation_output(far)])
    ours = equivalents_of(far.setting, outputs)
    plan, roll = far.setting.plan, roll_of(far.setting)
    evidence = gains_between(far.setting, ours, theirs, roll)
    values, errors, others = np.where(
        roll.has_figures, [ours.values, ours.errors, theirs.values], np.nan
    )
    both = {"fund": ours, benchmark_name(against): theirs}
    return LongRun(
        setting=setting,
        policy=policy,
        against=against,
        years=far.setting.plan.horizon,
        years_asked=years_asked,
        welfare=planner_welfare(far.setting, outputs),
        gains=generations_part(plan, evidence.gains),
        gain_errors=generations_part(plan, evidence.errors),
        gain_margins=generations_part(plan, evidence.margins),
        certainty_equivalents=generations_part(plan, values),
        standard_errors=generations_part(plan, errors),
        benchmark_equivalents=generations_part(plan, others),
        pensioner_equivalents=pensioners_part(plan, values),
        pensioner_gains=pensioners_part(plan, evidence.gains),
        pensioner_gain_errors=pensioners_part(plan, evidence.errors),
        pensioner_gain_margins=pensioners_part(plan, evidence.margins),
        benchmark_ruin_probability=theirs.ruin_probability,
        unreliable=tuple(name for name, values in both.items() if not values.reliable),
    )
