"""The power means that the kernel takes: over the cohorts, and over a cohort's pensions.

Where each term has a factor that is the same on all paths, such as a cohort's yardstick, the
factors are moved into the weights and one scale. The kernel then has nothing more to do for them.
"""

import functools
import math
from typing import Literal, TypeAlias

import numpy as np

from .._inputs.checks import FloatArray
from .._inputs.membership.cohorts import retired_cohorts
from .._inputs.membership.mortality import yearly_survival
from .._inputs.setting import Setting, surprise_of
from .._inputs.spending import log_benefit_weights
from .._inputs.stakes import planner_weights
from . import kernel
from .members import has_like_careers, outliving

# Who gains or loses by a pensioner's death: the whole fund, the cohort, or no one.
Pooling: TypeAlias = Literal["fund", "cohort", "none"]


def planner_utility(setting: Setting) -> kernel.Utility:
    plan = setting.plan
    if setting.weights == "equal" and has_like_careers(plan) and not retired_cohorts(plan):
        return kernel.Utility(setting.gamma, _log_discount_weights(setting.beta, plan.horizon))
    log_weights, yardsticks = planner_weights(setting)
    return _utility(setting.gamma, log_weights, -np.log(yardsticks))


def pension_utilities(setting: Setting, pooling: Pooling) -> tuple[kernel.Utility, ...]:
    """For a whole retirement, and then for what is left of it to each cohort retired at t = 0."""
    plan, mortality = setting.plan, surprise_of(setting).mortality
    rises = _log_rises(setting, pooling)
    utilities = []
    for retired_for, row in enumerate(
        log_benefit_weights(setting, mortality)[: max(retired_cohorts(plan), 1)]
    ):
        drawn = row[row > -np.inf]
        shape = np.append(0.0, rises[retired_for : retired_for + len(drawn) - 1].cumsum())
        utilities.append(_utility(setting.gamma, drawn, shape))
    return tuple(utilities)


def _log_rises(setting: Setting, pooling: Pooling) -> FloatArray:
    """What age adds to a pension's growth after each year of retirement but the last."""
    plan = setting.plan
    retired = slice(plan.generations, -1)
    if pooling == "none":
        return np.log(yearly_survival(plan)[retired]) / setting.gamma
    mortality = surprise_of(setting).mortality if pooling == "cohort" else 1.0
    with np.errstate(divide="ignore"):
        return -np.log(outliving(plan, mortality)[retired])


def _utility(gamma: float, log_weights: FloatArray, log_factors: FloatArray) -> kernel.Utility:
    """The power mean of terms that are each multiplied by a factor."""
    if not log_factors.any():
        return kernel.Utility(gamma, log_weights)
    exponent = 1 - gamma
    tilted = log_weights + exponent * log_factors
    log_total = float(np.logaddexp.reduce(tilted))
    if abs(exponent) < 1e-5:
        # Dividing by the exponent would lose digits.
        mean = np.sum(np.exp(log_weights) * log_factors)
        variance = np.sum(np.exp(log_weights) * (log_factors - mean) ** 2)
        log_scale = float(mean + exponent / 2 * variance)
    else:
        log_scale = log_total / exponent
    return kernel.Utility(gamma, tilted - log_total, log_scale)


@functools.lru_cache(maxsize=16)
def _log_discount_weights(beta: float, horizon: int) -> FloatArray:
    """ln(βⁱ / Σβⁱ) for generations i = 1..T."""
    exponents = math.log(beta) * np.arange(horizon)
    exponents -= exponents.max()
    return exponents - math.log(np.exp(exponents).sum())
