"""The plan's members, as the tables by year and age that the kernel's ledgers read.

An age is a number of years since entry. Money is in contributions at each year's level of pay.
"""

import numpy as np

from .._inputs.checks import BoolArray, FloatArray
from .._inputs.membership.cohorts import generation_numbers, retired_cohorts
from .._inputs.membership.contributions import accrual_per_contribution, contributions
from .._inputs.membership.ending import last_year
from .._inputs.membership.headcounts import headcounts
from .._inputs.membership.mortality import yearly_survival
from .._inputs.membership.plan import Plan, pay_growth, pay_scale, simulated_years, survival
from .._inputs.membership.valuation import derisking_factors, member_assets, member_rights
from .._inputs.setting import Setting, surprise_of
from .._inputs.stakes import judged
from . import kernel


def has_like_careers(plan: Plan) -> bool:
    """Whether every generation pays the same, relative to the level of pay."""
    return plan.members is None and plan.closure is None


def has_derisking(plan: Plan) -> bool:
    return plan.pension is not None and plan.pension.derisking is not None


def vacant(setting: Setting) -> BoolArray:
    """(P + T,): the cohorts that have no benefit.

    Where all careers are alike, an empty generation has the benefit that one member would get.
    """
    plan = setting.plan
    if not has_like_careers(plan):
        return ~judged(setting)
    if not retired_cohorts(plan):
        return np.zeros(plan.horizon, bool)
    return ~judged(setting) & (generation_numbers(plan) <= 0)


def fund_members(setting: Setting) -> kernel.Members:
    plan, mortality = setting.plan, surprise_of(setting).mortality
    years, accrual = simulated_years(plan), accrual_per_contribution(plan)
    # Nobody dies at work.
    alive = np.concatenate([np.ones(plan.generations), survival(plan)])
    if has_like_careers(plan):
        paid = pay_scale(plan)
    else:
        levels = plan.contribution * np.exp(pay_growth(plan) * np.arange(years))
        paid = contributions(plan) / levels[:, None]
    all_alike = has_like_careers(plan) and plan.population is None and mortality == 1
    return kernel.Members(
        headcounts=_each_year(alive if all_alike else headcounts(plan, mortality), years + 1),
        contributions=_each_year(paid, years),
        # The rights that a year's work earns. Without them, rights are fair.
        accruals=None if accrual is None else _each_year(accrual * paid, years),
        survival=alive,
        pay_growth=pay_growth(plan),
        # A membership opens with these two, whatever its entry accounts would buy.
        rights=None if plan.members is None else member_rights(plan, setting.market),
        assets=0.0 if plan.members is None else member_assets(plan, setting.market),
        derisking=derisking_factors(plan) if has_derisking(plan) else None,
        outliving=None if mortality == 1 else outliving(plan, mortality),
        last_year=last_year(plan, mortality),
    )


def outliving(plan: Plan, mortality: float) -> FloatArray:
    """By age: those who live another year, over those who were expected to. The last is 1."""
    return np.append(yearly_survival(plan, mortality)[:-1] / yearly_survival(plan)[:-1], 1.0)


def _each_year(table: FloatArray, years: int) -> FloatArray:
    """A single row serves for all years."""
    return np.broadcast_to(table, (years, table.shape[-1]))
