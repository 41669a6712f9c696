"""Local searches that take the Gaussian process's best points to the optimum.

The optimum usually lies on the edge of the solvent region, where a smooth model is at its worst.
Nelder and Mead's simplex only compares values, so it can climb to such an edge, and `walk_edge`
then follows it.
"""

from collections.abc import Sequence

import numpy as np

from .._inputs.checks import FloatArray
from .edge import walk_edge
from .trials import Trial, Trials

# Distances are in the unit cube, and losses in log welfare.
_BASINS = 3
_BASIN_RADIUS = 0.25
_RIVAL_LOSS = 0.03
_ROUGH = 0.01
_FINE = 0.002
_WORTH_A_RESTART = 1e-4
_MAX_RESTARTS = 6


def polish(trials: Trials, hints: Sequence[FloatArray] = ()) -> None:
    """Climb each promising basin roughly, then the best one finely. `hints` are tried first."""
    for point in hints:
        trials.evaluate(point, "polish")
    if not trials.best.feasible:
        trials.evaluate(trials.space.safest_point(), "polish")
    for start in _basins(trials.all):
        _simplex(trials, start, 0.05, _ROUGH)
    # A simplex flattens against the edge and stalls; a fresh one, facing the other way, goes on.
    for restart in range(_MAX_RESTARTS):
        walk_edge(trials)
        start = trials.best
        _simplex(trials, start, 0.02 * (-1) ** (restart + 1), _FINE)
        if start.rank - trials.best.rank < _WORTH_A_RESTART:
            break


def _basins(trials: list[Trial]) -> list[Trial]:
    """Good trials that have no better one near them."""
    ranked = sorted(trials, key=lambda trial: trial.rank)
    points = np.array([trial.point for trial in ranked])
    peaks = [
        trial
        for index, trial in enumerate(ranked)
        if trial.rank <= ranked[0].rank + _RIVAL_LOSS
        and (np.linalg.norm(points[:index] - trial.point, axis=1) > _BASIN_RADIUS).all()
    ]
    return peaks[:_BASINS]


def _simplex(trials: Trials, start: Trial, size: float, tolerance: float) -> None:
    from scipy.optimize import minimize

    known = {tuple(trial.point): trial.rank for trial in trials.all}

    def rank(unbounded: FloatArray) -> float:
        # Clipping here, not in the optimiser, keeps the simplex from collapsing onto a face.
        point = np.clip(unbounded, 0, 1)
        if tuple(point) not in known:
            known[tuple(point)] = trials.evaluate(point, "polish").rank
        return known[tuple(point)] + 1e-6 * float(np.abs(unbounded - point).sum())

    ahead = start.point + size
    steps = np.where((ahead < 0) | (ahead > 1), -size, size)
    options = {
        "initial_simplex": np.vstack([start.point, start.point + np.diag(steps)]),
        "xatol": tolerance,
        "fatol": np.inf,
        "maxfev": 60 * len(steps),
    }
    minimize(rank, start.point, method="Nelder-Mead", options=options)
