"""Who survives, under the plan's life table or with its chances of dying times `mortality`."""

import numpy as np

from ..checks import FloatArray
from .plan import Plan, survival


def yearly_survival(plan: Plan, mortality: float = 1.0) -> FloatArray:
    """(N + M,): the chance of living from k to k + 1. It is 1 at work and 0 at the last age."""
    chances = np.ones(plan.generations + len(survival(plan)))
    if plan.pension is not None:
        table = plan.pension.table
        dying = table.death_probabilities[plan.retirement_age - table.first_age :]
        chances[plan.generations :] -= np.minimum(mortality * dying[: len(survival(plan))], 1)
    chances[-1] = 0
    return chances


def remaining_survival(plan: Plan, mortality: float = 1.0) -> FloatArray:
    """(M, M): at [j, m], the chance that someone retired for j years lives m more."""
    yearly = yearly_survival(plan, mortality)[plan.generations :]
    retired_for, later = np.ogrid[: len(yearly), : len(yearly) - 1]
    steps = yearly[np.minimum(retired_for + later, len(yearly) - 1)]
    return np.column_stack([np.ones(len(yearly)), np.cumprod(steps, axis=1)])
