import numpy as np
import pytest
from numpy.testing import assert_array_equal

from irsdc._simulation.outcomes import survivor_quantiles


@pytest.mark.parametrize("paths", [1, 2, 3, 20, 21, 41, 999, 25_000, 70_000])
@pytest.mark.parametrize("ruin", [0, 0.3])
def test_quantiles_are_numpys_to_the_last_bit(paths, ruin):
    random = np.random.default_rng(paths)
    values = random.lognormal(size=(paths, 7))
    values[:, 1], values[:, 2] = values[:, 1].round(), np.nan
    ruined = (random.random(paths) < ruin) & (np.arange(paths) > 0)
    values[ruined] = np.nan
    before = values.copy()
    expected = np.quantile(values[~ruined], [0.05, 0.5, 0.95], axis=0)
    assert_array_equal(survivor_quantiles(values, ruined, threads=2), expected)
    assert_array_equal(values, before)
