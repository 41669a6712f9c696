"""What rights are worth. A right to a yearly pension of 1 is worth

    a_k = [k ≥ N] + e^(h − δ_k) × (chance of living a year) × a_(k+1)

under the assumed life table, where h is the planned increase and δ_k the valuation rate.
"""

import warnings
from typing import NamedTuple

import numpy as np

from ..._errors import EstimateWarning
from .. import checks
from ..checks import FloatArray
from ..glide_path import shares_by_cohort
from ..markets.market import Market, mix_log_return
from .cohorts import cohort_means, membership_of, opening_headcounts, placement
from .contributions import contribution_levels
from .mortality import yearly_survival
from .plan import Plan, pay_scale, survival

# Assets beyond these multiples of the rights' value are in other units, or probably so.
_POSSIBLE_FUNDING, _LIKELY_FUNDING = (0.01, 100), (0.125, 5)


def planned_increase(plan: Plan) -> float:
    """h at t = 0."""
    if plan.pension is None or plan.pension.increase is None:
        return plan.inflation
    return plan.pension.increase


def derisking_factors(plan: Plan) -> FloatArray:
    """(N + M,): g_k."""
    ages = plan.generations + len(survival(plan))
    if plan.pension is None or plan.pension.derisking is None:
        return np.ones(ages)
    return shares_by_cohort(plan.pension.derisking, plan.entry_age, ages)


def plain_discount_rate(plan: Plan, market: Market, share: float) -> float:
    """`discount_rate`, or else the expected log return of a mix with this share in stock."""
    if plan.pension is not None and plan.pension.discount_rate is not None:
        return plan.pension.discount_rate
    return mix_log_return(market, share)


def discount_rates(plan: Plan, market: Market, pi: float) -> FloatArray:
    """(N + M,): δ_k, the rate for the mix π g_k."""
    factors = derisking_factors(plan).tolist()
    return np.array([plain_discount_rate(plan, market, pi * factor) for factor in factors])


def annuity_factors(plan: Plan, market: Market, pi: float) -> FloatArray:
    """(N + M,): a_k at the opening h, for a fund with the stock share `pi`."""
    steps = np.exp(planned_increase(plan) - discount_rates(plan, market, pi))
    factors, later = [], 0.0
    for cohort, step in reversed(list(enumerate((steps * yearly_survival(plan)).tolist()))):
        later = (cohort >= plan.generations) + step * later
        factors.append(later)
    return np.array(factors[::-1])


def _capital_factors(plan: Plan, market: Market) -> FloatArray:
    """a_k at `discount_rate`, or else at r, which is what a mix without stock earns."""
    return annuity_factors(plan, market, 0.0)


def _group_rights(plan: Plan, market: Market) -> FloatArray:
    """An early pensioner's right is raised by the value of the pensions that it skips."""
    placed = placement(plan)
    net_increase = planned_increase(plan) - discount_rates(plan, market, 0.0)[0]
    skipped = np.cumsum(np.exp(net_increase * np.arange(plan.generations)))[::-1]
    raises, early = np.ones(len(placed.cohorts)), placed.cohorts[placed.early]
    raises[placed.early] += skipped[early] / _capital_factors(plan, market)[early]
    return membership_of(plan).pensions * raises


def member_rights(plan: Plan, market: Market) -> FloatArray:
    """(N + M,): B_k, a membership's mean yearly pension at t = 0. No policy changes it."""
    return cohort_means(plan, _group_rights(plan, market))


def _capital_value(plan: Plan, market: Market) -> float:
    values = member_rights(plan, market) * _capital_factors(plan, market)
    return float(np.sum(opening_headcounts(plan) * values))


def member_assets(plan: Plan, market: Market) -> float:
    """A at t = 0, in money, for a plan with members."""
    assets = membership_of(plan).assets
    return plan.initial_funding_ratio * _capital_value(plan, market) if assets is None else assets


def member_capital(plan: Plan, market: Market) -> FloatArray:
    """(N + M,): E_k, a member's share of the assets, in money."""
    values = member_rights(plan, market) * _capital_factors(plan, market)
    return values * member_assets(plan, market) / (_capital_value(plan, market) or 1.0)


class Moved(NamedTuple):
    """How many members are moved, and their share of all rights, valued as for the capital."""

    members: float
    share_of_rights: float


class Moves(NamedTuple):
    """By the reasons of `Placement`. `total` counts once those who have two of them."""

    late: Moved
    early: Moved
    outside: Moved
    total: Moved


def moves(plan: Plan, market: Market) -> Moves:
    counts, (cohort, late, early, outside) = membership_of(plan).counts, placement(plan)
    values = counts * _group_rights(plan, market) * _capital_factors(plan, market)[cohort]
    shares = values / (values.sum() or 1.0)
    reasons = (late, early, outside, late | early | outside)
    return Moves(*(Moved(float(counts[who].sum()), float(shares[who].sum())) for who in reasons))


def check_units(plan: Plan, market: Market) -> None:
    """Assets in thousands or millions, or monthly pensions, show in the funding ratio."""
    assets = membership_of(plan).assets
    if not assets:
        return
    value = _capital_value(plan, market)
    times = float(f"{assets / value:.2g}")
    complaint = (
        f"of {assets:,.0f} are {times:,g} times the {value:,.0f} that the pensions are "
        f"worth; give assets, pensions and pay in one unit, and pensions as yearly means per member"
    )
    if not _POSSIBLE_FUNDING[0] < assets / value < _POSSIBLE_FUNDING[1]:
        raise checks.refusal("assets", complaint)
    if not _LIKELY_FUNDING[0] < assets / value < _LIKELY_FUNDING[1]:
        # Settings are copied in many places, and a warning from one place is shown once.
        warnings.warn(f"assets {complaint}", EstimateWarning, stacklevel=1)


class AccrualCost(NamedTuple):
    """The contribution rates, as fractions of pay, that would just pay for a flat accrual."""

    # Over the payroll at t = 0, or over one career's pay if nobody is at work then.
    overall: float
    # (N,), by years of service.
    by_age: FloatArray


def accrual_cost(plan: Plan, market: Market, pi: float) -> AccrualCost | None:
    """None where the accrual is fair."""
    if plan.pension is None or plan.pension.accrual is None:
        return None
    workers = plan.generations
    rates = plan.pension.accrual * annuity_factors(plan, market, pi)[:workers]
    levels = contribution_levels(plan, workers - np.arange(workers))
    payroll = opening_headcounts(plan)[:workers] * levels * pay_scale(plan)
    overall = np.average(rates, weights=payroll if payroll.any() else pay_scale(plan))
    return AccrualCost(float(overall), rates)
