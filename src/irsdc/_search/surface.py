"""The welfare surface around a search, for plotting."""

from typing import NamedTuple

import numpy as np

from .._engine.paths import PathSet
from .._inputs.checks import FloatArray
from .._inputs.constraints import Constraints
from .._inputs.designs import kind_of
from .._inputs.setting import thread_count
from .._simulation.examiner import Examiner
from .._simulation.objective import DEFAULT_MEMORY_BUDGET
from .optimum import Optimum
from .space import Space
from .trials import Trials


class Surface(NamedTuple):
    """Arrays over a grid of two parameters. `violation` is positive where a constraint fails."""

    first: FloatArray
    second: FloatArray
    equivalent_benefit: FloatArray
    violation: FloatArray


def welfare_surface(
    optimum: Optimum, names: list[str], resolution: int, threads: int | None
) -> Surface:
    """Vary two parameters over their bounds on the search's paths, and hold any others."""
    bounds = {
        name: ends if name in names else (getattr(optimum.policy, name),) * 2
        for name, ends in optimum.bounds.items()
    }
    paths = PathSet(optimum.setting, thread_count(threads))
    space = Space(kind_of(optimum.policy), bounds, stretched=True)
    constraints = Constraints(optimum.solvency, optimum.fairness, optimum.cuts, optimum.stresses)
    trials = Trials(Examiner(paths, constraints), space)
    trials.examiner.store(DEFAULT_MEMORY_BUDGET)
    rows = []
    for index in np.ndindex(resolution, resolution):
        trial = trials.evaluate(np.array(index) / (resolution - 1), "design")
        values = [getattr(trial.evaluation.policy, name) for name in names]
        rows.append([*values, trial.evaluation.welfare.equivalent_benefit, trial.violation])
    return Surface(*np.array(rows).T.reshape(4, resolution, resolution))
