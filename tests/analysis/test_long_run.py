"""The long run, against separate simulations and an independent implementation's figures."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import irsdc
from irsdc import Plan, Policy

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
GREEDY, MODEST = Policy(0.245, 0.0098), Policy(0.124, 0.0237)
JUMPS = irsdc.JumpDiffusion(0.06, 0.01, 0.2, 0.5, -0.1, 0.1)
GLIDE_PATH = irsdc.GlidePath({25: 0.8, 30: 0.2})


@pytest.mark.parametrize(
    ("policy", "welfare", "worst"), [(GREEDY, 55.59, -14.9), (MODEST, 55.73, 0.5)]
)
def test_meets_the_figures_of_an_independent_implementation(policy, welfare, worst):
    later = irsdc.long_run("M2", policy, gamma=10, paths=20_000)
    assert later.gains.shape == (300,)
    assert later.welfare.equivalent_benefit == pytest.approx(welfare, abs=0.25)
    assert later.gains.min() == pytest.approx(worst, abs=0.6)


def test_says_whether_those_past_the_horizon_lose():
    greedy = irsdc.long_run("M2", GREEDY, gamma=10, paths=4000)
    worst = greedy.losers_past_horizon[0]
    assert len(greedy.losers_past_horizon) > 200
    assert min(greedy.losers_past_horizon) > 80
    assert worst == greedy.gains.argmin() + 1
    words = " ".join(greedy.summary().split())
    assert "Generations past the horizon lose" in words
    assert f"by up to {-greedy.gains.min():.1f}% (generation {worst})" in words
    assert "Plan(horizon=300)" in words

    modest = irsdc.long_run("M2", MODEST, gamma=10, paths=4000)
    assert modest.losers_past_horizon == ()
    assert "No generation past the horizon" in " ".join(modest.summary().split())


@pytest.mark.parametrize("paths", [300, 2100], ids=["by path", "by block"])
@pytest.mark.parametrize("gamma", [0.5, 1, 4])
@pytest.mark.parametrize("against", ["dc", "life_cycle", "no_borrowing", GLIDE_PATH], ids=str)
def test_is_a_comparison_with_a_longer_horizon(against, gamma, paths):
    options, policy = {"gamma": gamma, "paths": paths}, Policy(0.9, 0.01)
    later = irsdc.long_run(JUMPS, policy, 45, against, plan=Plan(6, 10, 50), **options)
    whole = irsdc.compare(
        JUMPS, policy, plan=Plan(6, 45, 50), no_borrowing=True, glide_path=GLIDE_PATH, **options
    )
    name = against if isinstance(against, str) else "glide_path"
    assert gamma == 4 or 0 < later.welfare.ruin_probability < 1
    assert later.welfare == whole.welfare
    assert later.benchmark_ruin_probability == whole.ruin_probabilities[name]
    assert_allclose(later.certainty_equivalents, whole.certainty_equivalents["fund"], rtol=1e-6)
    assert_allclose(later.gains, whole.gains[name], atol=1e-4)
    tolerance = 1e-4 if paths == 300 else 0.45
    assert_allclose(later.gain_errors, whole.gain_errors[name], rtol=tolerance)


def test_standard_errors_match_the_spread_over_seeds():
    options = {"plan": Plan(5, 5), "paths": 2048, "steps_per_year": 1, "against": "dc"}
    runs = [irsdc.long_run("M2", GREEDY, 9, seed=seed, **options) for seed in range(200)]
    for values, errors in [("gains", "gain_errors"), ("certainty_equivalents", "standard_errors")]:
        spread = np.std([getattr(run, values) for run in runs], axis=0)
        assert_allclose(np.mean([getattr(run, errors) for run in runs], axis=0), spread, rtol=0.15)


def test_a_population_goes_on_by_ageing():
    short = Plan(3, 2, population=[[1, 2, 3], [5, 1, 2]])
    written_out = Plan(3, 5, population=[[1, 2, 3], [5, 1, 2], [5, 5, 1], [5, 5, 5], [5, 5, 5]])
    later = irsdc.long_run("M2", GREEDY, 5, plan=short, paths=50)
    assert later.welfare == irsdc.simulate_fund("M2", GREEDY, plan=written_out, paths=50).welfare


def test_a_scenario_set_goes_as_far_as_it_reaches():
    market = irsdc.Scenarios(np.random.default_rng(0).normal(0.06, 0.15, (60, 100)), 0.01)
    later = irsdc.optimize(market, evaluations=10).long_run
    assert (later.years, later.years_asked, later.welfare.paths) == (100, 300, 15)
    assert "reach only to generation 100, not 300" in " ".join(later.summary().split())


def test_every_search_looks_ahead_on_fresh_paths():
    best = irsdc.optimize("M2", gamma=10, paths=1000, evaluations=15)
    assert (best.long_run.policy, best.long_run.years) == (best.policy, 300)
    assert best.long_run.welfare != irsdc.long_run(best, paths=best.long_run.welfare.paths).welfare
    assert best.long_run.welfare.equivalent_benefit < best.welfare.equivalent_benefit - 1
    assert "Generations past the horizon lose" in " ".join(best.summary().split())
