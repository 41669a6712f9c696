"""The fund against check values, a plain reference, invariants and independent trials."""

import json
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
import reference
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import irsdc
from irsdc import MARKETS, Plan, Policy, _core

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")

M2, POLICY = MARKETS["M2"], Policy(0.45, 0.06)
# From a literal step-by-step implementation of the model, independent of reference.py.
CHECK_VALUES = json.loads((Path(__file__).parent / "check_values.json").read_text())


@pytest.mark.parametrize("case", CHECK_VALUES, ids=lambda case: case["name"])
def test_check_values(build, case):
    path, step = np.ogrid[1:4, 1:961]
    year, service = np.ogrid[:80, :40]
    headcounts = 1000 + 5 * service - 4 * year + 30 * (year * service % 7)
    fund = irsdc.simulate_fund(
        M2,
        Policy(case["pi"], case["theta"], case["a"]),
        gamma=5,
        scheme=case["scheme"],
        shocks=np.sqrt(2) * np.sin(path * step**2 % 10007),
        plan=Plan(
            entry=1.3 * np.arange(40),
            initial_funding_ratio=case["initial_funding_ratio"],
            population=headcounts if case["population"] else None,
        ),
    )
    assert fund.ruined.tolist() == case["ruined"]
    assert_allclose(fund.benefits[:, [0, 19, 40, 79]], np.array(case["benefits"], float), 1e-9)
    assert_allclose(
        fund.funding_ratio[:, [1, 40, 80]], np.array(case["funding_ratio"], float), 1e-9
    )
    assert_allclose(fund.welfare.equivalent_benefit, case["equivalent_benefit_gamma_5"], 1e-9)


@settings(max_examples=120)
@given(
    generations=st.integers(1, 11),
    horizon=st.integers(1, 25),
    steps=st.sampled_from([1, 2, 3, 5, 7, 12]),
    paths=st.sampled_from([1, 2, 31, 63, 64, 65, 131]),
    mu=st.floats(-0.2, 0.3),
    r=st.floats(-0.05, 0.1),
    sigma=st.floats(0.01, 1.2),
    pi=st.floats(0, 1),
    theta_per_step=st.sampled_from([0, 1e-9, 0.01, 0.3, 1]),
    a=st.sampled_from([0, 0, 0.05, 3]),
    gamma=st.sampled_from([0.2, 1, 2, 3, 4.5, 8, 14]),
    beta=st.sampled_from([0.5, 0.98, 1, 1.1]),
    ratio=st.sampled_from([0.2, 1, 3]),
    contribution=st.sampled_from([0.01, 1, 30_000]),
    scheme=st.sampled_from(["lognormal", "euler"]),
    populated=st.booleans(),
    seed=st.integers(0, 2**64 - 1),
)
def test_agrees_with_the_reference(
    build,
    *,
    generations,
    horizon,
    steps,
    paths,
    mu,
    r,
    sigma,
    pi,
    theta_per_step,
    a,
    gamma,
    beta,
    ratio,
    contribution,
    scheme,
    populated,
    seed,
):
    rng = np.random.default_rng(seed)
    market, policy = irsdc.BlackScholes(mu, r, sigma), Policy(pi, theta_per_step * steps, a)
    entry = contribution * rng.uniform(0, 2, (paths, generations)) * np.arange(1, generations + 1)
    headcounts = rng.uniform(1, 9, (horizon, generations)) if populated else None
    plan = Plan(generations, horizon, contribution, ratio, entry, headcounts)
    shocks = irsdc.draw_shocks(paths, horizon * steps, seed)
    growth = reference.shock_growth(market, shocks, steps, scheme)
    expected = reference.fund(market, policy, plan, entry, growth, steps)

    options = dict(gamma=gamma, beta=beta, plan=plan, steps_per_year=steps, scheme=scheme)
    fund = irsdc.simulate_fund(market, policy, seed=seed, **options)
    assert_array_equal(fund.ruined, expected.ruined)
    assert_allclose(fund.benefits, expected.benefits, rtol=1e-8)
    assert_allclose(fund.funding_ratio, expected.funding_ratio, rtol=1e-8)
    assert_array_equal(
        irsdc.simulate_fund(market, policy, shocks=shocks, **options).benefits, fund.benefits
    )
    assert irsdc.Objective(market, seed=seed, **options)(policy) == fund.welfare
    assert fund.welfare.ruin_probability == expected.ruined.mean()
    if not expected.ruined.all():
        survivors = expected.benefits[~expected.ruined]
        value, error = reference.welfare(survivors, gamma, beta)
        assert_allclose(fund.welfare.equivalent_benefit, value, rtol=1e-8)
        assert_allclose(fund.welfare.standard_error, error, rtol=1e-6, atol=1e-12 * value)
        mean_utilities = reference.utility(survivors, gamma).mean(axis=0)
        assert_allclose(
            fund.certainty_equivalents, reference.inverse_utility(mean_utilities, gamma), 1e-8
        )


def test_life_cycle_entry_shares_one_history_and_is_floored(build):
    history = np.array([reference.normals(5, 1, path, 39) for path in range(70)])
    future = [reference.annuity(M2.r, 40 - k) for k in range(40)]
    debts_allowed = reference.life_cycle_wealth(M2, 2, history, 40) - future
    assert (debts_allowed < -1).any()
    plan = Plan(entry=np.maximum(debts_allowed, 0))
    expected = irsdc.simulate_fund(M2, POLICY, gamma=2, seed=5, plan=plan)
    fund = irsdc.simulate_fund(M2, POLICY, gamma=2, seed=5, paths=70)
    # The reference's normals are in double precision.
    assert_allclose(fund.benefits, expected.benefits, rtol=1e-5)


@pytest.mark.parametrize("r", [-0.01, 0.0, 0.06])
@pytest.mark.parametrize("theta", [0, 0.5])
def test_no_stock_gives_the_risk_free_annuity_for_a_thousand_years(build, r, theta):
    market, plan = irsdc.BlackScholes(0.05, r, 0.2), Plan(horizon=1000, entry="risk-free")
    fund = irsdc.simulate_fund(market, Policy(0, theta), plan=plan, paths=2)
    assert_allclose(fund.benefits, reference.annuity(r, 40) * np.exp(40 * r), rtol=1e-13)
    assert_array_equal(fund.funding_ratio, 1.0)


def test_no_adjustment_fixes_the_benefits_of_those_who_join_later():
    fund = irsdc.simulate_fund(M2, Policy(0.1, 0), paths=500)
    drift = reference.log_drift(M2, 0.1, M2.r)
    assert_allclose(fund.benefits[~fund.ruined, 39:], np.exp(drift * np.arange(1, 41)).sum(), 1e-13)
    assert fund.benefits[:, 0].std() > 1


def test_a_thousand_years_with_extreme_aversion_and_large_contributions():
    plan = Plan(horizon=1000, contribution=30_000, entry=30_000 * np.arange(40))
    policy, shocks = Policy(0.6, 0.5), irsdc.draw_shocks(3, 12_000)
    fund = irsdc.simulate_fund(M2, policy, gamma=100, plan=plan, shocks=shocks)
    growth = reference.shock_growth(M2, shocks, 12, "lognormal")
    expected = reference.fund(M2, policy, plan, np.tile(plan.entry, (3, 1)), growth, 12)
    assert_allclose(fund.benefits, expected.benefits, rtol=1e-9)
    assert_allclose(fund.welfare.equivalent_benefit, exact_welfare(expected.benefits, 100), 1e-9)


@pytest.mark.parametrize("gamma", [0.01, 1 - 1e-12, 1 + 9e-6, 1 + 2e-5, 1.001, 99.5, 100, 1000])
def test_welfare_is_exact_for_any_aversion(build, gamma):
    plan = Plan(contribution=30_000, entry="risk-free")
    fund = irsdc.simulate_fund("M3", Policy(0.9, 1), gamma=gamma, plan=plan, paths=3)
    expected = exact_welfare(fund.benefits[~fund.ruined], gamma)
    assert_allclose(fund.welfare.equivalent_benefit, expected, rtol=1e-9)


def exact_welfare(benefits, gamma):
    """In decimal arithmetic, which has the digits and the range that floats lack."""
    exponent, weights = 1 - Decimal(gamma), [Decimal("0.98") ** i for i in range(benefits.shape[1])]
    total = sum(
        w * Decimal(b) ** exponent for row in benefits for w, b in zip(weights, row, strict=True)
    )
    return float((total / len(benefits) / sum(weights)) ** (1 / exponent))


def test_benefits_scale_with_the_contribution():
    unit = irsdc.simulate_fund(M2, POLICY, paths=100)
    scaled = irsdc.simulate_fund(M2, POLICY, paths=100, plan=Plan(contribution=30_000))
    assert_allclose(scaled.benefits, 30_000 * unit.benefits, rtol=1e-15)
    assert_allclose(scaled.welfare.standard_error, 30_000 * unit.welfare.standard_error)
    assert_array_equal(scaled.funding_ratio, unit.funding_ratio)


def test_a_level_population_of_any_size_is_equal_cohorts():
    level = irsdc.simulate_fund(M2, POLICY, paths=99, plan=Plan(population=np.full((80, 40), 7e5)))
    assert_allclose(level.benefits, irsdc.simulate_fund(M2, POLICY, paths=99).benefits, rtol=1e-11)


@pytest.mark.parametrize(
    ("market", "gamma", "pi", "theta", "expected", "error"),
    [  # The paper's policies; welfare from independent trials of 200,000 paths, s.e. at 10,000.
        ("M1", 3, 0.832, 1, 106.88, 0.50),
        ("M1", 5, 0.519, 1, 86.00, 0.29),
        ("M1", 10, 0.267, 1, 73.00, 0.15),
        ("M2", 3, 0.479, 0.0651, 68.83, 0.22),
        ("M2", 5, 0.334, 0.0535, 61.96, 0.13),
        ("M2", 10, 0.124, 0.0237, 55.96, 0.05),
        ("M3", 3, 0.131, 0.0835, 54.12, 0.08),
        ("M3", 5, 0.06, 0.072, 52.18, 0.04),
        ("M3", 10, 0.0544, 0.0000493, 51.98, 0.02),
    ],
)
def test_welfare_at_the_papers_policies(market, gamma, pi, theta, expected, error):
    objective = irsdc.Objective(market, gamma=gamma, paths=200_000, memory_budget=0)
    welfare = objective(Policy(pi, theta))
    # Three standard errors of a difference of two such runs, and the rounding of the figure.
    assert welfare.equivalent_benefit == pytest.approx(expected, abs=3 * error / 10**0.5 + 0.005)
    assert welfare.standard_error * 20**0.5 == pytest.approx(error, rel=0.15, abs=0.005)


@pytest.mark.parametrize("scheme", ["lognormal", "euler"])
@pytest.mark.parametrize("policy", [POLICY, Policy(0.4, 0.02, 0.2)])
def test_builds_agree(use_build, scheme, policy):
    funds = []
    for name in _core.runnable_builds():
        use_build(name)
        funds.append(irsdc.simulate_fund(M2, policy, gamma=4.5, paths=1000, scheme=scheme))
    if len(funds) == 1:
        pytest.skip("this processor runs the baseline build only")
    for fund in funds[1:]:
        assert_allclose(fund.benefits, funds[0].benefits, rtol=1e-9)
        assert_allclose(fund.funding_ratio, funds[0].funding_ratio, rtol=1e-9)
        assert_allclose(fund.welfare.equivalent_benefit, funds[0].welfare.equivalent_benefit, 1e-9)


def test_ruin_of_every_path_is_explained():
    with pytest.warns(irsdc.EstimateWarning, match="Every path is ruined"):
        fund = irsdc.simulate_fund(M2, Policy(0, 0), plan=Plan(initial_funding_ratio=0.01), paths=9)
    assert fund.welfare.ruin_probability == 1
    assert np.isnan(fund.certainty_equivalents).all()
    assert "Every path is ruined" in fund.summary()


def test_warns_when_a_few_paths_carry_the_expected_utility():
    with pytest.warns(irsdc.EstimateWarning, match="A few paths carry") as caught:
        fund = irsdc.simulate_fund("M3", Policy(0.6, 1), gamma=20)
    assert caught[0].filename == __file__
    utilities = fund.path_equivalents[~fund.ruined] ** -19.0
    assert np.sort(utilities)[-10:].sum() > utilities.sum() / 2
    assert_allclose(fund.welfare.effective_paths, utilities.sum() ** 2 / (utilities**2).sum())
    assert irsdc.simulate_fund(M2, POLICY).welfare.reliable


@pytest.mark.parametrize("path", [0, 63, 1500, 2999, 3000])
@pytest.mark.parametrize("threads", [1, 3])
def test_one_path_that_overflows_is_noticed_wherever_it_runs(path, threads):
    shocks = np.zeros((3001, 960))
    shocks[path] = 1e5
    welfare_of = irsdc.Objective(M2, shocks=shocks, threads=threads)
    with pytest.raises(irsdc.InputError, match="range of floating-point"):
        welfare_of(POLICY)


def test_overflow_is_an_error_and_not_a_nan():
    with pytest.raises(irsdc.InputError, match="range of floating-point"):
        irsdc.simulate_fund(M2, POLICY, shocks=np.full((1, 960), 1e5))
    with pytest.raises(irsdc.InputError, match="range of floating-point"):
        irsdc.simulate_life_cycle(irsdc.BlackScholes(0.5, 0, 1e-6), paths=3)
