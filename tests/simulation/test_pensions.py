"""Pensions for life as users meet them: welfare, lone savers, results and refusals."""

import dataclasses
import pickle

import numpy as np
import pytest
import reference
from numpy.testing import assert_allclose, assert_array_equal

import irsdc
from irsdc import Corridor, LifeTable, Pay, Pension, Plan, Policy, SustainableIncrease
from irsdc._inputs.designs import DESIGNS
from irsdc._inputs.membership.valuation import annuity_factors
from irsdc._inputs.parameters import parameters_of

MARKET = irsdc.BlackScholes(0.07, 0.03, 0.17)
PLAN = Plan(pay=Pay(0.15, 0.03), inflation=0.02, pension=Pension())
SMALL = Plan(
    generations=4,
    horizon=7,
    contribution=200,
    entry=[0, 150, 420, 700],
    pay=Pay(0.1, 0.03, [1, 1.2, 1.5, 1.4]),
    inflation=0.02,
    pension=Pension(LifeTable([0.1, 0.2, 0.4, 0.6, 0.8], first_age=29)),
)
SHOCKS = np.random.default_rng(1).normal(size=(5, 11 * 2))


@pytest.mark.parametrize(
    ("design", "welfare", "first", "last", "cuts"),
    [
        (Policy(0.4, 0.03), 2.840, 2.86, 2.66, 0.012),
        (Policy(0.4, 0.1), 2.652, 2.78, 2.51, 0.094),
        (Corridor(0.4, 0.8, 1.2), 2.629, 2.79, 2.46, 0.073),
        (Corridor(0.4, 1, 1), 2.471, 2.53, 2.40, 0.384),
        (SustainableIncrease(0.4, 0, 0.04), 2.210, 2.64, 2.05, 0.061),
    ],
)
def test_figures_of_a_trial_implementation(design, welfare, first, last, cuts):
    fund = irsdc.simulate_fund(MARKET, design, plan=PLAN, gamma=5, paths=30_000)
    assert not fund.ruined.any()
    allowed = 0.004 + 3 * fund.welfare.standard_error
    assert fund.welfare.equivalent_benefit == pytest.approx(welfare, abs=allowed)
    assert fund.certainty_equivalents[[0, -1]] == pytest.approx([first, last], abs=0.04)
    assert (fund.adjustments < 1).mean() == pytest.approx(cuts, abs=0.002)
    assert irsdc.Objective(MARKET, plan=PLAN, gamma=5, paths=30_000)(design) == fund.welfare


@pytest.mark.parametrize(("age", "interest"), [(65, 0.05), (60, 0.02), (75, 0.08)])
def test_annuities_match_actuarialmath(age, interest):
    tables = pytest.importorskip("actuarialmath")
    # Its table goes on past 110, which adds less than 1e-4.
    expected = tables.SULT(i=interest).whole_life_annuity(age)
    plan = Plan(1, 1, entry="empty", entry_age=age - 1, pension=Pension(discount_rate=0))
    plan = dataclasses.replace(plan, pension=Pension(discount_rate=np.log1p(interest)))
    market = irsdc.BlackScholes(0.07, np.log1p(interest), 0.17)
    assert annuity_factors(plan, market, 0)[1] == pytest.approx(expected, abs=3e-4)
    fund = irsdc.simulate_fund(market, Corridor(0, 1, 1), plan=plan, paths=1)
    assert (1 + interest) / fund.first_pensions[0, 0] == pytest.approx(expected, abs=3e-4)


def test_the_standard_annuity():
    plan = Plan(pension=Pension(discount_rate=np.log(1.05)))
    assert annuity_factors(plan, MARKET, 0)[40] == pytest.approx(13.54978, abs=1e-5)


def lone_pensions(growth, share, draw):
    """SMALL's savers one by one, with two steps a year.

    share(account, value of contributions to come, service) is the stock share, and draw(j) is the
    part of the account that a pensioner takes after j years.
    """
    alive, pensions = reference.survival(SMALL), np.zeros((5, 7, 5))
    for generation in range(1, 8):
        account = np.full((5, 1), SMALL.entry[max(4 - generation, 0)])
        for year in range(max(generation - 4, 0), generation + 5):
            service, retired_for = year + 4 - generation, year - generation
            if retired_for < 0:
                account += reference.contributions_in(SMALL, year)[service]
            else:
                pensions[:, generation - 1, [retired_for]] = draw(retired_for) * account
                if retired_for == 4:
                    break
                account *= (1 - draw(retired_for)) * alive[retired_for] / alive[retired_for + 1]
            for step in range(2):
                to_come = sum(
                    reference.contributions_in(SMALL, year + ahead)[service + ahead]
                    * np.exp(-MARKET.r * (ahead - step / 2))
                    for ahead in range(1, 4 - service)
                )
                account *= growth(share(account, to_come, service), 2 * year + step, service)
    return pensions


def spending(yearly):
    """The draws under which pensions, net of what the account earns, rise by `yearly`."""
    cost = reference.survival(SMALL) * yearly ** np.arange(5)
    return lambda retired_for: cost[retired_for] / cost[retired_for:].sum()


def assert_pays(savers, pensions, gamma=3):
    assert_allclose(savers.first_pensions, pensions[:, :, 0], rtol=1e-10)
    benefits = reference.level_benefits(SMALL, pensions, gamma, 0.98)
    assert_allclose(savers.benefits, benefits, rtol=1e-10)


def test_pure_dc_keeps_its_mix_and_is_a_corridor_without_width():
    options = {"shocks": SHOCKS, "steps_per_year": 2}
    growth = reference.shock_growth(MARKET, SHOCKS, 2, "lognormal")
    draw = spending(np.exp(0.02 - reference.log_drift(MARKET, 0.5, MARKET.r)))
    pensions = lone_pensions(lambda w, step, _: growth(w, step), lambda *_: 0.5, draw)
    assert_pays(irsdc.simulate_fund(MARKET, Corridor(0.5, 1, 1), plan=SMALL, **options), pensions)
    # What is peculiar to the fund leaves a lone saver as they were.
    unfair = dataclasses.replace(
        SMALL,
        initial_funding_ratio=0.7,
        population=np.arange(1, 45).reshape(11, 4),
        pension=Pension(SMALL.pension.table, accrual=0.05),
        entry=[*SMALL.entry, 9, 8, 7, 6, 5],
    )
    assert_pays(irsdc.simulate_dc(MARKET, 0.5, plan=unfair, **options), pensions)


@pytest.mark.parametrize("cash", [np.expm1(0.03 / 2), 0.002])
def test_the_life_cycle_draws_at_the_best_pace(cash):
    stock = 0.03 + 0.1 * SHOCKS
    market = irsdc.Scenarios(stock, cash, 2, 0.07, 0.03, 0.17)
    growth = reference.return_growth(stock, np.full_like(stock, cash))
    merton, kappa = 0.04 / (3 * 0.17**2), 0.03 + (0.04 / 0.17) ** 2 / 6
    pensions = lone_pensions(
        lambda w, step, _: growth(w, step),
        lambda account, to_come, _: merton * (account + to_come) / account,
        spending((0.98 * np.exp(kappa - 0.02)) ** (1 / 3) * np.exp(0.02 - kappa)),
    )
    assert_pays(irsdc.simulate_life_cycle(market, plan=SMALL), pensions)


def test_savers_who_cannot_borrow_buy_an_indexed_annuity():
    at_work = reference.shock_growth(MARKET, SHOCKS, 2, "lognormal")
    options = {"plan": SMALL, "shocks": SHOCKS, "steps_per_year": 2}
    merton, draw = 0.04 / (3 * 0.17**2), spending(np.exp(0.02 - 0.03))

    def growth(share, step, service):
        return at_work(share if service < 4 else 0.0, step)

    assert_pays(
        irsdc.simulate_life_cycle(MARKET, borrowing=False, **options),
        lone_pensions(
            growth, lambda own, later, _: np.minimum(merton * (1 + later / own), 1), draw
        ),
    )
    assert_pays(
        irsdc.simulate_glide_path(MARKET, irsdc.GlidePath({25: 0.9, 28: 0.3}), **options),
        lone_pensions(growth, lambda _, __, service: 0.9 - 0.2 * service, draw),
    )


@pytest.mark.parametrize("entry", ["life-cycle", "risk-free"])
def test_entry_accounts_come_from_lower_pay_in_the_past(entry):
    """Without a risk premium the life cycle holds cash alone, so both rules give the same."""
    market, plan = irsdc.BlackScholes(0.03, 0.03, 0.17), dataclasses.replace(SMALL, entry=entry)
    saved = [
        sum(reference.contributions_in(plan, -ago)[k - ago] * np.exp(0.03 * ago) for ago in agos)
        for k, agos in enumerate([(), (1,), (1, 2), (1, 2, 3)])
    ]
    funds = (
        irsdc.simulate_fund(market, Policy(0.5, 0.1), plan=each, paths=3).benefits
        for each in (plan, dataclasses.replace(plan, entry=saved))
    )
    assert_allclose(*funds, rtol=1e-12)


@pytest.mark.parametrize(
    ("plan", "gamma"),
    [(PLAN, 5), (SMALL, 1), (dataclasses.replace(PLAN, entry="empty", pension=None), 3)],
)
def test_the_life_cycle_meets_its_closed_form(plan, gamma):
    options = {"plan": plan, "gamma": gamma}
    comparison = irsdc.compare(MARKET, Corridor(0.4, 0.8, 1.2), paths=1000, **options)
    exact = comparison.certainty_equivalents["life_cycle"]
    simulated = irsdc.simulate_life_cycle(MARKET, paths=30_000, **options).to_frame()
    assert (abs(simulated.certainty_equivalent - exact) < 4 * simulated.standard_error).all()
    if plan is PLAN:
        assert_allclose(exact, 2.59713, atol=5e-6)


def test_the_replacement_rate_is_the_first_pension_over_the_last_pay():
    fund = irsdc.simulate_fund(MARKET, SustainableIncrease(0.5), plan=SMALL, paths=4)
    last_pay = [reference.contributions_in(SMALL, year)[-1] / 0.1 for year in range(7)]
    assert_allclose(fund.replacement_rates, fund.first_pensions / last_pay)
    assert (fund.adjustments.shape, fund.funding_ratio.shape) == ((4, 11), (4, 12))
    assert pickle.loads(pickle.dumps(fund)) == fund


@pytest.mark.parametrize("accrual", [None, 0.05, [0.05, 0.04, 0.03, 0.02]])
def test_a_fund_with_pensions_is_saved_whole(tmp_path, accrual):
    plan = dataclasses.replace(SMALL, pension=Pension(SMALL.pension.table, 0.01, 0.04, accrual))
    fund = irsdc.simulate_fund(MARKET, Corridor(0.5, 0.9, 1.1), plan=plan, paths=4)
    irsdc.save(fund, tmp_path / "fund.json")
    assert irsdc.load(tmp_path / "fund.json") == fund
    assert "pensions from 29 on a given life table" in " ".join(fund.summary().split())


@pytest.mark.parametrize(
    ("design", "plan", "reason"),
    [
        (Corridor(0.5, 0.9, 1.1), Plan(), "once a year|must be a Policy"),
        (Policy(0.5, 0.1), SMALL, "yearly rights"),
        (Policy(0.5, 0.1), Plan(pay=Pay(growth=0.01)), "yearly rights"),
    ],
)
def test_what_needs_monthly_accounts_is_refused(design, plan, reason):
    fund = irsdc.simulate_fund(MARKET, design, plan=plan, paths=2)
    with pytest.raises(irsdc.InputError, match=reason):
        irsdc.monthly_paths(fund)
    with pytest.raises(irsdc.InputError, match=reason):
        irsdc.benefit_terms(fund, plan.horizon)
    with pytest.raises(irsdc.InputError, match="for the propositions to hold"):
        irsdc.log_ratio_moments(MARKET, SustainableIncrease(0.5), 0.0)


def test_terms_that_change_nothing_keep_the_lump_sum():
    plain = irsdc.simulate_fund("M2", Policy(0.4, 0.1), paths=100)
    plan = Plan(pay=Pay(0.1), inflation=0.02)
    with_pay = irsdc.simulate_fund("M2", Policy(0.4, 0.1), paths=100, plan=plan)
    assert_array_equal(with_pay.benefits, plain.benefits)
    assert_allclose(with_pay.replacement_rates, plain.benefits / 10)
    assert plain.replacement_rates is None


@pytest.mark.parametrize("design", DESIGNS.values())
def test_every_corner_of_the_default_search_is_a_design(design):
    bounds = {name: declared.axis.bounds for name, declared in parameters_of(design).items()}
    for corner in np.array(np.meshgrid(*bounds.values())).reshape(len(bounds), -1).T:
        assert list(dataclasses.astuple(design(*corner))) == list(corner)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Corridor(0.4, 1.2, 0.8), "lower must be at most upper, 0.8"),
        (lambda: Corridor(0.4, 80, 120), "120% is 1.2"),
        (lambda: Corridor(0.4, 0.8, 1.2, 0.5), "spread .*at least 1"),
        (lambda: SustainableIncrease(0.4, 0.05), "floor must be at most cap, 0.04"),
        (lambda: SustainableIncrease(0.4, 0, 4), "5% is 0.05"),
        (lambda: Pay(15), "15% is 0.15"),
        (lambda: Pay(0.15, 1), "growth .*5% is 0.05"),
        (lambda: Plan(inflation=2), "inflation .*5% is 0.05"),
        (lambda: Pension(discount_rate=3.5), "discount_rate .*5% is 0.05"),
        (lambda: Pension(accrual=80), "1/80"),
        (lambda: Pension([0.1, 1]), "table must be a LifeTable"),
        (lambda: Plan(pension=LifeTable.standard()), "pension must be a Pension"),
        (lambda: Plan(pension=Pension(accrual=1 / 80)), "contribution_rate"),
        (lambda: Plan(pay=Pay(scale=[1, 2])), r"scale must have shape \(40,\)"),
        (lambda: Plan(pay=Pay(0.1), pension=Pension(accrual=[0.1])), "accrual must have shape"),
        (lambda: Plan(horizon=9000, pay=Pay(growth=0.1)), "growth must be at most 0.0444"),
        (lambda: Plan(pension=Pension(LifeTable([0.5, 1], 70))), "retirement, .* 65, got ages 70"),
        (lambda: Plan(pension=Pension(), entry=np.ones(50)), "or 86 with the pensioners"),
        (lambda: Plan(pension=Pension(), population=np.ones((80, 40))), "horizon of at most 35"),
        (
            lambda: irsdc.Setting(
                irsdc.Scenarios(np.zeros((2, 100)), 0.0, 1, 0.07, 0.03, 0.17), plan=PLAN
            ),
            "horizon of at most 55",
        ),
    ],
)
def test_bad_input_gets_one_line_with_the_remedy(attempt, message):
    with pytest.raises(irsdc.InputError, match=message) as error:
        attempt()
    assert "\n" not in str(error.value)
