"""The life-cycle saver's certainty equivalents, where they need no simulation."""

import numpy as np

from .._engine.entry import entry_accounts
from .._errors import InputError
from .._inputs.checks import FloatArray
from .._inputs.markets import BlackScholes
from .._inputs.membership.plan import enters_from_life_cycle, has_entry_by_path
from .._inputs.savers import (
    future_contributions,
    life_cycle_benefit_per_wealth,
    life_cycle_drawdown,
    merton_share,
)
from .._inputs.setting import Setting
from .welfare import certainty_equivalent

_LARGEST_LOG_GROWTH = 500


def has_closed_form(setting: Setting) -> bool:
    """Merton's formula needs lognormal returns, and cash that compounds continuously at r.

    Euler's steps give neither, so there the saver is simulated on the same steps as the fund.
    """
    return isinstance(setting.market, BlackScholes) and setting.scheme == "lognormal"


def life_cycle_closed_form(setting: Setting) -> FloatArray:
    """Total wealth grows, in certainty equivalent, at r + λ²/2γ for as long as it is invested."""
    plan = setting.plan
    wealth = np.full(plan.horizon, future_contributions(setting)[0])
    years = np.full(plan.horizon, plan.generations)
    if not enters_from_life_cycle(plan):
        # The first N generations take up the life cycle at t = 0, with the accounts given.
        paths = np.arange(setting.paths if has_entry_by_path(plan) else 1)
        oldest_first = entry_accounts(setting, paths, total_wealth=True)[::-1][: plan.horizon]
        every_path = np.ones(len(paths), bool)
        for index, opening in enumerate(oldest_first):
            wealth[index] = certainty_equivalent(setting, np.log(opening), every_path).value
            years[index] = index + 1
    rate = life_cycle_drawdown(setting).certain_return
    per_wealth = life_cycle_benefit_per_wealth(setting)
    if rate * years.max() > _LARGEST_LOG_GROWTH or not 0 < per_wealth < np.inf:
        raise InputError(
            f"the life cycle's certainty equivalent overflows, since its stock share "
            f"(mu - r) / (gamma x sigma^2) is {merton_share(setting):.3g}; check sigma and gamma"
        )
    return np.asarray(plan.contribution * wealth * np.exp(rate * years) * per_wealth)
