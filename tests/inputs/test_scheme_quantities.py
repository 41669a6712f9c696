"""What the package derives from a scheme's inputs, against the reference and known figures."""

from dataclasses import replace

import numpy as np
import pytest
import reference
from hypothesis import given, settings
from numpy.testing import assert_allclose, assert_array_equal
from schemes import (
    CHECKS,
    DESIGNS,
    MARKET,
    STANDARD,
    check_members,
    check_setting,
    entry_of,
    reference_fund,
    small_schemes,
)

import irsdc
from irsdc import Closure, Membership, Pay, Pension, Plan, Setting, Surprise
from irsdc._engine.entry import entry_accounts
from irsdc._inputs.membership import valuation
from irsdc._inputs.membership.cohorts import retired_cohorts
from irsdc._inputs.membership.contributions import contributions, final_pay
from irsdc._inputs.membership.ending import last_year
from irsdc._inputs.membership.headcounts import has_members, headcounts
from irsdc._inputs.membership.opening import balance_sheet, capital, career_contributions
from irsdc._inputs.membership.plan import opening_surplus_share
from irsdc._inputs.setting import longest_horizon, surprise_of
from irsdc._inputs.spending import best_pace, log_benefit_weights
from irsdc._inputs.stakes import entrant_benefit, judged, planner_weights, protected
from irsdc._simulation.closed_form import closed_form, has_closed_form


def on_axis(plan, pensioners, generations):
    retired = pensioners[..., ::-1][..., : retired_cohorts(plan)]
    return np.concatenate([retired, generations], axis=-1)


@pytest.mark.parametrize("case", CHECKS[:-1], ids=lambda case: case["name"])
def test_check_values(case):
    setting = check_setting(case)
    for kind in ("life_cycle", "drawdown"):
        assert_allclose(closed_form(setting, kind)[[46, 65, 90, 45, 25]], case[kind], rtol=1e-10)
    opening_ratio = balance_sheet(setting, 0.4).funding_ratio
    assert opening_ratio == pytest.approx(case["funding_ratio"][0][0], rel=1e-10)

    fund, counted = reference_fund(setting, DESIGNS[case["design"]]), judged(setting)
    benefits = on_axis(setting.plan, fund.pensioner_benefits, fund.benefits)
    log_weights, yardsticks = planner_weights(setting)
    utilities = (benefits / yardsticks)[:, counted] ** -4 @ np.exp(log_weights[counted])
    assert utilities.mean() ** -0.25 == pytest.approx(case["equivalent_benefit"], rel=1e-10)


def test_known_figures():
    standard = Setting(MARKET, gamma=5, plan=Plan(**STANDARD))
    assert_allclose(closed_form(standard, "life_cycle"), 2.59713, atol=5e-6)
    assert_allclose(closed_form(standard, "drawdown"), 1.70092, atol=5e-6)
    empty = Setting(MARKET, gamma=5, plan=Plan(entry="empty", **STANDARD))
    assert np.exp(planner_weights(empty).log_weights).max() < 0.02
    scheme = Setting(MARKET, gamma=5, plan=Plan(members=check_members(), **STANDARD))
    assert scheme.plan.members.counts.sum() == 38_182
    assert entrant_benefit(scheme) == pytest.approx(21_063.94, abs=0.005)


@settings(max_examples=150)
@given(small_schemes())
def test_the_ledgers_inputs_follow_the_reference(scheme):
    setting, design = scheme
    plan, mortality = setting.plan, surprise_of(setting).mortality
    fund, workers = reference_fund(setting, design), plan.generations
    counts, expected = headcounts(plan, mortality), reference.headcounts(plan, mortality)
    assert_allclose(counts[:-1], expected[:-1], rtol=1e-12)
    assert_allclose(counts[-1, 1:], expected[-1, 1:], rtol=1e-12)
    assert_array_equal(has_members(plan), expected[1 : plan.horizon + 1, workers] > 0)
    paid = [reference.contributions_in(plan, year) for year in range(len(counts) - 1)]
    assert_allclose(contributions(plan), paid, rtol=1e-12)
    if not fund.ruined.all():
        assert last_year(plan, mortality) == fund.last_year

    sheet, values = balance_sheet(setting, design.pi), fund.opening_values.mean(axis=0)
    assert sheet.workers == pytest.approx(values[:workers].sum(), rel=1e-12)
    assert sheet.pensioners == pytest.approx(values[workers:].sum(), rel=1e-12)
    assert sheet.funding_ratio == pytest.approx(fund.funding_ratio[0, 0], rel=1e-12)
    assert sheet.assets == pytest.approx(sheet.funding_ratio * values.sum(), rel=1e-12)
    assert bool(retired_cohorts(plan)) == (sheet.pensioners > 0)
    if plan.members is not None:
        opening = reference.opening_members(plan, MARKET.r)
        assert_allclose(valuation.member_rights(plan, MARKET), opening.rights, rtol=1e-12)
        assert_allclose(capital(setting), opening.capital, rtol=1e-12)
        moved = valuation.moves(plan, MARKET).total
        assert_allclose(moved, [opening.moved, opening.moved_share], rtol=1e-12)


@settings(max_examples=150)
@given(small_schemes())
def test_closed_forms_and_weights_follow_the_reference(scheme):
    setting, plan = scheme[0], scheme[0].plan
    inputs = MARKET, plan, entry_of(plan), setting.gamma, setting.beta
    for kind, pooled in (("life_cycle", True), ("drawdown", False)):
        alone = reference.closed_form(*inputs, pooled)
        expected = on_axis(plan, alone.pensioners, alone.generations)
        assert_allclose(closed_form(setting, kind), expected, rtol=1e-10)
        first = [
            reference.alone.real_pensions(MARKET, plan, setting.gamma, setting.beta, pooled, j)[0]
            for j in range(len(alone.pensioners))
        ]
        assert_allclose(best_pace(setting, pooled).payouts, first, rtol=1e-10)
    mortality = surprise_of(setting).mortality
    for j, logs in enumerate(log_benefit_weights(setting, mortality)):
        chances = reference.survival(plan, mortality, j)
        chances *= 0.98 ** np.arange(len(chances))
        assert_allclose(np.exp(logs), np.pad(chances, (0, j)) / chances.sum(), rtol=1e-10)

    stakes, size = reference.stakes(*inputs), len(expected)
    weights, yardsticks = stakes.weights[-size:], stakes.yardsticks[-size:] / stakes.entrant
    assert_array_equal(judged(setting), weights > 0)
    if setting.weights == "equal":
        numbers = np.arange(plan.horizon + 1 - size, plan.horizon + 1)
        weights, yardsticks = 0.98**numbers * (numbers > 0) * (weights > 0), 1
    found = planner_weights(setting)
    assert_array_equal(protected(setting), weights > 0)
    assert_allclose(np.exp(found.log_weights), weights / weights.sum(), rtol=1e-10)
    assert_allclose(found.yardsticks, np.where(weights > 0, yardsticks, 1), rtol=1e-10)


@pytest.mark.parametrize("entry", ["life-cycle", "risk-free"])
def test_capital_is_the_mean_entry_account(entry):
    setting = Setting(MARKET, gamma=5, plan=Plan(contribution=7, entry=entry, **STANDARD))
    unit = 7 * np.exp(0.03 * np.arange(40, 0, -1))
    accounts = unit * entry_accounts(setting, np.arange(20_000)).T
    allowed = 4 * accounts.std(axis=0) / np.sqrt(len(accounts)) + 1e-8
    assert (abs(capital(setting)[:40] - accounts.mean(axis=0)) < allowed).all()


def test_who_is_moved_and_why():
    members = Membership(
        ages=[20, 40, 60, 66, 70, 115],
        counts=[1, 100, 2, 4, 50, 8],
        pensions=1000,
        pay=[9000, 9000, 0, 9000, 0, 0],
        assets=2e6,
        retired=[False, False, True, False, True, True],
    )
    plan = Plan(members=members, **STANDARD | {"pension": Pension(discount_rate=0.02)})
    assert [moved.members for moved in valuation.moves(plan, MARKET)] == [4, 2, 9, 15]
    # At no net interest a pension is worth the number of payments, and five are skipped.
    payments = reference.survival(plan).sum()
    assert valuation.member_rights(plan, MARKET)[35] * payments == pytest.approx(
        1000 * (payments + 5)
    )


def test_the_rate_that_pays_for_a_flat_accrual_leaves_the_fund_in_balance():
    pension = Pension(discount_rate=0.03, accrual=1 / 80)
    plan = Plan(horizon=1, members=check_members(assets=None), **STANDARD | {"pension": pension})
    cost = valuation.accrual_cost(plan, MARKET, 0)
    assert (np.diff(cost.by_age) > 0).all()
    plan = replace(plan, pay=Pay(cost.overall, 0.03))
    setting = Setting(MARKET, plan=plan, shocks=np.zeros((1, 46)), steps_per_year=1)
    fund = reference_fund(setting, irsdc.Corridor(0, 0.5, 2))
    assert fund.funding_ratio[0, 1] == pytest.approx(1, rel=1e-12)
    assert valuation.accrual_cost(Plan(**STANDARD), MARKET, 0) is None


def test_pay_and_contributions_of_a_frozen_scheme():
    members = Membership([62, 64], 1, 1000, [30_000, 0], assets=40_000, entrant_pay=20_000)
    plan = Plan(members=members, closure=Closure(1, 1), **STANDARD)
    setting, pay = Setting(MARKET, plan=plan), final_pay(plan)
    assert_allclose(pay[[0, 2, 40]], [np.nan, 30_000 * np.exp(0.06), 20_000 * np.exp(1.2)])
    own = capital(setting)
    expected = [own[39], own[37] + 6000 * (1 + np.exp(0.03)), 4000 * np.exp(0.03)]
    assert_allclose(career_contributions(setting)[[0, 2, 40]], expected)
    assert np.flatnonzero(judged(setting)).tolist() == [0, 2, 40]
    assert (longest_horizon(setting), opening_surplus_share(plan)) == (41, 0)


def test_where_there_is_no_closed_form():
    assert has_closed_form(Setting(MARKET, surprise=Surprise(), plan=Plan(closure=Closure(5))))
    assert not has_closed_form(Setting(MARKET, surprise=Surprise(drift=-0.01)))
    assert not has_closed_form(Setting(MARKET, plan=Plan(closure=Closure(5, 10))))
