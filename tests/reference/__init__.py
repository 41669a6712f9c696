"""The whole model, one step at a time in plain NumPy. It shares no code with irsdc.

It reads the fields of irsdc's inputs, and works out everything else for itself.
"""

from .alone import closed_form, lone_savers
from .judging import level_benefits, pensioner_benefits, stake_welfare, stakes
from .ledger import pension_fund
from .members import (
    annuity_factors,
    contributions_in,
    headcounts,
    opening_members,
    payment_chances,
    survival,
)
from .paper import (
    annuity,
    fund,
    inverse_utility,
    life_cycle_accounts,
    life_cycle_wealth,
    log_drift,
    normals,
    philox,
    return_growth,
    savers,
    shock_growth,
    utility,
    welfare,
)

__all__ = [
    "annuity",
    "annuity_factors",
    "closed_form",
    "contributions_in",
    "fund",
    "headcounts",
    "inverse_utility",
    "level_benefits",
    "life_cycle_accounts",
    "life_cycle_wealth",
    "log_drift",
    "lone_savers",
    "normals",
    "opening_members",
    "payment_chances",
    "pension_fund",
    "pensioner_benefits",
    "philox",
    "return_growth",
    "savers",
    "shock_growth",
    "stake_welfare",
    "stakes",
    "survival",
    "utility",
    "welfare",
]
