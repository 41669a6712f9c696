"""Each design, with and without a pension, goes through every call in every kind of market."""

import itertools
import pickle
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import irsdc
from irsdc import Corridor, Pay, Pension, Plan, Policy, SustainableIncrease, plots

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
RETURNS = np.random.default_rng(0).normal(0.05, 0.15, (200, 20))
MARKETS = [
    irsdc.MARKETS["M1"],
    irsdc.JumpDiffusion(0.06, 0.01, 0.2, 0.5, -0.1, 0.1),
    irsdc.Vasicek(0.06, 0.01, 0.2, 0.2, 0.01),
    irsdc.Scenarios(RETURNS, 0.01, 1),
    irsdc.Bootstrap(RETURNS.ravel(), 0.01, 1, 2),
]
PENSION = Pension(irsdc.LifeTable([0.1, 0.3, 0.5, 1], 30))
PLANS = {
    "lump sum": Plan(5, 8),
    "pension": Plan(5, 8, pay=Pay(0.15, 0.02), inflation=0.02, pension=PENSION),
}
DESIGNS = {
    "indexation": Policy(0.4, 0.2),
    "corridor": Corridor(0.4, 0.8, 1.2),
    "sustainable-increase": SustainableIncrease(0.4),
}
CASES = list(itertools.product(DESIGNS, PLANS))
SMALL = {"paths": 128, "steps_per_year": 1}


@pytest.mark.parametrize(
    ("market", "sampling"),
    [*((market, "random") for market in MARKETS), *((market, "sobol") for market in MARKETS[:3])],
    ids=lambda value: value if isinstance(value, str) else type(value).__name__,
)
@pytest.mark.parametrize(("design", "plan"), CASES)
def test_every_call_agrees_with_the_simulation(design, plan, market, sampling, tmp_path):
    fund = irsdc.simulate_fund(
        market, DESIGNS[design], plan=PLANS[plan], sampling=sampling, **SMALL
    )
    comparison, later = irsdc.compare(fund), irsdc.long_run(fund, years=12)
    results = [fund, comparison, later, irsdc.risk(fund), irsdc.entry_threshold(fund)]
    welfare = irsdc.Objective(fund)(fund.policy)
    assert welfare.equivalent_benefit == pytest.approx(fund.welfare.equivalent_benefit)
    assert_allclose(later.certainty_equivalents[:8], fund.certainty_equivalents)
    savers = {"dc": irsdc.simulate_dc(fund, 0.4), "life_cycle": irsdc.simulate_life_cycle(fund)}
    for name, outcome in (savers | {"fund": fund}).items():
        assert_allclose(comparison.first_pension_table(name), outcome.first_pension_table())
    if isinstance(market, irsdc.BlackScholes):
        results.append(irsdc.transfers(fund))
        assert results[-1].adds_up
    for result in results:
        irsdc.save(result, tmp_path / "result.json")
        assert irsdc.load(tmp_path / "result.json") == result == pickle.loads(pickle.dumps(result))
        assert "nan" not in result.summary()


@pytest.mark.parametrize(("design", "plan"), CASES)
def test_a_search_beats_a_given_policy_and_can_be_drawn(design, plan):
    place = CASES.index((design, plan))
    sampling = "sobol" if place in (1, 2, 5) else "random"
    market, options = MARKETS[place % 5], {"plan": PLANS[plan], "sampling": sampling, **SMALL}
    frontier = irsdc.frontier(market, floors=[0.2], design=design, evaluations=4, **options)
    best, given = frontier.optima[0], DESIGNS[design]
    assert type(best.policy) is type(given)
    assert best.welfare.equivalent_benefit > irsdc.Objective(best)(given).equivalent_benefit
    fund, comparison = irsdc.simulate_fund(best), irsdc.compare(best)
    subjects = {"frontier": frontier, "gains": comparison, "cuts": irsdc.risk(best)}
    subjects |= dict.fromkeys(["funding_ratio", "funding_scenarios", "replacement_rates"], fund)
    for name, subject in subjects.items():
        assert getattr(plots, name)(subject, ax=Figure().add_subplot()).lines


@pytest.mark.parametrize("plan", PLANS.values(), ids=PLANS)
def test_one_sweep_holds_all_three_designs(plan):
    table = irsdc.sweep("M1", policies=DESIGNS.values(), plan=plan, **SMALL).set_index("design")
    for name, design in DESIGNS.items():
        welfare = irsdc.simulate_fund("M1", design, plan=plan, **SMALL).welfare
        assert table.equivalent_benefit[name] == pytest.approx(welfare.equivalent_benefit)


@pytest.mark.parametrize(("plan", "years", "last"), [("lump sum", 8, 10), ("pension", 11, 10)])
def test_the_long_run_of_a_closed_population_ends_with_its_workers(plan, years, last):
    # The youngest cohort of the last year has three years of work left, that one included.
    headcounts = np.ones((years, 5))
    headcounts[-2, 0] = headcounts[-1, :2] = 0
    closed = replace(PLANS[plan], population=headcounts)
    later = irsdc.long_run("M1", DESIGNS["corridor"], plan=closed, **SMALL)
    assert (later.years, later.years_asked) == (last, 300)
    assert f"so the long run stops at generation {last}," in " ".join(later.summary().split())
