"""The propositions, monthly paths, roughness and risk measures."""

import tracemalloc

import numpy as np
import pytest
import reference
from numpy.testing import assert_allclose, assert_array_equal

import irsdc
from irsdc import MARKETS, Plan, Policy

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
M2 = MARKETS["M2"]


def test_simulation_converges_to_proposition_1():
    policy, plan = (
        Policy(0.8, 0.9),
        Plan(generations=1, horizon=1, initial_funding_ratio=0.5, entry=[3]),
    )
    mean, variance = irsdc.log_ratio_moments(M2, policy, np.log(2.5 / 4))
    errors = []
    for steps in (2, 8, 64):
        fund = irsdc.simulate_fund(M2, policy, plan=plan, paths=400_000, steps_per_year=steps)
        rho = np.log(fund.funding_ratio[:, 1])
        errors.append([abs(rho.mean() / mean - 1), abs(rho.var() / variance - 1)])
    assert (np.diff(np.log(errors), axis=0) < -1).all()
    assert max(errors[-1]) < 0.02


def test_limits_of_proposition_1():
    def moments(theta):
        return irsdc.log_ratio_moments(M2, Policy(0.4, theta), -0.3, [0.25, 1])

    assert_allclose(moments(0), [[-0.3, -0.3], [0.0025, 0.01]])
    assert_allclose(moments(1e-12), moments(0))
    assert_allclose(moments(1e12), 0, atol=1e-12)


@pytest.mark.parametrize("scheme", ["lognormal", "euler"])
def test_simulation_converges_to_proposition_2(scheme):
    errors, plan = [], Plan(generations=8, horizon=12, contribution=5)
    for steps in (4, 32, 256):
        options = {"plan": plan, "paths": 200, "steps_per_year": steps}
        fund = irsdc.simulate_fund(M2, Policy(0.6, 0.7), scheme=scheme, **options)
        terms = irsdc.benefit_terms(fund, 11)
        errors.append(np.std(terms.benefits / fund.benefits[:, 10]))
        assert_allclose(
            terms.dc_benefits, irsdc.simulate_dc(M2, 0.6, **options).benefits[:, 10], 1e-12
        )
    assert errors[0] > 2 * errors[1] > 4 * errors[2]
    assert errors[2] < (5e-4 if scheme == "lognormal" else 5e-3)


def test_without_adjustment_only_term_one_is_left():
    terms = irsdc.benefit_terms(irsdc.simulate_fund(M2, Policy(0.1, 0), paths=3), 40)
    assert not terms.surplus.any()
    assert not terms.damped_shocks.any()
    assert_allclose(terms.drift, reference.log_drift(M2, 0.1, M2.r) * np.arange(1, 41))


@pytest.fixture(params=["lognormal", "euler"])
def small_fund(request):
    """A fund that is sometimes ruined, and the reference's account of it."""
    policy, entry = Policy(0.9, 0.02, 0.05), np.tile(20.0 * np.arange(6), (300, 1))
    headcounts = np.random.default_rng(0).uniform(1, 2, (25, 6))
    plan = Plan(6, 25, 7.0, 0.9, entry, headcounts)
    growth = reference.shock_growth(M2, irsdc.draw_shocks(300, 100), 4, request.param)
    fund = irsdc.simulate_fund(M2, policy, plan=plan, steps_per_year=4, scheme=request.param)
    assert 0 < fund.welfare.ruin_probability < 1
    return fund, reference.fund(M2, policy, plan, entry, growth, 4)


def test_monthly_fund_paths_agree_with_the_reference(small_fund):
    fund, expected = small_fund
    rows = [299, 3, 3, int(fund.ruined.argmax())]
    traced = irsdc.monthly_paths(fund, paths=rows, generations=[2, 25])
    assert_allclose(traced.stock_share, expected.shares[rows], rtol=1e-9)
    assert_array_equal(traced.funding_ratio[:, ::4], fund.funding_ratio[rows])
    within_year = np.clip(0.9 + 0.05 * np.log(traced.funding_ratio[:, 1::4]) / M2.sigma, 0, 1)
    assert_allclose(within_year, expected.shares[rows, 1::4], rtol=1e-9)
    for generation, accounts in traced.fund_accounts.items():
        steps = np.rint(4 * traced.times(generation)[:-1]).astype(int)
        assert_allclose(
            accounts[:3, :-1],
            expected.accounts[rows[:3]][:, steps, steps // 4 + 6 - generation],
            1e-9,
        )
        assert_allclose(accounts[:, -1], fund.benefits[rows, generation - 1], rtol=1e-12)


def test_monthly_saver_paths_end_in_their_benefits():
    options = {"paths": 600, "plan": Plan(contribution=10), "gamma": 4}
    traced = irsdc.monthly_paths(
        irsdc.simulate_fund(M2, Policy(0.4, 0.1), **options), generations=[5, 41]
    )
    dc, life_cycle = irsdc.simulate_dc(M2, 0.4, **options), irsdc.simulate_life_cycle(M2, **options)
    for generation in (5, 41):
        assert_allclose(traced.dc_accounts[generation][:, -1], dc.benefits[:, generation - 1])
        assert_allclose(
            traced.life_cycle_accounts[generation][:, -1], life_cycle.benefits[:, generation - 1]
        )
    merton = 0.055 / (4 * 0.25**2)
    assert traced.dc_accounts[41].shape == (600, 481)
    assert_allclose(traced.life_cycle_accounts[41][:, 0], 10)
    assert_allclose(traced.life_cycle_share[41][:, 0], merton * reference.annuity(M2.r, 40))
    assert_allclose(traced.life_cycle_share[41][:, -12:], merton)


def test_a_riskless_life_cycle_account_is_a_savings_account_at_every_step():
    fund = irsdc.simulate_fund(irsdc.BlackScholes(0.03, 0.03, 0.2), Policy(0, 0), paths=1)
    traced = irsdc.monthly_paths(fund, generations=[7, 60])
    for generation in (7, 60):
        assert_allclose(traced.life_cycle_accounts[generation], traced.dc_accounts[generation])


def test_monthly_paths_take_memory_only_for_what_is_asked():
    fund = irsdc.simulate_fund(M2, Policy(0.4, 0.1), paths=20_000)
    tracemalloc.start()
    traced = irsdc.monthly_paths(fund, generations=1, series="fund_accounts")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert traced.funding_ratio is None
    assert peak < 20_000 * 960 * 8 / 4


def test_roughness_of_known_paths():
    assert_allclose(
        irsdc.roughness([[0, 1, 3, 9], [0, 1, 0, 1], [5, 5, 5, 5], [0, 3, 2, 2]]), [1, 0, 1, 0.75]
    )
    brownian = irsdc.draw_shocks(1, 400_000).cumsum()
    assert irsdc.roughness(brownian) == pytest.approx(0.5 + np.log(2) / np.pi, abs=0.003)


@pytest.mark.parametrize(
    ("market", "gamma", "policy", "in_fund", "in_dc"),
    [  # The paper's Table 3, but for the fund in M1, which is from independent trials.
        ("M1", 3, Policy(0.832, 1), 0.941, 0.732),
        ("M1", 5, Policy(0.519, 1), 0.951, 0.739),
        ("M1", 10, Policy(0.267, 1), 0.968, 0.754),
        ("M2", 3, Policy(0.479, 0.0651), 0.993, 0.731),
        ("M2", 5, Policy(0.334, 0.0535), 0.996, 0.735),
        ("M2", 10, Policy(0.124, 0.0237), 1.000, 0.752),
        ("M3", 3, Policy(0.131, 0.0835), 0.991, 0.737),
        ("M3", 5, Policy(0.06, 0.072), 0.998, 0.751),
        ("M3", 10, Policy(0.0544, 0.0000493), 1.000, 0.753),
    ],
)
def test_roughness_at_the_papers_policies(market, gamma, policy, in_fund, in_dc):
    fund = irsdc.simulate_fund(market, policy, gamma=gamma)
    traced = irsdc.monthly_paths(fund, series=["fund_accounts", "dc_accounts"])
    assert irsdc.roughness(traced.fund_accounts[41][~fund.ruined]).mean() == pytest.approx(
        in_fund, abs=0.002
    )
    assert irsdc.roughness(traced.dc_accounts[41]).mean() == pytest.approx(in_dc, abs=0.002)


def test_risk_measures_agree_with_the_reference(small_fund):
    fund, expected = small_fund
    risk, alive = irsdc.risk(fund), ~expected.ruined
    ratios = np.where(np.isnan(expected.funding_ratio), 0, expected.funding_ratio)[:, 1:]
    assert_allclose(risk.underfunding_probability, (ratios < 1).mean(axis=0))
    assert_allclose(risk.underfunding_depth, [1 - year[year < 1].mean() for year in ratios.T])
    assert_allclose(risk.cut_probability, (np.nan_to_num(expected.indexation) < 1).mean(axis=0))
    assert_allclose(
        risk.shortfall_probability, (np.nan_to_num(expected.benefits) < 42).mean(axis=0)
    )
    deficits = np.maximum(expected.final_liabilities * (1 - ratios[:, -1]), 0)[alive]
    assert_allclose(risk.horizon_deficit, deficits.mean())
    equivalents = (expected.benefits[alive] ** -2).mean(axis=0) ** -0.5
    assert_allclose(risk.certainty_equivalent_spread, equivalents.max() / equivalents.min() - 1)


def test_representative_scenarios_sit_at_their_percentiles(small_fund):
    fund, expected = small_fund
    utilities = reference.utility(expected.benefits, 3) @ 0.98 ** np.arange(25)
    scenarios = irsdc.representative_scenarios(fund)
    assert list(scenarios) == [10, 50, 90]
    for level, row in scenarios.items():
        assert 100 * (utilities[~fund.ruined] < utilities[row]).mean() == pytest.approx(
            level, abs=1
        )


def test_a_count_is_not_taken_for_a_path_number():
    with pytest.raises(irsdc.InputError, match="paths must list row numbers"):
        irsdc.monthly_paths(irsdc.simulate_fund(M2, Policy(0.3, 0.1), paths=200), paths=100)
