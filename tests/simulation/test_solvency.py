"""One verdict on solvency, from paths that no search saw."""

import warnings

import numpy as np
import pytest
from scipy.stats import binomtest

import irsdc
from irsdc import Plan, Policy, Scenarios, Solvency

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
STOCK = np.expm1(np.random.default_rng(0).normal(0.05, 0.18, (400, 30)))
SEARCH = {"plan": Plan(10, 30), "gamma": 5, "evaluations": 15}


def words(result):
    return " ".join(result.summary().split())


@pytest.mark.parametrize(
    ("crashes", "paths", "limit", "verdict"),
    [
        (20, 1000, 0.05, "met"),
        (45, 1000, 0.05, "too few paths to tell"),
        (55, 1000, 0.05, "too few paths to tell"),
        (80, 1000, 0.05, "not met"),
        (0, 25, 0.05, "too few paths to tell"),
        (0, 1000, 0, "met"),
        (0, 100, 0, "too few paths to tell"),
        (1, 1000, 0, "not met"),
    ],
)
def test_the_verdict_follows_the_exact_interval(crashes, paths, limit, verdict):
    stock = np.where(np.arange(paths)[:, None] < crashes, [[-0.9, 0]], 0.0)
    market = Scenarios(stock, 0.0, mu=0, r=0, sigma=0.1)
    options = {"plan": Plan(3, 2), "solvency": Solvency(0.5, limit)}
    fund = irsdc.simulate_fund(market, Policy(1, 0), **options)
    interval = binomtest(crashes, paths).proportion_ci(method="exact")
    assert fund.solvency_judgement.interval == pytest.approx(tuple(interval))
    assert fund.solvency_verdict == irsdc.compare(fund).solvency_verdict == verdict
    assert f"Solvency {verdict}: {100 * crashes / paths:.3g}%" in words(fund)


def test_a_search_is_judged_on_the_scenarios_held_out():
    # Only the quarter that is held out has a crash.
    stock = STOCK.copy()
    stock[300:, 20] = -0.95
    market = Scenarios(stock, 0.01, mu=0.07, sigma=0.18)
    comparison = irsdc.compare(market, solvency=Solvency(0.8, 0.05), **SEARCH)
    best = comparison.optimum
    assert next(tried for tried in best.history if tried.policy == best.policy).solvent
    assert best.solvency_verdict == comparison.solvency_verdict == "not met"
    for result in (best, comparison):
        assert words(result).count(" met") == 1
        assert "Solvency not met" in words(result)
        assert "of 100 scenarios held out" in words(result)
    table = irsdc.sweep(market, solvencies=Solvency(0.8, 0.05), gammas=5, plan=Plan(10, 30))
    assert table.solvency_verdict.tolist() == ["not met"]


def test_a_margin_keeps_the_policy_inside_on_fresh_paths():
    options = {"solvency": Solvency(0.8, 0.05), "paths": 1000, **SEARCH}
    at_edge, inside = irsdc.optimize("M2", **options), irsdc.optimize("M2", margin=3, **options)
    assert irsdc.simulate_fund(at_edge).solvency_check.breach_probability == 0.05
    assert irsdc.simulate_fund(inside).solvency_check.breach_probability == 0.029
    assert inside.solvency_verdict == "met"
    assert "margin=3" not in words(inside)
    assert at_edge.solvency_verdict != "met"
    assert "margin=3" in words(at_edge)


def test_a_sorted_set_is_noticed_and_a_seeded_shuffle_mends_it():
    ordered = Scenarios(STOCK[np.log1p(STOCK).sum(axis=1).argsort()], 0.01)
    with pytest.warns(irsdc.EstimateWarning, match="sorted file"):
        biased = irsdc.optimize(ordered, **SEARCH)
    assert biased.validation.differs_from_search
    assert biased.validation.equivalent_benefit > 1.02 * biased.welfare.equivalent_benefit
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*sorted file")
        mixed = irsdc.optimize(ordered, shuffle=True, **SEARCH)
        assert "sorted file" not in words(irsdc.optimize(Scenarios(STOCK, 0.01), **SEARCH))
    rows = mixed.setting.market.stock_returns
    assert sorted(rows.tolist()) == sorted(STOCK.tolist())
    assert mixed == irsdc.optimize(ordered, shuffle=True, **SEARCH)
    assert (
        irsdc.optimize(ordered, shuffle=True, seed=1, **SEARCH).setting.market
        != mixed.setting.market
    )
    with pytest.raises(irsdc.InputError, match="only to a scenario set"):
        irsdc.optimize("M1", shuffle=True)
