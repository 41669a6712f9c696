"""The findings of a report, as data, on cases whose answers are known."""

import numpy as np
import pytest
from reviews import conclude, review
from short_searches import skip_searches

import irsdc
from irsdc._report.sensitivity import mu_error, shifted

SETTING = irsdc.Setting("M1", gamma=1, beta=1, plan=irsdc.Plan(2, 3))
SHORT = irsdc.Plan(5, 10, entry="risk-free")


@pytest.fixture
def without_searches(monkeypatch):
    """Saves time where the best policy under other assumptions plays no part."""
    skip_searches(monkeypatch)


@pytest.mark.parametrize(
    ("ours", "ruin", "answer", "reverse"),
    [
        ([110, 105, 102], 0, "yes", "no"),
        ([110, 105, 100.5], 0, "on balance", "no"),
        ([120, 110, 95], 0, "on balance", "no"),
        ([110, 100, 91], 0, "mixed", "mixed"),
        ([101, 100, 99], 0, "no difference", "no difference"),
        ([110, 105, 110], 0.004, "yes", "no"),
        ([110, 105, 110], 0.006, "unsafe", "unsafe"),
        ([np.nan] * 3, 1, "ruined", "ruined"),
        ([np.nan] * 3, 0, "unknown", "unknown"),
    ],
)
def test_each_answer_and_its_reverse(ours, ruin, answer, reverse):
    ours, theirs, errors = np.array(ours, float), np.full(3, 100.0), np.ones(3)
    assert conclude(SETTING, ours, theirs, errors, ruin).answer == answer
    assert conclude(SETTING, theirs, ours, errors, ruin).answer == reverse


def test_a_generation_without_members_neither_gains_nor_loses():
    plan = irsdc.Plan(2, 3, population=[[1, 1], [1, 0], [1, 1]])
    setting = irsdc.Setting("M1", gamma=1, beta=1, plan=plan)
    found = conclude(setting, np.array([121.0, 10, 100]), np.full(3, 100.0), np.ones(3), 0)
    assert (found.answer, found.counted, found.worst_off.earliest) == ("on balance", 2, 3)
    assert found.overall_gain == pytest.approx(10)


@pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
def test_gains_are_those_of_the_planners_welfare(without_searches):
    options = {"gamma": 4, "beta": 0.9, "paths": 100, "plan": irsdc.Plan(5, 300)}
    policies = {"old": irsdc.Policy(0.1, 0.9), "new": irsdc.Policy(0.3, 0.2)}
    found = review(
        {"market": "M1", "policy": policies, "fairness": irsdc.Fairness(0, "dc")} | options
    )
    old, new = (irsdc.simulate_fund("M1", p, **options).welfare for p in policies.values())
    alone = irsdc.simulate_dc("M1", 0.3, **options).welfare
    for conclusion, base in (
        (found.changes["new"], old),
        (found.appraisals["new"].conclusion, alone),
    ):
        expected = 100 * (new.equivalent_benefit / base.equivalent_benefit - 1)
        assert conclusion.overall_gain == pytest.approx(expected)


def test_the_best_share_moves_as_mertons_does():
    """With one generation and no corridor, the fund is an account of one's own."""
    source = irsdc.Source("history.csv", "prices", mu_standard_error=0.02)
    market = irsdc.BlackScholes(0.07, 0.02, 0.2, sources=(source,))
    search = {"design": "corridor", "fixed": {"lower": 1, "upper": 1}, "evaluations": 5}
    options = {"plan": irsdc.Plan(1, 60), "gamma": 3, "paths": 2000, "steps_per_year": 1}
    (one,) = review({"market": market, **search, **options}).appraisals.values()
    assumptions = {
        "none": (0.07, 3),
        "mu lower": (0.05, 3),
        "mu higher": (0.09, 3),
        "gamma lower": (0.07, 2),
        "gamma higher": (0.07, 4.5),
    }
    assert list(one.tried) == list(assumptions)
    for change, (mu, gamma) in assumptions.items():
        case, merton = one.tried[change], (mu - 0.02) / (gamma * 0.2**2)
        assert (case.setting.market.mu, case.setting.gamma) == pytest.approx((mu, gamma))
        assert case.best.policy.pi == pytest.approx(merton, abs=0.02)
        # A share that is d away from Merton's costs γσ²d²/2 a year.
        cost = 100 * gamma * 0.2**2 * (merton - one.comparison.policy.pi) ** 2 / 2
        assert case.best.gain == pytest.approx(cost, rel=0.25, abs=0.005)
        assert case.conclusion.overall_gain == pytest.approx(-cost, abs=0.06)


def test_mu_moves_in_the_returns_that_are_given():
    returns = np.random.default_rng(0).normal(0.005, 0.04, 300)
    history = irsdc.Bootstrap(returns, 0.001)
    assert mu_error(history) == pytest.approx((history.sigma / 5, 25))
    assert mu_error(irsdc.MARKETS["M2"]) == pytest.approx((0.025, 100))
    moved = shifted(history, -0.02)
    refitted = irsdc.Bootstrap(moved.stock_returns, 0.001)
    assert (refitted.mu, moved.mu) == pytest.approx((history.mu - 0.02,) * 2)
    assert refitted.sigma == pytest.approx(history.sigma)


def test_a_search_beside_a_given_policy_leaves_both_on_the_same_scenarios(without_searches):
    market = irsdc.Scenarios(np.random.default_rng(0).normal(0.06, 0.15, (80, 20)), 0.01)
    policies = {"current": irsdc.Policy(0.05, 1), "best": None}
    options = {"plan": SHORT, "evaluations": 5, "shuffle": True}
    found = review({"market": market, "policy": policies, **options})
    current, best = (one.comparison for one in found.appraisals.values())
    assert current.setting == best.setting
    assert (current.optimum, best.optimum.setting.paths) == (None, 60)
    assert found.changes["best"].overall_gain > 0


def test_a_policy_that_breaks_its_rule_is_not_put_forward(without_searches):
    policies = {
        "old": irsdc.Policy(0, 1),
        "bold": irsdc.Policy(0.7, 1),
        "mild": irsdc.Policy(0.1, 1),
    }
    options = {"market": "M1", "policy": policies, "plan": SHORT, "paths": 60, "steps_per_year": 1}
    for rule, best in ((None, "bold"), (irsdc.Solvency(0.9, 0.05), "mild")):
        found = review(options | {"solvency": rule})
        assert found.challenger == best
        assert "none" in found.leaders[best]
        assert found.leaders[best] != ["none"]
