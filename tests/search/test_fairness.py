"""Fairness, as a constraint of a search and as a verdict."""

import pickle

import numpy as np
import pytest

import irsdc
from irsdc import Fairness, Plan, Policy

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
QUICK = {"paths": 2048, "evaluations": 20}
LONG = {"plan": Plan(horizon=300), **QUICK}


@pytest.fixture(scope="module")
def fair():
    return irsdc.optimize("M2", gamma=10, fairness=Fairness(), margin=1.5, **LONG)


def test_the_constraint_costs_welfare_and_leaves_nobody_behind(fair):
    free = irsdc.optimize("M2", gamma=10, **LONG)
    assert irsdc.compare(free).gains["life_cycle"].min() < -0.3
    assert irsdc.compare(fair).gains["life_cycle"].min() > 0
    assert 56 < fair.welfare.equivalent_benefit < free.welfare.equivalent_benefit
    assert "fairness" in fair.binding_constraints
    assert free.fairness_check is None


def test_the_verdict_comes_from_fresh_paths(fair):
    own = next(tried for tried in fair.history if tried.policy == fair.policy).fairness_check
    assert fair.fairness_check.verdict == "met"
    assert fair.fairness_check.standard_error < own.standard_error / 2
    assert irsdc.compare(fair).fairness_check == fair.fairness_check
    assert irsdc.compare(fair, seed=1).fairness_check != fair.fairness_check


def test_where_no_policy_is_fair_the_error_says_how_near_one_comes():
    with pytest.raises(irsdc.NoFairPolicyError, match="paths are too few to tell") as caught:
        irsdc.optimize("M2", gamma=5, fairness=Fairness(), **LONG)
    error = pickle.loads(pickle.dumps(caught.value))
    options = {name: value for name, value in LONG.items() if name != "evaluations"}

    def gains(policy):
        return irsdc.compare("M2", policy, gamma=5, **options).gains["life_cycle"]

    assert error.worst_loss == pytest.approx(-gains(error.policy).min() / 100)
    assert error.generation == gains(error.policy).argmin() + 1
    assert 0 < error.worst_loss < 0.025
    for rival in (Policy(0.3, 0.03), Policy(0.25, 0.06), Policy(0.35, 0.05)):
        assert -gains(rival).min() / 100 > error.worst_loss


@pytest.mark.parametrize("against", ["dc", "no_borrowing", irsdc.GlidePath({25: 0.6, 34: 0.1})])
def test_any_benchmark_can_be_the_measure(against):
    rule = Fairness(0.002, against)
    best = irsdc.optimize("M2", gamma=5, plan=Plan(10, 60), fairness=rule, **QUICK)
    name = against if isinstance(against, str) else "glide_path"
    assert irsdc.compare(best).gains[name].min() > -0.2 - 1e-6
    assert best.long_run.against == against


def test_a_given_policy_gets_each_of_the_three_verdicts():
    def check(max_loss):
        rule = Fairness(max_loss)
        return irsdc.compare("M2", Policy(0.3, 0.1), gamma=10, fairness=rule, paths=3000)

    comparison = check(0)
    worst, gains = comparison.fairness_check, comparison.gains["life_cycle"]
    assert worst.worst_loss == pytest.approx(-gains.min() / 100)
    assert worst.generation == gains.argmin() + 1
    assert worst.verdict == "not met"
    assert check(worst.worst_loss).fairness_check.verdict == "too few paths to tell"
    assert check(0.5).fairness_check.verdict == "met"


def test_a_generation_without_members_cannot_be_treated_unfairly():
    headcounts = np.ones((6, 3))
    headcounts[0, 2] = 0
    entry = [0, 1, 2]

    def worst(population):
        plan = Plan(3, 6, initial_funding_ratio=0.5, entry=entry, population=population)
        options = {"plan": plan, "fairness": Fairness(against="dc"), "paths": 50}
        return irsdc.compare("M1", Policy(0, 12), **options).fairness_check.generation

    assert worst(None) == 1
    assert worst(headcounts) != 1


def test_a_frontier_and_a_sweep_take_the_rule():
    options = {"fairness": Fairness(), "plan": Plan(horizon=100), **QUICK}
    table = irsdc.sweep("M2", gammas=[3, 10], **options)
    assert table.status.tolist() == ["no fair policy", "ok"]
    assert table.worst_loss[0] > 0.01 > table.worst_loss[1]
    costs = irsdc.frontier("M2", floors=[0.3], gamma=10, **options)
    assert irsdc.compare(costs.optima[0]).gains["life_cycle"].min() > -1e-6

    policies = [Policy(0.18, 0.03), Policy(0.3, 0.1)]
    given = irsdc.sweep("M2", gammas=10, policies=policies, fairness=Fairness())
    assert given.fairness_verdict.tolist() == ["met", "not met"]


@pytest.mark.parametrize("market", ["M2", irsdc.Vasicek(0.06, 0.01, 0.2, 0.15, 0.01, -0.2)])
@pytest.mark.parametrize("against", ["dc", "life_cycle"])
def test_a_benchmark_on_stored_paths_is_the_one_drawn_afresh(market, against):
    options = {"fairness": Fairness(0.5, against), "plan": Plan(10, 30), "paths": 200}
    stored = irsdc.optimize(market, evaluations=10, **options)
    assert irsdc.optimize(market, evaluations=10, memory_budget=0, **options) == stored


@pytest.mark.parametrize(
    ("horizon", "against", "paths"), [(30, "life_cycle", 800), (30, "dc", 320), (15, "dc", 256)]
)
def test_the_long_run_takes_paths_in_proportion_to_the_searchs_work(horizon, against, paths):
    options = {"plan": Plan(10, horizon), "paths": 4000, "steps_per_year": 1, "evaluations": 10}
    later = irsdc.optimize("M1", fairness=Fairness(0.5, against), **options).long_run
    assert (later.years, later.welfare.paths) == (300, paths)
