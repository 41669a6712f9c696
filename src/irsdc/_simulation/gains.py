"""What each generation gains over a benchmark, and whether that gain is more than noise."""

import numpy as np
from numpy.typing import NDArray

from .._inputs.checks import BoolArray, FloatArray

# A gain within this many standard errors of zero is too close to call.
DECISIVE = 2
# A gain of less than this many percent is rounding.
ROUNDING = 1e-7


def standings(gains: FloatArray, errors: FloatArray, has_members: BoolArray) -> NDArray[np.str_]:
    """Where each generation stands. The first condition that holds decides."""
    conditions = {
        "no members": ~has_members,
        "unknown": np.isnan(gains),
        "equal": np.abs(gains) < ROUNDING,
        "better": gains > DECISIVE * errors,
        "worse": gains < -DECISIVE * errors,
    }
    return np.select(list(conditions.values()), list(conditions), "too close to call")
