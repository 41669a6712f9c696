"""The plan's members, as the tables by year and age that the kernel's ledgers read.

An age is a number of years since entry. Money is in contributions at each year's level of pay.
"""

import numpy as np

from .._inputs.checks import FloatArray
from .._inputs.membership.plan import (
    Plan,
    contribution_rate,
    pay_growth,
    pay_scale,
    simulated_years,
    survival,
)
from . import kernel


def fund_members(plan: Plan) -> kernel.Members:
    pension, rate = plan.pension, contribution_rate(plan)
    accruals = None
    if pension is not None and pension.accrual is not None and rate is not None:
        accruals = _every_year(pension.accrual * pay_scale(plan) / rate, simulated_years(plan))
    return _members(plan, headcounts(plan), accruals)


def lone_savers(plan: Plan) -> kernel.Members:
    """They have no use for the plan's population or accrual."""
    return _members(plan, _equal_headcounts(plan), None)


def headcounts(plan: Plan) -> FloatArray:
    """Those alive at each age, from t = 0 to the day of the last pension.

    Before t = 0, cohorts were as large as the oldest one then at work.
    """
    if plan.population is None:
        return _equal_headcounts(plan)
    years, alive = simulated_years(plan), survival(plan)
    workers = plan.population.headcounts
    times = np.arange(years + 1)
    last_working_year = np.maximum(times[:, None] - 1 - np.arange(len(alive)), 0)
    pensioners = workers[last_working_year, -1] * alive
    return np.hstack([workers[np.minimum(times, years - 1)], pensioners])


def _members(plan: Plan, alive: FloatArray, accruals: FloatArray | None) -> kernel.Members:
    """`accruals` are the rights that a year's work earns. Without them, rights are fair."""
    contributions = _every_year(pay_scale(plan), simulated_years(plan))
    return kernel.Members(alive, contributions, accruals, _survival_by_age(plan), pay_growth(plan))


def _equal_headcounts(plan: Plan) -> FloatArray:
    return _every_year(_survival_by_age(plan), simulated_years(plan) + 1)


def _survival_by_age(plan: Plan) -> FloatArray:
    """Nobody dies at work."""
    return np.concatenate([np.ones(plan.generations), survival(plan)])


def _every_year(by_age: FloatArray, years: int) -> FloatArray:
    return np.broadcast_to(by_age, (years, len(by_age)))
