"""The arrays that the kernel can fill. Each has a column for every path."""

from collections.abc import Iterable

from .._inputs.setting import Setting
from .._machine import require_memory

# Reductions over a row need a few temporaries of its size.
_WORKING_ROWS = 5


def plan_rows(setting: Setting, paths: int, names: Iterable[str]) -> dict[str, int]:
    """The rows of the named outputs and of the two that every run has, if they fit in memory."""
    years, steps = setting.plan.horizon, setting._steps
    rows = {
        "log_equivalent": 1,  # ln of the path's equivalent benefit, in contributions
        "lowest": 1,  # the lowest funding ratio at t = 1..T; 0 if the path is ruined
        "final_ratio": 1,
        "final_liabilities": 1,  # at T, before the last benefit is paid
        "benefits": years,
        "funding_ratio": years + 1,  # the kernel fills all but the first row
        "indexation": years,  # the factor by which accounts grew in the year
        "step_log_ratio": steps,  # ρ at the step's start, after any cash flow
        "step_share": steps,  # the stock share during the step
        "step_growth": steps,  # the log growth of accounts over the step
    }
    wanted = ["log_equivalent", "lowest", *names]
    remedy = "use fewer paths"
    if len(wanted) > 2:
        remedy += ", or irsdc.Objective, which gives the welfare without keeping every path"
    require_memory(
        8 * paths * (sum(rows[name] for name in wanted) + _WORKING_ROWS),
        f"the results of {paths:,} paths over {years:,} years",
        remedy,
    )
    return {name: rows[name] for name in wanted}
