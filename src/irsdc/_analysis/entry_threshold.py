"""The funding ratio under which a newcomer who may choose would stay out.

The newcomer is generation N, who joins at t = 0 with nothing. If newcomers stay out the fund loses
its future members, which the paper calls discontinuity risk.
"""

import functools
import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._engine.batches import batches
from .._engine.paths import PathSet
from .._inputs import checks
from .._inputs.checks import FloatArray
from .._inputs.designs import Design
from .._inputs.membership.plan import Plan, last_supported_generation, opens_without_accounts
from .._inputs.savers import GlidePath, checked_benchmark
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
from .._simulation.gains import Benchmark, gains_between, simulated_equivalents
from .._simulation.objective import DEFAULT_MEMORY_BUDGET
from .._simulation.result import Result, frame
from .._simulation.verdicts import ROUNDING, Joining, Ruin, joining

if TYPE_CHECKING:
    import pandas as pd

_RATIOS = np.array([0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 1, 1.25, 1.6, 2.2, 3, 5, 10, 20])


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EntryThreshold(Result):
    """When a newcomer is better off joining the fund than saving alone.

    Attributes
    ----------
    outcome : str
        It is "joins above" where there is a threshold, and "always joins" or "never joins" where
        one choice holds at all of the `ratios`. It is "too often ruined" where the answer would
        rest on the survivors of a side that is ruined on over 0.5% of paths, and "too close to
        call" where it would rest on noise.
    funding_ratio, standard_error : float or None
        The threshold, if there is one. It stands even if the fund is too often ruined only at far
        higher ratios.
    share_of_years_below : float
        The fraction of years up to the horizon that end under it, or in ruin. Without a threshold
        it counts those under the lowest of the `ratios` from which joining is safe and no worse.
    ratios, gains, gain_errors, ruin_probabilities : ndarray
        Funding ratios from 0.05 to 20, and on joining at each the newcomer's gain in percent and
        the chance that the fund is ruined in that member's time. A gain is NaN if it always is.
    benchmark_ruin_probability : float
    policy, against
        As they were given.
    """

    policy: Design
    against: str | GlidePath
    outcome: Joining
    funding_ratio: float | None
    standard_error: float | None
    share_of_years_below: float
    ratios: FloatArray
    gains: FloatArray
    gain_errors: FloatArray
    ruin_probabilities: FloatArray
    benchmark_ruin_probability: float = 0.0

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
    surprise: Surprise | None = None,
    weights: str | None = None,
    threads: int | None = None,
) -> EntryThreshold:
    """Find the funding ratio under which a newcomer stays out, and how often the fund is under it.

    Parameters
    ----------
    market : Market, str or result
        A market, a name such as "M2", or an earlier result, whose inputs are then the defaults.
    policy : Design
        It may be left out where `market` is a result that has one.
    against : {"life_cycle", "dc", "no_borrowing", "drawdown"} or GlidePath, default "life_cycle"
        The way of saving alone to measure against.
    gamma, beta, plan, paths, seed, steps_per_year, scheme, sampling, shocks, surprise, weights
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
    keywords = Keywords(
        gamma, beta, plan, paths, seed, steps_per_year, scheme, sampling, shocks, surprise, weights
    )
    setting, workers = setting_of(market, keywords), thread_count(threads)
    design, against = checked_policy(setting, policy), checked_benchmark(against)
    career = _newcomers_setting(setting)
    stored = PathSet(career, workers)
    stored.store(DEFAULT_MEMORY_BUDGET)
    theirs = Benchmark(stored, against).equivalents(design)

    @functools.cache
    def newcomer(ratio: float) -> _Newcomer:
        opening = replace(career, plan=replace(career.plan, initial_funding_ratio=ratio))
        reopened = PathSet(opening, workers)
        reopened.share_market(stored)
        ours = simulated_equivalents(reopened, design)
        evidence = gains_between(opening, ours, theirs)
        return _Newcomer(evidence.gains[-1], evidence.errors[-1], evidence.ruin.ours)

    def advantage(ratio: float) -> float:
        return float(np.nan_to_num(newcomer(ratio).gain, nan=-100)) + ROUNDING

    gains, errors, ruin = np.array([newcomer(ratio) for ratio in _RATIOS]).T
    outcome, first = joining(gains, errors, ruin, theirs.ruin_probability)
    threshold = error = None
    if outcome == "joins above":
        from scipy.optimize import brentq

        root = float(brentq(advantage, _RATIOS[first - 1], _RATIOS[first], rtol=1e-6))
        if Ruin(newcomer(root).ruin).decides:
            outcome = "too often ruined"
        else:
            step = root / 50
            slope = (advantage(root + step) - advantage(root - step)) / (2 * step)
            threshold, error = root, float(newcomer(root).error / slope) if slope > 0 else math.inf
    below = float(first > 0)
    if 0 < first < len(_RATIOS):
        below = _share_below(setting, workers, design, threshold or _RATIOS[first])
    return EntryThreshold(
        setting=setting,
        policy=design,
        against=against,
        outcome=outcome,
        funding_ratio=threshold,
        standard_error=error,
        share_of_years_below=below,
        ratios=_RATIOS.copy(),
        gains=gains,
        gain_errors=errors,
        ruin_probabilities=ruin,
        benchmark_ruin_probability=theirs.ruin_probability,
    )


class _Newcomer(NamedTuple):
    gain: float
    error: float
    ruin: float


def _newcomers_setting(setting: Setting) -> Setting:
    """The setting whose last generation is the one that joins at t = 0."""
    plan = setting.plan
    if plan.members is not None:
        raise checks.refusal(
            "members",
            "cannot be used: a membership fixes the assets, so there is no opening ratio to vary; "
            "compare gives the gains of those who join",
        )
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
