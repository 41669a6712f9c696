"""Generational accounts at market value."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import irsdc
from irsdc import Plan, Policy, Scenarios

RNG = np.random.default_rng(0)
CASH = RNG.uniform(0, 0.04, (4000, 30))
NEUTRAL = (1 + CASH) * np.exp(RNG.normal(-0.02, 0.2, CASH.shape)) - 1
HEADCOUNTS = RNG.uniform(50, 150, (30, 8))


def test_meets_the_figures_of_an_independent_implementation():
    value = irsdc.transfers("M2", Policy(0.245, 0.0098), gamma=10, paths=20_000)
    assert_allclose(value.net_percent[[0, 19, 39, 59, 79]], [1.2, 17.9, 17.4, 5.1, -5.7], atol=0.4)
    assert value.net_values.sum() == pytest.approx(317.7, rel=0.03)
    assert value.remaining_percent == pytest.approx(-78.8, abs=1)
    words = " ".join(value.summary().split())
    assert f"generation {value.net_percent.argmax() + 1} does best, and gets 20" in words
    assert "generation 80 does worst" in words
    assert f"gets {-value.remaining_percent:.1f}% less than it puts in" in words


@pytest.mark.parametrize("market", ["M2", Scenarios(NEUTRAL, CASH, mu=0.07)], ids=["seed", "set"])
@pytest.mark.parametrize("ratio", [0.7, 1.4])
def test_net_values_sum_to_the_opening_surplus_with_a_population_and_ruin(market, ratio):
    entry = 10.0 * np.arange(8)
    plan = Plan(8, 30, 10, ratio, entry, HEADCOUNTS)
    value = irsdc.transfers(market, Policy(0.6, 0.02), plan=plan, paths=4000)
    assert value.ruin_probability > 0.02
    assert value.opening_surplus == pytest.approx((ratio - 1) * entry @ HEADCOUNTS[0])
    assert value.total == pytest.approx(value.net_values.sum() + value.remaining)
    assert abs(value.total - value.opening_surplus) < 3 * value.total_error
    assert 0 < value.total_error < 0.2 * abs(value.opening_surplus)
    assert value.adds_up


@pytest.mark.parametrize(
    "design", [Policy(0, 0.2), irsdc.Corridor(0, 0.9, 1.1, 3), irsdc.SustainableIncrease(0)]
)
@pytest.mark.parametrize("entry", ["life-cycle", np.arange(11.0)], ids=["workers", "pensioners"])
def test_without_risk_the_sum_is_exact_with_pensions_too(design, entry):
    pension = irsdc.Pension(irsdc.LifeTable([0.2, 0.4, 1], 33))
    plan = Plan(8, 28, 10, 1.3, entry, HEADCOUNTS, pay=irsdc.Pay(0.2, 0.03), pension=pension)
    value = irsdc.transfers("M1", design, plan=plan, paths=100)
    assert value.opening_surplus > 0
    assert value.total == pytest.approx(value.opening_surplus, rel=1e-9)


def test_a_fund_in_cash_moves_nothing():
    value = irsdc.transfers("M1", Policy(0, 0.1), plan=Plan(entry="risk-free"), paths=10)
    assert_allclose([*value.net_percent, value.remaining_percent], 0, atol=1e-9)
    assert value.paid_in[40] == pytest.approx(np.exp(-0.02 * np.arange(1, 41)).sum())


@pytest.mark.parametrize("paths", [200, 2100])
def test_standard_errors_match_the_spread_over_seeds(paths):
    options = {"plan": Plan(5, 8), "paths": paths, "steps_per_year": 1}
    runs = [irsdc.transfers("M1", Policy(0.4, 0.2), seed=seed, **options) for seed in range(200)]
    for values, errors in {
        "net_values": "net_value_errors",
        "net_percent": "net_percent_errors",
        "remaining": "remaining_error",
        "remaining_percent": "remaining_percent_error",
        "total": "total_error",
    }.items():
        spread = np.std([getattr(run, values) for run in runs], axis=0)
        stated = np.mean([getattr(run, errors) for run in runs], axis=0)
        assert_allclose(stated, spread, rtol=0.15, atol=1e-12)


def test_pricing_scenarios_take_the_moments_of_the_real_market():
    real, plan = irsdc.JumpDiffusion(0.07, 0.02, 0.2, 0.3, -0.2, 0.1), Plan(8, 30)
    with pytest.raises(irsdc.InputError, match="risk-neutral Scenarios"):
        irsdc.transfers(real, Policy(0.3, 0.1), plan=plan)
    value = irsdc.transfers(real, Policy(0.3, 0.1), plan=plan, pricing=Scenarios(NEUTRAL, CASH))
    labelled = Scenarios(NEUTRAL, CASH, mu=0.07, r=0.02, sigma=0.2)
    assert value == irsdc.transfers(labelled, Policy(0.3, 0.1), plan=plan)


def reverting():
    stock = NEUTRAL.copy()
    for year in range(1, 30):
        past = np.log((1 + stock[:, :year]) / (1 + CASH[:, :year])).sum(axis=1)
        stock[:, year] += 0.02 * np.sign(np.median(past) - past)
    return stock


@pytest.mark.parametrize(
    ("stock", "where"),
    [
        (NEUTRAL + 0.01, r"on average the stock earns \+(0\.9|1\.0)"),
        (NEUTRAL + 0.04 * (np.arange(30) == 7), r"in year 8 the stock earns \+[34]"),
        (reverting(), "after a good past the stock earns -"),
    ],
    ids=["premium", "one year", "mean reversion"],
)
def test_a_set_that_is_not_risk_neutral_is_refused_with_the_figures(stock, where):
    with pytest.raises(irsdc.InputError, match=f"martingale test: {where}.*standard error"):
        irsdc.transfers(Scenarios(stock, CASH), Policy(0.3, 0.1), plan=Plan(8, 30))
