"""The funding ratio under which a newcomer who may choose would stay out.

The newcomer is generation N, who joins at t = 0 with nothing. If newcomers stay out the fund loses
its future members, which the paper calls discontinuity risk.
"""

import functools
import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._engine.batches import batches
from .._engine.paths import PathSet
from .._inputs import checks
from .._inputs.checks import FloatArray
from .._inputs.designs import Design
from .._inputs.membership.plan import Plan, last_supported_generation, opens_without_accounts
from .._inputs.savers import GlidePath, checked_benchmark
from .._inputs.setting import Setting, checked_policy, longest_horizon, with_horizon
from .._public import public
from .._simulation.benchmarks import Benchmark
from .._simulation.calls import MarketOrResult, public_call, resolve
from .._simulation.gains import ROUNDING
from .._simulation.result import Result, frame
from .._text.who_pays import threshold_headline, threshold_summary

if TYPE_CHECKING:
    import pandas as pd

_RATIOS = np.array([0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 1, 1.25, 1.6, 2.2, 3, 5, 10, 20])


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EntryThreshold(Result, wording=(threshold_headline, threshold_summary)):
    """When a newcomer is better off joining the fund than saving alone.

    Attributes
    ----------
    outcome : {"joins above", "always joins", "never joins"}
        The last two mean that there is no threshold among the `ratios`.
    funding_ratio, standard_error : float or None
        The threshold, if there is one.
    share_of_years_below : float
        The fraction of years up to the horizon that end under it, or in ruin. Without a threshold
        it is 0 or 1.
    ratios, gains, gain_errors, ruin_probabilities : ndarray
        Funding ratios from 0.05 to 20, and on joining at each the newcomer's gain in percent and
        the chance that the fund is ruined in that member's time. A gain is NaN if it always is.
    policy, against
        As they were given.
    """

    policy: Design
    against: str | GlidePath
    outcome: Literal["joins above", "always joins", "never joins"]
    funding_ratio: float | None
    standard_error: float | None
    share_of_years_below: float
    ratios: FloatArray
    gains: FloatArray
    gain_errors: FloatArray
    ruin_probabilities: FloatArray

    def to_frame(self) -> "pd.DataFrame":
        """The newcomer's gain, by the funding ratio on joining."""
        columns = {
            "funding_ratio": self.ratios,
            "gain_percent": self.gains,
            "gain_error": self.gain_errors,
            "ruin_probability": self.ruin_probabilities,
        }
        return frame(columns, "funding_ratio")


@public_call
def entry_threshold(
    market: MarketOrResult,
    policy: Design | None = None,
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
    threads: int | None = None,
) -> EntryThreshold:
    """Find the funding ratio under which a newcomer stays out, and how often the fund is under it.

    Parameters
    ----------
    market : Market, str or result
        A market, a name such as "M2", or an earlier result, whose inputs are then the defaults.
    policy : Design
        It may be left out where `market` is a result that has one.
    against : {"life_cycle", "dc", "no_borrowing"} or GlidePath, default "life_cycle"
        The way of saving alone to measure against.
    gamma, beta, plan, paths, seed, steps_per_year, scheme, sampling, shocks
        See `Setting`.
    threads : int, optional
        By default, all that this process may use. Results do not depend on it.

    Returns
    -------
    EntryThreshold

    Examples
    --------
    >>> door = irsdc.entry_threshold("M2", irsdc.Policy(pi=0.181, theta=0.0306), gamma=10)
    >>> round(door.funding_ratio, 1), round(door.share_of_years_below, 1)
    (0.9, 0.3)
    """
    setting, workers = resolve(locals())
    design, against = checked_policy(setting, policy), checked_benchmark(against)
    career = _newcomers_setting(setting)
    benchmark = Benchmark(PathSet(career, workers), against)

    @functools.cache
    def newcomer(ratio: float) -> tuple[float, float, float]:
        opening = replace(career, plan=replace(career.plan, initial_funding_ratio=ratio))
        gains = benchmark.gains(design, PathSet(opening, workers).run(design, [benchmark.output]))
        return gains.percent[-1], gains.errors[-1], gains.fund.ruin_probability

    def advantage(ratio: float) -> float:
        return float(np.nan_to_num(newcomer(ratio)[0], nan=-100)) + ROUNDING

    stays_out = np.flatnonzero([advantage(ratio) < 0 for ratio in _RATIOS])
    threshold = error = None
    if len(stays_out) > 0 and stays_out[-1] + 1 < len(_RATIOS):
        from scipy.optimize import brentq

        low, high = _RATIOS[stays_out[-1] :][:2]
        threshold = float(brentq(advantage, low, high, rtol=1e-6))
        step = threshold / 50
        slope = (advantage(threshold + step) - advantage(threshold - step)) / (2 * step)
        error = float(newcomer(threshold)[1] / slope) if slope > 0 else math.inf
    gains, errors, ruin = np.array([newcomer(ratio) for ratio in _RATIOS]).T
    return EntryThreshold(
        setting=setting,
        policy=design,
        against=against,
        outcome="joins above" if threshold else "never joins" if len(stays_out) else "always joins",
        funding_ratio=threshold,
        standard_error=error,
        share_of_years_below=_share_below(setting, workers, design, threshold)
        if threshold
        else float(len(stays_out) > 0),
        ratios=_RATIOS.copy(),
        gains=gains,
        gain_errors=errors,
        ruin_probabilities=ruin,
    )


def _newcomers_setting(setting: Setting) -> Setting:
    """The setting whose last generation is the one that joins at t = 0."""
    plan = setting.plan
    if opens_without_accounts(plan) or plan.generations == 1:
        raise checks.refusal(
            "entry", "must give members accounts at t = 0, or the funding ratio then has no meaning"
        )
    if last_supported_generation(plan) < plan.generations:
        raise checks.refusal(
            "population",
            "must have members at work until a newcomer is paid; use one with entrants",
        )
    if longest_horizon(setting) < plan.generations:
        raise checks.refusal(
            "market",
            f"must reach a horizon of {plan.generations}, a newcomer's whole career, but its "
            f"returns or shocks reach {longest_horizon(setting)}",
        )
    return with_horizon(setting, plan.generations)


def _share_below(setting: Setting, threads: int, design: Design, threshold: float) -> float:
    above, ids, horizon = 0, range(setting.paths), setting.plan.horizon
    for rows in batches(setting.paths, horizon):
        ratios = PathSet(setting, threads, ids[rows]).run(design, ["funding_ratio"])[
            "funding_ratio"
        ]
        above += int(np.count_nonzero(ratios[1 : horizon + 1] >= threshold))
    return 1 - above / (setting.paths * horizon)
