"""Who gains in a scheme with its own members, against the plain reference."""

import re
import warnings
from dataclasses import replace

import numpy as np
import pytest
import reference
from numpy.testing import assert_allclose
from schemes import MARKET, STANDARD, check_members, reference_fund, reference_savers

import irsdc
from irsdc import (
    Closure,
    Corridor,
    CutLimit,
    Fairness,
    LifeTable,
    Membership,
    Pay,
    Pension,
    Plan,
    Policy,
    Solvency,
    Surprise,
)
from irsdc._report.conclusion import against_benchmark

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
TABLE, POLICY, WRONG = LifeTable([0.1, 0.2, 0.4, 1], 29), Policy(0.5, 0.3), Surprise(-0.03, 0.8)
# Nobody is 27 or 31, and those of 28 draw their pensions early.
MEMBERS = Membership(
    [25, 26, 28, 29, 30, 32],
    [9, 8, 2, 6, 5, 1],
    [0, 2, 5, 7, 6, 5],
    [30, 33, 0, 0, 0, 0],
    assets=290,
    retired=[False, False, True, True, True, True],
)
PLAN = Plan(4, 8, pay=Pay(0.2, 0.03), inflation=0.02, pension=Pension(TABLE), members=MEMBERS)
SHOCKS = np.random.default_rng(0).normal(size=(200, 11))
RUN = {"plan": PLAN, "gamma": 3, "steps_per_year": 1}


def words(result):
    return " ".join(result.summary(all_rows=True).split())


def sure(benefits):
    return np.mean(benefits**-2.0, axis=0) ** -0.5


@pytest.fixture(scope="module")
def fund():
    return irsdc.simulate_fund(MARKET, POLICY, shocks=SHOCKS, **RUN)


@pytest.mark.parametrize("surprise", [None, WRONG])
def test_pensioners_gain_like_any_generation(fund, surprise):
    comparison = irsdc.compare(fund, drawdown=True, surprise=surprise)
    setting = comparison.setting
    ours, there = reference_fund(setting, POLICY), np.array([True, True, False, True])
    for name in ("dc", "life_cycle", "drawdown") if surprise else ("dc",):
        theirs = reference_savers(setting, name, **({"pi": POLICY.pi} if name == "dc" else {}))
        expected = 100 * (sure(ours.pensioner_benefits) / sure(theirs.pensioner_benefits) - 1)
        assert_allclose(comparison.pensioner_gains[name][there], expected[there], atol=1e-8)
        assert np.isnan(comparison.pensioner_gains[name][2])
        working = np.arange(8) != 1
        expected = 100 * (sure(ours.benefits) / sure(theirs.benefits) - 1)
        assert_allclose(comparison.gains[name][working], expected[working], atol=1e-8)
        assert comparison.standings[name][1] == "no members"
        assert np.isnan(
            [comparison.gains[name][1], comparison.certainty_equivalents[name][1]]
        ).all()
    later = irsdc.long_run(comparison, years=8, against="dc")
    assert_allclose(later.pensioner_gains, comparison.pensioner_gains["dc"], atol=1e-8)


def test_without_a_surprise_both_life_cycles_have_their_closed_form(fund):
    comparison = irsdc.compare(fund, drawdown=True)
    for name, pooled in (("life_cycle", True), ("drawdown", False)):
        exact = reference.closed_form(MARKET, PLAN, None, 3, 0.98, pooled=pooled)
        assert_allclose(comparison.pensioner_equivalents[name][:2], exact.pensioners[:2])
        assert_allclose(comparison.certainty_equivalents[name][2:], exact.generations[2:])
    assert (comparison.gains["drawdown"][2:] > comparison.gains["life_cycle"][2:]).all()


def test_gains_go_by_age_today_and_then_by_year_of_joining(fund):
    comparison = irsdc.compare(fund)
    table = comparison.by_age()
    assert table.age_today.dropna().tolist() == [32, 30, 29, 28, 26, 25]
    assert table.year_of_joining.dropna().tolist() == [1, 2, 3, 4]
    assert table.members[:6].tolist() == [1, 5, 6, 2, 8, 9]
    gains = [*comparison.pensioner_gains["dc"][[3, 1, 0]], *np.delete(comparison.gains["dc"], 1)]
    assert table.gain_vs_dc.tolist() == gains
    assert f"30 5 {gains[1]:+.2f}" in words(comparison)
    drawn = irsdc.plots.gains(comparison, plans=["dc"]).lines[-1]
    assert_allclose(drawn.get_ydata()[np.isin(drawn.get_xdata(), table.index)], gains)


def test_the_summary_names_winners_and_losers_by_age(fund):
    comparison = irsdc.compare(fund)
    gains = {"dc": np.array([5, np.nan, -5, -5, -5, -5, 0.5, 0.5])}
    planted = replace(
        comparison,
        gains=gains,
        gain_margins={"dc": np.ones(8)},
        pensioner_gains={"dc": np.array([5, 5, np.nan, 5])},
        pensioner_gain_margins={"dc": np.ones(4)},
    )
    assert (
        "better for 4 of 10 generations (aged 28-32) and worse for 4 (aged 25-26, joining in years "
        "1-2); 2 are too close to call."
    ) in words(planted)


def test_a_result_stored_before_pensioners_were_judged_leaves_them_out(fund):
    fields = ("equivalents", "gains", "gain_errors", "gain_margins")
    stored = replace(irsdc.compare(fund), **{f"pensioner_{name}": None for name in fields})
    assert stored.by_age().index.min() == 1
    assert " of 7 generations" in words(stored)


def test_every_result_says_who_was_moved(fund):
    for result in (fund, irsdc.compare(fund), irsdc.risk(fund), irsdc.transfers(fund)):
        assert "Moved 2 members with " in words(result)
        assert "2 retired under 29, deferred at the same value" in words(result)


def test_fairness_protects_pensioners_under_stake_weights_alone():
    entry = np.array([0, 1, 2, 3, 40, 30, 20, 10])
    plan = Plan(4, 8, initial_funding_ratio=1.2, entry=entry, pension=Pension(TABLE))
    still = irsdc.BlackScholes(0.02, 0.02, 0.2)
    checks = {
        weights: irsdc.compare(
            still, Policy(0, 0.1), plan=plan, fairness=Fairness(), weights=weights, paths=9
        ).fairness_check
        for weights in ("stake", "equal")
    }
    # A surplus reaches everyone but the oldest, whose last pension is paid before any adjustment.
    assert (checks["stake"].generation, checks["stake"].worst_loss) == (-3, pytest.approx(0))
    assert checks["equal"].generation > 0 > checks["equal"].worst_loss + 0.01


def test_all_generations_together_are_weighed_by_stake(fund):
    later = irsdc.long_run(fund, years=8, against="dc")
    alone = irsdc.simulate_dc(fund, POLICY.pi).welfare.equivalent_benefit
    expected = 100 * (fund.welfare.equivalent_benefit / alone - 1)
    assert against_benchmark(later).overall_gain == pytest.approx(expected)


def test_a_closed_schemes_net_values_sum_to_nothing():
    plan = replace(PLAN, closure=Closure(last_entry=2))
    value = irsdc.transfers(MARKET, POLICY, **RUN | {"plan": plan})
    assert_allclose(value.pensioner_paid_in.sum(), MEMBERS.assets - _workers_capital(plan))
    assert (value.opening_surplus, value.adds_up) == (0, True)
    assert value.remaining == pytest.approx(0, abs=1e-9)
    total = value.pensioner_net_values.sum() + value.net_values.sum()
    assert abs(total) < 3 * value.total_error
    assert "so no generation comes after these" in words(irsdc.long_run(value))


def _workers_capital(plan):
    """Capital shares the assets in proportion to the rights' value at r."""
    money = irsdc.finances(irsdc.simulate_fund(MARKET, Policy(0, 0.1), plan=plan, paths=1))
    return money.assets * money.worker_liabilities / (money.assets / money.funding_ratio)


def test_market_values_take_no_notice_of_a_drift(fund):
    with pytest.warns(UserWarning, match="ignore the surprise's drift"):
        value = irsdc.transfers(fund, surprise=Surprise(-0.02))
    assert_allclose(value.net_values, irsdc.transfers(fund).net_values)


def test_a_membership_has_no_entry_threshold(fund):
    with pytest.raises(irsdc.InputError, match="no opening ratio to vary"):
        irsdc.entry_threshold(fund)


def test_finances_are_the_references(fund):
    plan = replace(PLAN, pension=Pension(TABLE, discount_rate=0.04, accrual=0.05))
    money = irsdc.finances(irsdc.simulate_fund(fund, plan=plan))
    run = reference_fund(money.setting, POLICY)
    liabilities = [run.opening_values[0, :4].sum(), run.opening_values[0, 4:].sum()]
    assert_allclose([money.worker_liabilities, money.pensioner_liabilities], liabilities)
    assert (money.assets, money.funding_ratio) == (290, pytest.approx(290 / sum(liabilities)))
    levels, table = [0.05, 0.5, 0.95], money.to_frame()
    assert_allclose(money.contributions, run.contributions[:-1])
    assert_allclose(money.pensions, np.quantile(run.payments[:, :-1], levels, axis=0))
    assert_allclose(table.real_pensions_p95, money.pensions[2] / np.exp(0.02 * np.arange(11)))
    assert_allclose(money.increases, np.quantile(run.adjustments, levels, axis=0) - 1)
    assert_allclose(table.real_increase_p05, (1 + money.increases[0]) / np.exp(0.02) - 1)
    factors = np.exp(-0.02 * np.arange(8))
    annuity = factors[:4] @ np.cumprod([1, 0.9, 0.8, 0.6])
    assert_allclose(money.accrual_cost_by_age, 0.05 * annuity * factors[4:0:-1])
    payroll = [9 * 30, 8 * 33, 0, 0]
    assert money.accrual_cost == pytest.approx(
        np.average(money.accrual_cost_by_age, weights=payroll)
    )
    assert f"it costs {100 * money.accrual_cost:.3g}% of pay, against the 20%" in words(money)
    paid_out, paid_in = irsdc.plots.finances(money).lines[-2:]
    assert_allclose(paid_out.get_ydata(), table.real_pensions_p50)
    assert_allclose(paid_in.get_ydata(), table.real_contributions)


def test_a_stress_is_the_same_policy_on_the_same_shocks(fund):
    rules = {"solvency": Solvency(0.85, 0.3), "cuts": CutLimit(0.9, 5)}
    comparison = irsdc.compare(fund, stresses=[WRONG, Surprise(0.2)], **rules)
    worse, better = comparison.stress_checks
    wrong = irsdc.compare(fund, surprise=WRONG, **rules)
    assert (worse.welfare, worse.cut_check) == (wrong.welfare, wrong.cut_check)
    assert worse.breach_probability == wrong.solvency_check.breach_probability
    assert (worse.verdict, better.verdict) == ("not met", "met")
    assert "Stress 1 not met: if stock earns 3 points less and mortality is 20% lower" in words(
        comparison
    )
    assert irsdc.compare(comparison).stresses == (WRONG, Surprise(0.2))
    grid = {"policies": POLICY, "solvencies": rules["solvency"], "plan": PLAN, "paths": 500}
    (row,) = irsdc.sweep(MARKET, stresses=WRONG, steps_per_year=1, **grid).itertuples()
    assert row.stress_verdict == "not met"


def test_a_search_keeps_to_the_limits_under_each_stress():
    rule, run = Solvency(0.7, 0.05), RUN | {"paths": 1000, "gamma": 2}
    search = {"solvency": rule, "evaluations": 15, "fixed": {"theta": 0.3}, **run}
    plain, stressed = (irsdc.optimize(MARKET, stresses=s, **search) for s in (None, [WRONG]))

    def breaches(pi):
        fund = irsdc.simulate_fund(MARKET, Policy(pi, 0.3), solvency=rule, surprise=WRONG, **run)
        return fund.solvency_check.breach_probability

    assert breaches(stressed.policy.pi) <= 0.05 < breaches(stressed.policy.pi + 0.005)
    assert breaches(plain.policy.pi) > 0.05
    assert stressed.binding_constraints == ("stresses",)
    assert stressed.welfare == irsdc.simulate_fund(stressed).welfare
    assert stressed.stress_checks[0].welfare.paths == 10_000
    costs = irsdc.frontier(
        stressed, floors=[0.7], probability=0.05, evaluations=15, fixed={"theta": 0.3}
    )
    assert costs.optima[0].policy == stressed.policy
    with pytest.raises(irsdc.NoSolventPolicyError, match=r"under every stress\. If stock earns 49"):
        irsdc.optimize(MARKET, stresses=Surprise(-0.49), bounds={"pi": (0.3, 0.35)}, **search)


@pytest.mark.parametrize(
    ("options", "gains"),
    [
        ({}, [11.6, 10.3, -5.0, -1.3, -2.9]),
        ({"closure": Closure(10)}, [11.3, 10, -12, -28.1, -29.9]),
    ],
)
def test_the_gains_of_an_independent_implementation(options, gains):
    plan = Plan(members=check_members(), **STANDARD, **options)
    run = {"plan": plan, "gamma": 5, "paths": 4096, "sampling": "sobol"}
    later = irsdc.long_run(MARKET, Policy(0.4, 0.1), plan.horizon, **run)
    ours = [later.pensioner_gains[0], *later.gains[[0, 19, 39, -1]]]
    errors = np.array([later.pensioner_gain_errors[0], *later.gain_errors[[0, 19, 39, -1]]])
    assert (np.abs(np.subtract(ours, gains)) < 0.1 + 4 * errors).all()


def test_in_a_new_scheme_stake_weights_tell_a_fair_policy_from_an_unfair_one():
    run = {"plan": Plan(entry="empty", **STANDARD), "gamma": 5, "paths": 4096, "sampling": "sobol"}
    fair, released = (
        irsdc.long_run(MARKET, Policy(*p), 80, **run) for p in [(0.35, 0.047), (0.565, 0.14)]
    )
    assert fair.welfare.equivalent_benefit == pytest.approx(2.73, abs=0.015)
    assert released.welfare.equivalent_benefit == pytest.approx(2.52, abs=0.015)
    assert "worse" not in fair.standings
    assert np.sum(released.gains < 0) == pytest.approx(45, abs=2)


RUN_OFF = replace(PLAN, horizon=30, members=replace(MEMBERS, entrants=0))
PENSIONERS = Membership([30, 31], [5, 5], [6, 6], [0, 0], assets=120, entrant_pay=30)
SMALL = {"paths": 200, "steps_per_year": 1}


def test_a_fund_that_runs_out_of_members_before_it_is_wound_up_is_warned_of():
    for plan in (RUN_OFF, replace(PLAN, members=PENSIONERS, closure=Closure(0, 0))):
        with pytest.warns(UserWarning, match="not wound up before that"):
            irsdc.Setting(MARKET, plan=plan)
    with warnings.catch_warnings(action="error"):
        plan = replace(PLAN, members=PENSIONERS, closure=Closure(0, 0, wind_up=1))
        assert irsdc.transfers(MARKET, POLICY, plan=plan, **SMALL).remaining == pytest.approx(0)


@pytest.mark.filterwarnings("ignore:the fund's last payment")
def test_years_without_members_count_in_no_risk():
    short, long = (
        irsdc.simulate_fund(MARKET, Corridor(0.5, 1, 1), plan=RUN_OFF.with_horizon(years), **SMALL)
        for years in (4, 30)
    )
    assert repr(irsdc.risk(long)) == repr(irsdc.risk(short))
    assert len(irsdc.finances(long).contributions) == 8
    assert words(long).startswith("Those who retire in year 4 get a median first pension of")
    assert "Nobody joins, so no generation" in words(irsdc.long_run(long))


def test_a_scheme_of_pensioners_alone_has_no_first_pensions():
    plan = replace(PLAN, members=PENSIONERS, closure=Closure(0, 0, wind_up=1))
    fund = irsdc.simulate_fund(MARKET, POLICY, plan=plan, **SMALL)
    comparison = irsdc.compare(fund)
    for result in (fund, comparison, irsdc.risk(fund)):
        assert "nan" not in words(result).split()
        assert "first pension" not in words(result)
    for plot in (
        irsdc.plots.pension_fan,
        irsdc.plots.benefit_histogram,
        irsdc.plots.replacement_rates,
    ):
        with pytest.raises(irsdc.InputError, match="must have members"):
            plot(fund)
    drawn = irsdc.plots.certainty_equivalents(comparison, plans=["dc"]).lines[-1]
    assert_allclose(drawn.get_ydata()[:4], comparison.pensioner_equivalents["dc"][::-1])


def test_a_cohort_without_neighbours_is_drawn_as_a_point(fund):
    drawn = irsdc.plots.gains(irsdc.compare(fund), plans=["dc"]).lines[-1]
    assert (drawn.get_marker(), drawn.get_xdata()[drawn.get_markevery()].tolist()) == ("o", [-3])


def test_a_summary_says_whom_fairness_and_replacement_rates_leave_out(fund):
    for weights in ("equal", "stake"):
        text = words(irsdc.compare(fund, fairness=Fairness(0.5), weights=weights))
        assert ("those already retired are left out" in text) == (weights == "equal")
    assert "Deferred members count as earning nothing" in words(fund)


def test_a_horizon_that_stops_short_of_a_closing_schemes_last_members_is_warned_of():
    def run(plan):
        return irsdc.simulate_fund(MARKET, POLICY, plan=plan, paths=64, steps_per_year=1)

    cut_already = replace(PLAN, closure=Closure(0))
    for plan in (replace(PLAN, closure=Closure(5)), replace(cut_already, closure=Closure(5))):
        with pytest.warns(UserWarning, match="its last members; give it a horizon of 9"):
            run(plan)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "the horizon")
        run(replace(PLAN, closure=Closure(5), horizon=9))
        run(PLAN)


def test_a_summary_gives_no_amount_for_an_age_with_few_members():
    fund = irsdc.simulate_fund(MARKET, POLICY, plan=PLAN, paths=64, steps_per_year=1)
    years = re.findall(r"^ +(\d+) +[\d.]+ ", fund.summary(), re.MULTILINE)
    # The two who are 28 retire in year 1, and nobody does in year 2.
    assert years == list("345678")
    assert "under 5 members are left out" in " ".join(fund.summary().split())


def test_a_fund_that_opens_under_its_floor_is_said_to():
    def summary(ratio):
        plan, rule = Plan(initial_funding_ratio=ratio), Solvency(0.6, 0.05)
        found = irsdc.compare("M1", Policy(0.1, 1), plan=plan, solvency=rule, paths=200)
        assert found.solvency_verdict == "met"
        return " ".join(found.summary().split())

    assert "The fund opens at 50.0% funded, which is not above its floor" in summary(0.5)
    assert "its floor" not in summary(0.7)
