"""Markets beyond Black-Scholes: their moments, their collapse to it, and the fund on them."""

from dataclasses import replace

import numpy as np
import pytest
import reference
import reference_markets
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import irsdc
from irsdc import MARKETS, Bootstrap, JumpDiffusion, Plan, Policy, Scenarios, Vasicek
from irsdc._engine.feeds import step_returns
from irsdc._engine.kernel import Draws
from irsdc._engine.tiles import empty_tiles, from_tiles

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")

M2 = MARKETS["M2"]
MOMENTS = {"mu": M2.mu, "r": M2.r, "sigma": M2.sigma}
JUMPS = JumpDiffusion(**MOMENTS, jump_rate=0.8, jump_mean=-0.15, jump_sigma=0.1)
RATES = Vasicek(**MOMENTS, reversion=0.3, rate_sigma=0.02, correlation=-0.4, initial_rate=0.05)
HISTORY = np.sin(np.arange(120)) / 10
BOOTSTRAP = Bootstrap(HISTORY, HISTORY / 100 + 0.001, block_years=2)


def returns(market, paths, steps, steps_per_year=12, seed=0, sampling="random"):
    """`paths` is a count, or the paths' numbers."""
    plan = Plan(horizon=-(-steps // steps_per_year))
    options = {"steps_per_year": steps_per_year, "seed": seed, "sampling": sampling}
    path_ids = np.arange(paths) if isinstance(paths, int) else np.array(paths)
    series = step_returns(irsdc.Setting(market, plan=plan, **options), path_ids)
    return series._make(part[:steps] if np.ndim(part) else part for part in series)


@pytest.mark.parametrize(
    ("market", "twin", "steps_per_year"),
    [
        (JUMPS, reference_markets.jump_diffusion, 12),
        (JumpDiffusion(0.05, 0, 0.3, 100, -0.01, 0.02), reference_markets.jump_diffusion, 1),
        (RATES, reference_markets.vasicek, 12),
        (
            replace(RATES, initial_rate=None, jump_rate=2, jump_sigma=0.1),
            reference_markets.vasicek,
            7,
        ),
        (BOOTSTRAP, reference_markets.bootstrap, 12),
        (Bootstrap(HISTORY[:9], 0.001, 5, 1.4, **MOMENTS), reference_markets.bootstrap, 5),
        (Bootstrap(HISTORY, 0.0, 1, 120), reference_markets.bootstrap, 1),
    ],
)
def test_compiled_returns_are_those_of_the_plain_twin(build, market, twin, steps_per_year):
    path_ids, steps = np.arange(1000, 1450, 3), 23 * steps_per_year

    def normal(stream, count):
        tiles = empty_tiles(len(path_ids), count + -count % 4, np.float32)
        build.random_normals(Draws(7, path_ids), stream, tiles)
        return from_tiles(tiles, count, len(path_ids))

    def uniform(stream, count):
        return reference_markets.uniforms(7, stream, path_ids, count)

    ours = returns(market, path_ids, steps, steps_per_year, seed=7)
    theirs = twin(market, normal, uniform, steps, 1 / steps_per_year)
    for series, expected in zip(ours, theirs, strict=True):
        assert (series is None) == (expected is None)
        if series is not None:
            assert_allclose(series, expected, rtol=0, atol=1e-13)


def test_scenarios_are_read_by_path_number(build):
    stock, cash = np.random.default_rng(0).normal(0.01, 0.01, (2, 150, 13))
    rows = [149, 3, 3, *range(70)]
    ours = returns(Scenarios(stock, cash, 4), rows, 12, 4)
    assert_array_equal(ours.stock, stock[rows, :12].T)
    assert_array_equal(ours.cash, cash[rows, :12].T)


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


@pytest.mark.parametrize("sampling", ["random", "sobol"])
@pytest.mark.parametrize("steps_per_year", [1, 12])
def test_jump_diffusion_has_its_cumulants(steps_per_year, sampling):
    stock = returns(JUMPS, 4000, 500, steps_per_year, sampling=sampling).stock.ravel()
    dt = 1 / steps_per_year
    logs, m, s = np.log1p(stock), JUMPS.jump_mean, JUMPS.jump_sigma
    assert stock.mean() == pytest.approx(np.expm1(M2.mu * dt), abs=4 * stats.sem(stock))
    assert logs.var() == pytest.approx(M2.sigma**2 * dt, rel=0.01)
    assert stats.kstat(logs, 3) == pytest.approx(0.8 * dt * (m**3 + 3 * m * s**2), rel=0.03)
    fourth = m**4 + 6 * m**2 * s**2 + 3 * s**4
    assert stats.kstat(logs, 4) == pytest.approx(0.8 * dt * fourth, rel=0.05)


def test_sobol_jumps_fall_independently_in_every_step_of_the_year():
    market = JumpDiffusion(0.05, 0, 0.7072, jump_rate=2, jump_mean=-0.5, jump_sigma=0)
    logs = np.log1p(returns(market, 4096, 240, sampling="sobol").stock)
    counts = np.rint((logs.max() - logs) / 0.5).reshape(20, 12, -1).swapaxes(0, 1).reshape(12, -1)
    assert_allclose(counts.mean(axis=1), 1 / 6, rtol=0.04)
    assert_allclose(np.cov(counts), np.eye(12) / 6, atol=0.007)


@pytest.mark.parametrize("sampling", ["random", "sobol"])
def test_vasicek_has_its_moments(sampling):
    stock, cash, rate = returns(RATES, 40_000, 61, sampling=sampling)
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


@pytest.mark.parametrize(
    ("market", "stock", "cash"),
    [
        (JUMPS, [0.818413588832, -1.74580694327, 3.76390833323], [0.8, 0.8, 0.8]),
        (
            RATES,
            [1.46447151302, 1.53858405301, 4.37685982967],
            [0.596084752687, 1.5233106671, 0.100835765471],
        ),
        (
            BOOTSTRAP,
            [-2.92091228723, -2.40339150087, -3.5056895696],
            [0.95426168707, 0.959044582331, 0.948348192275],
        ),
    ],
)
def test_a_seed_keeps_the_returns_of_the_first_release(build, market, stock, cash):
    """Log returns over 80 years on three paths, as that release made them in NumPy."""
    ours = returns(market, [0, 77, 4_000_000_000], 960, seed=2026)
    totals = np.log1p(np.broadcast_arrays(ours.stock, ours.cash)).sum(axis=1)
    assert_allclose(totals, [stock, cash], rtol=1e-10)


def test_a_yearly_return_given_for_a_month_is_pointed_out(recwarn):
    history = np.random.default_rng(0).normal(0.005, 0.04, 360)
    irsdc.Bootstrap(history, 0.002)
    irsdc.Bootstrap(history, 0.02, r=0.238)
    assert not recwarn
    with pytest.warns(irsdc.EstimateWarning, match="r = 24% a year"):
        irsdc.Bootstrap(history, 0.02)
