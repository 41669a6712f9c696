"""What each generation has at stake, and so its weight in the planner's welfare.

Arrays are on the axis of `membership.cohorts`: P retired cohorts, then generations 1..T. On a path,

    equivalent benefit = (Σ w_i (benefit_i / y_i)^(1 − γ))^(1 / (1 − γ)),  with Σ w_i = 1.

With equal weights w_i ∝ β^i for i ≥ 1, and y_i = 1. With stake weights w_i ∝ β^max(i, 0) n_i W_i
and y_i = C_i / C*. Here n_i is the headcount, W_i and C_i are a life-cycle saver's certainty
equivalents of wealth at retirement and of the benefit, and C* is C_i for an entrant's full career.
"""

import math
from typing import NamedTuple

import numpy as np

from .._errors import InputError
from . import checks
from .checks import BoolArray, FloatArray
from .membership.cohorts import by_generation, generation_numbers, retired_cohorts
from .membership.contributions import career_dates, career_payments, entrant_contribution
from .membership.headcounts import generation_sizes
from .membership.opening import capital
from .membership.plan import pay_growth, starts_empty
from .savers import certain_return, future_contributions, merton_share
from .setting import Setting
from .spending import level_benefits

_LARGEST_LOG_GROWTH = 500
# Among so many generations, no one should carry more than this share of the welfare.
_MANY_GENERATIONS, _LARGEST_SHARE = 20, 0.25


class Means(NamedTuple):
    """What a member has to save, per head. Both amounts are divided by e^(g max(i, 0))."""

    # Held at t = 0, as `opening.capital` gives it.
    capital: FloatArray
    # The contributions from t = 0 on, valued at r at that date or on joining, whichever is later.
    contributions: FloatArray
    # From then until retirement.
    years: FloatArray


def means(setting: Setting) -> Means:
    plan, numbers = setting.plan, np.maximum(generation_numbers(setting.plan), 0)
    dates = career_dates(plan)
    waited = np.maximum(dates - np.maximum(dates[:, :1], 0), 0)
    values = np.where(dates >= 0, career_payments(plan) * np.exp(-setting.market.r * waited), 0)
    return Means(
        by_generation(plan, capital(setting)) * np.exp(-pay_growth(plan) * numbers),
        np.append(np.zeros(retired_cohorts(plan)), values.sum(axis=1)),
        np.minimum(numbers, plan.generations).astype(np.float64),
    )


def judged(setting: Setting) -> BoolArray:
    """(P + T,): who has members and something at stake. No other generation counts anywhere."""
    plan, retired = setting.plan, retired_cohorts(setting.plan)
    counted = generation_sizes(plan) > 0
    if plan.members is not None:
        own = means(setting)
        counted &= own.capital + own.contributions > 0
    elif retired and not isinstance(plan.entry, str):
        # A benefit of 0 on any path would leave no certainty equivalent.
        least = np.atleast_2d(plan.entry).min(axis=0)
        counted[:retired] &= by_generation(plan, least)[:retired] > 0
    return counted


def protected(setting: Setting) -> BoolArray:
    """(P + T,): whom `Fairness` covers. Under equal weights it leaves out those already retired."""
    return judged(setting) & ((generation_numbers(setting.plan) > 0) | (setting.weights == "stake"))


def certain_wealth(setting: Setting, wealth: FloatArray, years: FloatArray) -> FloatArray:
    """A life-cycle saver's total wealth grows, in certainty equivalent, at r + λ²/2γ."""
    log_growth = certain_return(setting) * years
    if log_growth.max() > _LARGEST_LOG_GROWTH or not np.isfinite(wealth).all():
        raise _overflow(setting)
    return np.asarray(wealth * np.exp(log_growth))


def benefit_per_wealth(setting: Setting, pooled: bool = True) -> FloatArray:
    """(P + T,): what turns wealth at retirement, or at t = 0 if that is later, into a benefit."""
    factors = level_benefits(setting, pooled)
    factors = factors[np.maximum(-generation_numbers(setting.plan), 0)]
    if not ((factors > 0) & (factors < np.inf)).all():
        raise _overflow(setting)
    return factors


def _overflow(setting: Setting) -> InputError:
    remedy = ", or use weights='equal'" * (setting.weights == "stake")
    return InputError(
        f"the life cycle's certainty equivalent overflows, since its stock share "
        f"(mu - r) / (gamma x sigma^2) is {merton_share(setting):.3g}; "
        f"check sigma and gamma{remedy}"
    )


def entrant_benefit(setting: Setting) -> float:
    """C*, in pay of t = 0. It ignores any closure."""
    plan = setting.plan
    wealth = entrant_contribution(plan) * future_contributions(setting)[:1]
    at_retirement = certain_wealth(setting, wealth, np.full(1, float(plan.generations)))
    return float(at_retirement[0] * benefit_per_wealth(setting)[-1])


class PlannerWeights(NamedTuple):
    """Both are (P + T,). Who has no place in welfare has −inf and 1, and must be skipped."""

    # ln w_i
    log_weights: FloatArray
    # y_i, a pure number
    yardsticks: FloatArray


def planner_weights(setting: Setting) -> PlannerWeights:
    """They depend on neither the policy nor a surprise."""
    plan, numbers = setting.plan, generation_numbers(setting.plan)
    logs, yardsticks = math.log(setting.beta) * np.maximum(numbers, 0), np.ones(len(numbers))
    counted = protected(setting)
    if setting.weights == "stake":
        own = means(setting)
        wealth = certain_wealth(setting, own.capital + own.contributions, own.years)
        logs[counted] += np.log(generation_sizes(plan)[counted]) + np.log(wealth[counted])
        benefits = wealth * benefit_per_wealth(setting)
        yardsticks[counted] = benefits[counted] / entrant_benefit(setting)
    elif plan.members is None and plan.closure is None:
        # The paper's planner counts a population's empty cohorts too, by what one member would get.
        counted = numbers > 0
    if not counted.any():
        remedy = " or weights='stake'" * bool(judged(setting).any())
        raise checks.refusal(
            "horizon",
            f"of {plan.horizon} reaches no generation with members to judge; use a longer "
            f"one{remedy}",
        )
    logs = np.where(counted, logs - logs[counted].max(), -np.inf)
    return PlannerWeights(logs - math.log(np.exp(logs).sum()), yardsticks)


class Dominant(NamedTuple):
    # i, which is −j for those retired for j years
    generation: int
    share: float


def dominant_generation(setting: Setting) -> Dominant | None:
    """The generation that carries over a quarter of the welfare of twenty or more, if any does.

    A share is w_i (benefit_i / y_i)^(1 − γ) over the sum of them. So that no policy changes it, a
    benefit is taken to be its yardstick under stake weights, and otherwise what has been put in,
    with interest at r.
    """
    plan, equal = setting.plan, setting.weights == "equal"
    full_careers = isinstance(plan.entry, str) and not starts_empty(plan)
    if equal and full_careers and plan.members is None and plan.closure is None:
        numbers = np.arange(1, plan.horizon + 1)
        logs = math.log(setting.beta) * numbers
    else:
        logs = planner_weights(setting).log_weights
        counted = logs > -np.inf
        numbers, logs = generation_numbers(plan)[counted], logs[counted]
        if equal:
            capital, contributions, years = (values[counted] for values in means(setting))
            put_in = np.log(capital + contributions) + setting.market.r * years
            logs += (1 - setting.gamma) * put_in
    share = 1 / float(np.exp(logs - logs.max()).sum())
    if len(logs) >= _MANY_GENERATIONS and share > _LARGEST_SHARE:
        return Dominant(int(numbers[logs.argmax()]), share)
    return None
