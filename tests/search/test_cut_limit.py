"""A limit on cuts, as a constraint of a search and as a verdict."""

import pytest

import irsdc
from irsdc import Corridor, CutLimit, Pay, Pension, Plan

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
TABLE = irsdc.LifeTable([0.1, 0.2, 0.3, 0.5, 1], 35)
PLAN = Plan(10, 30, pay=Pay(0.15, 0.03), inflation=0.02, pension=Pension(TABLE))
OPTIONS = {"plan": PLAN, "paths": 1000, "steps_per_year": 1}


def share_cut(fund, years):
    return 1 - (fund.adjustments[:, :years] >= 1).all(axis=1).mean()


@pytest.mark.parametrize("design", ["indexation", "corridor", "sustainable-increase"])
def test_the_search_goes_up_to_the_limit_and_no_further(design):
    options = {"design": design, "evaluations": 20, "gamma": 2, **OPTIONS}
    free = irsdc.optimize("M1", **options)
    limited = irsdc.optimize("M1", cuts=CutLimit(0.05, 15), **options)
    assert 0.04 <= share_cut(irsdc.simulate_fund(limited), 15) <= 0.05 + 1e-12
    assert share_cut(irsdc.simulate_fund(free), 15) > 0.2
    assert limited.welfare.equivalent_benefit < free.welfare.equivalent_benefit
    assert "cuts" in limited.binding_constraints
    assert limited.cut_check.paths == 10_000
    assert limited.cut_check.probability == pytest.approx(0.05, abs=0.025)


def test_a_given_policy_gets_each_of_the_three_verdicts():
    policy = Corridor(0.4, 0.85, 1.2)
    share = share_cut(irsdc.simulate_fund("M1", policy, **OPTIONS), 20)
    verdicts = {share / 2: "not met", share: "too few paths to tell", 1.5 * share: "met"}
    for limit, verdict in verdicts.items():
        comparison = irsdc.compare("M1", policy, cuts=CutLimit(limit), **OPTIONS)
        assert comparison.cut_check.probability == pytest.approx(share)
        assert f" {verdict}: " in comparison.summary().split("\nCuts")[1]
        table = irsdc.sweep("M1", policies=policy, cuts=CutLimit(limit), **OPTIONS)
        assert table.cut_verdict.tolist() == [verdict]


def test_a_limit_that_cannot_be_met_or_measured_says_so():
    options = {"design": "corridor", "bounds": {"pi": (0.8, 1), "lower": (0.95, 1)}, **OPTIONS}
    with pytest.raises(irsdc.NoSolventPolicyError, match=r"chance of a cut.* cuts on"):
        irsdc.optimize("M1", cuts=CutLimit(), evaluations=10, **options)
    with pytest.raises(irsdc.InputError, match="the fund's 34 years"):
        irsdc.optimize("M1", cuts=CutLimit(years=35), **OPTIONS)


def test_the_search_follows_a_jagged_limit_to_its_best_point():
    """A simplex alone ends 0.35% short of this rival, which a dense search found."""
    plan = Plan(pay=Pay(0.15, 0.03), inflation=0.02, pension=Pension())
    market = irsdc.BlackScholes(0.07, 0.03, 0.17)
    options = {"plan": plan, "gamma": 5, "paths": 1024, "seed": 1}
    rival = irsdc.simulate_fund(market, Corridor(0.1804, 0.5, 1.05), **options)
    assert share_cut(rival, 60) <= 0.025
    best = irsdc.optimize(market, design="corridor", cuts=CutLimit(0.025, 60), **options)
    assert best.welfare.equivalent_benefit > 0.999 * rival.welfare.equivalent_benefit
