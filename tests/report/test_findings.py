"""The figures of a report, against those of the public calls on a small fund."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from reviews import conclude, review
from short_searches import skip_searches

import irsdc
from irsdc import Plan, Policy, Solvency
from irsdc._report.conclusion import against_policy, long_paths
from irsdc._report.prospects import newcomer, paid_in
from irsdc._report.sensitivity import mu_error
from irsdc._simulation.solvency import Judgement

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
STOCK = np.expm1(np.random.default_rng(0).normal(0.05, 0.15, (41, 8)))
MARKET = irsdc.Scenarios(STOCK, 0.01, mu=0.06, sigma=0.2)
PLAN = Plan(3, 4, 100, entry="risk-free", pay=irsdc.Pay(0.2, 0.03), inflation=0.02)
OLD, NEW, TRIED, RULE = Policy(0.1, 0.9), Policy(0.6, 0.2), Policy(0.3, 0.5), Solvency(0.9, 0.5)


def reviewed(**arguments):
    """To save time, each search for a better policy tries only `TRIED`."""

    with pytest.MonkeyPatch.context() as patch:
        skip_searches(patch, TRIED)
        return review({"market": MARKET, "plan": PLAN, "solvency": RULE} | arguments)


@pytest.fixture(scope="module")
def found():
    return reviewed(policy={"old": OLD, "new": NEW})


def benefit(market, policy, horizon=4, **options):
    fund = irsdc.simulate_fund(market, policy, plan=replace(PLAN, horizon=horizon), **options)
    return fund.welfare.equivalent_benefit


def test_outcomes_are_quantiles_in_todays_money(found):
    one, fund = found.appraisals["new"], irsdc.simulate_fund(MARKET, NEW, plan=PLAN)
    for name, outcome in (("fund", fund), ("dc", irsdc.simulate_dc(fund, NEW.pi))):
        table = outcome.first_pension_table()
        assert_allclose(one.prospects[name].payments.T, table.filter(like="real_first"))
        assert_allclose(one.prospects[name].shares_of_pay.T, table.filter(like="replacement"))
    assert_allclose(one.funding, np.quantile(fund.funding_ratio, [0.05, 0.5, 0.95], axis=0))
    assert_allclose(one.low_point, np.quantile(fund.funding_ratio[:, 1:].min(axis=1), 0.05))
    assert (newcomer(PLAN), newcomer(replace(PLAN, horizon=2))) == (4, 2)
    assert_allclose(paid_in(PLAN, 4), 100 * np.exp(0.01 * np.arange(1, 4)).sum())
    rising = replace(PLAN, pay=irsdc.Pay(scale=[1, 2, 4]), inflation=0, entry="empty")
    assert (paid_in(rising, 4), paid_in(rising, 2)) == (700, 600)
    assert (found.benchmark, one.later.against) == ("life_cycle", "life_cycle")
    assert (one.transfers, one.market_values) == (None, None)


def test_gains_run_over_every_generation_that_the_scenarios_reach(found):
    old, new = (irsdc.long_run(MARKET, policy, plan=PLAN) for policy in (OLD, NEW))
    conclusion, change = found.appraisals["new"].conclusion, found.changes["new"]
    assert_allclose([conclusion.gains, conclusion.errors], [new.gains, new.gain_errors])
    assert_allclose(change.gains, 100 * (new.certainty_equivalents / old.certainty_equivalents - 1))
    assert_allclose(
        change.overall_gain, 100 * (benefit(MARKET, NEW, 8) / benefit(MARKET, OLD, 8) - 1)
    )
    assert conclusion.ruin.ours == change.ruin.ours == 0
    funds = (irsdc.simulate_fund(MARKET, p, plan=replace(PLAN, horizon=8)) for p in (OLD, NEW))
    before, after = (fund.benefits**-2 / (fund.benefits**-2).mean(axis=0) for fund in funds)
    errors = (100 + change.gains) * (after - before).std(axis=0, ddof=1) / 2 / 41**0.5
    assert_allclose(change.errors, errors, atol=1e-9)


@pytest.mark.parametrize(
    ("change", "step", "gamma"),
    [
        ("none", 0, 3),
        ("mu lower", -0.02, 3),
        ("mu higher", 0.02, 3),
        ("gamma lower", 0, 2),
        ("gamma higher", 0, 4.5),
    ],
)
def test_each_case_is_a_run_under_its_own_assumptions(found, change, step, gamma):
    case, stock = found.appraisals["new"].tried[change], (1 + STOCK) * np.exp(step) - 1
    market = irsdc.Scenarios(stock, 0.01, mu=0.06 + step, sigma=0.2)
    fund = irsdc.simulate_fund(market, NEW, plan=PLAN, gamma=gamma, solvency=RULE)
    assert case.solvency == fund.solvency_judgement
    assert_allclose(case.welfare, benefit(market, NEW, 8, gamma=gamma))
    gain = 100 * (benefit(market, TRIED, gamma=gamma) / fund.welfare.equivalent_benefit - 1)
    assert case.best == (TRIED, pytest.approx(gain), True, True)


def test_a_rule_that_is_broken_anyway_is_not_blamed_on_an_assumption(found):
    one, broken = found.appraisals["old"], Judgement(RULE, 0.9, 1000)
    for changes, blamed in ((["mu lower"], ["mu lower"]), (["none", "mu lower"], [])):
        cases = {change: one.cases[change]._replace(solvency=broken) for change in changes}
        assert one._replace(cases=one.cases | cases).newly_insolvent == blamed
        assert not cases["mu lower"].contender.is_sound
    assert one.cases["none"].contender.is_sound


def test_the_worst_off_need_not_be_the_worst_of_those_who_clearly_lose():
    setting = irsdc.Setting("M1", gamma=1, beta=0.5, plan=Plan(2, 4))
    ours, errors = np.array([110.0, 95, 90, 80]), np.array([1, 1, 1, 50])
    found = conclude(setting, ours, np.full(4, 100.0), errors, 0)
    assert found.worst_off == pytest.approx((-20, 100, 1, 4))
    assert found.largest_loss == pytest.approx((-10, 2, 3, 3))
    assert_allclose(found.overall_gain, np.prod(ours ** (np.array([8, 4, 2, 1]) / 15)) - 100)


def test_the_fairness_rule_sets_the_benchmark_and_marks_a_best_policy_that_is_unfair():
    plan = replace(PLAN, initial_funding_ratio=0.5)
    found = reviewed(policy=NEW, plan=plan, solvency=None, fairness=irsdc.Fairness(0.01, "dc"))
    (one,) = found.appraisals.values()
    assert (found.benchmark, one.later.against) == ("dc", "dc")
    assert not one.tried["none"].best.is_fair


@pytest.mark.parametrize("rule", [{"solvency": Solvency(2, 0.1)}, {"cuts": irsdc.CutLimit(0, 4)}])
def test_a_policy_that_breaks_a_rule_is_never_the_best(rule):
    plan = replace(PLAN, initial_funding_ratio=0.5)
    (one,) = reviewed(**{"policy": NEW, "plan": plan, "solvency": None} | rule).appraisals.values()
    assert one.best_shares == []


def test_a_history_gives_its_own_error_of_mu():
    source = irsdc.Source("history.csv", "prices", mu_standard_error=0.03)
    assert mu_error(irsdc.BlackScholes(0.07, 0.02, 0.2, sources=(source,))) == (0.03, None)


def test_a_change_is_unsafe_only_if_the_new_policy_is_the_one_that_is_ruined():
    stock = np.full((20, 8), 0.2)
    stock[0, :2] = -0.999
    market = irsdc.Scenarios(stock, 0, mu=0.2, sigma=0.3)
    far, bold = long_paths(irsdc.Setting(market, plan=PLAN), 1), Policy(1, 0)
    change, back = against_policy(far, bold, OLD), against_policy(far, OLD, bold)
    assert (change.answer, change.ruin.ours) == ("unsafe", 0.05)
    assert (back.answer, back.ruin.ours) == ("other unsafe", 0)


def test_a_case_that_one_policy_lacks_has_no_leader(found):
    one = found.appraisals["new"]
    lacking = one._replace(cases=one.cases | {"mu lower": irsdc.InputError("out of range")})
    leaders = found._replace(appraisals=found.appraisals | {"third": lacking}).leaders
    assert sorted(change for changes in leaders.values() for change in changes) == [
        "gamma higher",
        "gamma lower",
        "mu higher",
        "none",
    ]


def test_market_values_come_from_the_pricing_scenarios_if_there_are_any():
    coin = irsdc.Scenarios(0.2 * (2 * (np.arange(16)[:, None] >> np.arange(4) & 1) - 1), 0)
    (one,) = reviewed(policy=NEW, pricing=coin).appraisals.values()
    assert one.transfers == irsdc.transfers(MARKET, NEW, plan=PLAN, pricing=coin)


def test_other_assumptions_are_searched_within_the_searchs_own_bounds_and_margin(monkeypatch):
    searches = skip_searches(monkeypatch)
    monkeypatch.setattr("irsdc._report.sensitivity._SEARCH_PATHS", 5)
    search = {"evaluations": 3, "method": "paper", "bounds": {"pi": (0.1, 0.2)}, "margin": 2}
    found = review({"market": MARKET, "plan": PLAN, "paths": 20, **search})
    (one,) = found.appraisals.values()
    assert one.tried["none"].best == (one.comparison.policy, 0, True, True)
    space, margin, known = searches[1]
    assert space.policy(np.ones(2)).pi == pytest.approx(0.2)
    # A quarter of the paths have twice the standard error, so one of them is as wide as two were.
    assert (found.search_paths, margin) == (5, 1)
    assert_allclose(known, [[0.1, 0.1]])
