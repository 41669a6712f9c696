"""The best pace at which a life-cycle saver spends in retirement, from each age of it.

With κ = r + λ²/2γ and the chance p_m of living m more years, the certainty equivalents C_m of the
real pensions that a wealth W pays for are

    pooling mortality:  C_m ∝ (β^m e^(x m))^(1/γ),      Σ p_m C_m e^(−x m) = W
    drawdown:           C_m ∝ (β^m p_m e^(x m))^(1/γ),  Σ C_m e^(−x m) = W,

where x = κ − inflation.
"""

import math
from typing import NamedTuple

import numpy as np

from .checks import FloatArray
from .membership.mortality import remaining_survival
from .savers import life_cycle_drawdown
from .setting import Setting


class Spending(NamedTuple):
    """Both are (M,), by years since retirement, under the assumed life table."""

    # That year's pension, as a share of wealth.
    payouts: FloatArray
    # The certainty equivalent of the benefit that a unit of wealth then pays for.
    benefit_per_wealth: FloatArray


def log_benefit_weights(setting: Setting, mortality: float = 1.0) -> FloatArray:
    """(M, M): at [j, m], the log weight of the pension m years on, for someone retired j years.

    The weights of a row sum to 1. A pension that nobody lives to draw has −inf.
    """
    with np.errstate(divide="ignore"):
        logs = np.log(remaining_survival(setting.plan, mortality))
    logs += math.log(setting.beta) * np.arange(len(logs))
    return np.asarray(logs - np.logaddexp.reduce(logs, axis=1, keepdims=True))


def spending(setting: Setting, pooled: bool = True) -> Spending:
    """Out of range, the figures are 0, infinite or NaN."""
    _, certain_return, real_increase = life_cycle_drawdown(setting)
    alive, log_weights = remaining_survival(setting.plan), log_benefit_weights(setting)
    later, drawn, exponent = np.arange(len(alive)), alive > 0, 1 - setting.gamma
    log_alive = np.log(np.where(drawn, alive, 1))
    with np.errstate(over="ignore", invalid="ignore"):
        logs = real_increase * later + (0 if pooled else log_alive / setting.gamma)
        costs = logs + (setting.plan.inflation - certain_return) * later + pooled * log_alive
        payouts = 1 / np.sum(np.exp(np.where(drawn, costs, -np.inf)), axis=1)
        if abs(exponent) < 1e-8:
            log_level = np.sum(np.exp(log_weights) * logs, axis=1)
        else:
            log_level = np.logaddexp.reduce(log_weights + exponent * logs, axis=1) / exponent
        return Spending(payouts, payouts * np.exp(log_level))
