"""The reference itself, against the check values and the model's invariants."""

from dataclasses import replace

import numpy as np
import pytest
import reference
from hypothesis import given, settings
from numpy.testing import assert_allclose
from schemes import (
    CHECKS,
    DESIGNS,
    MARKET,
    STANDARD,
    check_members,
    check_setting,
    reference_fund,
    reference_savers,
    small_schemes,
    smoothing,
)

import irsdc
from irsdc import (
    Closure,
    Corridor,
    GlidePath,
    LifeTable,
    Membership,
    Pension,
    Plan,
    Policy,
    Surprise,
)

SHORT_LIVES = Pension(LifeTable([0.1, 0.2, 0.4, 1], first_age=28))
THREE_WORKERS = Plan(3, 4, entry=[0, 1, 2, 5, 4, 3, 2], **STANDARD | {"pension": SHORT_LIVES})


@pytest.mark.parametrize("case", CHECKS, ids=lambda case: case["name"])
def test_check_values(case):
    setting, generations, retired = check_setting(case), [0, 19, 44], [0, 20]
    if case["design"] in DESIGNS:
        fund = reference_fund(setting, DESIGNS[case["design"]])
    else:
        fund = reference_fund(setting, Policy(0.4, 0), smoothing(k=0.05, s=3))
    stakes = reference.stakes(MARKET, setting.plan, None, 5, 0.98)
    found = {
        "first_pensions": fund.pensions[:, generations, 0],
        "benefits": fund.benefits[:, generations],
        "pensioner_benefits": fund.pensioner_benefits[:, retired],
        "adjustments": fund.adjustments[:, [0, 39, 89]],
        "funding_ratio": fund.funding_ratio[:, [0, 1, 40, 90]],
        "equivalent_benefit": reference.stake_welfare(
            stakes, fund.benefits, fund.pensioner_benefits, 5
        ),
    }
    for name, pooled in (("life_cycle", True), ("drawdown", False)):
        alone = reference.closed_form(MARKET, setting.plan, None, 5, 0.98, pooled)
        found[name] = np.append(alone.generations[generations], alone.pensioners[retired])
    for name, values in found.items():
        assert_allclose(values, case[name], rtol=1e-10, err_msg=name)


@pytest.mark.parametrize("design", DESIGNS.values())
@pytest.mark.parametrize("closure", [None, Closure(3), Closure(2, 6, 9)])
def test_without_shocks_a_funded_scheme_raises_every_right_as_planned(design, closure):
    plan = Plan(horizon=45, members=check_members(), closure=closure, **STANDARD)
    opening = reference.opening_members(plan)
    factors = reference.annuity_factors(plan, 0.02, reference.log_drift(MARKET, 0.4, 0.03))
    plan = replace(plan, members=check_members(assets=opening.counts @ (opening.rights * factors)))
    shocks = np.zeros((1, plan.horizon + 45))
    fund = reference_fund(irsdc.Setting(MARKET, plan=plan, shocks=shocks, steps_per_year=1), design)
    assert_allclose(fund.funding_ratio, 1, rtol=1e-9)
    assert_allclose(fund.adjustments, np.exp(0.02), rtol=1e-9)


def test_a_membership_can_stand_for_entry_accounts():
    shocks, design = np.random.default_rng(0).normal(size=(2, 7 * 12)), Policy(0.4, 0.1)
    plan = THREE_WORKERS
    rights = plan.entry / reference.annuity_factors(
        plan, 0.02, reference.log_drift(MARKET, 0.4, 0.03)
    )
    counts = reference.headcounts(plan)[0]
    members = Membership(np.arange(25, 32), counts, rights, [5] * 3 + [0] * 4, counts @ plan.entry)
    expected, found = (
        reference_fund(irsdc.Setting(MARKET, plan=each, shocks=shocks), design)
        for each in (plan, replace(plan, entry="life-cycle", members=members))
    )
    assert_allclose(found.pensions, expected.pensions, rtol=1e-12)
    assert_allclose(found.pensioner_pensions, expected.pensioner_pensions, rtol=1e-12)


@settings(max_examples=60)
@given(small_schemes())
def test_a_fund_that_holds_only_cash_loses_no_money(scheme):
    setting, design = scheme
    in_cash = Policy(0, design.theta) if isinstance(design, Policy) else replace(design, pi=0)
    plan, fund = setting.plan, reference_fund(setting, in_cash)
    net = fund.net_values.sum(axis=1) + fund.pensioner_net_values.sum(axis=1)
    assert_allclose(net, 0, atol=1e-10 * fund.paid_in.sum())
    if plan.population is None and not fund.ruined.any():
        discount = np.exp(-MARKET.r * np.arange(len(fund.contributions)))
        opening = (
            fund.paid_in.sum(axis=1) + fund.pensioner_paid_in.sum(axis=1)
        ) - fund.contributions @ discount
        spent = (fund.payments - fund.contributions) @ discount
        assert_allclose(
            opening - spent,
            fund.final_assets * discount[fund.last_year],
            atol=1e-10 * fund.paid_in.sum(),
        )


@pytest.mark.parametrize("design", DESIGNS.values())
@pytest.mark.parametrize("youngest", [25, 27, 29])
def test_a_closed_fund_pays_out_everything_and_is_not_ruined(design, youngest):
    members = Membership([youngest, 30], 10, 5, [20 * (youngest < 28), 0], 250, entrant_pay=20)
    plan = replace(
        THREE_WORKERS, entry="life-cycle", members=members, closure=Closure(0, wind_up=1)
    )
    shocks = np.random.default_rng(1).normal(size=(20, 6 * 12))
    setting = irsdc.Setting(MARKET, plan=plan, shocks=shocks, surprise=Surprise(-0.02, 0.8))
    fund = reference_fund(setting, design)
    assert fund.last_year == 31 - youngest
    assert not fund.ruined.any()
    assert_allclose(fund.final_assets, 0, atol=1e-10)


def test_a_rule_can_be_the_corridor():
    def corridor(F, increase, **_):
        return np.exp(increase) * (F / np.clip(F, 0.9, 1.1)) ** (1 / 3), None

    setting = check_setting(CHECKS[3])
    expected = reference_fund(setting, Corridor(0.4, 0.9, 1.1, 3))
    assert_allclose(reference_fund(setting, Policy(0.4, 0), corridor).pensions, expected.pensions)


@pytest.mark.parametrize(("kind", "pooled"), [("life_cycle", True), ("drawdown", False)])
def test_simulated_life_cycles_have_their_closed_forms(kind, pooled):
    plan = replace(THREE_WORKERS, closure=Closure(1, 2))
    nodes, weights = np.polynomial.hermite_e.hermegauss(4)
    picks = np.indices([4] * 7).reshape(7, -1).T
    chances = np.prod(weights[picks] / weights.sum(), axis=1)
    setting = irsdc.Setting(MARKET, gamma=5, plan=plan, shocks=nodes[picks], steps_per_year=1)
    savers = reference_savers(setting, kind)
    expected = reference.closed_form(MARKET, plan, plan.entry, 5, 0.98, pooled)
    assert_allclose((chances @ savers.benefits**-4) ** -0.25, expected.generations, rtol=1e-8)
    assert_allclose(
        (chances @ savers.pensioner_benefits**-4) ** -0.25, expected.pensioners, rtol=1e-8
    )


@pytest.mark.parametrize("kind", ["dc", "life_cycle", "no_borrowing", "glide_path"])
def test_lone_savers_in_a_plain_plan_are_the_kernels(kind):
    shocks, shares = np.random.default_rng(2).normal(size=(3, 7 * 12)), GlidePath({25: 1, 27: 0.2})
    options = {"plan": THREE_WORKERS, "shocks": shocks, "gamma": 5}
    simulate, own = {
        "dc": (irsdc.simulate_dc, {"pi": 0.4}),
        "life_cycle": (irsdc.simulate_life_cycle, {}),
        "no_borrowing": (irsdc.simulate_life_cycle, {"borrowing": False}),
        "glide_path": (irsdc.simulate_glide_path, {"glide_path": shares}),
    }[kind]
    found = simulate(MARKET, **own, **options)
    expected = reference_savers(found.setting, kind, pi=0.4, glide_path=shares)
    assert_allclose(found.benefits, expected.benefits, rtol=1e-10)


@pytest.mark.parametrize("mortality", [0.5, 1, 2])
def test_savers_who_pool_spend_what_their_cohort_has_and_no_more(mortality):
    shocks = np.random.default_rng(3).normal(size=(1, 7 * 12))
    setting = irsdc.Setting(
        MARKET, plan=THREE_WORKERS, shocks=shocks, surprise=Surprise(0, mortality)
    )
    pensions = reference_savers(setting, "dc", pi=0).pensioner_pensions[0, 0]
    alive = reference.survival(THREE_WORKERS, mortality)
    assert pensions @ (alive * np.exp(-MARKET.r * np.arange(4))) == pytest.approx(5, rel=1e-12)
    assert_allclose(reference_savers(setting, "no_borrowing").pensioner_benefits[0, -1], 2)
