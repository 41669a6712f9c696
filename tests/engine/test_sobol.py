"""Sobol paths: their points, their law, and what they do not depend on."""

import hashlib
from dataclasses import replace

import numpy as np
import pytest
import reference_markets
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import irsdc
from irsdc import Plan, Policy, Setting
from irsdc._engine import sobol as engine_sobol
from irsdc._engine.feeds import history_tiles, step_shocks
from irsdc._engine.sobol import coordinates, sobol_points
from irsdc._engine.tiles import from_tiles

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")

BOTH = irsdc.Vasicek(0.065, 0.01, 0.25, 0.15, 0.01, -0.2, None, 0.3, -0.2, 0.1)


def sobol(horizon=88, generations=40, paths=4096, **options):
    options = {"steps_per_year": 1} | options
    return Setting("M2", plan=Plan(generations, horizon), paths=paths, sampling="sobol", **options)


def all_shocks(setting, path_ids):
    """The years before t = 0 in order, and then the steps."""
    past = from_tiles(history_tiles(setting, path_ids), setting.plan.generations, len(path_ids))
    return np.vstack([past[::-1], step_shocks(setting, path_ids)])


def test_shocks_are_rotated_quantiles_of_scipys_points(build):
    """Path 64 (4 a + b) + c takes point 64 a + c of scramble b."""
    setting, path_ids = sobol(horizon=216, seed=2**40 + 5), np.arange(0, 2048, 3)
    scrambles, indices = path_ids // 64 % 4, path_ids // 256 * 64 + path_ids % 64
    points = stats.qmc.Sobol(coordinates().size, scramble=False).random(512)
    in_natural_order = points[np.argsort(np.arange(512) ^ np.arange(512) >> 1)]
    ours = in_natural_order[indices][:, coordinates()[0, :2].ravel()].T
    keys = reference_markets.words(setting.seed, 0, scrambles, 4 * 256, spare=1)
    normals = stats.norm.ppf(reference_markets.scrambled(ours, keys))
    basis = sobol_points(setting, path_ids).basis
    assert_allclose(basis.T @ basis, np.eye(32), atol=3e-7)
    expected = [reference_markets.yearly_shocks(span, basis) for span in np.split(normals, 2)]
    assert_allclose(all_shocks(setting, path_ids), np.vstack(expected), rtol=0, atol=4e-6)


def test_direction_numbers_are_scipys_up_to_the_last_path():
    ours = sobol_points(sobol(), np.array([2**32 - 1])).directions
    # Its public methods would have to walk through a billion points to show the last of them.
    theirs = stats.qmc.Sobol(coordinates().size, scramble=False, bits=32)._sv
    assert_array_equal(ours, theirs[coordinates(), :30])


def test_the_numbers_are_the_same_if_scipy_moves_its_table(monkeypatch, tmp_path):
    expected = engine_sobol._directions()
    monkeypatch.setattr("importlib.resources.files", lambda _: tmp_path)
    assert_array_equal(engine_sobol._directions.__wrapped__(), expected)


def test_the_scramble_has_the_variance_of_owens():
    """A fully random scramble puts a point anywhere in each of n cells, whence 1 / 12 n³."""
    points = stats.qmc.Sobol(1, scramble=False).random(256).T.repeat(3000, axis=0)
    keys = reference_markets.words(0, 0, [0], 4 * 3000)
    uniforms = reference_markets.scrambled(points, keys)
    assert (np.sort((uniforms * 256).astype(int)) == np.arange(256)).all()
    assert uniforms.mean(axis=1).var() * 12 * 256**3 == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize(
    "setting",
    [sobol(horizon=360, generations=50), sobol(horizon=60, generations=5, steps_per_year=7)],
    ids=["before, in and after the spans", "steps"],
)
def test_a_path_on_its_own_has_independent_standard_normals(setting):
    # One path from each scramble of many seeds, so that the paths are independent too.
    runs = (all_shocks(replace(setting, seed=seed), np.arange(3, 256, 64)) for seed in range(800))
    shocks = np.hstack(list(runs))
    assert stats.kstest(shocks[:, :500].ravel(), "norm").pvalue > 1e-3
    assert_allclose(np.cov(shocks), np.eye(len(shocks)), atol=0.11)
    assert shocks.sum(axis=0).var() / len(shocks) == pytest.approx(1, abs=0.1)


def test_a_paths_shocks_depend_on_neither_the_plan_nor_the_number_of_paths():
    path_ids = np.array([999, 0, 64, 513, 513])
    few = all_shocks(sobol(20, 10, paths=1000, steps_per_year=12), path_ids)
    many = all_shocks(sobol(300, 45, paths=5000, steps_per_year=12), np.arange(5000))
    assert_array_equal(few, many[35 : 45 + 240, path_ids])


def test_fresh_paths_are_as_even_as_the_settings_own_and_independent_of_them():
    def errors(seed):
        shocks = step_shocks(sobol(40, paths=600, seed=seed), np.arange(1112))
        totals = shocks.sum(axis=0) / np.sqrt(40)
        return totals[:512].mean(), totals[600:].mean()

    own, fresh = np.array([errors(seed) for seed in range(200)]).T
    assert fresh.var() == pytest.approx(own.var(), rel=0.5)
    assert fresh.var() < 1 / 512 / 30
    assert abs(np.corrcoef(own, fresh)[0, 1]) < 0.25


@pytest.mark.parametrize("market", ["M2", BOTH], ids=["Black-Scholes", "jumps and rates"])
@pytest.mark.parametrize("paths", [1, 65, 1500])
def test_threads_and_memory_change_no_bit(market, paths):
    options = {"paths": paths, "sampling": "sobol", "plan": Plan(horizon=100), "seed": 3}
    fund = irsdc.simulate_fund(market, Policy(0.3, 0.2), threads=1, **options)
    assert irsdc.simulate_fund(market, Policy(0.3, 0.2), threads=5, **options) == fund
    for budget in (0, 1e9):
        objective = irsdc.Objective(market, memory_budget=budget, threads=3, **options)
        assert objective.stores_shocks == bool(budget)
        assert objective(fund.policy) == fund.welfare


def test_a_seed_keeps_its_sobol_paths(build):
    """A promise to users. If this fails, mend the code and leave the figures alone."""
    shocks = all_shocks(sobol(350, paths=600, seed=2026, steps_per_year=2), np.arange(700))
    assert hashlib.sha256(shocks.astype("<f8").tobytes()).hexdigest()[:16] == "0237bfa846b6431f"
    fund = irsdc.simulate_fund(BOTH, Policy(0.3, 0.2), paths=100, seed=2026, sampling="sobol")
    assert fund.benefits.mean() == pytest.approx(81.151823704884, rel=1e-11)
