"""Fitting a Gaussian process's hyperparameters by maximum likelihood, as the paper's recipe does.

This is the one module that imports GPy, which is slow to load. Only `method="paper"` needs it.
"""

# ruff: noqa: E402
from .._matplotlib import import_matplotlib

import_matplotlib()  # GPy would import it too, without the care that it needs.

import GPy

from .._inputs.checks import FloatArray
from .._interrupts import interrupts_kept

_STEPS = 12


def fitted(
    points: FloatArray, targets: FloatArray, lengthscale: float, variance: float, noise: float
) -> tuple[float, float]:
    """A likelier length scale and variance of a Matérn-5/2 process than those given."""
    with interrupts_kept():
        kernel = GPy.kern.Matern52(points.shape[1], variance, lengthscale)
        kernel.lengthscale.constrain_bounded(0.02, 3, warning=False)
        kernel.variance.constrain_bounded(0.05, 20, warning=False)
        likelihood = GPy.likelihoods.Gaussian(variance=noise)
        likelihood.variance.fix(warning=False)
        process = GPy.core.GP(points, targets, kernel, likelihood)
        # The base class's method, because GPy's own prints to standard output on Ctrl-C.
        GPy.core.Model.optimize(process, max_iters=_STEPS)
    return float(process.kern.lengthscale[0]), float(process.kern.variance[0])
