"""Schemes as they stand in the kernel: members, closure, derisking, surprises and stakes."""

import warnings
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import reference
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from schemes import (
    CHECKS,
    DESIGNS,
    MARKET,
    STANDARD,
    by_cohort,
    check_members,
    check_setting,
    entry_of,
    reference_fund,
    reference_savers,
    small_schemes,
    with_benefits,
    world_of,
)

import irsdc
from irsdc import (
    Closure,
    Corridor,
    GlidePath,
    Membership,
    Pension,
    Plan,
    Policy,
    Surprise,
)
from irsdc._engine.entry import entry_accounts
from irsdc._engine.feeds import step_returns
from irsdc._engine.members import vacant
from irsdc._engine.paths import PathSet
from irsdc._engine.simulations import Priced
from irsdc._inputs.savers import Saver
from irsdc._simulation.closed_form import closed_form
from irsdc._simulation.outcomes import cohort_benefits
from irsdc._simulation.simulate import run_fund, run_saver

FUND_OUTPUTS = ["benefits", "first_pensions", "funding_ratio", "adjustments", "pensions_paid"]
TRANSFERS = ["net_values", "paid_in"]
DERISKING = Pension(derisking=GlidePath({65: 1, 90: 0.25}))
EVERYTHING = Plan(members=check_members(), closure=Closure(3), **STANDARD | {"pension": DERISKING})
SAVERS = [
    Saver("dc", 0.4),
    Saver("life_cycle"),
    Saver("drawdown"),
    Saver("no_borrowing"),
    Saver("glide_path", glide_path=GlidePath({25: 1, 28: 0.2})),
]


def run(setting, strategy, names=FUND_OUTPUTS, threads=1, ids=None):
    outputs = PathSet(setting, threads, ids).run(strategy, names)
    return SimpleNamespace(**{name: rows.T for name, rows in outputs.items()})


def fund_of(setting, design):
    return run_fund(setting, 1, design, irsdc.Solvency())


def assert_same_benefits(setting, found, expected):
    """Also each path's equivalent benefit, on the paths that survive."""
    plan, empty, gamma = setting.plan, vacant(setting), setting.gamma
    benefits = by_cohort(plan, expected.pensioner_benefits, expected.benefits)
    assert_allclose(found.benefits[:, ~empty], benefits[:, ~empty], rtol=1e-8)
    assert (found.benefits[:, empty] == plan.contribution).all()
    first = np.where(empty[-plan.horizon :], np.nan, expected.pensions[:, :, 0])
    assert_allclose(found.first_pensions, first, rtol=1e-8)
    stakes = reference.stakes(setting.market, plan, entry_of(plan), gamma, setting.beta)
    judged = stakes.weights[-len(empty) :] > 0
    assert not (judged & empty).any()
    for path, equivalent in enumerate(plan.contribution * np.exp(found.log_equivalent[:, 0])):
        own = expected.benefits[[path]], expected.pensioner_benefits[[path]]
        if found.lowest[path] == 0:
            assert np.isnan(equivalent)
        elif setting.weights == "stake":
            assert_allclose(equivalent, reference.stake_welfare(stakes, *own, gamma), rtol=1e-8)
        else:
            counted = np.flatnonzero(judged[-plan.horizon :])
            utilities = reference.utility(own[0][0, counted], gamma)
            mean = np.average(utilities, weights=setting.beta**counted)
            assert_allclose(equivalent, reference.inverse_utility(mean, gamma), rtol=1e-8)


def assert_same_fund(setting, design, expected):
    found = run(setting, design)
    assert_array_equal(found.lowest[:, 0] == 0, expected.ruined)
    assert_allclose(found.funding_ratio, expected.funding_ratio, rtol=1e-8)
    assert_allclose(found.adjustments, expected.adjustments, rtol=1e-8)
    assert_allclose(found.pensions_paid, expected.payments[:, :-1], rtol=1e-8)
    assert_same_benefits(setting, found, expected)
    assert_allclose(run(setting, design, []).log_equivalent, found.log_equivalent, atol=1e-10)


@pytest.mark.parametrize(
    "case", [case for case in CHECKS if case["design"] in DESIGNS], ids=lambda case: case["name"]
)
def test_check_values(build, case):
    fund, generations = fund_of(check_setting(case), DESIGNS[case["design"]]), [0, 19, 44]
    for name, found in {
        "first_pensions": fund.first_pensions[:, generations],
        "benefits": fund.benefits[:, generations],
        "pensioner_benefits": fund.pensioner_benefits[:, [0, 20]],
        "adjustments": fund.adjustments[:, [0, 39, 89]],
        "funding_ratio": fund.funding_ratio[:, [0, 1, 40, 90]],
        "equivalent_benefit": fund.welfare.equivalent_benefit,
    }.items():
        assert_allclose(found, case[name], rtol=1e-10, err_msg=name)


@settings(max_examples=100)
@given(small_schemes(), st.sampled_from(["lognormal", "euler"]))
def test_the_fund_follows_the_reference(build, scheme, steps):
    setting, design = replace(scheme[0], scheme=steps), scheme[1]
    assert_same_fund(setting, design, reference_fund(setting, design))


@settings(max_examples=60)
@given(small_schemes())
def test_market_values_follow_the_reference_and_ignore_a_drift(build, scheme):
    setting, design = scheme
    plan, found = setting.plan, run(setting, Priced(design), TRANSFERS)
    pricing = Surprise(MARKET.r - MARKET.mu, world_of(setting)["mortality"])
    expected = reference_fund(replace(setting, surprise=pricing), design)
    paid_in = by_cohort(plan, expected.pensioner_paid_in, expected.paid_in)
    net_values = by_cohort(plan, expected.pensioner_net_values, expected.net_values)
    assert_allclose(found.paid_in, paid_in, rtol=1e-10)
    assert_allclose(found.net_values, net_values, rtol=1e-8, atol=1e-9 * paid_in.sum())


@settings(max_examples=40)
@given(small_schemes(), st.sampled_from(["lognormal", "euler"]))
def test_savers_follow_the_reference(build, scheme, steps):
    # Under gamma 3, a saver who borrows can lose everything in one of Euler's steps.
    gamma = max(scheme[0].gamma, 3) if steps == "euler" else scheme[0].gamma
    setting = replace(scheme[0], scheme=steps, gamma=gamma)
    # The reference prices annuities at r, which is what cash earns in the lognormal scheme alone.
    for saver in SAVERS if steps == "lognormal" or setting.plan.pension is None else SAVERS[:3]:
        expected = reference_savers(setting, saver.kind, pi=saver.pi, glide_path=saver.glide_path)
        assert_same_benefits(setting, run(setting, saver, FUND_OUTPUTS[:2]), expected)


@settings(max_examples=30)
@given(small_schemes(), st.booleans())
def test_a_surprise_moves_the_returns_of_other_markets(scheme, jumps):
    setting, design = scheme
    steps, random = setting.steps_per_year, np.random.default_rng(0)
    stock, cash = 0.05 + 0.1 * setting.shocks, random.uniform(0, 0.03, setting.shocks.shape)
    market = irsdc.Scenarios(stock, cash, steps, 0.07, 0.03, 0.17)
    if jumps:
        market = irsdc.JumpDiffusion(0.07, 0.03, 0.17, 0.3, -0.1, 0.05)
    world = world_of(setting)
    setting = replace(setting, market=market, shocks=None, scheme=None, gamma=5)
    if jumps:
        returns = step_returns(replace(setting, surprise=None), np.arange(3))
        stock, cash = (array.T for array in np.broadcast_arrays(returns.stock, returns.cash))
    drift = (setting.surprise or Surprise()).drift
    world["growth"] = reference.return_growth(stock, cash, drift, steps)
    expected = reference.pension_fund(market, design, **world)
    assert_same_fund(setting, design, with_benefits(setting, expected))
    for saver in SAVERS[:3]:
        options = {"gamma": 5, "pi": saver.pi, "geometric": False}
        expected = reference.lone_savers(saver.kind, market, **world, **options)
        found = run(setting, saver, FUND_OUTPUTS[:2])
        assert_same_benefits(setting, found, with_benefits(setting, expected))


@pytest.mark.parametrize("gamma", [1 + 1e-6, 300])
@pytest.mark.parametrize("saver", [None, *SAVERS[:3]])
def test_pensioners_benefits_at_extreme_gammas(saver, gamma):
    setting = replace(check_setting(CHECKS[0]), gamma=gamma, surprise=Surprise(-0.03, 0.8))
    if saver is None:
        found, expected = fund_of(setting, Policy(1, 1)), reference_fund(setting, Policy(1, 1))
    else:
        found = run_saver(setting, 1, saver)
        expected = reference_savers(setting, saver.kind, pi=saver.pi)
    assert_allclose(found.pensioner_benefits, expected.pensioner_benefits, rtol=1e-8)
    assert_allclose(found.benefits, expected.benefits, rtol=1e-8)


@pytest.mark.parametrize("design", DESIGNS.values())
def test_a_membership_made_to_equal_a_plan_gives_its_pensions(design):
    plan = Plan(horizon=30, entry=np.minimum(1.3 * np.arange(86), np.arange(86, 0, -1)), **STANDARD)
    rate, counts = reference.log_drift(MARKET, 0.4, 0.03), reference.headcounts(plan)[0]
    rights = plan.entry / reference.annuity_factors(plan, 0.02, rate)
    ages = np.arange(25, 111)
    members = Membership(ages, counts, rights, 5.0 * (ages < 65), counts @ plan.entry)
    expected, found = (
        fund_of(irsdc.Setting(MARKET, plan=each, paths=70), design)
        for each in (plan, replace(plan, entry="life-cycle", members=members))
    )
    for name in ("first_pensions", "adjustments", "benefits", "pensioner_benefits"):
        assert_allclose(getattr(found, name), getattr(expected, name), rtol=1e-10, err_msg=name)


@pytest.mark.parametrize("design", DESIGNS.values())
@pytest.mark.parametrize("closure", [None, Closure(3), Closure(2, 6, 9)])
def test_without_shocks_a_funded_scheme_raises_every_right_as_planned(design, closure):
    plan = Plan(horizon=45, members=check_members(), closure=closure, **STANDARD)
    opening = reference.opening_members(plan)
    factors = reference.annuity_factors(plan, 0.02, reference.log_drift(MARKET, 0.4, 0.03))
    plan = replace(plan, members=check_members(assets=opening.counts @ (opening.rights * factors)))
    shocks = np.zeros((1, plan.horizon + 45))
    fund = fund_of(irsdc.Setting(MARKET, plan=plan, shocks=shocks, steps_per_year=1), design)
    assert_allclose(fund.funding_ratio, 1, rtol=1e-10)
    assert_allclose(fund.adjustments, np.exp(0.02), rtol=1e-10)


@pytest.mark.parametrize("design", DESIGNS.values())
def test_a_closed_fund_pays_out_everything_and_its_net_values_sum_to_nothing(design):
    setting = irsdc.Setting(MARKET, plan=EVERYTHING, paths=2000, surprise=Surprise(-0.02, 0.8))
    values = run(setting, Priced(design), TRANSFERS)
    survives, scale = values.lowest[:, 0] > 0, values.paid_in[0].sum()
    assert survives.mean() > 0.9
    assert_allclose(values.net_values[survives, -1], 0, atol=1e-12 * scale)
    totals = values.net_values.sum(axis=1)
    assert abs(totals.mean()) < 3.5 * totals.std() / np.sqrt(len(totals)) < 0.05 * scale


def test_a_fund_whose_members_run_out_has_ended_and_says_who_was_never_there():
    members = Membership([50, 70, 72], 10, [5, 5, 0], [20, 0, 0], 1500, entrants=0)
    plan = Plan(members=members, closure=Closure(0), **STANDARD)
    fund = fund_of(irsdc.Setting(MARKET, plan=plan, paths=100), Corridor(0.4, 1, 1))
    assert not fund.ruined.any()
    assert (fund.funding_ratio[:, 61:] == 1).all()
    assert (fund.adjustments[:, 60:] == 1).all()
    assert (fund.funding_ratio[:, 60] != 1).all()
    for values in (fund.benefits, fund.first_pensions, fund.certainty_equivalents[None]):
        assert np.flatnonzero(np.isfinite(values).all(axis=0)).tolist() == [14]
        assert np.isnan(np.delete(values, 14, axis=1)).all()
    assert np.flatnonzero(~np.isnan(fund.pensioner_benefits).all(axis=0)).tolist() == [5]
    assert np.isfinite(fund.real_pensions(15)).all()
    assert fund.to_frame().certainty_equivalent.notna().sum() == 1
    assert_array_equal(cohort_benefits(fund), run(fund.setting, fund.policy).benefits)


def test_pensioner_benefits_are_stored_only_where_there_are_pensioners():
    assert irsdc.simulate_dc(MARKET, 0.3, paths=5).pensioner_benefits is None
    savers = irsdc.simulate_dc(MARKET, 0.3, paths=5, plan=Plan(**STANDARD))
    assert savers.pensioner_benefits.shape == (5, 46)
    assert np.isnan(savers.pensioner_benefits).all()
    assert cohort_benefits(savers) is savers.benefits


@pytest.mark.parametrize("strategy", [Policy(0.4, 0.1), SAVERS[0], SAVERS[4]])
def test_a_result_stored_without_its_pensioners_finds_them_again(strategy, tmp_path):
    setting = irsdc.Setting(MARKET, plan=Plan(entry=np.arange(86.0), **STANDARD), paths=5)
    is_saver = isinstance(strategy, Saver)
    result = run_saver(setting, 1, strategy) if is_saver else fund_of(setting, strategy)
    for stored in (result, replace(result, _pensioner_benefits=None)):
        irsdc.save(stored, tmp_path / "result.json")
        loaded = irsdc.load(tmp_path / "result.json")
        assert_array_equal(loaded.pensioner_benefits, result.pensioner_benefits)


@pytest.mark.parametrize("strategy", [*DESIGNS.values(), *SAVERS])
@pytest.mark.parametrize("market", [MARKET, irsdc.Vasicek(0.07, 0.03, 0.17, 0.2, 0.01)])
def test_a_path_depends_on_neither_its_neighbours_nor_storage(strategy, market):
    options = {"plan": EVERYTHING, "surprise": Surprise(-0.02, 0.8), "steps_per_year": 2}
    setting = irsdc.Setting(market, gamma=5, paths=200, sampling="sobol", **options)
    stored = PathSet(setting, 2)
    assert stored.store(1e9)
    together = stored.run(strategy, ["benefits"])
    for path in (0, 199):
        alone = run(setting, strategy, ["benefits"], ids=np.array([path]))
        assert np.isfinite(alone.log_equivalent).all()
        assert_array_equal(alone.benefits[0], together["benefits"][:, path])
        assert_array_equal(alone.log_equivalent[0], together["log_equivalent"][:, path])


def test_pensioners_buy_their_annuities_at_the_opening_rate():
    plan = Plan(horizon=5, members=check_members(), **STANDARD)
    market = irsdc.Vasicek(0.07, 0.03, 0.17, 0.2, 0.01)
    setting = irsdc.Setting(market, plan=plan, paths=4096, sampling="sobol", steps_per_year=1)
    pensions = run_saver(setting, 1, SAVERS[4]).pensioner_benefits
    discount = 1 / np.cumprod(1 + step_returns(setting, np.arange(4096)).cash, axis=0)
    bonds = np.append(1, discount.mean(axis=1)) * np.exp(0.02 * np.arange(51))
    capital = reference.opening_members(plan, market.r).capital[40:]
    for retired_for in (0, 20, 43):
        alive = reference.survival(plan, retired_for=retired_for)
        price = alive @ bonds[: len(alive)]
        assert_allclose(pensions[:, retired_for], capital[retired_for] / price, rtol=5e-4)


@pytest.mark.parametrize("kind", ["life_cycle", "drawdown"])
def test_simulated_life_cycles_meet_their_closed_forms(kind):
    plan = replace(EVERYTHING, closure=Closure(3, 20))
    setting = irsdc.Setting(MARKET, plan=plan, paths=4096, sampling="sobol", steps_per_year=1)
    expected = closed_form(setting, kind)
    benefits = run(setting, Saver(kind), ["benefits"]).benefits[:, expected > 0]
    assert_allclose((benefits**-2).mean(axis=0) ** -0.5, expected[expected > 0], rtol=0.005)


def test_a_closure_cuts_short_the_life_cycle_of_those_at_work():
    plan = Plan(5, 20, closure=Closure(1, 2))
    setting = irsdc.Setting(MARKET, plan=plan, shocks=np.ones((2, 6)), steps_per_year=1)
    entry = entry_accounts(setting, np.arange(2)).T
    world = world_of(setting) | {"entry": entry}
    expected = reference.lone_savers("life_cycle", MARKET, **world).pensions[:, :, 0]
    assert_allclose(run_saver(setting, 1, Saver("life_cycle")).benefits, expected, rtol=1e-10)


@pytest.mark.parametrize(
    ("design", "changes", "surprise", "welfare", "error", "gains", "cuts"),
    [
        (Policy(0.4, 0.1), {}, None, 21_491, 2, [11.6, 10.3, -5.0, -1.3, -2.9], 0.070),
        (Policy(0.4, 0.1), {}, Surprise(drift=-0.02), 17_930, 2, None, 0.134),
        (Policy(0.4, 0.1), {}, Surprise(mortality=0.8), 20_212, 2, None, 0.089),
        (
            Policy(0.4, 0.1),
            {"closure": Closure(10)},
            *(None, 18_874, 43, [11.3, 10.0, -12.0, -28.1, -29.9], 0.072),
        ),
        (
            Policy(0.4, 0.1),
            {"pension": DERISKING},
            *(None, 21_273, 2, [10.1, 8.7, -6.1, -2.2, -2.4], 0.059),
        ),
        (Corridor(0.4, 0.8, 1.2), {}, None, 21_302, 10, [11.3, 10.0, -5.7, -2.2, -4.5], 0.057),
    ],
)
def test_a_trial_implementation(design, changes, surprise, welfare, error, gains, cuts):
    plan = Plan(members=check_members(), **STANDARD | changes)
    options = {"gamma": 5, "paths": 8192, "sampling": "sobol", "surprise": surprise}
    fund = fund_of(irsdc.Setting(MARKET, plan=plan, **options), design)
    assert not fund.ruined.any()
    allowed = 3.5 * np.hypot(error, fund.welfare.standard_error)
    assert abs(fund.welfare.equivalent_benefit - welfare) < allowed < 0.02 * welfare
    assert (fund.adjustments[:, :20] < 1).mean() == pytest.approx(cuts, abs=0.002)
    if gains:
        cohorts = [45, 46, 65, 85, -1]
        ratios = (
            cohort_benefits(fund)[:, cohorts] / closed_form(fund.setting, "life_cycle")[cohorts]
        )
        utilities = ratios**-4
        found = utilities.mean(axis=0) ** -0.25
        # Random paths would have these errors, and Sobol's are smaller.
        errors = found * utilities.std(axis=0) / utilities.mean(axis=0) / 4 / np.sqrt(8192)
        assert (abs(100 * (found - 1) - gains) < 0.05 + 250 * errors).all()


@pytest.mark.parametrize(
    ("policy", "welfare", "losers"),
    [(Policy(0.35, 0.047), 2.73, 0), (Policy(0.565, 0.14), 2.52, 45)],
)
def test_a_scheme_that_starts_empty_is_judged_by_stake(policy, welfare, losers):
    plan = Plan(entry="empty", **STANDARD)
    fund = fund_of(irsdc.Setting(MARKET, gamma=5, plan=plan, paths=8192, sampling="sobol"), policy)
    assert fund.welfare.equivalent_benefit == pytest.approx(welfare, abs=0.015)
    losing = fund.certainty_equivalents < closed_form(fund.setting, "life_cycle")
    assert losing.sum() == pytest.approx(losers, rel=0.05)


def test_a_generation_that_carries_the_welfare_is_named():
    options, policy = {"gamma": 5, "plan": Plan(entry="empty", **STANDARD)}, Policy(0.35, 0.047)
    with pytest.warns(irsdc.EstimateWarning, match="Generation 1 carries about 9.%.*'stake'"):
        fund = irsdc.simulate_fund(MARKET, policy, weights="equal", paths=500, **options)
    shares = 0.98 ** np.arange(80) * fund.certainty_equivalents**-4
    assert shares[0] / shares.sum() > 0.84
    with pytest.warns(irsdc.EstimateWarning, match="Generation 1 carries"):
        irsdc.Objective(fund)(policy)
    members = Membership([40, 70], [1, 1000], 5, [20, 0], 70_000)
    with pytest.warns(irsdc.EstimateWarning, match="The cohort aged 70 today carries"):
        irsdc.simulate_dc(MARKET, 0.1, plan=Plan(members=members, **STANDARD), paths=500)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        irsdc.simulate_fund(MARKET, policy, paths=500, **options)
        irsdc.simulate_fund(MARKET, policy, paths=500, plan=Plan(horizon=19), beta=0.5)


@pytest.mark.parametrize("market", [MARKET, irsdc.Vasicek(0.07, 0.03, 0.17, 0.2, 0.01)])
def test_monthly_paths_live_in_the_surprising_world(market):
    fund = irsdc.simulate_fund(market, Policy(0.3, 0.2), paths=4, surprise=Surprise(-0.02))
    traced = irsdc.monthly_paths(fund, generations=50)
    for accounts, outcome in [
        (traced.fund_accounts, fund),
        (traced.dc_accounts, irsdc.simulate_dc(fund, 0.3)),
        (traced.life_cycle_accounts, irsdc.simulate_life_cycle(fund)),
    ]:
        assert_allclose(accounts[50][:, -1], outcome.benefits[:, 49], rtol=1e-9)


def test_the_propositions_count_a_surprise_among_the_shocks():
    fund = irsdc.simulate_fund(MARKET, Policy(0.3, 0.2), paths=4, surprise=Surprise(-0.02))
    terms = irsdc.benefit_terms(fund, 50)
    assert_allclose(terms.dc_benefits, irsdc.simulate_dc(fund, 0.3).benefits[:, 49], rtol=1e-9)
    assert_allclose(terms.benefits, fund.benefits[:, 49], rtol=0.005)


def test_a_closed_fund_has_no_monthly_accounts():
    fund = irsdc.simulate_fund(MARKET, Policy(0.3, 0.2), plan=Plan(closure=Closure(5)), paths=4)
    for trace in (irsdc.monthly_paths, lambda fund: irsdc.benefit_terms(fund, 41)):
        with pytest.raises(irsdc.InputError, match="a fund that closes is wound up"):
            trace(fund)
