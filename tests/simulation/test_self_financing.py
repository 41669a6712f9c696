"""Only a saver's account earns anything, whatever cash does."""

import numpy as np
import pytest
import reference
from numpy.testing import assert_allclose

import irsdc
from irsdc import Pension, Plan, Policy, Scenarios
from irsdc._engine.feeds import step_returns

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")

RNG = np.random.default_rng(0)
STOCK, CASH = RNG.normal(0.06, 0.15, (70, 80)), RNG.uniform(-0.01, 0.06, (70, 80))
NO_PREMIUM = {"mu": 0.01, "r": 0.01, "sigma": 0.2}
MARKETS = {
    "lognormal": (irsdc.BlackScholes(**NO_PREMIUM), {}),
    "euler": (irsdc.BlackScholes(**NO_PREMIUM), {"scheme": "euler"}),
    "jumps": (irsdc.JumpDiffusion(0.01, 0.01, 0.2, 0.3, -0.2, 0.1), {}),
    "falling rate": (irsdc.Vasicek(0.01, 0.01, 0.2, 0.15, 0, initial_rate=0.04), {}),
    "moving rate": (irsdc.Vasicek(0.01, 0.01, 0.2, 0.15, 0.02), {}),
    "cash above r": (Scenarios(STOCK, 0.03, **NO_PREMIUM), {}),
    "moving cash": (Scenarios(STOCK, CASH, **NO_PREMIUM), {}),
    "bootstrap": (irsdc.Bootstrap(STOCK[0], CASH[0], 1, **NO_PREMIUM), {}),
}


@pytest.mark.parametrize("entry", ["risk-free", "life-cycle"])
@pytest.mark.parametrize("name", MARKETS)
def test_a_saver_with_no_stock_gets_what_cash_gives(name, entry):
    market, options = MARKETS[name]
    options = options | {"plan": Plan(entry=entry), "paths": 70}
    cash = irsdc.simulate_dc(market, 0, **options).benefits
    for saver in (
        irsdc.simulate_life_cycle(market, **options),
        irsdc.simulate_life_cycle(market, borrowing=False, **options),
        irsdc.simulate_glide_path(market, irsdc.GlidePath({40: 0}), **options),
    ):
        assert_allclose(saver.benefits, cash, rtol=1e-9)


def test_cash_at_three_percent_gives_its_annuity():
    saver = irsdc.simulate_life_cycle(MARKETS["cash above r"][0])
    assert_allclose(saver.benefits[:, 40:], sum(1.03**years for years in range(1, 41)))


def test_benefits_and_monthly_accounts_agree_with_the_reference(build):
    market = Scenarios(STOCK / 3, CASH / 4, 4, mu=0.06, r=0.02, sigma=0.2)
    entry = np.tile(3.0 * np.arange(6), (70, 1))
    options = {"plan": Plan(6, 20, 3.0, entry=entry), "gamma": 2}
    held = reference.life_cycle_accounts(market, 2, options["plan"], entry, STOCK / 3, CASH / 4, 4)
    saver = irsdc.simulate_life_cycle(market, **options)
    assert_allclose(saver.benefits, held[:, 3::4, -1], rtol=1e-10)

    fund = irsdc.simulate_fund(market, Policy(0.3, 0.1), **options)
    traced = irsdc.monthly_paths(fund, generations=[2, 9], series="life_cycle_accounts")
    for generation, accounts in traced.life_cycle_accounts.items():
        assert_allclose(accounts[:, -1], saver.benefits[:, generation - 1], rtol=1e-10)
        assert_allclose(accounts[:, -3], held[:, 4 * generation - 3, -1], rtol=1e-10)


def test_with_a_moving_rate_generation_41_gains_a_few_percent():
    market = irsdc.Vasicek(0.065, 0.01, 0.25, 0.15, 0.01, -0.2)
    comparison = irsdc.compare(market, Policy(0.244, 0.056), gamma=10, plan=Plan(horizon=41))
    assert 4 < comparison.gains["life_cycle"][40] < 7


RETIRING = Plan(2, 6, entry="empty", entry_age=63, inflation=0.02, pension=Pension())
HIGH_RATE = irsdc.Vasicek(0.01, 0.01, 0.2, 0.15, 0.01, initial_rate=0.06)


def cash_returns(market, **options):
    """A row for each path."""
    setting = irsdc.Setting(market, plan=RETIRING, **options)
    returns = step_returns(setting, np.arange(setting.paths))
    return np.broadcast_to(returns.cash, returns.stock.shape).T


def annuity_prices(market, **options):
    """What each generation pays for a first pension of 1. Its account is all in cash."""
    setting = irsdc.Setting(market, plan=RETIRING, **options)
    growth = (1 + cash_returns(market, **options)).reshape(setting.paths, 51, -1).prod(axis=2)
    accounts = growth[:, :6] * (1 + np.pad(growth[:, :5], [(0, 0), (1, 0)]))
    glider = irsdc.simulate_glide_path(market, irsdc.GlidePath({63: 0}), plan=RETIRING, **options)
    saver = irsdc.simulate_life_cycle(market, borrowing=False, plan=RETIRING, **options)
    assert_allclose(saver.first_pensions, glider.first_pensions, rtol=1e-12)
    return accounts / glider.first_pensions, growth


def annuity_costs(growth):
    """What the cash that pays those pensions must be on the day, with hindsight."""
    payments = reference.survival(RETIRING) * np.exp(0.02 * np.arange(46))
    index = growth.cumprod(axis=1)
    return np.column_stack([index[:, [t]] / index[:, t : t + 46] @ payments for t in range(6)])


@pytest.mark.parametrize("name", ["euler", "jumps", "falling rate", "cash above r"])
def test_where_cash_is_certain_an_annuity_costs_just_what_it_pays(build, name):
    market, options = MARKETS[name]
    prices, growth = annuity_prices(market, paths=3, **options)
    assert_allclose(prices, annuity_costs(growth), rtol=1e-10)


def test_an_annuity_is_priced_with_vasiceks_bonds_at_the_rate_of_the_day(build):
    options = {"paths": 5, "steps_per_year": 250}
    rates = 250 * np.log1p(cash_returns(HIGH_RATE, **options)[:, 250:1501:250, None])
    a, b, sigma, term = 0.15, 0.01, 0.01, np.arange(46)
    slope = (1 - np.exp(-a * term)) / a
    level = (b - sigma**2 / (2 * a**2)) * (slope - term) - sigma**2 * slope**2 / (4 * a)
    expected = np.exp(level - slope * rates + 0.02 * term) @ reference.survival(RETIRING)
    assert_allclose(annuity_prices(HIGH_RATE, **options)[0], expected, rtol=2e-4)


@pytest.mark.parametrize("kind", ["vasicek", "scenarios", "bootstrap"])
def test_an_annuity_is_fair_after_high_rates_and_after_low_ones(kind):
    cash = cash_returns(HIGH_RATE, paths=4000, steps_per_year=2)
    market = {
        "vasicek": HIGH_RATE,
        "scenarios": Scenarios(0 * cash, cash, 2, **NO_PREMIUM),
        "bootstrap": irsdc.Bootstrap(0 * cash[0], cash[0], 2, 10, **NO_PREMIUM),
    }[kind]
    prices, growth = annuity_prices(market, paths=4000, steps_per_year=2)
    costs, high = annuity_costs(growth), growth[:, :6] > np.median(growth[:, :6])
    assert costs[high].mean() < 0.95 * costs[~high].mean()
    for group in (high, ~high):
        assert costs[group].mean() == pytest.approx(prices[group].mean(), rel=0.015)


def test_scenarios_with_the_same_past_pay_the_same_for_an_annuity():
    cash = cash_returns(HIGH_RATE, paths=50, steps_per_year=1).copy()
    cash[1, :3] = cash[0, :3]
    prices, _ = annuity_prices(Scenarios(0 * cash, cash, 1, **NO_PREMIUM))
    assert np.isclose(prices[0], prices[1], rtol=1e-12).tolist() == [True] * 3 + [False] * 3


@pytest.mark.parametrize("plan", [Plan(), Plan(entry="risk-free"), Plan(entry="empty")])
def test_with_eulers_steps_a_fund_in_cash_is_level_with_savers_in_cash(plan):
    options = {"scheme": "euler", "steps_per_year": 1, "paths": 8, "plan": plan}
    market = irsdc.BlackScholes(0.04, 0.04, 0.2)
    fund = irsdc.simulate_fund(market, irsdc.Corridor(0, 1, 1), **options)
    comparison = irsdc.compare(fund, no_borrowing=True, glide_path=irsdc.GlidePath({25: 0}))
    career = sum(1.04**years for years in range(1, 41))
    assert_allclose(comparison.certainty_equivalents["life_cycle"][40:], career)
    gains = [*comparison.gains.values(), irsdc.long_run(fund).gains]
    assert_allclose(np.concatenate([*gains, irsdc.transfers(fund).net_percent]), 0, atol=1e-7)


def test_with_eulers_steps_pensions_from_cash_are_level_too():
    # At this beta the life cycle's best pension is level in real terms, as the others are.
    options = {"scheme": "euler", "steps_per_year": 1, "paths": 8, "beta": np.exp(0.02) / 1.04}
    plan = Plan(inflation=0.02, pension=Pension())
    market, fund = irsdc.BlackScholes(0.04, 0.04, 0.2), irsdc.Corridor(0, 1, 1)
    comparison = irsdc.compare(market, fund, no_borrowing=True, plan=plan, **options)
    # Rights and the drawdown are still planned at r, which costs only to second order.
    assert_allclose(np.concatenate([*comparison.gains.values()]), 0, atol=0.02)
