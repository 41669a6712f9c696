"""What each generation gains over a benchmark, and whether that gain is more than noise."""

import numpy as np
from numpy.typing import NDArray

from .._engine.entry import entry_accounts
from .._errors import InputError
from .._inputs.checks import BoolArray, FloatArray
from .._inputs.membership.plan import enters_from_life_cycle, has_entry_by_path
from .._inputs.savers import (
    future_contributions,
    life_cycle_benefit_per_wealth,
    life_cycle_drawdown,
    merton_share,
)
from .._inputs.setting import Setting
from .welfare import certainty_equivalent

# A gain within this many standard errors of zero is too close to call.
DECISIVE = 2
# A gain of less than this many percent is rounding.
ROUNDING = 1e-7
_LARGEST_LOG_GROWTH = 500


def standings(gains: FloatArray, errors: FloatArray, has_members: BoolArray) -> NDArray[np.str_]:
    """Where each generation stands. The first condition that holds decides."""
    conditions = {
        "no members": ~has_members,
        "unknown": np.isnan(gains),
        "equal": np.abs(gains) < ROUNDING,
        "better": gains > DECISIVE * errors,
        "worse": gains < -DECISIVE * errors,
    }
    return np.select(list(conditions.values()), list(conditions), "too close to call")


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
