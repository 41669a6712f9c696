"""The kernel's outputs for pensions and for all three designs."""

import itertools
import json
import os
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import reference
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from schemes import by_cohort

import irsdc
from irsdc import Corridor, LifeTable, Pay, Pension, Plan, Policy, SustainableIncrease
from irsdc._engine import simulations
from irsdc._engine.paths import PathSet
from irsdc._engine.simulations import Priced

MARKET = irsdc.BlackScholes(0.07, 0.03, 0.17)
CHECKS = json.loads((Path(__file__).parent / "pension_check_values.json").read_text())["cases"]
DESIGNS = [Policy(0.6, 0.1, 0.05), Corridor(0.6, 0.8, 1.2, 3), SustainableIncrease(0.6, 0, 0.04)]
OUTPUTS = ["benefits", "first_pensions", "funding_ratio", "adjustments", "first_cut"]
TRANSFERS = ["net_values", "paid_in"]
REALISTIC = {"pay": Pay(0.15, 0.03), "inflation": 0.02, "pension": Pension()}


def run(design, names=OUTPUTS, market=MARKET, threads=1, ids=None, **options):
    outputs = PathSet(irsdc.Setting(market, **options), threads, ids).run(design, names)
    return SimpleNamespace(**{name: rows.T for name, rows in outputs.items()})


def uneven_population(years, generations=40):
    t, k = np.ogrid[:years, :generations]
    return 1000 + 5 * k - 4 * t + 30 * (t * k % 7)


@pytest.mark.parametrize("case", CHECKS, ids=lambda case: case["name"])
def test_check_values(build, case):
    path, step = np.ogrid[:2, :900]
    plan = Plan(
        horizon=30,
        initial_funding_ratio=case["initial_funding_ratio"],
        entry="empty" if case["empty"] else 1.3 * np.arange(40),
        population=uneven_population(75) if case["population"] else None,
        pay=Pay(0.15, 0.03, 1 + 0.01 * np.arange(40)),
        inflation=0.02,
        pension=Pension(None, case["increase"], case["discount_rate"], case["accrual"]),
    )
    shocks = np.sqrt(2) * np.sin((path + 1) * (step + 1) ** 2 % 10007)
    fund = run(
        getattr(irsdc, case["design"])(**case["parameters"]), plan=plan, gamma=5, shocks=shocks
    )
    for name, found in {
        "first_pensions": fund.first_pensions[:, [0, 14, 29]],
        "benefits_gamma_5": fund.benefits[:, [0, 14, 29]],
        "adjustments": fund.adjustments[:, [0, 39, 74]],
        "funding_ratio": fund.funding_ratio[:, [1, 40, 75]],
    }.items():
        assert_allclose(found, np.array(case[name], float), rtol=1e-10, err_msg=name)


@st.composite
def small_funds(draw):
    """A design and a plan, with every feature switched on or off at random."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))

    def maybe(value, otherwise=None):
        return value if random.random() < 0.6 else otherwise

    workers, retired, horizon = random.integers(1, [7, 7, 45])
    pay = maybe(Pay(0.2, maybe(0.03, 0), maybe(random.uniform(0.5, 2, workers))))
    accrual = maybe(maybe(0.1, random.uniform(0.01, 0.3, workers))) if pay else None
    table = LifeTable(random.uniform(0, 0.5, retired + 2), first_age=23 + workers)
    pension = maybe(Pension(table, maybe(random.uniform(-0.02, 0.06)), maybe(0.04), accrual))
    years = horizon + (retired - 1 if pension else 0)
    population = random.uniform(0.8, 1.2, (years, workers))
    population[:, 1:] *= random.random((years, workers - 1)) > 0.05
    plan = Plan(
        workers,
        horizon,
        contribution=maybe(3000, 1),
        initial_funding_ratio=maybe(random.uniform(0.6, 1.4), 1),
        entry=random.uniform(0, 5, (3, workers + (maybe(retired, 0) if pension else 0))),
        population=maybe(population),
        pay=pay,
        inflation=maybe(0.02, 0),
        pension=pension,
    )
    pi, low, width = random.uniform(0, 1, 3)
    designs = [
        Policy(pi, low / 2, maybe(0.1, 0)),
        Corridor(pi, 0.4 + 0.7 * low, 1.1 + width, maybe(4, 1)),
        SustainableIncrease(pi, 0.05 * low - 0.03, 0.02 + 0.2 * width),
    ]
    steps = random.integers(1, 4)
    return designs[random.integers(3)], {
        "plan": plan,
        "gamma": random.choice([0.5, 1, 1 + 1e-6, 3, 4.5, 1000]),
        "steps_per_year": steps,
        "scheme": maybe("lognormal", "euler"),
        "shocks": random.normal(size=(3, years * steps)),
    }


@settings(max_examples=120)
@given(small_funds())
def test_the_kernel_follows_the_reference(build, case):
    design, options = case
    plan, steps = options["plan"], options["steps_per_year"]
    growth = reference.shock_growth(MARKET, options["shocks"], steps, options["scheme"])
    expected = reference.pension_fund(MARKET, design, plan, plan.entry, growth, steps)
    found = run(design, **options)
    benefits = reference.level_benefits(plan, expected.pensions, options["gamma"], 0.98)
    assert_array_equal(found.lowest[:, 0] == 0, expected.ruined)
    assert_allclose(found.funding_ratio, expected.funding_ratio, rtol=1e-8)
    assert_allclose(found.adjustments, expected.adjustments, rtol=1e-8)
    assert_allclose(found.first_pensions, expected.pensions[:, :, 0], rtol=1e-8)
    assert_allclose(found.benefits[:, -plan.horizon :], benefits, rtol=1e-8)
    cut = ~(expected.adjustments > 1 - 1e-11)
    assert_array_equal(found.first_cut[:, 0], np.where(cut.any(1), cut.argmax(1) + 1, np.inf))
    if options["scheme"] == "lognormal":
        values, rounding = run(design, TRANSFERS, **options), 1e-8 * expected.paid_in.sum()
        paid_in = by_cohort(plan, expected.pensioner_paid_in, expected.paid_in)
        net_values = by_cohort(plan, expected.pensioner_net_values, expected.net_values)
        assert_allclose(values.paid_in, paid_in, rtol=1e-10)
        assert_allclose(values.net_values, net_values, rtol=1e-8, atol=rounding)


@pytest.mark.parametrize("workers", [1, 2, 3, 4, 5, 8, 9, 39])
@pytest.mark.parametrize("careers", [0, 1, 2])
def test_a_population_with_lump_sums_wherever_its_horizon_ends(build, workers, careers):
    random = np.random.default_rng(workers)
    for horizon in range(max(careers * workers, 1), careers * workers + 5):
        population = random.uniform(0.5, 1.5, (horizon, workers))
        entry = random.uniform(0, 5, (40, workers))
        plan = Plan(workers, horizon, initial_funding_ratio=1.2, entry=entry, population=population)
        shocks = random.normal(size=(40, horizon))
        growth = reference.shock_growth(MARKET, shocks, 1, "lognormal")
        expected = reference.pension_fund(MARKET, Policy(0.3, 0.4), plan, entry, growth, 1)
        found = run(Policy(0.3, 0.4), plan=plan, shocks=shocks, steps_per_year=1)
        assert expected.ruined.mean() < 0.5
        assert_allclose(found.funding_ratio, expected.funding_ratio, rtol=1e-10)
        assert_allclose(found.benefits, expected.pensions[:, :, 0], rtol=1e-10)


@pytest.mark.parametrize("workers", [39, 41, 83])
@pytest.mark.parametrize("retired", [2, 3, 46])
@pytest.mark.parametrize("accrual", [None, 0.02])
def test_careers_and_retirements_longer_than_an_index_lasts(workers, retired, accrual):
    random = np.random.default_rng(workers)
    table = LifeTable(random.uniform(0, 0.1, retired), first_age=20 + workers)
    plan = Plan(
        workers,
        125,
        entry=random.uniform(0, 50, (2, workers + retired)),
        entry_age=20,
        pay=Pay(0.2, 0.03),
        inflation=0.02,
        pension=Pension(table, accrual=accrual),
    )
    design, shocks = Policy(0.4, 0.2), random.normal(size=(2, 124 + retired))
    growth = reference.shock_growth(MARKET, shocks, 1, "lognormal")
    expected = reference.pension_fund(MARKET, design, plan, plan.entry, growth, 1)
    found = run(design, plan=plan, gamma=5, steps_per_year=1, shocks=shocks)
    assert not expected.ruined.any()
    assert_allclose(found.funding_ratio, expected.funding_ratio, rtol=1e-10)
    benefits = reference.level_benefits(plan, expected.pensions, 5, 0.98)
    assert_allclose(found.benefits[:, -plan.horizon :], benefits, rtol=1e-10)


@pytest.mark.parametrize(
    ("ledger", "plan"),
    [
        ("EqualCohorts", Plan()),
        ("UnequalCohorts", Plan(population=uneven_population(80))),
        ("EqualPensions", Plan(**REALISTIC)),
        ("EqualPensions", Plan(pay=Pay(growth=0.03))),
    ],
)
def test_a_quick_ledger_is_chosen_and_gives_what_the_general_one_does(
    build, monkeypatch, ledger, plan
):
    parts = simulations.SharedParts(irsdc.Setting(MARKET, plan=plan))
    assert type(simulations.quickest_ledger(parts, plan.generations)).__name__ == ledger
    quick = run(DESIGNS[0], plan=plan, paths=70)
    monkeypatch.setattr(simulations, "quickest_ledger", lambda *_: build.Rights())
    for name, values in vars(run(DESIGNS[0], plan=plan, paths=70)).items():
        assert_allclose(getattr(quick, name), values, rtol=1e-10, err_msg=name)


def published(name, **options):
    folder = Path(os.environ.get("IRSDC_TEST_DATA", "absent")) / "pensions"
    if not folder.is_dir():
        pytest.skip("IRSDC_TEST_DATA does not name a folder of published files")
    return np.loadtxt(folder / f"target_benefit_{name}.csv", delimiter=",", **options).T


def target_benefit_plan():
    rate, benefit, age = 0.10572315052981743, 0.010451864512455876, np.arange(56)
    final_pay, scale = 50_000 * 1.02**-age * (1.005 * 1.02) ** 34, 1.005 ** age[:35]
    annuities = [sum(1.041 ** (k - j) for j in range(max(k, 35), 56)) for k in range(56)]
    return Plan(
        generations=35,
        horizon=35,
        contribution=rate * 50_000,
        entry=benefit * np.minimum(age, 35) * final_pay * annuities,
        entry_age=30,
        pay=Pay(rate, np.log(1.02), scale),
        pension=Pension(
            LifeTable(np.zeros(21)), 0, np.log(1.041), benefit * final_pay[:35] / (50_000 * scale)
        ),
    )


def test_an_outside_target_benefit_program():
    expected, plan = published("funding"), target_benefit_plan()
    market = irsdc.Scenarios(published("returns"), 0.0, 1, 0.05, 0.0, 0.1)
    fund = run(Corridor(1, 0.8, 1.2), market=market, plan=plan)
    assert expected.min() < 0.8
    assert expected.max() > 1.2
    assert_allclose(fund.funding_ratio, expected, rtol=1e-10)


def test_the_outside_programs_net_values_to_a_cent():
    market = irsdc.Scenarios(published("rn_stock"), published("rn_cash"), 1, 0.05, 0.0, 0.1)
    corridors = [(1, 1), (0.8, 1.2), (1, 1.4)]
    for limits, expected in zip(corridors, published("net_values", skiprows=1), strict=True):
        values = run(Corridor(0.5, *limits), TRANSFERS, market, plan=target_benefit_plan())
        pensioners, generations, later = np.split(values.net_values.mean(axis=0), [21, 56])
        assert_allclose([*generations, pensioners.sum() + later[0]], expected, rtol=0, atol=0.01)
    # The program gives the two parts of its last row for these limits alone, in whole units.
    assert_allclose([pensioners.sum(), later[0]], [-292_464, 322_290], rtol=0, atol=0.5)


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("inflation", [0, 0.02])
def test_without_shocks_every_right_rises_as_planned(design, inflation):
    options = REALISTIC | {"inflation": inflation}
    plan = Plan(horizon=150, population=uneven_population(195), **options)
    fund = run(design, plan=plan, shocks=np.zeros((1, 195 * 12)))
    assert_allclose(fund.funding_ratio, 1, rtol=1e-12)
    assert_allclose(fund.adjustments, np.exp(inflation), rtol=1e-12)
    assert fund.adjustments.min() >= 1
    assert fund.first_cut == np.inf


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("gamma", [5, 300])
def test_a_path_does_not_depend_on_its_neighbours(build, design, gamma):
    options = {"plan": Plan(horizon=20, **REALISTIC), "gamma": gamma, "paths": 700}
    together = run(design, OUTPUTS + TRANSFERS, threads=2, **options)
    for path in (0, 77, 699):
        alone = run(design, OUTPUTS + TRANSFERS, ids=np.array([path]), **options)
        for name, values in vars(alone).items():
            assert_array_equal(values[0], getattr(together, name)[path], err_msg=name)


def test_the_sustainable_increase_is_found_after_extreme_years(build):
    plan = Plan(horizon=3, entry=1.3 * np.arange(40), **REALISTIC)
    design, shocks = SustainableIncrease(1, -0.25, 0.25), np.zeros((6, 48))
    shocks[:, :6] = np.outer([-6, -3, 3, 10, 30, 60], [1, 0, -1, 0, 1, 0])
    growth = reference.shock_growth(MARKET, shocks, 1, "lognormal")
    expected = reference.pension_fund(MARKET, design, plan, np.tile(plan.entry, (6, 1)), growth, 1)
    found = run(design, plan=plan, shocks=shocks, steps_per_year=1)
    assert_allclose(found.adjustments, expected.adjustments, rtol=1e-9)
    assert not expected.ruined.any()
    assert found.funding_ratio.max() > 1000


def test_the_sustainable_increase_stays_precise_through_a_volatile_century():
    plan = Plan(horizon=55, entry=1.3 * np.arange(40), **REALISTIC)
    design, shocks = SustainableIncrease(1, -0.02, 0.06), irsdc.draw_shocks(4, 100, seed=3)
    growth = reference.shock_growth(MARKET, shocks, 1, "lognormal")
    expected = reference.pension_fund(MARKET, design, plan, np.tile(plan.entry, (4, 1)), growth, 1)
    found = run(design, plan=plan, shocks=shocks, steps_per_year=1)
    assert_allclose(found.adjustments, expected.adjustments, rtol=2e-11)
    assert_allclose(found.first_pensions, expected.pensions[:, :, 0], rtol=1e-10)


def test_a_very_long_run_stays_in_range():
    plan = Plan(horizon=9000, pay=Pay(growth=0.04), pension=Pension(increase=-0.06))
    fund = run(Corridor(0, 1, 1), plan=plan, paths=1, steps_per_year=1)
    assert_allclose(fund.benefits[0, 100:], fund.benefits[0, 100], rtol=1e-9)


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("pension", [None, Pension(LifeTable([0.1, 0.3, 1], 28), accrual=0.6)])
@pytest.mark.parametrize("sigma", [0.3, 2.0])
def test_transfers_sum_to_the_opening_surplus(design, pension, sigma):
    """Every path of a binomial tree, so the mean is exact. At sigma 2 a step can lose all."""
    population = uneven_population(10, 3) * np.linspace(1, 0.2, 10)[:, None] ** 2
    members = {"population": population, "pay": Pay(0.2, 0.03), "pension": pension}
    plan = Plan(3, 8 if pension else 10, 50, 0.3, [0, 60, 130], **members)
    options = {
        "market": irsdc.BlackScholes(0.07, 0.03, sigma),
        "plan": plan,
        "steps_per_year": 1,
        "scheme": "euler",
        "shocks": list(itertools.product([-1, 1], repeat=10)),
    }
    values = run(Priced(design), TRANSFERS, **options)
    assert (values.lowest == 0).any() or (sigma < 1 and not isinstance(design, Policy))
    surplus = (0.3 - 1) * population[0] @ [0, 60, 130]
    assert values.net_values.sum(axis=1).mean() == pytest.approx(surplus, rel=1e-9)


@pytest.mark.parametrize(
    ("market", "gamma", "policy", "percent", "total", "remaining"),
    [
        ("M2", 10, Policy(0.245, 0.0098), [1.2, 17.9, 17.4, 5.1, -5.7], 317.7, -78.8),
        ("M2", 10, Policy(0.181, 0.0306), [0.9, 10.3, 5.9, -1.0, -4.1], 134.6, -33.4),
        ("M1", 5, Policy(0.519, 1), [1.3, 0.1, -1.4, -1.0, -0.9], 5.6, -2.7),
    ],
)
def test_transfers_of_a_trial_implementation(market, gamma, policy, percent, total, remaining):
    values = run(Priced(policy), TRANSFERS, market, gamma=gamma, paths=20_000)
    net, paid_in = values.net_values, values.paid_in.mean(axis=0)
    rows = [0, 19, 39, 59, 79, 80]
    figures = np.column_stack([100 * net[:, rows] / paid_in[rows], net[:, :80].sum(1), net.sum(1)])
    errors = figures.std(axis=0) / np.sqrt(len(net))
    assert (abs(figures.mean(axis=0) - [*percent, remaining, total, 0]) < 4 * errors + 0.05).all()


def test_pricing_paths_need_black_scholes():
    with pytest.raises(irsdc.InputError, match="risk-neutral"):
        run(Priced(DESIGNS[0]), market=irsdc.Scenarios(np.zeros((1, 80)), 0.0, 1, 0.05, 0.0, 0.1))


def test_an_extended_population_ages():
    plan = Plan(3, 2, population=[[1, 2, 3], [4, 5, 6]], inflation=0.01)
    expected = [[1, 2, 3], [4, 5, 6], [4, 4, 5], [4, 4, 4]]
    assert plan.with_horizon(4) == Plan(3, 4, population=expected, inflation=0.01)
    assert plan.with_horizon(4).with_horizon(2) == plan
    with_pension = Plan(horizon=5, population=uneven_population(50), **REALISTIC)
    assert with_pension.with_horizon(9).population.headcounts.shape == (54, 40)
