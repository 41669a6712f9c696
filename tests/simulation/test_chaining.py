"""A result in place of a market hands on its inputs."""

import pytest

import irsdc
from irsdc import Plan, Policy, Solvency

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
OPTIONS = {"gamma": 7, "beta": 0.9, "plan": Plan(8, 12, 5), "paths": 200, "seed": 3}
RULE = Solvency(0.6, 0.05)


@pytest.fixture(scope="module")
def best():
    return irsdc.optimize("M2", solvency=RULE, evaluations=10, **OPTIONS)


def test_every_call_keeps_the_setting(best):
    fund = irsdc.simulate_fund("M2", best.policy, solvency=RULE, **OPTIONS)
    assert irsdc.simulate_fund(best) == irsdc.simulate_fund(market=fund) == fund
    assert irsdc.risk(best) == irsdc.risk(fund)
    assert irsdc.monthly_paths(best) == irsdc.monthly_paths(fund)
    assert irsdc.Objective(best)(best.policy) == fund.welfare
    assert irsdc.simulate_dc(best, 0.4) == irsdc.simulate_dc("M2", 0.4, **OPTIONS)
    assert irsdc.optimize(best, evaluations=10) == best
    assert irsdc.compare(best) == irsdc.compare("M2", solvency=RULE, evaluations=10, **OPTIONS)
    for function in (irsdc.long_run, irsdc.transfers, irsdc.entry_threshold):
        assert function(best) == function("M2", best.policy, **OPTIONS)


def test_an_argument_that_is_given_wins_and_voids_the_validation(best):
    assert irsdc.compare(irsdc.compare(best)).optimum == best
    changed = irsdc.compare(best, gamma=3)
    assert changed == irsdc.compare("M2", best.policy, solvency=RULE, **OPTIONS | {"gamma": 3})
    assert irsdc.compare(best, Policy(0.1, 0.1)).optimum is None
    assert irsdc.compare(best, solvency=Solvency()).optimum is None


def test_a_search_keeps_the_design_of_the_result():
    fund = irsdc.simulate_fund("M2", irsdc.Corridor(0.3, 0.9, 1.1), **OPTIONS)
    assert irsdc.optimize(fund, evaluations=10).design == "corridor"


def test_a_result_without_a_policy_and_a_misspelt_keyword_are_refused(best):
    with pytest.raises(irsdc.InputError, match="policy must be a Design"):
        irsdc.simulate_fund(irsdc.simulate_life_cycle(best))
    with pytest.raises(irsdc.InputError, match="did you mean 'gamma'"):
        irsdc.compare(best, gama=3)
