"""What any plan opens with: each member's capital, and the fund's balance sheet."""

import math
from typing import NamedTuple

import numpy as np

from ..checks import FloatArray
from ..savers import career, merton_share
from ..setting import Setting
from .cohorts import by_generation, opening_headcounts
from .contributions import career_dates, career_payments
from .plan import pay_growth, starts_empty, survival
from .valuation import annuity_factors, member_assets, member_capital, member_rights


def capital(setting: Setting) -> FloatArray:
    """(N + M,): E_k per head, in money. Entry accounts that are random give their mean."""
    plan = setting.plan
    if plan.members is not None:
        return member_capital(plan, setting.market)
    if not isinstance(plan.entry, str):
        accounts = np.atleast_2d(plan.entry).mean(axis=0)
    elif starts_empty(plan):
        accounts = np.zeros(plan.generations)
    else:
        unit = plan.contribution * np.exp(pay_growth(plan) * np.arange(plan.generations, 0, -1))
        risk_free = plan.entry == "risk-free"
        accounts = unit * (career(setting).past if risk_free else _mean_life_cycle(setting))
    return np.pad(accounts, (0, plan.generations + len(survival(plan)) - len(accounts)))


def _mean_life_cycle(setting: Setting) -> FloatArray:
    """E max(W − Y, 0) for a lognormal W, by Black's formula, in the unit of `career`."""
    market, share, future = setting.market, merton_share(setting), career(setting).future
    service, strikes = np.arange(setting.plan.generations), future[:-1]
    log_means = np.log(future[0]) + (market.r + share * (market.mu - market.r)) * service
    # The floor gives the limit where there is no spread.
    spreads = np.maximum(abs(share) * market.sigma * np.sqrt(service), 1e-100)
    distances = (log_means - np.log(strikes)) / spreads
    with np.errstate(over="ignore"):
        gains = np.exp(log_means) * _normal_cdf(distances + spreads / 2)
    return np.asarray(np.maximum(gains - strikes * _normal_cdf(distances - spreads / 2), 0))


def _normal_cdf(values: FloatArray) -> FloatArray:
    """Importing SciPy would take longer than most runs."""
    return np.array([math.erfc(-value / math.sqrt(2)) / 2 for value in values])


class BalanceSheet(NamedTuple):
    """In money at t = 0, before that year's cash flows."""

    assets: float
    # The liabilities to those under the retirement age, deferred members included, and the rest.
    workers: float
    pensioners: float
    funding_ratio: float


def balance_sheet(setting: Setting, pi: float) -> BalanceSheet:
    """For a fund with the stock share `pi`. Entry accounts that are random give their mean."""
    plan, market, counts = setting.plan, setting.market, opening_headcounts(setting.plan)
    ratio = plan.initial_funding_ratio
    if plan.members is None:
        values = counts * capital(setting)
        assets = ratio * float(values.sum())
    else:
        values = counts * member_rights(plan, market) * annuity_factors(plan, market, pi)
        assets = member_assets(plan, market)
        ratio = assets / float(values.sum()) if values.any() else ratio
    workers, pensioners = np.split(values, [plan.generations])
    return BalanceSheet(assets, float(workers.sum()), float(pensioners.sum()), ratio)


def career_contributions(setting: Setting) -> FloatArray:
    """(T,): what a member of generations 1..T pays in over a career, in money of the day.

    Entry accounts stand for the contributions before t = 0. In a scheme that starts empty there
    were none. A membership's are not known, and its capital takes their place.
    """
    plan, paid = setting.plan, career_payments(setting.plan)
    if starts_empty(plan) or plan.members is not None:
        paid[career_dates(plan) < 0] = 0
    totals = paid.sum(axis=1) * np.exp(pay_growth(plan) * np.arange(1, plan.horizon + 1))
    if plan.members is not None:
        totals += by_generation(plan, capital(setting))[-plan.horizon :]
    return np.asarray(totals)
