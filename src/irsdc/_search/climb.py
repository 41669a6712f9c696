"""Ways to climb from a model's best point to its peak, which often lies on a constraint's edge.

Nelder and Mead's simplex only compares values, so it can climb to such an edge. Three things stall
it there, and each has its remedy here: the teeth of an edge that single paths decide, a thin wedge
between two edges, and a long slanted ridge among many parameters.
"""

import functools
import itertools
from collections.abc import Callable, Sequence

import numpy as np

from .._inputs.checks import FloatArray
from .model import Model
from .trials import Score

# Distances are in the unit cube, and gains in log welfare.
_STRIDES = (0.16, 0.08, 0.04, 0.02, 0.01)
_PROBE = 0.004
SMALLEST_GAIN = 1e-4
# Where welfare is flatter than this across the lines' edge, a simplex does well enough.
_LEAST_SLOPE = 0.02
_TRIES_ON_A_LINE = 4
_ROUGH, _FINE = 0.01, 0.002
_MAX_RESTARTS = 6
_RETREATS = 2.0 ** np.arange(-7, 1)
_REACH, _SLOPE_STEPS = 0.1, 6
# Slopes lead to an edge from outside, so they aim at a violation this far under zero.
_CLEARANCE = 0.002
# Evolution's population and generations, for each parameter, and how far apart it starts.
_MEMBERS, _GENERATIONS, _SEPARATION = 5, 12, 0.05


def climb_roughly(model: Model) -> None:
    _retreat(model)
    _simplex(model, 0.05, _ROUGH)


def climb_finely(model: Model, brief: bool = False) -> None:
    """A `brief` climb is content with where the slopes lead, unless a chance is over its limit."""
    _retreat(model)
    if len(model.anchor.violations) > 1:
        follow_slopes(model)
        if brief and model.best.breach <= 0:
            return
    # A simplex flattens against the edge and stalls; a fresh one, facing the other way, goes on.
    for restart in range(1 if brief else _MAX_RESTARTS):
        _walk_edge(model)
        start = model.best
        _simplex(model, 0.02 * (-1) ** (restart + 1), _FINE)
        if start.rank - model.best.rank < SMALLEST_GAIN:
            break


def follow_slopes(model: Model) -> None:
    """Sequential quadratic programming, which sees each constraint apart.

    So it can go up the thin wedge between two of them, where comparing values gets nowhere.
    """
    from scipy.optimize import minimize

    @functools.cache
    def at(*point: float) -> FloatArray:
        score = model.evaluate(np.clip(point, 0, 1), thorough=True)
        return np.array([min(score.loss, model.best.loss + 1), *score.violations.values()])

    start = model.best.point
    if np.isfinite(model.best.loss):
        minimize(
            lambda point: at(*point)[0],
            start,
            method="SLSQP",
            bounds=np.clip(start[:, None] + (-_REACH, _REACH), 0, 1),
            constraints={"type": "ineq", "fun": lambda point: -at(*point)[1:] - _CLEARANCE},
            options={"eps": _PROBE, "maxiter": _SLOPE_STEPS, "ftol": SMALLEST_GAIN / 5},
        )


def evolve(evaluate: Callable[[FloatArray], Score], known: Sequence[Score], seed: int) -> None:
    """Differential evolution, whose steps turn along a ridge as its population spreads there.

    It starts from the best of the `known` that stand apart, and random points if those are too few.
    """
    from scipy.optimize import differential_evolution

    rng, dimensions = np.random.default_rng(seed), len(known[0].point)
    count, members = _MEMBERS * dimensions, list[FloatArray]()
    for score in sorted(known, key=lambda score: score.rank):
        if all(np.linalg.norm(score.point - member) > _SEPARATION for member in members):
            members.append(score.point)
        if len(members) == count:
            break
    differential_evolution(
        lambda point: evaluate(point).rank,
        [(0, 1)] * dimensions,
        strategy="currenttobest1bin",
        maxiter=_GENERATIONS * dimensions,
        tol=0,
        atol=SMALLEST_GAIN,
        recombination=0.9,
        init=np.vstack([members, rng.random((count - len(members), dimensions))]),
        polish=False,
        rng=rng,
    )


def _retreat(model: Model) -> None:
    """Get back within the limits. A count of paths in breach has no slope that would lead there.

    The steps double. They go along the first axis, and failing that straight for the safest point.
    """
    start, safest = model.best.point, model.space.safest_point()
    for goal in (np.append(safest[0], start[1:]), safest):
        for share in _RETREATS:
            if model.best.breach > 0:
                model.evaluate(start + share * (goal - start))


def _simplex(model: Model, size: float, tolerance: float) -> None:
    from scipy.optimize import minimize

    start = model.best
    known = {tuple(score.point): score.rank for score in model.all}

    def rank(unbounded: FloatArray) -> float:
        # Clipping here, not in the optimiser, keeps the simplex from collapsing onto a face.
        point = np.clip(unbounded, 0, 1)
        if tuple(point) not in known:
            known[tuple(point)] = model.evaluate(point).rank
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


def _walk_edge(model: Model) -> None:
    """Step over the teeth of an edge that holds the best point back along the first axis.

    The cube is taken as lines along that axis, normally the stock share, on each of which welfare
    rises up to the edge. To learn whether another line is better, the walk need not find that
    line's edge: it only tries the point there that would just beat the best so far.
    """
    start = model.best
    if not start.feasible:
        return
    probe = -_PROBE if start.point[0] >= _PROBE else _PROBE
    slope = (model.evaluate(_moved(start.point, 0, probe)).loss - start.loss) / probe
    if not _LEAST_SLOPE < abs(slope) < np.inf or not _reach_edge(model, slope):
        return
    for stride, axis, sign in itertools.product(_STRIDES, range(1, len(start.point)), (-1, 1)):
        while _line_is_better(model, _moved(model.best.point, axis, sign * stride), slope):
            _reach_edge(model, slope)
    # Finer steps are worth taking only on the last line. They use up what the limit still allows.
    _reach_edge(model, slope, first=SMALLEST_GAIN / 2, last=SMALLEST_GAIN / 8)


def _reach_edge(
    model: Model, slope: float, first: float = 8 * SMALLEST_GAIN, last: float = SMALLEST_GAIN
) -> bool:
    """Climb the best point's line as far as it rises. Return whether a constraint ends it.

    The first step aims to gain `first`, and none aims at less than `last`.
    """
    gain, blocked = first, None
    while gain >= last:
        point = _moved(model.best.point, 0, -gain / slope)
        if np.array_equal(point, model.best.point):
            break
        trial = model.evaluate(point)
        if trial is not model.best:
            blocked = not trial.feasible
        # Steps double until one fails, and then halve.
        gain *= 2 if blocked is None else 0.5
    return bool(blocked)


def _line_is_better(model: Model, point: FloatArray, slope: float) -> bool:
    goal, last = model.best.loss - SMALLEST_GAIN, model.best
    for tries in range(_TRIES_ON_A_LINE):
        if np.array_equal(point, last.point):
            break
        trial = model.evaluate(point)
        to_spare = goal - trial.loss
        if trial.feasible and to_spare > -SMALLEST_GAIN / 2:
            return True
        if not trial.feasible and to_spare < SMALLEST_GAIN:
            break
        if tries:
            # This line may be far steeper than the walk's first, and its steps would overshoot.
            own_slope = (trial.loss - last.loss) / (point[0] - last.point[0])
            if not 0 < own_slope / slope < np.inf:
                break
            slope = own_slope
        point, last = _moved(point, 0, to_spare / slope), trial
    return False


def _moved(point: FloatArray, axis: int, distance: float) -> FloatArray:
    moved = point.copy()
    moved[axis] = np.clip(point[axis] + distance, 0, 1)
    return moved
