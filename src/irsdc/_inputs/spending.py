"""The pace at which a lone saver spends in retirement, from each age of it.

With κ = r + λ²/2γ and the chance p_m of living m more years, the certainty equivalents C_m of the
real pensions that a life-cycle saver's wealth W pays for are, at best,

    pooling mortality:  C_m ∝ (β^m e^(x m))^(1/γ),      Σ p_m C_m e^(−x m) = W
    drawdown:           C_m ∝ (β^m p_m e^(x m))^(1/γ),  Σ C_m e^(−x m) = W,

where x = κ − inflation.
"""

import math
from typing import NamedTuple

import numpy as np

from .checks import FloatArray
from .membership.mortality import remaining_survival
from .membership.valuation import plain_discount_rate, planned_increase
from .savers import certain_return
from .setting import Setting


class Pace(NamedTuple):
    """It is planned on the assumed life table. Out of range, the figures are 0, infinite or NaN."""

    # (M,), by years since retirement: that year's pension, as a share of wealth.
    payouts: FloatArray
    # What a real pension's log growth is a year beyond the portfolio's, apart from mortality.
    drift: float


def log_benefit_weights(setting: Setting, mortality: float = 1.0) -> FloatArray:
    """(M, M): at [j, m], the log weight of the pension m years on, for someone retired j years.

    The weights of a row sum to 1. A pension that nobody lives to draw has −inf.
    """
    with np.errstate(divide="ignore"):
        logs = np.log(remaining_survival(setting.plan, mortality))
    logs += math.log(setting.beta) * np.arange(len(logs))
    return np.asarray(logs - np.logaddexp.reduce(logs, axis=1, keepdims=True))


def annuity_pace(setting: Setting, pi: float) -> Pace:
    """Pure DC draws W / a_k, valued as a fund with the constant mix `pi` would."""
    rate = plain_discount_rate(setting.plan, setting.market, pi)
    return _pace(setting, planned_increase(setting.plan) - rate, 1.0)


def best_pace(setting: Setting, pooled: bool = True) -> Pace:
    net_increase = _real_increase(setting) + setting.plan.inflation - certain_return(setting)
    return _pace(setting, net_increase, 1.0 if pooled else 1 / setting.gamma)


def level_benefits(setting: Setting, pooled: bool = True) -> FloatArray:
    """(M,): the certainty equivalent of the benefit that a unit of wealth buys at the best pace."""
    alive, log_weights = remaining_survival(setting.plan), log_benefit_weights(setting)
    log_alive, exponent = np.log(np.where(alive > 0, alive, 1)), 1 - setting.gamma
    with np.errstate(over="ignore", invalid="ignore"):
        logs: FloatArray = _real_increase(setting) * np.arange(len(alive), dtype=float)
        logs = logs + (0 if pooled else log_alive / setting.gamma)
        log_level = log_power_mean(logs, log_weights, exponent)
        return np.asarray(best_pace(setting, pooled).payouts * np.exp(log_level))


def log_power_mean(logs: FloatArray, log_weights: FloatArray, exponent: float) -> FloatArray:
    """Along the last axis, with weights that sum to 1."""
    if abs(exponent) < 1e-8:
        return np.asarray(np.sum(np.exp(log_weights) * logs, axis=-1))
    return np.asarray(np.logaddexp.reduce(log_weights + exponent * logs, axis=-1) / exponent)


def _real_increase(setting: Setting) -> float:
    """The yearly growth of ln C_m, for a saver who pools mortality."""
    real_return = certain_return(setting) - setting.plan.inflation
    # A tiny gamma would make it infinite, and spoil even the first pension with inf × 0.
    return min(max((math.log(setting.beta) + real_return) / setting.gamma, -1e100), 1e100)


def _pace(setting: Setting, net_increase: float, power: float) -> Pace:
    """The pension due in m years costs p_m^power × e^(net_increase × m) times today's."""
    alive = remaining_survival(setting.plan)
    with np.errstate(over="ignore", divide="ignore"):
        costs = np.exp(power * np.log(alive) + net_increase * np.arange(len(alive)))
        return Pace(1 / costs.sum(axis=1), net_increase - setting.plan.inflation)
