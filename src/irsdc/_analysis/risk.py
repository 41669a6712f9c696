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
from .._inputs.membership.plan import has_members
from .._inputs.setting import thread_count
from .._inputs.value import fields_of
from .._public import public
from .._simulation.outcomes import FundResult
from .._simulation.result import Result, frame
from .._simulation.simulate import as_fund
from .._text.risk import risk_headline, risk_summary

if TYPE_CHECKING:
    import pandas as pd


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Risk(Result, wording=(risk_headline, risk_summary)):
    """A fund's risks. From its ruin on, a path counts as wholly underfunded, cut and short.

    Arrays have shape (T,), for the years that end at t = 1..T and the generations retiring then.

    Attributes
    ----------
    underfunding_probability : ndarray
        The chance that the funding ratio is under 1.
    underfunding_depth : ndarray
        The mean of 1 − ratio where it is under 1, and 0 where it never is.
    cut_probability : ndarray
        The chance that accounts lose value over the year, contributions aside.
    shortfall_probability : ndarray
        The chance that the benefit is less than the contributions paid for it.
    certainty_equivalent_spread : float
        The best-off generation's certainty equivalent over the worst-off's, less 1.
    horizon_deficit, horizon_deficit_share : float
        The mean of max(L − A, 0) at T over the paths that survive, in money and as a share of L.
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

    def to_frame(self) -> "pd.DataFrame":
        """The arrays, by year."""
        arrays = {k: v for k, v in fields_of(self).items() if isinstance(v, np.ndarray)}
        return frame({"year": np.arange(1, self.setting.plan.horizon + 1), **arrays}, "year")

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
    setting = fund.setting
    traced = PathSet(setting, workers).run(fund.policy, ["indexation", "final_liabilities"])
    gaps = (np.maximum(1 - np.nan_to_num(ratios), 0) for ratios in fund.funding_ratio.T[1:])
    underfunded, mean_gap = np.array([((gap > 0).mean(), gap.mean()) for gap in gaps]).T
    paid = setting.plan.generations * setting.plan.contribution
    deficit = share = np.nan
    if not fund.ruined.all():
        final_gap = np.maximum(1 - fund.funding_ratio[~fund.ruined, -1], 0)
        deficit = (final_gap * traced["final_liabilities"][0, ~fund.ruined]).mean()
        share = final_gap.mean()
    equivalents = fund.certainty_equivalents[has_members(setting.plan)]
    spread = equivalents.max() / equivalents.min() - 1 if equivalents.size else 0.0
    return Risk(
        setting=setting,
        policy=fund.policy,
        ruin_probability=fund.welfare.ruin_probability,
        underfunding_probability=underfunded,
        underfunding_depth=mean_gap / np.where(underfunded > 0, underfunded, 1),
        # NaN fails a comparison, so these count the ruined.
        cut_probability=1 - (traced["indexation"] >= 1).mean(axis=1),
        shortfall_probability=1 - (fund.benefits >= paid).mean(axis=0),
        certainty_equivalent_spread=float(spread),
        horizon_deficit=float(deficit),
        horizon_deficit_share=float(share),
    )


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
