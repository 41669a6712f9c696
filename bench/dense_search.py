"""A dense search, against which `optimize` is judged. It shares only the simulation with it.

It finds the best stock share on every line of a grid of the other parameters, and then adds ever
closer lines around the two highest peaks.
"""

import functools
import itertools

import numpy as np
from scipy import ndimage
from scipy.optimize import minimize_scalar

import irsdc
from irsdc._engine.paths import PathSet
from irsdc._inputs.constraints import Constraints
from irsdc._simulation.examiner import Examiner

SHARES = np.linspace(0, 1, 11)
HALVINGS = 5
# Scores fall into three bands: welfare, then UNFAIR less the worst loss, then RULED_OUT and under.
UNFAIR, RULED_OUT = -10, -20


def dense_search(
    setting: irsdc.Setting,
    design: type[irsdc.Design],
    grid: dict[str, np.ndarray],
    constraints: Constraints,
    threads: int,
) -> dict[str, float]:
    """The best "welfare", or the least "worst_loss" where no policy is fair, and its policy."""
    examiner, scores = Examiner(PathSet(setting, threads), constraints), {}
    examiner.store(np.inf)

    def score(pi: float, others: dict[str, float]) -> float:
        policy = design(pi, **others)
        if policy not in scores:
            scores[policy] = _score(examiner, policy)
        return scores[policy]

    @functools.cache
    def best_on_line(place: tuple[float, ...], near: float | None = None) -> tuple[float, float]:
        """The score and the share. `place` counts along the grid, and may lie between its lines."""
        others = {
            name: float(np.interp(index, range(len(values)), values))
            for index, (name, values) in zip(place, grid.items(), strict=True)
        }
        if near is None:
            near = max(SHARES, key=lambda pi: score(pi, others))
        ends = np.clip([near - SHARES[1], near + SHARES[1]], 0, 1)
        tried = [(score(pi, others), pi) for pi in ends if pi in (0, 1)]

        def loss(pi: float) -> float:
            tried.append((score(pi, others), pi))
            return -tried[-1][0]

        minimize_scalar(loss, bounds=ends, method="bounded", options={"xatol": 2e-4})
        return max(tried)

    shape = tuple(map(len, grid.values()))
    heights = np.reshape([best_on_line(place)[0] for place in np.ndindex(shape)], shape)
    peaks = map(tuple, np.argwhere(heights == ndimage.maximum_filter(heights, size=3)))
    moves = [move for move in itertools.product((-1, 0, 1), repeat=len(shape)) if any(move)]
    for place in sorted(peaks, key=heights.__getitem__)[-2:]:
        best = best_on_line(place)
        for step in 0.5 ** np.arange(1, HALVINGS + 1):
            around = np.clip(place + step * np.array(moves), 0, np.subtract(shape, 1))
            lines = [(best_on_line(line, best[1]), line) for line in set(map(tuple, around))]
            best, place = max((best, place), *lines)

    policy = max(scores, key=scores.__getitem__)
    found = scores[policy]
    assert found > RULED_OUT, "no policy is solvent"
    answer = {"welfare": found} if found > 0 else {"worst_loss": UNFAIR - found}
    return answer | {"evaluations": len(scores), **vars(policy)}


def _score(examiner: Examiner, policy: irsdc.Design) -> float:
    found = examiner.examine(policy)
    for world in (found, *found.stressed):
        too_many_cuts = world.cuts and world.cuts.probability > world.cuts.rule.probability
        if too_many_cuts or not world.solvency.solvent:
            return RULED_OUT - policy.pi
    if found.excess_loss > 0:
        return UNFAIR - found.fairness.worst_loss
    return found.welfare.equivalent_benefit
