"""A membership's groups, placed in a plan's cohorts by years since entry, k = 0..N + M − 1.

Whatever is said of each generation lies on one axis: first the P cohorts that are retired at t = 0,
oldest first, and then generations 1..T. Generation i has index P − 1 + i, and those retired for j
years count as i = −j.
"""

from typing import NamedTuple

import numpy as np

from ..checks import BoolArray, FloatArray, IntArray
from .members import Membership
from .plan import Plan, pay_scale, survival


class Placement(NamedTuple):
    """For each group of a membership: its cohort k, and why it is moved, if it is."""

    cohorts: IntArray
    # Workers and deferred members at or past the retirement age become pensioners.
    late: BoolArray
    # Pensioners under it become deferred members.
    early: BoolArray
    # Anyone under the entry age, or past the life table's last, joins the nearest cohort.
    outside: BoolArray


class Cohorts(NamedTuple):
    """A membership at t = 0. Rights depend on the market too, and are left to `valuation`."""

    # (N + M,)
    counts: FloatArray
    # (N,): mean pay over scale[k], in money of t = 0. It is 0 where nobody is at work.
    pay_levels: FloatArray
    # Of those who join each year from t = 1.
    entrants: float
    entrant_pay: float


def membership_of(plan: Plan) -> Membership:
    assert plan.members is not None, "only for a plan with members"
    return plan.members


def placement(plan: Plan) -> Placement:
    members = membership_of(plan)
    since_entry = members.ages - plan.entry_age
    cohorts = np.clip(since_entry, 0, plan.generations + len(survival(plan)) - 1)
    old_enough = cohorts >= plan.generations
    retired = old_enough & (members.pay == 0) if members.retired is None else members.retired
    return Placement(cohorts, old_enough & ~retired, retired & ~old_enough, cohorts != since_entry)


def cohort_means(plan: Plan, amounts: FloatArray) -> FloatArray:
    """(N + M,): the mean per head of an amount given for each group, or 0 where there is nobody."""
    counts = _cohort_totals(plan, np.ones(len(amounts)))
    return _cohort_totals(plan, amounts) / np.where(counts > 0, counts, 1)


def _cohort_totals(plan: Plan, amounts: FloatArray) -> FloatArray:
    ages, totals = plan.generations + len(survival(plan)), membership_of(plan).counts * amounts
    return np.asarray(np.bincount(placement(plan).cohorts, totals, ages), dtype=np.float64)


def cohorts(plan: Plan) -> Cohorts:
    members = membership_of(plan)
    counts = _cohort_totals(plan, np.ones(len(members.counts)))
    working = counts[: plan.generations]
    levels = cohort_means(plan, members.pay)[: plan.generations] / pay_scale(plan)
    return Cohorts(
        counts,
        levels,
        float(working.mean()) if members.entrants is None else members.entrants,
        members.entrant_pay or float(np.average(levels, weights=working)),
    )


def opening_headcounts(plan: Plan) -> FloatArray:
    """(N + M,). Without a membership, earlier cohorts were as large as the oldest working one."""
    if plan.members is not None:
        return cohorts(plan).counts
    workers = np.ones(plan.generations)
    if plan.population is not None:
        workers = plan.population.headcounts[0]
    return np.append(workers, workers[-1] * survival(plan))


def retired_cohorts(plan: Plan) -> int:
    """P: M if the plan has pensioners with rights at t = 0, and otherwise 0."""
    if plan.members is not None:
        any_rights = plan.members.pensions[plan.members.ages >= plan.retirement_age].any()
    elif isinstance(plan.entry, str):
        return 0
    else:
        any_rights = plan.entry[..., plan.generations :].any() and opening_headcounts(plan)[-1] > 0
    return len(survival(plan)) if any_rights else 0


def generation_numbers(plan: Plan) -> IntArray:
    """(P + T,): i, the date at which each generation retires or has retired."""
    return np.arange(1 - retired_cohorts(plan), plan.horizon + 1)


def by_generation(plan: Plan, by_cohort: FloatArray, entrants: float = 0.0) -> FloatArray:
    """(P + T,), from values by k at t = 0 and one value for all who join later."""
    cohort = plan.generations - generation_numbers(plan)
    return np.where(cohort >= 0, by_cohort[np.maximum(cohort, 0)], entrants)
