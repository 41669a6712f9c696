"""The increment-ratio roughness of Bardet and Surgailis (2011)."""

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._inputs import checks
from .._inputs.checks import FloatArray


def roughness(paths: ArrayLike) -> FloatArray | float:
    """The mean of abs(d₁ + d₂) / (abs(d₁) + abs(d₂)) over successive increments d₁ and d₂.

    It is 1 for a monotone path and about 0.72 for Brownian motion: despite the name, higher is
    smoother. A term 0/0 counts as 1. Leave out ruined paths, whose NaN is refused.

    Parameters
    ----------
    paths : array_like
        Values in time order along the last axis.

    Returns
    -------
    float or ndarray
        One value for each path.

    Examples
    --------
    >>> irsdc.roughness([0, 1, 0, 1]), irsdc.roughness([0, 1, 3, 4])
    (0.0, 1.0)
    """
    values = checks.array("paths", paths)
    if values.ndim == 0 or values.shape[-1] < 3:
        raise InputError(f"paths must have 3 or more points on the last axis, got {values.shape}")
    increments = np.diff(values)
    net = np.abs(increments[..., :-1] + increments[..., 1:])
    np.abs(increments, out=increments)
    gross = increments[..., :-1] + increments[..., 1:]
    means = np.divide(net, gross, out=np.ones_like(net), where=gross > 0).mean(axis=-1)
    return float(means) if values.ndim == 1 else np.asarray(means)
