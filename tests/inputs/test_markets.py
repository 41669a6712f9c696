"""Markets beyond Black-Scholes: their moments, their collapse to it, and the fund on them."""

import numpy as np
import pytest
import reference
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import irsdc
from irsdc import MARKETS, Bootstrap, JumpDiffusion, Plan, Policy, Scenarios, Vasicek
from irsdc._engine.draws import SeededDraws
from irsdc._inputs.markets.market import returns as market_returns

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")

M2 = MARKETS["M2"]
MOMENTS = {"mu": M2.mu, "r": M2.r, "sigma": M2.sigma}
JUMPS = JumpDiffusion(**MOMENTS, jump_rate=0.8, jump_mean=-0.15, jump_sigma=0.1)
RATES = Vasicek(**MOMENTS, reversion=0.3, rate_sigma=0.02, correlation=-0.4, initial_rate=0.05)
HISTORY = np.sin(np.arange(120)) / 10
BOOTSTRAP = Bootstrap(HISTORY, HISTORY / 100 + 0.001, block_years=2)


def returns(market, paths, steps, steps_per_year=12, seed=0):
    return market_returns(market, SeededDraws(seed, np.arange(paths)), steps, steps_per_year)


@pytest.mark.parametrize("policy", [Policy(0.45, 0.06), Policy(0.4, 0.02, 0.3)])
def test_scenarios_of_eulers_returns_are_the_euler_scheme(build, policy):
    stock = M2.mu / 12 + M2.sigma / np.sqrt(12) * irsdc.draw_shocks(200, 970, seed=3)
    scenarios = Scenarios(stock, M2.r / 12, steps_per_year=12, **MOMENTS)
    fund = irsdc.simulate_fund(scenarios, policy, seed=3)
    euler = irsdc.simulate_fund(M2, policy, seed=3, paths=200, scheme="euler")
    assert_allclose(fund.benefits, euler.benefits, rtol=1e-9)
    assert_allclose(fund.funding_ratio, euler.funding_ratio, rtol=1e-9)


def test_scenarios_estimate_the_moments_that_are_not_given():
    stock = np.expm1(np.random.default_rng(0).normal(0.04 / 4, 0.2 / 2, (2000, 200)))
    estimated = Scenarios(stock, np.expm1(0.03 / 4), steps_per_year=4)
    assert_allclose([estimated.mu, estimated.r, estimated.sigma], [0.06, 0.03, 0.2], atol=2e-3)
    assert Scenarios(stock, 0.0, 4, mu=0.1).mu == 0.1


@pytest.mark.parametrize(
    "market",
    [
        JUMPS,
        RATES,
        BOOTSTRAP,
        Scenarios(np.cos(np.arange(70 * 240)).reshape(70, -1) / 9, np.full((70, 240), 1e-3), 12),
    ],
    ids=lambda market: type(market).__name__,
)
def test_the_fund_and_savers_agree_with_the_reference(build, market):
    stock, cash, rate = returns(market, 70, 240, seed=4)
    growth = reference.return_growth(stock.T, np.broadcast_to(cash, stock.shape).T)
    entry, policy = np.tile(np.arange(6.0), (70, 1)), Policy(0.5, 0.1, 0.2)
    options = {"plan": Plan(6, 20, entry=entry), "seed": 4}
    rates = None if rate is None else rate.T
    expected = reference.fund(market, policy, options["plan"], entry, growth, 12, rates)
    fund = irsdc.simulate_fund(market, policy, **options)
    assert_allclose(fund.benefits, expected.benefits, rtol=1e-9)
    assert irsdc.Objective(market, **options)(policy) == fund.welfare

    alone = reference.savers(options["plan"], entry, growth, 12, lambda *_: 0.5, 1.0)
    assert_allclose(irsdc.simulate_dc(market, 0.5, **options).benefits, alone, rtol=1e-9)
    level = irsdc.simulate_glide_path(market, irsdc.GlidePath({40: 0.5}), **options)
    assert_allclose(level.benefits, alone, rtol=1e-9)


@pytest.mark.parametrize("steps_per_year", [1, 12])
def test_jump_diffusion_has_its_cumulants(steps_per_year):
    stock, dt = returns(JUMPS, 4000, 500, steps_per_year).stock.ravel(), 1 / steps_per_year
    logs, m, s = np.log1p(stock), JUMPS.jump_mean, JUMPS.jump_sigma
    assert stock.mean() == pytest.approx(np.expm1(M2.mu * dt), abs=4 * stats.sem(stock))
    assert logs.var() == pytest.approx(M2.sigma**2 * dt, rel=0.01)
    assert stats.kstat(logs, 3) == pytest.approx(0.8 * dt * (m**3 + 3 * m * s**2), rel=0.03)
    fourth = m**4 + 6 * m**2 * s**2 + 3 * s**4
    assert stats.kstat(logs, 4) == pytest.approx(0.8 * dt * fourth, rel=0.05)


def test_vasicek_has_its_moments():
    stock, cash, rate = returns(RATES, 40_000, 61)
    deviation = 0.02 * np.sqrt(-np.expm1(-2 * 0.3 * 5) / 0.6)
    assert rate[60].mean() == pytest.approx(0.01 + 0.04 * np.exp(-1.5), abs=4 * deviation / 200)
    assert rate[60].std() == pytest.approx(deviation, rel=0.015)
    assert np.corrcoef(np.log1p(stock[0]), rate[1])[0, 1] == pytest.approx(-0.4, abs=0.02)
    assert_allclose(cash[0], np.expm1(0.05 / 12))


def test_bootstrap_draws_whole_blocks_evenly_with_their_cash():
    stock, cash, _ = returns(BOOTSTRAP, 3000, 50)
    order = np.argsort(HISTORY)
    periods = order[np.searchsorted(HISTORY[order], stock)]
    assert_array_equal(HISTORY[periods], stock)
    assert_array_equal(BOOTSTRAP.cash_returns[periods], cash)
    continues = (np.diff(periods, axis=0) % 120 == 1).all(axis=1)
    assert np.flatnonzero(~continues).tolist() == [23, 47]
    assert stats.chisquare(np.bincount(periods[::24].ravel(), minlength=120)).pvalue > 1e-3


def test_a_bootstrap_of_normal_returns_is_black_scholes():
    logs = stats.norm.ppf(
        (np.arange(6000) + 0.5) / 6000, (M2.mu - M2.sigma**2 / 2) / 12, M2.sigma / 12**0.5
    )
    market = Bootstrap(np.expm1(logs), np.expm1(M2.r / 12), block_years=1 / 12)
    ours, theirs = (irsdc.simulate_fund(m, Policy(0.3, 0.1)).welfare for m in (market, M2))
    assert abs(ours.equivalent_benefit - theirs.equivalent_benefit) < 5 * theirs.standard_error


@pytest.mark.parametrize(
    "market",
    [
        JumpDiffusion(**MOMENTS, jump_rate=0, jump_mean=-0.2, jump_sigma=0.1),
        Vasicek(**MOMENTS, reversion=1, rate_sigma=0),
    ],
)
def test_collapse_to_black_scholes_path_by_path(market):
    def gap(pi, steps_per_year):
        options = {"paths": 100, "steps_per_year": steps_per_year}
        ours, theirs = (irsdc.simulate_fund(m, Policy(pi, 0.8), **options) for m in (market, M2))
        return np.sqrt(np.mean(np.log(ours.benefits / theirs.benefits) ** 2))

    assert gap(0, 12) < 1e-12
    assert gap(1, 12) < 1e-12
    # A mix is rebalanced once a step, not continuously: the gap goes with the root of the step.
    assert gap(0.5, 12) / gap(0.5, 192) == pytest.approx(4, rel=0.2)


@pytest.mark.parametrize(
    ("market", "expected"),
    [
        (M2, 79.668362087518),
        (JUMPS, 81.155417077542),
        (RATES, 81.619880071847),
        (BOOTSTRAP, 46.44687286874),
    ],
)
def test_a_seed_keeps_its_market_paths(market, expected):
    """A promise to users, entry histories included. Mend the code, not these figures."""
    fund = irsdc.simulate_fund(market, Policy(0.3, 0.2), paths=100, seed=2026)
    assert fund.benefits.mean() == pytest.approx(expected, rel=1e-11)


def test_a_yearly_return_given_for_a_month_is_pointed_out(recwarn):
    history = np.random.default_rng(0).normal(0.005, 0.04, 360)
    irsdc.Bootstrap(history, 0.002)
    irsdc.Bootstrap(history, 0.02, r=0.238)
    assert not recwarn
    with pytest.warns(irsdc.EstimateWarning, match="r = 24% a year"):
        irsdc.Bootstrap(history, 0.02)
