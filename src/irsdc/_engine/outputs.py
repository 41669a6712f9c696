"""The arrays that the kernel can fill. Each has a column for every path."""

import itertools
import math
from collections.abc import Collection

import numpy as np

from .._errors import InputError
from .._inputs.checks import FloatArray
from .._inputs.membership.cohorts import retired_cohorts
from .._inputs.membership.plan import simulated_years
from .._inputs.setting import Setting
from .._machine import fits_in_memory, require_memory
from .kernel import BLOCK_PATHS
from .tiles import empty_aligned

# Reductions over a row need a few temporaries of its size.
_WORKING_ROWS = 5


def _rows(setting: Setting, names: Collection[str]) -> dict[str, int]:
    """The rows of the named outputs and of the two that every run has.

    Savers fill those two, "benefits" and "first_pensions"; the rest describe the fund. The
    cohorts are those of `membership.cohorts`. One that is `vacant` has the plan's contribution in
    place of a benefit, and NaN as its first pension.
    """
    horizon, years = setting.plan.horizon, simulated_years(setting.plan)
    steps, cohorts = years * setting.steps_per_year, retired_cohorts(setting.plan) + horizon
    rows = {
        "log_equivalent": 1,  # ln of the path's equivalent benefit, in contributions
        "lowest": 1,  # the lowest funding ratio at a year's end; 0 if the path is ruined
        "final_ratio": 1,  # in the fund's last year, which is early if its members run out
        "settled": 2,  # the liabilities, and the funding ratio, once the last adjustment is made
        "first_cut": 1,  # the first t at which the adjustment is under 1 or NaN; else infinity
        "benefits": cohorts,  # in pay of t = 0
        "first_pensions": horizon,  # in money of the day
        # Market values at t = 0, for all members of each cohort and then for everyone else.
        "paid_in": cohorts + 1,  # entry accounts and contributions
        "net_values": cohorts + 1,  # all that is taken out, or left at the end, less paid_in
        "adjustments": years,  # the factor on every right; exactly 1 if within rounding of it
        "pensions_paid": years,  # to everyone at t = 0..years − 1, in money of the day
        "funding_ratio": years + 1,  # the kernel fills all but the first row
        "indexation": years,  # the factor by which the value of rights grew in the year
        "step_log_ratio": steps,  # ρ at the step's start, after any cash flow
        "step_share": steps,  # the stock share during the step
        "step_growth": steps,  # the log growth of accounts over the step
    }
    return {name: rows[name] for name in ("log_equivalent", "lowest", *names) if name != "tallies"}


def require_room(setting: Setting, paths: int, names: Collection[str] = ()) -> None:
    """Refuse a run whose outputs do not fit in memory."""
    OutputTable(setting, paths, names).require_room()


class OutputTable:
    """Where the named outputs lie in one allocation.

    The C library can hand that out again for the next run without faulting its pages in anew.
    "tallies" alone has no column for each path. `_kernel/tallies.pxi` gives its layout.
    """

    def __init__(self, setting: Setting, paths: int, names: Collection[str]) -> None:
        rows, self._plan, self._tallied = _rows(setting, names), setting.plan, "tallies" in names
        ends = zip(rows, itertools.accumulate(rows.values()), strict=True)
        self._places = {name: slice(end - rows[name], end) for name, end in ends}
        self._shape = sum(rows.values()), paths
        self._cohorts = retired_cohorts(self._plan) + self._plan.horizon

    def require_room(self) -> None:
        (rows, paths), years = self._shape, self._plan.horizon
        tallies = 3 * self._cohorts // BLOCK_PATHS + 1 if self._tallied else 0
        size = 8 * paths * (rows + tallies + _WORKING_ROWS)
        if fits_in_memory(size):
            return
        remedy = "use fewer paths"
        if len(self._places) > 2:
            remedy += ", or irsdc.Objective, which gives the welfare without keeping every path"
        require_memory(size, f"the results of {paths:,} paths over {years:,} years", remedy)

    def allocate(self) -> tuple[dict[str, FloatArray], dict[str, FloatArray]]:
        """The outputs of a run, and the parts of them that the kernel is to fill."""
        self.require_room()
        table = empty_aligned(self._shape)
        outputs = {name: table[place] for name, place in self._places.items()}
        if self._tallied:
            blocks = math.ceil(self._shape[1] / BLOCK_PATHS)
            outputs["tallies"] = np.empty((blocks, 3, self._cohorts))
        if "funding_ratio" not in outputs:
            return outputs, outputs
        return outputs, outputs | {"funding_ratio": outputs["funding_ratio"][1:]}


def refuse_overflow(outputs: dict[str, FloatArray], benefits_in_range: bool) -> None:
    """Ruin is the only NaN that may reach a user."""
    if not benefits_in_range or (
        "net_values" in outputs and not np.isfinite(outputs["net_values"]).all()
    ):
        raise InputError(
            "on some paths the assets or accounts leave the range of floating-point numbers; "
            "shorten the horizon, or check mu, r, sigma, the shocks and the life cycle's stock "
            "share (mu - r) / (gamma x sigma^2)"
        )
