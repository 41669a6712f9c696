"""Only a saver's account earns anything, whatever cash does."""

import numpy as np
import pytest
import reference
from numpy.testing import assert_allclose

import irsdc
from irsdc import Plan, Policy, Scenarios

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
