"""Bayesian optimisation: a Latin hypercube, then expected improvement under a Matérn-5/2 process.

This is the one module that imports Emukit, and it is imported on use. Emukit minimises.
Its own design and acquisition optimiser draw from unseeded or global generators, so both are
replaced by seeded ones; NumPy's global state is neither read nor changed. Its acquisitions are
replaced too, because they use `scipy.stats`, which is slow both to import and to call.
"""

import math
from typing import Any

import numpy as np
from emukit.core import ContinuousParameter, ParameterSpace
from emukit.core.acquisition import Acquisition
from emukit.core.interfaces import IModel
from emukit.core.loop import (
    FixedIntervalUpdater,
    OuterLoop,
    SequentialPointCalculator,
    UserFunction,
    UserFunctionResult,
)
from emukit.core.loop.loop_state import create_loop_state
from emukit.core.optimization import AcquisitionOptimizerBase
from scipy import linalg
from scipy.spatial.distance import cdist
from scipy.special import ndtr

from .._inputs.checks import FloatArray
from .blas import single_threaded_blas
from .trials import Trials

_DESIGN_POINTS = 10
# The paper's hyperparameters are fitted again whenever the data have grown by this factor.
_REFIT_GROWTH = 1.9
# Within this of the best log welfare the model sees differences as they are. Worse ones are
# compressed, so that the cliffs far from the optimum do not set its scale.
_LINEAR_LOSS = 0.02
# Gains are measured in standard deviations of the compressed losses. Those under this, typically
# 0.1% of welfare, are left to the polish. If they counted, the model's noise would hold the loop
# beside its best point while a higher peak went unvisited.
_JITTER = 0.05


def explore(trials: Trials, evaluations: int, seed: int, method: str) -> None:
    """Add `evaluations` trials."""
    rng, names = np.random.default_rng(seed), trials.space.free
    design = _latin_hypercube(min(_DESIGN_POINTS, evaluations), len(names), rng.spawn(1)[0])
    losses = np.array([[trials.evaluate(point, "design").loss] for point in design])

    if method == "paper":
        model: _Surrogate = _FittedSurrogate()
        targets, jitter = [_ruin_scores_zero], 0.0
    else:
        model, targets, jitter = _Surrogate(), [_compressed_losses, _violations], _JITTER
    updater = FixedIntervalUpdater(
        model, 1, lambda _: np.column_stack([of(trials) for of in targets])
    )
    space = ParameterSpace([ContinuousParameter(name, 0, 1) for name in names])
    optimizer = _BatchOptimizer(space, rng, trials)
    calculator = _NextPoint(_FeasibleImprovement(model, jitter), optimizer)
    loop = OuterLoop(calculator, [updater], create_loop_state(design, losses))
    with single_threaded_blas():
        loop.run_loop(_Loss(trials), evaluations - len(design))


def _latin_hypercube(count: int, dimensions: int, rng: np.random.Generator) -> FloatArray:
    """Along every axis, one point falls in each of `count` equal slices."""
    offsets = rng.random((count, dimensions))
    slices = np.column_stack([rng.permutation(count) for _ in range(dimensions)])
    return np.asarray((slices + 1 - offsets) / count)


def _ruin_scores_zero(trials: Trials) -> FloatArray:
    scores = [np.exp(-trial.loss) if trial.feasible else 0.0 for trial in trials.all]
    return -_standardised(np.array(scores))


def _compressed_losses(trials: Trials) -> FloatArray:
    """No point that breaks a constraint may look better than the best that does not."""
    losses = np.array([trial.loss for trial in trials.all])
    best = trials.best.loss if trials.best.feasible else losses.min()
    if np.isinf(best):
        return np.zeros_like(losses)
    return _standardised(np.log((losses - best).clip(0, 1) + _LINEAR_LOSS))


def _violations(trials: Trials) -> FloatArray:
    """Scaled but not centred: zero is the edge."""
    return np.arcsinh([trial.violation for trial in trials.all]) / 2


def _standardised(values: FloatArray) -> FloatArray:
    centred = values - values.sum() / len(values)
    return np.asarray(centred / (math.sqrt(centred @ centred / len(values)) or 1))


# Emukit formats every point and result for its log, even when that is off. Arrays are slow to
# format, so the next three classes hand it lists, and results that do not show their arrays.
class _NextPoint(SequentialPointCalculator):  # type: ignore[misc]
    def compute_next_points(self, loop_state: Any, context: Any = None) -> Any:
        return super().compute_next_points(loop_state, context).tolist()


class _Result(UserFunctionResult):  # type: ignore[misc]
    __repr__ = object.__repr__


class _Loss(UserFunction):  # type: ignore[misc]
    def __init__(self, trials: Trials) -> None:
        self._trials = trials

    def evaluate(self, X: list[list[float]]) -> list[_Result]:
        trials = [self._trials.evaluate(np.array(point), "bayes") for point in X]
        return [_Result(trial.point, np.array([trial.loss])) for trial in trials]


class _Surrogate(IModel):  # type: ignore[misc]
    """A Gaussian process with fixed hyperparameters, so that one Cholesky factor serves it.

    They suit every search, because the axes span the unit cube and the targets are scaled. Each
    column of `Y` is a process of its own, and all share that factor and their variances.
    """

    lengthscale, variance = 0.3, 1.0
    # Common random numbers leave no noise; this absorbs the kinks and the jump at ruin.
    noise = 1e-3
    _points: FloatArray = np.empty((0, 0))

    @property
    def X(self) -> FloatArray:
        return self._points

    @property
    def Y(self) -> FloatArray:
        return self._targets

    def set_data(self, X: FloatArray, Y: FloatArray) -> None:
        has_one_more = np.array_equal(X[:-1], self._points)
        self._points, self._targets = X, Y
        self._whitening = self._extended_whitening() if has_one_more else self._new_whitening()
        self._whitened_targets = self._whitening @ Y

    def predict(self, X: FloatArray) -> tuple[FloatArray, FloatArray]:
        whitened = self._covariance(X) @ self._whitening.T
        variance = np.maximum(self.variance - np.vecdot(whitened, whitened), 1e-12)
        return whitened @ self._whitened_targets, variance[:, None]

    def optimize(self) -> None:
        """Emukit asks for a fit at every step, and there is nothing to fit."""

    def _new_whitening(self) -> FloatArray:
        """The Cholesky factor's inverse. At this size it is several times as quick as solving."""
        covariance = self._covariance(self.X) + self.noise * np.eye(len(self.X))
        factor = linalg.cholesky(covariance, lower=True, check_finite=False)
        return np.asarray(linalg.lapack.dtrtri(factor, lower=True)[0])

    def _extended_whitening(self) -> FloatArray:
        """The same with a row for the last point, which leaves the other rows as they are."""
        known: FloatArray = self._whitening
        whitened = known @ self._covariance(self.X[-1:])[0, :-1]
        spread = math.sqrt(self.variance + self.noise - whitened @ whitened)
        whitening = np.zeros((len(self.X), len(self.X)))
        whitening[:-1, :-1] = known
        whitening[-1, :-1], whitening[-1, -1] = whitened @ known / -spread, 1 / spread
        return whitening

    def _covariance(self, points: FloatArray) -> FloatArray:
        scale = np.sqrt(5) / self.lengthscale
        distance = cdist(points * scale, self.X * scale)
        polynomial = (distance * (self.variance / 3) + self.variance) * distance + self.variance
        return np.asarray(polynomial * np.exp(-distance))


class _FittedSurrogate(_Surrogate):
    """The paper's process, whose length scale and variance GPy fits."""

    # Just enough to keep the covariance matrix positive definite when points crowd together.
    noise = 1e-6
    _fitted_on = 0

    def _extended_whitening(self) -> FloatArray:
        # With so little noise, rounding errors could pile up from row to row.
        return self._new_whitening()

    def optimize(self) -> None:
        from .fitting import fitted

        if len(self.X) >= _REFIT_GROWTH * self._fitted_on:
            start = self.lengthscale, self.variance, self.noise
            self.lengthscale, self.variance = fitted(self.X, self.Y, *start)
            self._fitted_on = len(self.X)
            self.set_data(self.X, self.Y)


class _FeasibleImprovement(Acquisition):  # type: ignore[misc]
    """The expected improvement in the first target, times the chance that any other is under 0.

    As in Emukit, only an improvement beyond `jitter` counts.
    """

    has_gradients = False

    def __init__(self, model: _Surrogate, jitter: float) -> None:
        self._model, self._jitter = model, jitter

    def evaluate(self, x: FloatArray) -> FloatArray:
        means, variance = self._model.predict(x)
        spread = np.sqrt(variance)
        score = (self._model.Y[:, 0].min() - self._jitter - means[:, :1]) / spread
        density = np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi)
        feasible = ndtr(-means[:, 1:] / spread).prod(axis=1, keepdims=True)
        return np.asarray(spread * (score * ndtr(score) + density) * feasible)


class _BatchOptimizer(AcquisitionOptimizerBase):  # type: ignore[misc]
    """Takes the best of a batch of candidates: uniform ones, and clouds around good points.

    A prediction costs little more for hundreds of points than for one, so a single batch is
    far quicker than a gradient search.
    """

    def __init__(self, space: Any, rng: np.random.Generator, trials: Trials) -> None:
        super().__init__(space)
        self._rng, self._trials = rng, trials
        self._runners_up = np.empty((0, space.dimensionality))

    def optimize(self, acquisition: Any, context: Any = None) -> tuple[FloatArray, FloatArray]:
        """Every axis is free and continuous, so Emukit's context and rounding would do nothing."""
        return self._optimize(acquisition, None)

    def _optimize(self, acquisition: Any, context_manager: Any) -> tuple[FloatArray, FloatArray]:
        rng, dimensions = self._rng, self.space.dimensionality
        count = 48 * dimensions
        centres = np.concatenate([self._trials.best.point[None], self._runners_up])
        radii = 10 ** rng.uniform(-2.5, -0.7, (count, 1))
        clouds = centres[np.arange(count) % len(centres)] + radii * rng.normal(
            size=(count, dimensions)
        )
        # Reaching past the cube puts candidates on its faces, where optima often lie.
        uniform = rng.uniform(-0.05, 1.05, (count, dimensions))
        candidates = np.concatenate([uniform, clouds]).clip(0, 1)
        values = acquisition.evaluate(candidates)
        order = np.argsort(-values[:, 0], kind="stable")
        self._runners_up = candidates[order[1:4]]
        return candidates[order[:1]], values[order[:1]]
