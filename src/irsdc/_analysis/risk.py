"""The risks that expected utility does not show."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .._engine.paths import PathSet
from .._errors import InputError
from .._inputs import checks
from .._inputs.checks import FloatArray
from .._inputs.designs import Design
from .._inputs.membership.ending import last_year
from .._inputs.membership.headcounts import has_members
from .._inputs.membership.mortality import remaining_survival
from .._inputs.membership.opening import career_contributions
from .._inputs.membership.plan import simulated_years
from .._inputs.setting import Setting, surprise_of, thread_count
from .._inputs.stakes import judged
from .._inputs.value import fields_of
from .._public import public
from .._simulation.outcomes import FundResult, pensions_paid
from .._simulation.result import Result, frame
from .._simulation.roll import roll_of
from .._simulation.simulate import as_fund

if TYPE_CHECKING:
    import pandas as pd

_ROUNDING = 1e-12


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Risk(Result):
    """A fund's risks. From its ruin on, a path counts as wholly underfunded, cut and short.

    Arrays have an entry for each year that the fund runs, which ends at t = 1, 2 and so on. That is
    T years, or with a pension until generation T has died.

    Attributes
    ----------
    underfunding_probability : ndarray
        The chance that the funding ratio is under 1, before the year's adjustment.
    underfunding_depth : ndarray
        The mean of 1 − ratio where it is under 1, and 0 where it never is.
    cut_probability : ndarray
        The chance of a cut: that the year's adjustment lowers every right in money of the day.
    cumulative_cut_probability : ndarray
        The chance of at least one cut so far.
    cut_depth : ndarray
        The mean share that is lost where there is a cut, and 0 where there never is.
    deep_cut : float
        One cut in 20 takes at least this share. It and the two arrays before it are None in a
        result that the first release stored.
    below_inflation_probability, cumulative_below_inflation_probability : ndarray
        The chance that rights rise by less than prices, or fall: in the year, and at least once so
        far. Without inflation that is the chance of a cut. Older stored results have None.
    shortfall_probability : ndarray of shape (T,)
        By generation, the chance of getting back less than was paid in, all in money of the day.
        Each pension is weighted by the chance of living to draw it.
    certainty_equivalent_spread : float
        The best-off generation's certainty equivalent over the worst-off's, less 1.
    horizon_deficit, horizon_deficit_share : float
        The mean of max(L − A, 0) after the last year's adjustment, over the paths that survive. It
        is in today's money, at the prices of t = 0, and as a share of L.
    ruin_probability : float
    policy : Design

    Notes
    -----
    The paper's fund is a `Policy` in a plan without pay, inflation or pension. There the fields and
    methods that are named after cuts measure a rarer event: a year in which accounts lose value.
    Its chance of a cut is `below_inflation_probability`.
    """

    policy: Design
    ruin_probability: float
    underfunding_probability: FloatArray
    underfunding_depth: FloatArray
    cut_probability: FloatArray
    shortfall_probability: FloatArray
    certainty_equivalent_spread: float
    horizon_deficit: float
    horizon_deficit_share: float
    cumulative_cut_probability: FloatArray | None = None
    cut_depth: FloatArray | None = None
    deep_cut: float | None = None
    below_inflation_probability: FloatArray | None = None
    cumulative_below_inflation_probability: FloatArray | None = None

    def to_frame(self) -> "pd.DataFrame":
        """The arrays, by year. Those who retire after year T are not judged: no shortfall (NaN)."""
        years = len(self.cut_probability)
        arrays = {
            name: np.append(values, np.full(years - len(values), np.nan))
            for name, values in fields_of(self).items()
            if isinstance(values, np.ndarray)
        }
        return frame({"year": np.arange(1, years + 1), **arrays}, "year")

    def cut_probability_within(self, years: int = 20) -> float:
        """The chance of at least one cut in the first years. For the paper's fund, see `Risk`.

        Parameters
        ----------
        years : int, default 20

        Returns
        -------
        float
        """
        chances, _ = cut_measures(self)
        return float(chances[checks.integer("years", years, 1, len(chances)) - 1])

    def below_inflation_probability_within(self, years: int = 20) -> float:
        """The chance that rights rise by less than prices in at least one of the first years.

        Parameters
        ----------
        years : int, default 20

        Returns
        -------
        float
        """
        if (chances := self.cumulative_below_inflation_probability) is None:
            raise InputError(
                "this stored result has no chance of a year below inflation; "
                "irsdc.risk(result) measures it"
            )
        return float(chances[checks.integer("years", years, 1, len(chances)) - 1])

    @property
    def mean_cut_depth(self) -> float:
        """The share that a cut takes, on average over all cuts."""
        chances, (_, depths) = self.cut_probability, cut_measures(self)
        return float(np.average(depths, weights=chances)) if chances.any() else 0.0

    @property
    def mean_underfunding_depth(self) -> float:
        """The depth of underfunding, over all the years and paths that are underfunded."""
        chances = self.underfunding_probability
        return float(np.average(self.underfunding_depth, weights=chances)) if chances.any() else 0.0

    @property
    def shortfall_share(self) -> float:
        """The chance of a shortfall, on average over the generations that have members."""
        chances = self.shortfall_probability[has_members(self.setting.plan)]
        return float(chances.mean()) if chances.size else 0.0

    @property
    def most_exposed_generation(self) -> int | None:
        """The generation with members that is likeliest to fall short, or None if none ever is."""
        chances = self.shortfall_probability * has_members(self.setting.plan)
        return int(chances.argmax()) + 1 if chances.any() else None


def share_of_years(risks: Risk, chances: FloatArray) -> float:
    """The mean of a yearly chance, over the years in which the fund has members."""
    return float(chances[: _years_lived(risks.setting)].mean())


def _years_lived(setting: Setting) -> int:
    return last_year(setting.plan, surprise_of(setting).mortality)


def cut_measures(risks: Risk) -> tuple[FloatArray, FloatArray]:
    """The chance of a cut so far and the depth of cuts, which old results lack."""
    if risks.cumulative_cut_probability is None or risks.cut_depth is None:
        raise InputError(
            f"this result of irsdc {risks.version} has only the yearly chance of a cut; "
            f"irsdc.risk(result) measures the rest"
        )
    return risks.cumulative_cut_probability, risks.cut_depth


def risk(fund: Result, *, threads: int | None = None) -> Risk:
    """Measure a fund's underfunding, cuts, shortfalls, inequality and final deficit.

    Parameters
    ----------
    fund : FundResult
        Or any other result that has a policy, such as an `Optimum`.
    threads : int, optional

    Returns
    -------
    Risk

    Examples
    --------
    >>> fund = irsdc.simulate_fund("M2", irsdc.Policy(0.3, 0.1), paths=1000)
    >>> irsdc.risk(fund).cut_probability.shape
    (80,)
    """
    workers = thread_count(threads)
    fund = as_fund(fund, workers)
    traced = _traced(fund, PathSet(fund.setting, workers))
    # The paper's fund has accounts where the others have rights.
    return _measure(fund, traced, "indexation" if fund.adjustments is None else "adjustments")


def risk_to_rights(fund: FundResult, paths: PathSet) -> Risk:
    """As `risk`, but even for the paper's fund the figures on cuts are those of its rights."""
    return _measure(fund, _traced(fund, paths), "adjustments")


def _traced(fund: FundResult, paths: PathSet) -> dict[str, FloatArray]:
    names = ["indexation", "adjustments"] if fund.adjustments is None else []
    traced = paths.run(fund.policy, [*names, "settled"])
    return traced if fund.adjustments is None else traced | {"adjustments": fund.adjustments.T}


def _measure(fund: FundResult, traced: dict[str, FloatArray], factor_name: str) -> Risk:
    setting, factors = fund.setting, traced[factor_name]
    underfunded, underfunding_depth = _falls(fund.funding_ratio.T[1:], _rounding(fund))
    # NaN fails a comparison, so these count the ruined.
    uncut = factors >= 1
    kept_up = traced["adjustments"] >= np.exp(setting.plan.inflation) * (1 - _ROUNDING)
    kept_up[_years_lived(setting) :] = True
    depths = 1 - np.fmax(factors[~uncut], 0)
    deficit, share = _final_deficit(fund, traced)
    equivalents = fund.certainty_equivalents[judged(setting)[-setting.plan.horizon :]]
    spread = equivalents.max() / equivalents.min() - 1 if equivalents.size else 0.0
    return Risk(
        setting=setting,
        policy=fund.policy,
        ruin_probability=fund.welfare.ruin_probability,
        underfunding_probability=underfunded,
        underfunding_depth=underfunding_depth,
        cut_probability=1 - uncut.mean(axis=1),
        cumulative_cut_probability=1 - np.logical_and.accumulate(uncut).mean(axis=1),
        cut_depth=_falls(factors)[1],
        deep_cut=float(np.quantile(depths, 0.95)) if depths.size else 0.0,
        below_inflation_probability=1 - kept_up.mean(axis=1),
        cumulative_below_inflation_probability=1 - np.logical_and.accumulate(kept_up).mean(axis=1),
        shortfall_probability=_shortfall_probability(fund),
        certainty_equivalent_spread=float(spread),
        horizon_deficit=deficit,
        horizon_deficit_share=share,
    )


def _rounding(fund: FundResult) -> float:
    """A funding ratio this close to 1 is 1. The paper's fund keeps it there exactly."""
    return 0.0 if fund.adjustments is None else _ROUNDING


def _gap(values: FloatArray, rounding: float) -> FloatArray:
    """How far each value is under 1. Ruin leaves nothing."""
    gap = 1 - np.fmax(values, 0)
    return np.where(gap > rounding, gap, 0.0)


def _falls(by_year: FloatArray, rounding: float = 0.0) -> tuple[FloatArray, FloatArray]:
    """For each year, the chance that a value is under 1, and how far under it then is."""
    gaps = (_gap(values, rounding) for values in by_year)
    chance, mean_gap = np.array([((gap > 0).mean(), gap.mean()) for gap in gaps]).T
    return chance, mean_gap / np.where(chance > 0, chance, 1)


def _shortfall_probability(fund: FundResult) -> FloatArray:
    plan = fund.setting.plan
    alive, paid = (
        remaining_survival(plan, surprise_of(fund.setting).mortality)[0],
        career_contributions(fund.setting),
    )
    covered = [(pensions_paid(fund, i) @ alive >= cost).mean() for i, cost in enumerate(paid, 1)]
    return np.where(
        roll_of(fund.setting).has_figures[-plan.horizon :], np.subtract(1.0, covered), 0
    )


def _final_deficit(fund: FundResult, traced: dict[str, FloatArray]) -> tuple[float, float]:
    """The mean deficit once the last adjustment is made, in today's money and as a share."""
    if fund.ruined.all():
        return np.nan, np.nan
    plan, alive = fund.setting.plan, ~fund.ruined
    liabilities, ratio = traced["settled"][:, alive]
    gap = _gap(ratio, _rounding(fund))
    deflator = np.exp(-plan.inflation * simulated_years(plan))
    return float((gap * liabilities).mean() * deflator), float(gap.mean())


def representative_scenarios(
    fund: FundResult, percentiles: float | Iterable[float] = (10, 50, 90)
) -> dict[float, int]:
    """The row of `fund` at each percentile of the planner's utility, among surviving paths.

    Parameters
    ----------
    fund : FundResult
    percentiles : float or iterable of float, default (10, 50, 90)

    Returns
    -------
    dict
        Row numbers by percentile.
    """
    survivors = np.flatnonzero(~checks.instance("fund", fund, FundResult).ruined)
    if not survivors.size:
        raise InputError("fund must have a path that survives, but every one is ruined")
    ranked = survivors[np.argsort(fund.path_equivalents[survivors], kind="stable")]
    levels = [
        checks.number("percentiles", level, minimum=0, maximum=100)
        for level in checks.several("percentiles", percentiles)
    ]
    return {level: int(ranked[round(level / 100 * (len(ranked) - 1))]) for level in levels}
