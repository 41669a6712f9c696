"""A stage between the Bayesian loop and the polish, for searches of many parameters.

With four or more, a hundred points are too few to tell the basins apart, and the best policy often
lies far along a slanted ridge on the edge of a constraint, where a simplex stalls. Differential
evolution takes its steps from the differences within a population, so they turn along the ridge.
"""

import numpy as np

from .._inputs.checks import FloatArray
from .trials import Trials

_FEWEST_PARAMETERS = 4
# These two are for each parameter.
_MEMBERS = 5
_GENERATIONS = 12
# In the unit cube: how far apart the first members are.
_SEPARATION = 0.05
# In log welfare: the population has settled once its members differ by this little.
_SETTLED = 1e-4


def evolve(trials: Trials, seed: int) -> None:
    dimensions = len(trials.space.free)
    if dimensions < _FEWEST_PARAMETERS:
        return
    from scipy.optimize import differential_evolution

    rng = np.random.default_rng(seed)
    differential_evolution(
        lambda point: trials.evaluate(point, "polish").rank,
        [(0, 1)] * dimensions,
        strategy="currenttobest1bin",
        maxiter=_GENERATIONS * dimensions,
        tol=0,
        atol=_SETTLED,
        recombination=0.9,
        init=_first_members(trials, _MEMBERS * dimensions, rng),
        polish=False,
        rng=rng,
    )


def _first_members(trials: Trials, count: int, rng: np.random.Generator) -> FloatArray:
    """The best trials that stand apart, and random points if a short loop left too few."""
    members: list[FloatArray] = []
    for trial in sorted(trials.all, key=lambda trial: trial.rank):
        if all(np.linalg.norm(trial.point - member) > _SEPARATION for member in members):
            members.append(trial.point)
    return np.vstack([members, rng.random((count, len(members[0])))])[:count]
