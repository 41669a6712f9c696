"""The risks that expected utility does not show."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .._engine.paths import PathSet
from .._errors import InputError
from .._inputs import checks
from .._inputs.checks import FloatArray
from .._inputs.designs.indexation import Policy
from .._inputs.setting import thread_count
from .._inputs.value import fields_of
from .._simulation.outcomes import FundResult
from .._simulation.result import Result, amount, frame, labelled, paragraphs, percent

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Risk(Result):
    """Arrays have shape (T,), for the years that end at t = 1..T and the generations retiring then.

    From its ruin on, a path counts as wholly underfunded, cut and short.

    underfunding_probability: the funding ratio is under 1.
    underfunding_depth: the mean of 1 − ratio where it is; 0 where it never is.
    cut_probability: accounts lost value over the year, contributions aside.
    shortfall_probability: the benefit is less than the N contributions paid for it.
    certainty_equivalent_spread: the best-off generation's over the worst-off's, less 1.
    horizon_deficit: the mean of max(L − A, 0) at T over the paths that survive, in money.
    horizon_deficit_share: the same as a share of L.
    """

    policy: Policy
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

    def summary(self) -> str:
        policy = {"Policy": self.policy._describe()}
        return paragraphs(labelled(policy | self._findings()), self._inputs())

    def _findings(self) -> dict[str, str]:
        chances = self.underfunding_probability
        depth = np.average(self.underfunding_depth, weights=chances) if chances.any() else 0.0
        shortfalls = self.shortfall_probability
        worst = shortfalls.argmax()
        exposed = f"; {percent(shortfalls[worst])} for generation {worst + 1}, the most exposed"
        counted = "; from then on they count as underfunded, cut and short"
        findings = {
            "Ruin": f"{percent(self.ruin_probability)} of paths"
            + (counted if self.ruin_probability else ""),
            "Underfunding": f"in {percent(chances.mean())} of years, "
            f"by {percent(depth)} of the liabilities on average",
            "Cuts": f"accounts lose value in {percent(self.cut_probability.mean())} of years",
            "Shortfall": f"{percent(shortfalls.mean())} of benefits are less than the "
            f"contributions paid{exposed if shortfalls.any() else ''}",
        }
        if self.ruin_probability == 1:
            return findings | {"Spread, deficit": "undefined (NaN), since no path survives"}
        return findings | {
            "Spread": f"the best-off generation's certainty equivalent is "
            f"{percent(self.certainty_equivalent_spread)} above the worst-off's",
            "Deficit left": f"{amount(self.horizon_deficit)} on average at the horizon, or "
            f"{percent(self.horizon_deficit_share)} of the liabilities; a surplus counts as 0",
        }

    def _headline(self) -> str:
        return f"{self.policy._describe()}; underfunded {self._findings()['Underfunding']}"


def risk(fund: FundResult, *, threads: int | None = None) -> Risk:
    """Measure a simulated fund's underfunding, cuts, shortfalls, fairness and final deficit."""
    setting = checks.instance("fund", fund, FundResult).setting
    traced = PathSet(setting, thread_count(threads)).run(
        fund.policy, ["indexation", "final_liabilities"]
    )
    gaps = (np.maximum(1 - np.nan_to_num(ratios), 0) for ratios in fund.funding_ratio.T[1:])
    underfunded, mean_gap = np.array([((gap > 0).mean(), gap.mean()) for gap in gaps]).T
    paid = setting.plan.generations * setting.plan.contribution
    deficit = share = np.nan
    if not fund.ruined.all():
        final_gap = np.maximum(1 - fund.funding_ratio[~fund.ruined, -1], 0)
        deficit = (final_gap * traced["final_liabilities"][0, ~fund.ruined]).mean()
        share = final_gap.mean()
    equivalents = fund.certainty_equivalents
    return Risk(
        setting=setting,
        policy=fund.policy,
        ruin_probability=fund.welfare.ruin_probability,
        underfunding_probability=underfunded,
        underfunding_depth=mean_gap / np.where(underfunded > 0, underfunded, 1),
        # NaN fails a comparison, so these count the ruined.
        cut_probability=1 - (traced["indexation"] >= 1).mean(axis=1),
        shortfall_probability=1 - (fund.benefits >= paid).mean(axis=0),
        certainty_equivalent_spread=float(equivalents.max() / equivalents.min() - 1),
        horizon_deficit=float(deficit),
        horizon_deficit_share=float(share),
    )


def representative_scenarios(
    fund: FundResult, percentiles: float | Iterable[float] = (10, 50, 90)
) -> dict[float, int]:
    """The row of `fund` at each percentile of the planner's utility, among surviving paths."""
    survivors = np.flatnonzero(~checks.instance("fund", fund, FundResult).ruined)
    if not survivors.size:
        raise InputError("fund must have a path that survives, but every one is ruined")
    ranked = survivors[np.argsort(fund.path_equivalents[survivors], kind="stable")]
    levels = [
        checks.number("percentiles", level, minimum=0, maximum=100)
        for level in checks.several("percentiles", percentiles)
    ]
    return {level: int(ranked[round(level / 100 * (len(ranked) - 1))]) for level in levels}
