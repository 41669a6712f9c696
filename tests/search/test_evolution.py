"""The stage that a search of four or more parameters adds."""

from types import SimpleNamespace

import numpy as np
import pytest

from irsdc._search.climb import evolve


class Ridge:
    """Trials whose loss falls slowly along the cube's diagonal, up to a constraint at 0.8."""

    def __init__(self, dimensions):
        self.all = []
        self.evaluate(np.full(dimensions, 0.1))

    def evaluate(self, point):
        loss = 3 * point.var() - 0.1 * point.mean() if point.mean() <= 0.8 else 1e4 + point.mean()
        self.all.append(SimpleNamespace(point=point.copy(), rank=loss))
        return self.all[-1]


@pytest.mark.parametrize("dimensions", [4, 5, 6])
def test_it_follows_a_slanted_ridge_to_the_edge(dimensions):
    trials = Ridge(dimensions)
    evolve(trials.evaluate, trials.all, seed=0)
    assert min(trial.rank for trial in trials.all) == pytest.approx(-0.08, abs=1e-3)
