"""The certainty equivalents of the life cycle and of drawdown, where they need no simulation."""

from typing import Literal

import numpy as np

from .._inputs.checks import FloatArray
from .._inputs.markets import BlackScholes
from .._inputs.membership.cohorts import generation_numbers
from .._inputs.membership.contributions import entrant_contribution
from .._inputs.membership.plan import continues_life_cycle, enters_from_life_cycle, pay_growth
from .._inputs.savers import future_contributions
from .._inputs.setting import Setting, surprise_of
from .._inputs.stakes import benefit_per_wealth, certain_wealth, means
from .._inputs.surprise import NO_SURPRISE
from .welfare import certainty_equivalent


def has_closed_form(setting: Setting) -> bool:
    """Merton's formula needs lognormal wealth, the assumed world, and cash that compounds at r.

    Euler's steps give neither the first nor the last, so there the saver is simulated on the same
    steps as the fund.
    """
    plan = setting.plan
    return (
        isinstance(setting.market, BlackScholes)
        and setting.scheme == "lognormal"
        and surprise_of(setting) == NO_SURPRISE
        and (continues_life_cycle(plan) or not enters_from_life_cycle(plan))
    )


def closed_form(setting: Setting, kind: Literal["life_cycle", "drawdown"]) -> FloatArray:
    """(P + T,), in pay of t = 0 and with no surprise. It is 0 for whoever has nothing."""
    plan, (capital, contributions, years) = setting.plan, means(setting)
    wealth = capital + contributions
    if continues_life_cycle(plan):
        # The years before t = 0 are as uncertain as those after it.
        wealth[: plan.generations] = entrant_contribution(plan) * future_contributions(setting)[0]
        years[: plan.generations] = plan.generations
    elif not isinstance(plan.entry, str) and plan.entry.ndim == 2:
        numbers, every_path = generation_numbers(plan), np.ones(len(plan.entry), bool)
        for index, number in enumerate(numbers[numbers <= plan.generations]):
            accounts = plan.entry[:, plan.generations - number]
            opening = accounts * np.exp(-pay_growth(plan) * max(number, 0)) + contributions[index]
            wealth[index] = (
                certainty_equivalent(setting, np.log(opening), every_path).value
                if opening.all()
                else 0.0
            )
    per_wealth = benefit_per_wealth(setting, pooled=kind == "life_cycle")
    return certain_wealth(setting, wealth, years) * per_wealth
