"""Warnings about inputs that are allowed, but cannot have the effect that they suggest.

The results are right without them, so the run goes on.
"""

import warnings

from .designs import Design, SustainableIncrease
from .markets import Market
from .membership.cohorts import cohorts
from .membership.plan import (
    Plan,
    last_supported_generation,
    opens_without_accounts,
    simulated_years,
    wind_up,
)
from .value import added_fields


def warn(message: str) -> None:
    # From this one line, Python shows each message once, however many policies a search tries.
    warnings.warn(message, UserWarning, stacklevel=1)


def ends_without_wind_up(plan: Plan, last_year: int) -> bool:
    """A design that shares risk needs later members to share it with."""
    ends = last_year < simulated_years(plan) or (
        plan.members is not None and plan.horizon >= plan.generations and not cohorts(plan).entrants
    )
    return ends and wind_up(plan) > last_year


def outlasts_horizon(plan: Plan) -> bool:
    """Whether a closing scheme has generations that are not judged. They often bear the most."""
    return plan.closure is not None and plan.horizon < last_supported_generation(plan)


def warn_if_never_wound_up(plan: Plan, last_year: int) -> None:
    if ends_without_wind_up(plan, last_year):
        warn(
            f"the fund's last payment is in year {last_year}, and it is not wound up before that, "
            f"so it may be ruined or leave assets to nobody; give a Closure with an earlier wind_up"
        )


def warn_of_idle_inputs(market: Market, plan: Plan, design: Design) -> None:
    for given in (market, plan, design):
        if names := added_fields(given):
            warn(
                f"irsdc neither uses nor saves the fields that {type(given).__name__} adds: "
                f"{', '.join(names)}"
            )
    if getattr(market, "jump_rate", None) == 0 and (
        getattr(market, "jump_mean", 0) or getattr(market, "jump_sigma", 0)
    ):
        warn("jump_mean and jump_sigma have no effect while jump_rate is 0")
    if outlasts_horizon(plan):
        last = last_supported_generation(plan)
        warn(
            f"the horizon of {plan.horizon} ends before this closing scheme does, so welfare and "
            f"the limits leave out its last members; give it a horizon of {last}"
        )
    if not opens_without_accounts(plan):
        return
    if plan.initial_funding_ratio != 1:
        warn("initial_funding_ratio has no effect in a scheme that starts empty")
    pension = plan.pension
    given_rights = pension and pension.accrual is not None and pension.increase is not None
    if given_rights and isinstance(design, SustainableIncrease):
        warn(
            "increase has no effect on the fund's pensions: in a scheme that starts empty with a "
            "given accrual, SustainableIncrease sets every increase from the first; use its floor "
            "and cap to steer them"
        )
