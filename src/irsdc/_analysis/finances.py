"""A fund's money: what it opens with, what flows in and out, and what its accrual costs."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .._engine.paths import PathSet
from .._inputs.checks import FloatArray
from .._inputs.designs import Design
from .._inputs.membership.contributions import contributions
from .._inputs.membership.ending import last_year
from .._inputs.membership.headcounts import working_headcounts
from .._inputs.membership.opening import balance_sheet
from .._inputs.membership.plan import years_from
from .._inputs.membership.valuation import accrual_cost, discount_rates, planned_increase
from .._inputs.setting import surprise_of, thread_count
from .._public import public
from .._simulation.outcomes import QUANTILES, quantiles_with_ruin
from .._simulation.result import Result, frame, policy_of

if TYPE_CHECKING:
    import pandas as pd


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Finances(Result):
    """A fund's opening balance sheet and its yearly cash flows, for all members together.

    Attributes
    ----------
    assets, worker_liabilities, pensioner_liabilities, funding_ratio : float
        At t = 0, before that year's cash flows. Workers are all under the retirement age, deferred
        members included. Entry accounts that are random count at their mean.
    discount_rates : ndarray of shape (N + M,)
        The rate at which each age's rights are valued, from the entry age on.
    planned_increase : float
        The yearly increase that the valuation allows for. Both rates are continuously compounded.
    contributions : ndarray of shape (years,)
        What is paid in at t = 0, 1 and so on, in money of the day, while the fund lasts.
    pensions : ndarray of shape (3, years)
        What is paid out then, at the 5th, 50th and 95th percentile. A ruined fund pays nothing.
    increases : ndarray of shape (3, years)
        The increase awarded at the end of each year, as a fraction. Ruin counts as −1.
    accrual_cost : float or None
        The contribution rate that would just pay for a flat accrual, over the payroll at t = 0.
    accrual_cost_by_age : ndarray of shape (N,), or None
        The same for each age, from the entry age on. Both are None where the accrual is fair.
    ruin_probability : float
    policy : Design
    """

    policy: Design
    assets: float
    worker_liabilities: float
    pensioner_liabilities: float
    funding_ratio: float
    discount_rates: FloatArray
    planned_increase: float
    contributions: FloatArray
    pensions: FloatArray
    increases: FloatArray
    accrual_cost: float | None
    accrual_cost_by_age: FloatArray | None
    ruin_probability: float

    def to_frame(self) -> "pd.DataFrame":
        """The flows by year. The `real_` columns are net of inflation since t = 0."""
        plan, years = self.setting.plan, len(self.contributions)
        prices = np.exp(plan.inflation * np.arange(years))
        columns = {
            "year": years_from(plan, 0, years),
            "contributions": self.contributions,
            "real_contributions": self.contributions / prices,
        }
        spreads = {
            "pensions": self.pensions,
            "real_pensions": self.pensions / prices,
            "increase": self.increases,
            "real_increase": (1 + self.increases) * np.exp(-plan.inflation) - 1,
        }
        for name, rows in spreads.items():
            columns |= {f"{name}_{level}": row for level, row in zip(QUANTILES, rows, strict=True)}
        return frame(columns, "year")


def finances(fund: Result, *, threads: int | None = None) -> Finances:
    """Draw up a fund's opening balance sheet, its yearly cash flows and the cost of its accrual.

    Parameters
    ----------
    fund : FundResult
        Or any other result that has a policy, such as an `Optimum`.
    threads : int, optional

    Returns
    -------
    Finances

    Examples
    --------
    >>> fund = irsdc.simulate_fund("M2", irsdc.Policy(0.3, 0.1), paths=1000)
    >>> float(irsdc.finances(fund).contributions[0])
    40.0
    """
    policy = policy_of(fund)
    return run_finances(PathSet(fund.setting, thread_count(threads)), policy)


def run_finances(paths: PathSet, policy: Design) -> Finances:
    setting, plan, market = paths.setting, paths.setting.plan, paths.setting.market
    years = last_year(plan, surprise_of(setting).mortality) + 1
    outputs = paths.run(policy, ["pensions_paid", "adjustments"])
    pensions, factors = (
        quantiles_with_ruin(outputs[name][:years].T, overwrite=True)
        for name in ("pensions_paid", "adjustments")
    )
    sheet, cost = balance_sheet(setting, policy.pi), accrual_cost(plan, market, policy.pi)
    return Finances(
        setting=setting,
        policy=policy,
        assets=sheet.assets,
        worker_liabilities=sheet.workers,
        pensioner_liabilities=sheet.pensioners,
        funding_ratio=sheet.funding_ratio,
        discount_rates=discount_rates(plan, market, policy.pi),
        planned_increase=planned_increase(plan),
        contributions=(working_headcounts(plan) * contributions(plan)).sum(axis=1)[:years],
        pensions=pensions,
        increases=factors - 1,
        accrual_cost=cost.overall if cost else None,
        accrual_cost_by_age=cost.by_age if cost else None,
        ruin_probability=float(np.mean(outputs["lowest"] == 0)),
    )
