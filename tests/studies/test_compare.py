import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import irsdc
from irsdc import Plan, Policy

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
POLICY = Policy(0.33, 0.05)


@pytest.mark.parametrize(
    ("market", "gamma", "policy", "closed_form", "ahead"),
    [
        ("M1", 10, Policy(0.267, 1), 74.0980, 0),
        ("M2", 10, Policy(0.124, 0.0237), 54.4527, 40),
        ("M3", 10, Policy(0.0544, 0.0000493), 50.6396, 40),
        ("M2", 3, Policy(0.479, 0.0651), 68.2515, 0),
    ],
)
def test_who_beats_the_life_cycle_at_the_papers_policies(market, gamma, policy, closed_form, ahead):
    table = irsdc.compare(market, policy, gamma=gamma).to_frame()
    assert_allclose(table.ce_life_cycle, closed_form, atol=5e-5)
    assert (table.ce_life_cycle_se == 0).all()
    assert (table.gain_vs_life_cycle.loc[41:] > 0).sum() == ahead


def test_figures_are_those_of_the_separate_simulations():
    market = irsdc.JumpDiffusion(0.06, 0.01, 0.2, 0.5, -0.1, 0.1)
    glide_path, options = irsdc.GlidePath({25: 0.8, 64: 0.2}), {"paths": 300, "gamma": 4}
    comparison = irsdc.compare(market, POLICY, no_borrowing=True, glide_path=glide_path, **options)
    fund = irsdc.simulate_fund(market, POLICY, **options)
    for name, alone in {
        "dc": irsdc.simulate_dc(market, POLICY.pi, **options),
        "life_cycle": irsdc.simulate_life_cycle(market, **options),
        "no_borrowing": irsdc.simulate_life_cycle(market, borrowing=False, **options),
        "glide_path": irsdc.simulate_glide_path(market, glide_path, **options),
    }.items():
        assert_array_equal(comparison.certainty_equivalents[name], alone.certainty_equivalents)
        assert_allclose(
            1 + comparison.gains[name] / 100,
            fund.certainty_equivalents / alone.certainty_equivalents,
        )
        assert_allclose(
            comparison.benefit_quantiles[name],
            np.quantile(alone.benefits, [0.05, 0.5, 0.95], axis=0),
        )
    assert "optimal" not in comparison.summary()


def test_standard_errors_of_gains_match_their_spread_over_seeds():
    plan = Plan(generations=10, horizon=12)
    runs = [irsdc.compare("M2", POLICY, plan=plan, paths=500, seed=seed) for seed in range(150)]
    for name in ("dc", "life_cycle"):
        spread = np.std([run.gains[name] for run in runs], axis=0)
        assert_allclose(np.mean([run.gain_errors[name] for run in runs], axis=0), spread, rtol=0.2)


@pytest.mark.parametrize(
    "entry",
    ["risk-free", np.random.default_rng(0).uniform(0, 30, (20_000, 12))],
    ids=["risk-free", "per path"],
)
def test_the_closed_form_starts_from_the_entry_accounts_given(entry):
    options = {
        "plan": Plan(generations=12, horizon=15, contribution=2, entry=entry),
        "paths": 20_000,
    }
    simulated = irsdc.simulate_life_cycle("M1", **options).to_frame()
    closed = irsdc.compare("M1", POLICY, **options).certainty_equivalents["life_cycle"]
    assert (abs(simulated.certainty_equivalent - closed) < 4 * simulated.standard_error).all()


def test_without_a_policy_the_best_is_found_first():
    options = {"paths": 200, "evaluations": 12, "solvency": irsdc.Solvency(0.5, 0.01)}
    comparison = irsdc.compare("M2", **options)
    assert comparison.optimum == irsdc.optimize("M2", **options)
    assert comparison.welfare == comparison.optimum.welfare


def test_says_when_ruin_tilts_the_gains_and_when_a_benchmark_is_unreliable():
    with pytest.warns(irsdc.EstimateWarning, match="pure DC"):
        comparison = irsdc.compare(
            "M3", Policy(0.4, 0), gamma=10, paths=2000, plan=Plan(entry="risk-free")
        )
    assert comparison.unreliable == ("dc",)
    assert "tilt" in comparison.summary()
    assert comparison.solvency_verdict == "not met"
