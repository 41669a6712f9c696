"""What a fair annuity costs on the day that a lone saver retires.

A pension due in j years is worth its expected value, discounted by what cash earns until then and
given what is known on the day. The logarithm of that discount factor is a line in one rate x:

    ln P_j = intercept_j − slope_j x.

Under Vasicek x is the short rate, and the line is exact. Given returns come with no model, so there
x is the log return on cash over the year just ended, and the line is fitted to the market's paths.
"""

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from .._inputs.checks import FloatArray
from .._inputs.markets import BlackScholes, GivenReturns, Scenarios
from .._inputs.markets.vasicek import Vasicek
from .._inputs.membership.cohorts import retired_cohorts
from .._inputs.membership.mortality import remaining_survival
from .._inputs.setting import Setting, total_steps
from .feeds import step_returns

# Each has a year for every generation, so the fit rests on many times this number of dates.
_FITTED_PATHS = 1024


class Annuity(NamedTuple):
    """A first pension of 1 that rises with inflation costs Σ exp(log_costs − slopes × x)."""

    # A row for a new pensioner, and then for each older cohort that is retired at t = 0.
    log_costs: FloatArray
    slopes: FloatArray


def fair_annuity(setting: Setting) -> Annuity:
    plan = setting.plan
    alive = remaining_survival(plan)[: max(retired_cohorts(plan), 1)]
    terms = np.arange(alive.shape[1])
    intercepts, slopes = _discount_lines(setting, len(terms))
    with np.errstate(divide="ignore"):
        return Annuity(np.log(alive) + plan.inflation * terms + intercepts, slopes)


def _discount_lines(setting: Setting, terms: int) -> tuple[FloatArray, FloatArray]:
    market, frequency = setting.market, setting.steps_per_year
    if terms == 1:
        return np.zeros(1), np.zeros(1)
    if isinstance(market, Vasicek):
        return _vasicek_lines(market, frequency, terms)
    if isinstance(market, GivenReturns):
        if isinstance(market.cash_returns, np.ndarray):
            return _fitted_lines(_yearly_log_cash(setting), terms)
        rate = frequency * math.log1p(market.cash_returns)
    elif isinstance(market, BlackScholes) and setting.scheme == "euler":
        rate = frequency * math.log1p(max(market.r / frequency, math.nextafter(-1, 0)))
    else:
        rate = market.r
    return -rate * np.arange(terms, dtype=float), np.zeros(terms)


def _vasicek_lines(market: Vasicek, frequency: int, terms: int) -> tuple[FloatArray, FloatArray]:
    """Vasicek's bond prices, for cash that earns the rate at each step's start."""
    dt, steps = 1 / frequency, np.arange((terms - 1) * frequency + 1)
    decay = market.reversion * dt
    # What a unit more in the rate adds to the log return on cash over so many steps.
    slopes = dt * np.expm1(-decay * steps) / math.expm1(-decay)
    step_variance = market.rate_sigma**2 * -math.expm1(-2 * decay) / (2 * market.reversion)
    variances = step_variance * (np.cumsum(slopes**2) - slopes**2)
    intercepts = market.r * (slopes - dt * steps) + variances / 2
    return intercepts[::frequency], slopes[::frequency].copy()


def _yearly_log_cash(setting: Setting) -> FloatArray:
    """A row for each year, on paths that depend on neither the seed nor the number simulated."""
    market = setting.market
    if isinstance(market, Scenarios):
        every = math.ceil(len(market.stock_returns) / _FITTED_PATHS)
        cash = np.asarray(market.cash_returns)[::every, : total_steps(setting)].T
    else:
        cash = np.asarray(
            step_returns(dataclasses.replace(setting, seed=0), np.arange(_FITTED_PATHS)).cash
        )
    return np.asarray(np.log1p(cash).reshape(-1, setting.steps_per_year, cash.shape[1]).sum(1))


def _fitted_lines(log_cash: FloatArray, terms: int) -> tuple[FloatArray, FloatArray]:
    """Least squares over all paths and dates of retirement, so one line serves them all."""
    dates = len(log_cash) - terms + 1
    known, earned = log_cash[:dates], np.zeros_like(log_cash[:dates])
    # Rounding alone must not pass for a rate that moves.
    gaps = known - known.mean() if np.ptp(known) > 1e-12 else np.zeros_like(known)
    spread = np.sum(gaps**2) or 1.0
    intercepts, slopes = np.zeros(terms), np.zeros(terms)
    for term in range(1, terms):
        earned += log_cash[term : term + dates]
        slopes[term] = np.sum(gaps * (earned - earned.mean())) / spread
        intercepts[term] = np.log(np.mean(np.exp(slopes[term] * known - earned)))
    return intercepts, slopes
