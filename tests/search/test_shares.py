"""A search works on a few of its paths, and answers for all of them."""

import numpy as np
import pytest

import irsdc
from irsdc import CutLimit, Fairness, Plan, Policy, Solvency, Surprise
from irsdc._engine.paths import PathSet
from irsdc._inputs.constraints import Constraints
from irsdc._search.model import Model
from irsdc._search.options import SearchOptions
from irsdc._search.polish import best_nearby
from irsdc._search.trials import Trials
from irsdc._simulation.examiner import Examiner

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
QUICK = {"gamma": 5, "plan": Plan(10, 40), "paths": 4096, "steps_per_year": 1}
FLOOR, STRESS = Solvency(0.7, 0.01), Surprise(drift=-0.02)
SPACE = SearchOptions().space(1)


@pytest.fixture(scope="module")
def best():
    return irsdc.optimize("M2", solvency=FLOOR, stresses=STRESS, evaluations=30, **QUICK)


def test_each_evaluation_says_how_many_paths_it_had(best):
    history = best.to_frame()
    assert history.paths.tolist() == [tried.welfare.paths for tried in best.history]
    assert set(history.paths[:30]) == {256}
    assert 2 <= (history.paths[30:] == 4096).sum() <= 15
    welfare_of = irsdc.Objective("M2", **QUICK)
    for tried in best.history:
        assert (tried.welfare == welfare_of(tried.policy)) == (tried.welfare.paths == 4096)


def test_the_answer_is_the_best_on_all_paths_and_keeps_to_the_stress_there(best):
    whole = [tried for tried in best.history if tried.welfare.paths == 4096]
    feasible = [tried.welfare for tried in whole if tried.solvent and not tried.broken]
    assert best.welfare == max(feasible, key=lambda welfare: welfare.equivalent_benefit)
    stressed = irsdc.simulate_fund("M2", best.policy, solvency=FLOOR, surprise=STRESS, **QUICK)
    assert 0.009 < stressed.solvency_check.breach_probability <= 0.01
    assert best.binding_constraints == ("stresses",)


def test_only_a_stress_that_is_plainly_met_is_validated_on_fewer_paths():
    stresses = [Surprise(drift=0.02), STRESS]
    found = irsdc.optimize("M2", solvency=FLOOR, stresses=stresses, evaluations=15, **QUICK)
    assert list(found.stresses) == stresses
    assert [check.welfare.paths for check in found.stress_checks] == [4096, 40960]
    assert found.stress_checks[0].verdict == "met"


def test_a_stress_that_only_seemed_plainly_met_is_validated_on_all_paths(monkeypatch):
    monkeypatch.setattr("irsdc._search.validation._is_plainly_met", lambda check: True)
    found = irsdc.optimize("M2", solvency=FLOOR, stresses=STRESS, evaluations=15, **QUICK)
    assert found.stress_checks[0].welfare.paths == 40960


def test_the_loop_skips_a_stress_only_for_a_policy_that_is_out(best):
    assert {(tried.solvent, bool(tried.stress_checks)) for tried in best.history[:30]} == {
        (True, True),
        (False, False),
    }


def test_the_papers_recipe_and_the_error_keep_to_all_paths():
    paper = irsdc.optimize("M2", method="paper", evaluations=11, **QUICK)
    assert set(paper.to_frame().paths) == {4096}
    options = QUICK | {"fairness": Fairness(), "plan": Plan(horizon=300)}
    with pytest.raises(irsdc.NoFairPolicyError) as caught:
        irsdc.optimize("M2", evaluations=15, **options)
    check = irsdc.compare("M2", caught.value.policy, **options).fairness_check
    assert caught.value.worst_loss == pytest.approx(check.worst_loss, rel=1e-9)


@pytest.mark.parametrize("sampling", ["random", "sobol"])
def test_shares_of_the_paths_do_not_depend_on_threads_or_memory(sampling):
    options = {"solvency": FLOOR, "fairness": Fairness(0.05), "sampling": sampling, **QUICK}
    first = irsdc.optimize("M2", evaluations=15, threads=1, **options)
    assert irsdc.optimize("M2", evaluations=15, threads=3, memory_budget=0, **options) == first


def test_the_loops_share_of_a_sorted_file_is_like_the_whole():
    stock = np.expm1(np.random.default_rng(0).normal(0.04, 0.2, (2100, 40)))
    market = irsdc.Scenarios(stock[np.log1p(stock).sum(axis=1).argsort()], 0.01)
    options = {"plan": Plan(10, 40, entry="risk-free"), "paths": 2048}
    loop = irsdc.optimize(market, evaluations=10, **options).history[:10]
    tried = min(loop, key=lambda tried: abs(tried.policy.pi - 0.35))
    whole = irsdc.Objective(market, **options)(tried.policy)
    assert tried.welfare.paths == 256
    assert tried.welfare.equivalent_benefit == pytest.approx(whole.equivalent_benefit, rel=0.01)


@pytest.mark.parametrize("gamma", [1, 5])
def test_a_model_follows_all_the_paths_near_its_anchor(gamma):
    plan = Plan(10, 40, pay=irsdc.Pay(0.15, 0.03), inflation=0.02, pension=irsdc.Pension())
    paths = PathSet(irsdc.Setting("M2", **QUICK | {"gamma": gamma, "plan": plan}), 1)
    limits = Constraints(Solvency(0.5, 0.02), Fairness(0.5), CutLimit(0.03, 20))
    trials = Trials(Examiner(paths, limits), SPACE)
    model = Model(trials, np.array([0.3, 0.52]), np.inf)
    assert 0.005 < model.anchor.evaluation.cut_check.probability < 0.04
    model.prepare()
    for point in np.array([[0.31, 0.52], [0.29, 0.53]]):
        cheap, whole = model.evaluate(point), trials.evaluate(point, "polish")
        assert cheap.loss - model.anchor.loss == pytest.approx(whole.loss - model.anchor.loss, 0.1)
        assert cheap.violations["solvency"] == whole.violations["solvency"]
        assert cheap.violations["cuts"] == whole.violations["cuts"]
        assert cheap.violations["fairness"] == pytest.approx(whole.violations["fairness"], abs=0.03)


def test_a_short_search_from_a_neighbours_answer_matches_a_full_one():
    def nearby(gamma, known):
        paths = PathSet(irsdc.Setting("M2", **QUICK | {"gamma": gamma}), 1)
        return best_nearby(paths, SPACE, Constraints(FLOOR), known=known)

    found = nearby(5, [nearby(3, []).point]).evaluation
    full = irsdc.optimize("M2", solvency=FLOOR, **QUICK).welfare
    assert found.solvent
    assert found.welfare.equivalent_benefit == pytest.approx(full.equivalent_benefit, rel=5e-4)


def test_the_search_goes_up_the_wedge_between_two_limits():
    """A simplex and the walk along an edge end 0.07% short of this rival."""
    options = {"gamma": 10, "plan": Plan(horizon=300)}
    limits = {"solvency": Solvency(0.5, 0.01), "fairness": Fairness(), "margin": 3}
    found = irsdc.optimize("M2", **options, **limits)
    rival = irsdc.Objective("M2", **options)(Policy(0.1879, 0.04179))
    assert found.welfare.equivalent_benefit > 0.9997 * rival.equivalent_benefit
    assert found.binding_constraints == ("solvency", "fairness")
