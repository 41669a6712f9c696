"""Following the edge of a constraint, along which the best policy often lies.

The edge is jagged, because single paths decide where it runs, and a simplex catches on its teeth.
The walk here steps over them. It treats the cube as lines along the first axis, normally the stock
share, on each of which welfare rises up to the edge. To learn whether another line is better, it
need not find that line's edge: it only tries the point there that would just beat the best so far.
"""

import itertools

import numpy as np

from .._inputs.checks import FloatArray
from .trials import Trials

# Distances are in the unit cube, and gains in log welfare.
_STRIDES = (0.16, 0.08, 0.04, 0.02, 0.01)
_PROBE = 0.004
_SMALLEST_GAIN = 1e-4
# Where welfare is flatter than this across the lines' edge, a simplex does well enough.
_LEAST_SLOPE = 0.02
_TRIES_ON_A_LINE = 4


def walk_edge(trials: Trials) -> None:
    """Improve on the best trial, if a constraint holds it back along the first axis."""
    start = trials.best
    if not start.feasible:
        return
    probe = -_PROBE if start.point[0] >= _PROBE else _PROBE
    slope = (trials.evaluate(_moved(start.point, 0, probe), "polish").loss - start.loss) / probe
    if not _LEAST_SLOPE < abs(slope) < np.inf or not _reach_edge(trials, slope):
        return
    for stride, axis, sign in itertools.product(_STRIDES, range(1, len(start.point)), (-1, 1)):
        while _line_is_better(trials, _moved(trials.best.point, axis, sign * stride), slope):
            _reach_edge(trials, slope)
    # Finer steps are worth taking only on the last line. They use up what the limit still allows.
    _reach_edge(trials, slope, first=_SMALLEST_GAIN / 2, last=_SMALLEST_GAIN / 8)


def _reach_edge(
    trials: Trials, slope: float, first: float = 8 * _SMALLEST_GAIN, last: float = _SMALLEST_GAIN
) -> bool:
    """Climb the best trial's line as far as it rises. Return whether a constraint ends it.

    The first step aims to gain `first`, and none aims at less than `last`.
    """
    gain, blocked = first, None
    while gain >= last:
        point = _moved(trials.best.point, 0, -gain / slope)
        if np.array_equal(point, trials.best.point):
            break
        trial = trials.evaluate(point, "polish")
        if trial is not trials.best:
            blocked = not trial.feasible
        # Steps double until one fails, and then halve.
        gain *= 2 if blocked is None else 0.5
    return bool(blocked)


def _line_is_better(trials: Trials, point: FloatArray, slope: float) -> bool:
    goal, last = trials.best.loss - _SMALLEST_GAIN, trials.best
    for tries in range(_TRIES_ON_A_LINE):
        if np.array_equal(point, last.point):
            break
        trial = trials.evaluate(point, "polish")
        to_spare = goal - trial.loss
        if trial.feasible and to_spare > -_SMALLEST_GAIN / 2:
            return True
        if not trial.feasible and to_spare < _SMALLEST_GAIN:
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
