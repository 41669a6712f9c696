"""The arrays that the kernel can fill. Each has a column for every path."""

import itertools
import math
from collections.abc import Collection

import numpy as np

from .._errors import InputError
from .._inputs.checks import FloatArray
from .._inputs.membership.plan import simulated_years
from .._inputs.setting import Setting
from .._machine import require_memory
from .kernel import BLOCK_PATHS
from .tiles import empty_aligned

# Reductions over a row need a few temporaries of its size.
_WORKING_ROWS = 5


def _rows(setting: Setting, names: Collection[str]) -> dict[str, int]:
    """The rows of the named outputs and of the two that every run has.

    Savers fill those two, "benefits" and "first_pensions"; the rest describe the fund.
    """
    horizon, years = setting.plan.horizon, simulated_years(setting.plan)
    steps = years * setting.steps_per_year
    rows = {
        "log_equivalent": 1,  # ln of the path's equivalent benefit, in contributions
        "lowest": 1,  # the lowest funding ratio at a year's end; 0 if the path is ruined
        "final_ratio": 1,
        "final_liabilities": 1,  # those in the final ratio, before the last benefit is paid
        "first_cut": 1,  # the first t at which the adjustment is under 1 or NaN; else infinity
        "benefits": horizon,  # in pay of t = 0
        "first_pensions": horizon,  # in money of the day
        # Market values at t = 0, for all members of each generation and then for everyone else.
        "paid_in": horizon + 1,  # entry accounts and contributions
        "net_values": horizon + 1,  # all that is taken out, or left at the end, less paid_in
        "adjustments": years,  # the factor on every right; exactly 1 if within rounding of it
        "funding_ratio": years + 1,  # the kernel fills all but the first row
        "indexation": years,  # the factor by which the value of rights grew in the year
        "step_log_ratio": steps,  # ρ at the step's start, after any cash flow
        "step_share": steps,  # the stock share during the step
        "step_growth": steps,  # the log growth of accounts over the step
    }
    return {name: rows[name] for name in ("log_equivalent", "lowest", *names) if name != "tallies"}


def require_room(setting: Setting, paths: int, names: Collection[str] = ()) -> None:
    """Refuse a run whose outputs do not fit in memory."""
    rows, years = _rows(setting, names), setting.plan.horizon
    remedy = "use fewer paths"
    if len(rows) > 2:
        remedy += ", or irsdc.Objective, which gives the welfare without keeping every path"
    tallies = 3 * years // BLOCK_PATHS + 1 if "tallies" in names else 0
    size = 8 * paths * (sum(rows.values()) + tallies + _WORKING_ROWS)
    require_memory(size, f"the results of {paths:,} paths over {years:,} years", remedy)


def allocate(
    setting: Setting, paths: int, names: Collection[str]
) -> tuple[dict[str, FloatArray], dict[str, FloatArray]]:
    """The outputs of a run, and the parts of them that the kernel is to fill.

    "tallies" alone has no column for each path. `_kernel/tallies.pxi` gives its layout.
    """
    require_room(setting, paths, names)
    rows = _rows(setting, names)
    # One allocation, which the C library can hand out again without faulting its pages in anew.
    table = empty_aligned((sum(rows.values()), paths))
    ends = itertools.accumulate(rows.values())
    outputs = {name: table[end - rows[name] : end] for name, end in zip(rows, ends, strict=True)}
    if "tallies" in names:
        outputs["tallies"] = np.empty((math.ceil(paths / BLOCK_PATHS), 3, setting.plan.horizon))
    if "funding_ratio" not in outputs:
        return outputs, outputs
    outputs["funding_ratio"][0] = setting.plan.initial_funding_ratio
    return outputs, outputs | {"funding_ratio": outputs["funding_ratio"][1:]}


def refuse_overflow(outputs: dict[str, FloatArray]) -> None:
    """Ruin is the only NaN that may reach a user."""
    finite = np.isfinite(outputs["log_equivalent"])
    overflowed = not finite.all() and (outputs["lowest"][~finite] > 0).any()
    if overflowed or ("net_values" in outputs and not np.isfinite(outputs["net_values"]).all()):
        raise InputError(
            "on some paths the assets or accounts leave the range of floating-point numbers; "
            "shorten the horizon, or check mu, r, sigma, the shocks and the life cycle's stock "
            "share (mu - r) / (gamma x sigma^2)"
        )
