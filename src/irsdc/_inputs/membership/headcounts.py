"""How many members there are, by generation and by year."""

import numpy as np

from ..checks import BoolArray, FloatArray
from .cohorts import by_generation, cohorts, opening_headcounts, retired_cohorts
from .mortality import remaining_survival
from .plan import Plan, last_entry, simulated_years

# The mean of fewer real members than this would tell too much of each.
FEWEST_MEMBERS = 5


def generation_sizes(plan: Plan) -> FloatArray:
    """(P + T,): how many retire in each generation, or are left at t = 0 of one that has."""
    entrants = 1.0 if plan.members is None else cohorts(plan).entrants
    sizes = by_generation(plan, opening_headcounts(plan), entrants)
    if plan.population is not None:
        sizes[retired_cohorts(plan) :] = plan.population.headcounts[: plan.horizon, -1]
    return sizes


def has_members(plan: Plan) -> BoolArray:
    """(T,): for generations 1..T, whether anyone retires in it."""
    return generation_sizes(plan)[-plan.horizon :] > 0


def real_members(plan: Plan) -> BoolArray:
    """(T,): the generations whose figures come from a membership's records."""
    return (np.arange(plan.horizon) < plan.generations) & (plan.members is not None)


def withheld(plan: Plan) -> BoolArray:
    """(T,): the generations that are too small for any amount of theirs to be shown."""
    return real_members(plan) & (generation_sizes(plan)[-plan.horizon :] < FEWEST_MEMBERS)


def working_headcounts(plan: Plan) -> FloatArray:
    """(years, N): n[t, k] under the retirement age, deferred members included."""
    year, service = np.ogrid[: simulated_years(plan), : plan.generations]
    joined = year - service
    if plan.population is not None:
        counts = plan.population.headcounts[: len(year)]
    else:
        entrants = 1.0 if plan.members is None else cohorts(plan).entrants
        counts = np.where(joined > 0, entrants, opening_headcounts(plan)[np.maximum(-joined, 0)])
    return np.where(joined <= last_entry(plan), counts, 0.0)


def headcounts(plan: Plan, mortality: float = 1.0) -> FloatArray:
    """(years + 1, N + M): n[t, k] under the actual deaths.

    The last row serves the last pensions. Nobody joins or leaves then, and its workers are those of
    the row before, a year older.
    """
    workers, alive = working_headcounts(plan), remaining_survival(plan, mortality)
    opening = opening_headcounts(plan)[plan.generations :]
    year, retired_for = np.ogrid[: len(workers) + 1, : len(alive)]
    retired_at = year - retired_for
    since = workers[np.maximum(retired_at - 1, 0), -1] * alive[0, retired_for]
    at_first = np.maximum(-retired_at, 0)
    before = opening[at_first] * alive[at_first, np.minimum(year, retired_for)]
    at_work = np.vstack([workers, np.append(0.0, workers[-1, :-1])])
    return np.hstack([at_work, np.where(retired_at > 0, since, before)])
