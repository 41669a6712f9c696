"""Who stands on a run's axis of generations: any who had retired at t = 0, and then 1..T.

Results keep the two apart. Theirs go by years since retirement, so youngest first, and by
generation. Everything that compares or judges them has both on the one axis, oldest first.
"""

from typing import NamedTuple

import numpy as np

from .._inputs.checks import BoolArray, FloatArray
from .._inputs.membership.cohorts import generation_numbers, retired_cohorts
from .._inputs.membership.plan import Plan, survival
from .._inputs.setting import Setting
from .._inputs.stakes import judged, protected


class Roll(NamedTuple):
    # The number of the first generation on the axis. Those retired at t = 0 have 0 or less.
    first: int
    judged: BoolArray
    protected: BoolArray
    # A population's empty cohorts are not judged, but show what one member would get.
    has_figures: BoolArray


def roll_of(setting: Setting) -> Roll:
    numbers, counted = generation_numbers(setting.plan), judged(setting)
    imagined = (numbers > 0) & (setting.plan.members is None)
    return Roll(int(numbers[0]), counted, protected(setting), counted | imagined)


def generations_part(plan: Plan, values: FloatArray) -> FloatArray:
    return values[retired_cohorts(plan) :]


def pensioners_part(plan: Plan, values: FloatArray, absent: float = np.nan) -> FloatArray | None:
    """(M,), by years since retirement. A plan that pays lump sums has none."""
    if plan.pension is None:
        return None
    if retired := retired_cohorts(plan):
        return values[retired - 1 :: -1].copy()
    return np.full(len(survival(plan)), absent)


def on_one_axis(plan: Plan, pensioners: FloatArray | None, generations: FloatArray) -> FloatArray:
    """A result that was stored before pensioners were judged gets NaN for them."""
    retired = retired_cohorts(plan)
    before = np.full(retired, np.nan) if pensioners is None else pensioners[:retired][::-1]
    return np.append(before, generations)
