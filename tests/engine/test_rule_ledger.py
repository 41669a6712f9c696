"""A rule of one's own in the fund: against the built-in corridor and the plain reference."""

import re
from dataclasses import replace

import numpy as np
import pytest
from formulas import CORRIDOR, SMOOTH, twin
from hypothesis import given, settings
from numpy.testing import assert_allclose
from schemes import (
    CHECKS,
    MARKET,
    STANDARD,
    check_members,
    check_setting,
    reference_fund,
    small_schemes,
)

import irsdc
from irsdc import InputError, Plan, Rule
from irsdc._inputs.value import fields_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

EVERYTHING = Rule(
    """
    trend = 0.7 * trend + 0.3 * asset_return
    adjustment = exp(increase + k * trend) * F ** (0.2 + retired_share / 2 if year > 2 else 0.1)
    stock = pi + 2 * (F - 1) - retired_share / 3
    """,
    {"k": (0, 1)},
    {"trend": 0.03},
)(pi=0.5, k=0.2)
SMALL = {"generations": 5, "horizon": 40}
PLANS = {
    "equal cohorts": Plan(**SMALL),
    "unequal cohorts": Plan(**SMALL, population=np.linspace(1, 2, 200).reshape(40, 5)),
    "equal pensions": Plan(**SMALL, **STANDARD, entry_age=95),
    "rights": Plan(**SMALL, pay=irsdc.Pay(0.2, 0.03, [1, 2, 3, 2, 1])),
}
MARKETS = [MARKET, irsdc.JumpDiffusion(0.07, 0.03, 0.15, 0.3, -0.1, 0.1)]
MARKETS += [irsdc.Vasicek(0.07, 0.03, 0.17, 0.2, 0.01)]


def simulated(setting, design, call=irsdc.simulate_fund):
    return call(policy=design, **fields_of(setting))


def assert_is_the_reference(setting, design):
    fund, expected = simulated(setting, design), reference_fund(setting, design, twin(design))
    for name in ("funding_ratio", "adjustments", "benefits"):
        assert_allclose(getattr(fund, name), getattr(expected, name), rtol=1e-9, err_msg=name)


def test_the_check_values(build):
    case = next(case for case in CHECKS if case["name"] == "own rule")
    fund = simulated(check_setting(case), SMOOTH(pi=0.4, k=0.05, s=3))
    columns = {
        "first_pensions": [0, 19, 44],
        "benefits": [0, 19, 44],
        "pensioner_benefits": [0, 20],
    }
    columns |= {"adjustments": [0, 39, 89], "funding_ratio": [0, 1, 40, 90]}
    for name, chosen in columns.items():
        assert_allclose(getattr(fund, name)[:, chosen], case[name], rtol=1e-9, err_msg=name)
    assert_allclose(fund.welfare.equivalent_benefit, case["equivalent_benefit"], rtol=1e-9)


def test_the_monte_carlo_figures():
    plan = Plan(**STANDARD, members=check_members())
    run = {"plan": plan, "gamma": 5, "paths": 16_384, "sampling": "sobol"}
    fund = irsdc.simulate_fund(MARKET, SMOOTH(pi=0.4, k=0.05, s=3), **run)
    comparison = irsdc.compare(fund)
    gains = (
        comparison.pensioner_gains["life_cycle"][0],
        *comparison.gains["life_cycle"][[0, 19, 39, -1]],
    )
    assert not fund.ruined.any()
    assert fund.welfare.equivalent_benefit == pytest.approx(20_794, abs=6)
    assert gains == pytest.approx([10.6, 9.2, -8.3, -6.1, -7.3], abs=0.3)
    assert (fund.adjustments[:, :20] < 1).mean() == pytest.approx(0.062, abs=0.002)


@pytest.mark.parametrize("market", MARKETS, ids=lambda market: type(market).__name__)
@pytest.mark.parametrize("plan", PLANS)
def test_a_written_corridor_is_the_built_in_one(build, market, plan):
    designs = CORRIDOR(0.6, lower=0.9, upper=1.1, spread=3), irsdc.Corridor(0.6, 0.9, 1.1, 3)
    ours, theirs = (irsdc.simulate_fund(market, d, plan=PLANS[plan], paths=100) for d in designs)
    for name in ("funding_ratio", "adjustments", "benefits"):
        assert_allclose(getattr(ours, name), getattr(theirs, name), rtol=1e-12)


@pytest.mark.parametrize("scheme", ["lognormal", "euler"])
@pytest.mark.parametrize("plan", PLANS)
def test_every_ledger_tells_a_rule_what_the_reference_does(build, plan, scheme):
    plan = replace(PLANS[plan], entry=np.arange(5.0))
    years = 40 + 10 * (plan.pension is not None)
    shocks = np.random.default_rng(0).normal(size=(70, 3 * years))
    setting = irsdc.Setting(MARKET, plan=plan, shocks=shocks, steps_per_year=3, scheme=scheme)
    assert_is_the_reference(setting, EVERYTHING)


@settings(max_examples=60)
@given(small_schemes())
def test_schemes_of_every_kind_follow_the_reference(drawn):
    assert_is_the_reference(drawn[0], EVERYTHING)


def test_pricing_step_by_step_shows_a_rule_the_whole_year():
    returns = np.random.default_rng(0).normal(0, 0.05, (64, 160))
    market = irsdc.Scenarios(returns, 0.0, steps_per_year=4, mu=0.05, r=0.0, sigma=0.1)
    plan = replace(PLANS["equal cohorts"], entry=np.arange(5.0))
    fund = irsdc.simulate_fund(market, EVERYTHING, plan=plan)
    # Cash earns nothing, so a generation that joins later pays 5 and gets its benefit.
    assert_allclose(irsdc.transfers(fund).net_values[5:40], fund.benefits[:, 5:].mean(axis=0) - 5)


@pytest.mark.parametrize(
    ("formulas", "complaint"),
    [
        ("adjustment = 1 if year < 3 else 0", "adjustment is 0 in year 3"),
        ("adjustment = 1 if year < 3 else -F / F", "adjustment is -1 in year 3"),
        ("adjustment = 1 / (year != 3)", "adjustment is inf in year 3"),
        ("adjustment = 1\nstock = sqrt(2 - year)", "stock is nan in year 3"),
    ],
)
def test_an_invalid_result_is_an_error_that_says_where(build, formulas, complaint):
    valid = irsdc.simulate_fund("M2", Rule(formulas.replace("year", "1"))(0.4), paths=1)
    assert valid.adjustments[0, 0] == 1
    with pytest.raises(InputError, match=f"{complaint}, at F = .*pi 0.4"):
        irsdc.simulate_fund("M2", Rule(formulas)(0.4), paths=100)


def test_the_error_names_the_first_year_and_its_lowest_ratio_on_any_threads():
    run = {"paths": 5000, "seed": 3}
    ratios = irsdc.simulate_fund("M2", Rule("adjustment = 1")(0.5), **run).funding_ratio
    year = (ratios < 0.6).any(axis=0).argmax()
    expected = re.escape(f"in year {year}, at F = {ratios[:, year].min():.4g}")
    for threads in (1, 3):
        with pytest.raises(InputError, match=expected):
            irsdc.simulate_fund("M2", Rule("adjustment = F >= 0.6")(0.5), threads=threads, **run)


def test_neither_ruined_paths_nor_a_blocks_spare_lanes_can_raise_it(build):
    rule = Rule("adjustment = 1 if F > 0 else -1\nstock = F")
    fund = irsdc.simulate_fund("M2", rule(0.5), plan=Plan(initial_funding_ratio=0.5), paths=200)
    assert 0 < fund.ruined.mean() < 1
    assert np.isnan(fund.adjustments[fund.ruined, -1]).all()
    for scheme in ("lognormal", "euler"):
        assert np.isfinite(irsdc.transfers(fund, scheme=scheme).net_values).all()
    lucky = Rule("adjustment = F if asset_return > 0.2 else -1")(1)
    assert not irsdc.simulate_fund("M2", lucky, shocks=np.ones((1, 960))).ruined.any()
    first = irsdc.simulate_fund("M2", Rule("adjustment = F")(1), paths=1).funding_ratio[0, 1]
    only_first = Rule(f"adjustment = F if year > 1 or abs(F - {float(first)!r}) < 1e-9 else -1")
    assert not irsdc.simulate_fund("M2", only_first(1), paths=1).ruined.any()
