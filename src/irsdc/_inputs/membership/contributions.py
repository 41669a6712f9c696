"""What each worker pays, and earns by it. Amounts are per head."""

import numpy as np

from ..checks import FloatArray, IntArray
from .cohorts import cohorts
from .plan import (
    Plan,
    contribution_rate,
    last_contribution,
    last_entry,
    pay_growth,
    pay_scale,
    simulated_years,
)


def entrant_contribution(plan: Plan) -> float:
    """The level of those who join from t = 1. It is the plan's `contribution` without members."""
    rate = contribution_rate(plan)
    if plan.members is None or rate is None:
        return plan.contribution
    return rate * cohorts(plan).entrant_pay


def contribution_levels(plan: Plan, generations: IntArray) -> FloatArray:
    """The c, in money of t = 0, of generations i ≥ 1. They pay c × scale[k] × e^(gt)."""
    levels = np.full(generations.shape, entrant_contribution(plan))
    rate, service = contribution_rate(plan), plan.generations - generations
    if plan.members is not None and rate is not None:
        levels[service >= 0] = rate * cohorts(plan).pay_levels[service[service >= 0]]
    return np.where(-service <= last_entry(plan), levels, 0.0)


def contributions(plan: Plan) -> FloatArray:
    """(years, N): what a worker with k years of service pays at t, in money of the day."""
    year, service = np.ogrid[: simulated_years(plan), : plan.generations]
    levels = contribution_levels(plan, year + plan.generations - service)
    paid = levels * pay_scale(plan) * np.exp(pay_growth(plan) * year)
    return np.where(year <= last_contribution(plan), paid, 0.0)


def accrual_per_contribution(plan: Plan) -> FloatArray | None:
    """(N,): the yearly pension that a unit paid earns under a flat accrual, or None if fair."""
    rate = contribution_rate(plan)
    if plan.pension is None or plan.pension.accrual is None or rate is None:
        return None
    return np.asarray(np.ones(plan.generations) * plan.pension.accrual / rate)


def career_dates(plan: Plan) -> IntArray:
    """(T, N): the t at which generations 1..T have k years of service. It may be under 0."""
    return np.arange(1, plan.horizon + 1)[:, None] + np.arange(-plan.generations, 0)


def career_payments(plan: Plan) -> FloatArray:
    """(T, N): what generations 1..T pay at each k, also before t = 0.

    Each row is in money of t = 0 at that generation's retirement: times e^(gi) it is of the day.
    """
    levels = contribution_levels(plan, np.arange(1, plan.horizon + 1))
    profile = pay_scale(plan) * np.exp(pay_growth(plan) * np.arange(-plan.generations, 0))
    return np.where(career_dates(plan) <= last_contribution(plan), np.outer(levels, profile), 0.0)


def final_pay(plan: Plan) -> FloatArray | None:
    """(T,): pay in the last year of work, in money of the day, if the plan says what pay is.

    It is NaN for a cohort of which nobody is at work. Pay goes on after the last contribution.
    """
    rate = contribution_rate(plan)
    if rate is None:
        return None
    levels = contribution_levels(plan, np.arange(1, plan.horizon + 1))
    growth = np.exp(pay_growth(plan) * np.arange(plan.horizon))
    return np.where(levels > 0, levels * pay_scale(plan)[-1] / rate * growth, np.nan)
