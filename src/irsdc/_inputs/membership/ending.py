"""When a fund has nobody left. It has then ended, and is not ruined."""

import numpy as np

from ..._errors import InputError
from ..checks import BoolArray
from .cohorts import cohort_means, cohorts
from .headcounts import headcounts
from .mortality import yearly_survival
from .plan import Plan, simulated_years


def last_year(plan: Plan, mortality: float = 1.0) -> int:
    """The t of the fund's last cash flows. It is `simulated_years` unless the members run out.

    It invests during the years 0..t − 1, and what it holds after the flows at t is what it leaves.
    """
    if plan.members is None and plan.closure is None:
        return simulated_years(plan)
    staying = headcounts(plan, mortality)[:-1] * yearly_survival(plan, mortality)
    owing = np.sum(staying * _has_rights(plan, len(staying)), axis=1) > 0
    end = int(np.append(owing, False).argmin())
    if end == 0 or owing[end:].any():
        raise InputError(
            f"the fund owes nothing to anyone after the payments at t = {end}, so it cannot go on; "
            f"give it members with pay or with pensions still to come"
        )
    return end


def _has_rights(plan: Plan, years: int) -> BoolArray:
    """(years, N + M), after each year's contributions."""
    opening = np.arange(len(yearly_survival(plan))) < plan.generations
    if plan.members is not None:
        opening[: plan.generations] = cohorts(plan).pay_levels > 0
        opening |= cohort_means(plan, plan.members.pensions) > 0
    elif not isinstance(plan.entry, str):
        opening[: plan.entry.shape[-1]] |= np.atleast_2d(plan.entry).any(axis=0)
    at_first = np.arange(len(opening)) - np.arange(years)[:, None]
    return np.asarray((at_first < 0) | opening[np.maximum(at_first, 0)])
