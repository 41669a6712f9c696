"""Results are given figures that all differ, and each sentence must quote the right one."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import irsdc
from irsdc import CutCheck, CutLimit, Fairness, FairnessCheck, Plan, Policy, Solvency
from irsdc._inputs.constraints import Constraints
from irsdc._search.failure import Failure
from irsdc._studies.sweep_rows import plan_labels
from irsdc._text.inputs import more_paths
from irsdc._text.sweeps import sweep_text

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
SMALL = {"plan": Plan(3, 4), "paths": 100, "steps_per_year": 1}
CORRIDOR = irsdc.Corridor(0.3, 0.95, 1.1)
GIVEN = irsdc.Setting(irsdc.Scenarios(np.zeros((5, 7)), 0, mu=0.07, sigma=0.2), plan=Plan(3, 4))


def words(result, **changes):
    return " ".join(replace(result, **changes).summary().split())


def assert_says(text, *phrases):
    assert not [phrase for phrase in phrases if phrase not in text], text


@pytest.fixture(scope="module")
def fund():
    return irsdc.simulate_fund("M2", Policy(0.3, 0.1), **SMALL)


@pytest.fixture(scope="module")
def risks(fund):
    return replace(
        irsdc.risk(fund),
        underfunding_probability=np.array([0, 0, 0.2, 0.6]),
        underfunding_depth=np.array([0, 0, 0.04, 0.08]),
        cut_probability=np.array([0, 0.1, 0, 0.3]),
        cumulative_cut_probability=np.array([0, 0.1, 0.1, 0.35]),
        cut_depth=np.array([0, 0.02, 0, 0.06]),
        deep_cut=0.09,
        shortfall_probability=np.array([0.02, 0.3, 0.01, 0.11]),
        certainty_equivalent_spread=0.13,
        horizon_deficit=1.5,
        horizon_deficit_share=0.03,
    )


def test_a_funds_risks(risks):
    assert_says(
        words(risks),
        "Ruin 0% of paths Underfunding in 20% of years, by 7% of the liabilities on average",
        "accounts lose value in 10% of years, and at least once by year 4 on 35% of paths; a loss "
        "takes 5% on average, and one in 20 takes 9% or more",
        "11% of benefits are less than the contributions paid; 30% for generation 2, the most",
        "the best-off generation's certainty equivalent is 13% above the worst-off's",
        "1.500 on average at the horizon, or 3% of the liabilities; a surplus counts as 0",
    )
    assert "underfunded in 20% of years" in repr(risks)
    assert "a cut in 10% of years" in repr(replace(risks, policy=CORRIDOR))
    assert "theta 0.1 Ruin" in words(risks)
    assert "Cuts promised lump sums are cut" in words(risks, policy=CORRIDOR)[:120]
    reverse = risks.shortfall_probability[::-1].copy()
    assert "30% for generation 3, the most exposed" in words(risks, shortfall_probability=reverse)


def test_risks_that_never_or_always_come_true(risks):
    never = words(risks, shortfall_probability=np.zeros(4), deep_cut=0.0)
    assert "exposed" not in never
    assert "a loss takes" not in never
    some = words(risks, ruin_probability=0.25)
    assert_says(some, "25% of paths; from then on they count as underfunded", "best-off")
    assert "Spread, deficit undefined (NaN), since no path" in words(risks, ruin_probability=1.0)


@pytest.fixture(scope="module")
def optimum():
    """A search that has nothing to warn of."""
    best = irsdc.optimize("M2", evaluations=3, method="paper", **SMALL)
    sound = {"ruin_probability": 0.0, "effective_paths": 100.0}
    return replace(
        best,
        policy=Policy(0.3, 0.1),
        welfare=replace(best.welfare, equivalent_benefit=3.5, standard_error=0.2, **sound),
        validation=replace(
            best.validation,
            equivalent_benefit=3.25,
            ruin_interval=(0, 0.004),
            breach_probability=0.0,
            lowest_ratio_quantiles=(0.2, 0.3, 0.4),
            final_ratio_quantiles=(0.5, 0.6, 0.7),
            **sound,
        ),
        constraint_binds=False,
        long_run=None,
    )


def test_the_searchs_own_figures_are_kept_apart_from_the_fresh_ones(optimum):
    assert_says(
        words(optimum),
        "Best policy pi 0.3, theta 0.1 Welfare equivalent benefit 3.500 (s.e. 0.200), ruin "
        "probability 0% Solvency met: 0%",
        "of 1,000 fresh paths are in breach, and the rule is no path ruined Search paper, 3 eval",
        "on 1,000 fresh paths: equivalent benefit 3.250",
        "chance of ruin 0% (95% interval 0% to 0.4%)",
        "lowest ratio 0.1% of paths under 0.200, 1% of paths under 0.300, 5% of paths under 0.400",
        "final ratio 0.1% of paths under 0.500",
    )
    assert "benefit 3.500" in repr(optimum)
    assert_says(
        words(optimum, welfare=replace(optimum.welfare, effective_paths=4.0)),
        "most of the expected utility (in effect 4 of 100)",
        "Use more paths, a lower gamma or less stock.",
    )
    held_out = replace(optimum.validation, held_out=True)
    assert "on 1,000 scenarios held out" in words(optimum, validation=held_out)
    later = replace(irsdc.long_run(optimum, years=6), gains=np.full(6, -50.0))
    assert_says(words(optimum, long_run=later), "Long run over 6 years", "past the horizon lose")


NOTES = {
    "few": "A few paths carry most of the expected utility (in effect 3 of",
    "sorted": "sorted file",
    "solvency": "ends at the limit on solvency:",
    "both": "ends at the limit on solvency and on cuts:",
    "margin": "To stay inside, use more paths and margin=3",
    "ruin": "close to ruin: on one path in a hundred its funding ratio falls to 0.30 or less",
    "sinks": "falls to 0.24 or less. For a safer policy set a higher floor",
    "upper": "The bound pi <= 0.3 binds; a wider one may do better",
    "lower": "The bound theta >= 0.1 binds",
}
UNFAIR = FairnessCheck(Fairness(0.01), 0.03, 0.002, 4, "not met")


@pytest.mark.parametrize(
    ("changes", "fresh", "expected"),
    [
        ({}, {}, ""),
        ({}, {"effective_paths": 3.0}, "few"),
        ({}, {"differs_from_search": True}, "sorted"),
        ({"constraint_binds": True}, {}, "solvency"),
        ({"constraint_binds": True, "others_binding": ("cuts",)}, {}, "both"),
        ({"solvency": Solvency(0.5, 0.05)}, {"breach_probability": 0.08}, "margin"),
        ({"solvency": Solvency(0.5, 0.05)}, {"breach_probability": 0.05}, "margin"),
        ({"solvency": Solvency(0.5, 0.05)}, {"breach_probability": 0.02}, ""),
        ({"fairness_check": UNFAIR}, {}, "margin"),
        ({"fairness_check": replace(UNFAIR, verdict="met")}, {}, ""),
        ({"cut_check": CutCheck(CutLimit(0.1), 0.2, 1000)}, {}, "margin"),
        ({"cut_check": CutCheck(CutLimit(0.3), 0.2, 1000)}, {}, ""),
        ({}, {"ruin_probability": 0.001, "breach_probability": 0.001}, "ruin"),
        ({}, {"lowest_ratio_quantiles": (0.1, 0.24, 0.4)}, "sinks"),
        ({}, {"lowest_ratio_quantiles": (0.1, 0.26, 0.4)}, ""),
        ({"bounds": {"pi": (0, 0.3), "theta": (0, 1), "a": (0, 0)}}, {}, "upper"),
        ({"bounds": {"pi": (0.3, 0.3), "theta": (0.1, 1), "a": (0, 1)}}, {}, "lower"),
    ],
)
def test_each_note_on_an_optimum_comes_only_with_its_cause(optimum, changes, fresh, expected):
    text = words(optimum, validation=replace(optimum.validation, **fresh), **changes)
    assert [name for name, note in NOTES.items() if note in text] == expected.split()
    assert ("binds" in text) == (expected in ("upper", "lower"))


@pytest.fixture(scope="module")
def comparison(fund):
    return irsdc.compare(fund)


def test_each_rule_is_quoted_with_its_verdict(optimum, comparison):
    cuts = CutCheck(CutLimit(0.3, 4), 0.2, 1000)
    fair = FairnessCheck(Fairness(0, "dc"), -0.015, 0.001, 2, "met")
    for result in (optimum, comparison):
        assert_says(
            words(result, fairness_check=UNFAIR, cut_check=cuts),
            "Fairness not met: the worst-off generation, no. 4, loses 3.00% (s.e. 0.20%), and the "
            "rule is no generation more than 1% behind the optimal life cycle",
            "Cuts met: 20% (95% interval 17.6% to 22.6%) of 1,000 paths see one, and the rule is "
            "at most a 30% chance of a cut in the first 4 years",
        )
        assert_says(
            words(result, fairness_check=fair),
            "Fairness met: the worst-off generation, no. 2, gains 1.50% (s.e. 0.10%), and the rule "
            "is no generation behind pure DC",
        )
    floor = words(optimum, solvency=Solvency(0.6, 0.05))
    assert "at most 5% of paths ruined or at or under a funding ratio of 0.6" in floor


def test_a_comparison_passes_on_its_searchs_notes(optimum, comparison):
    text = words(comparison, optimum=replace(optimum, constraint_binds=True))
    assert_says(text, NOTES["solvency"], "Best policy pi 0.3", "1,000 fresh paths")


def test_the_notes_on_a_comparison(comparison):
    stored = {"ruin_probabilities": None, "unreliable": ()}
    text = words(comparison, **stored)
    assert "enter with any life-cycle debt forgiven. A saver who stays" in text
    assert "so it is part of their gain" in text
    assert not any(phrase in text for phrase in ("ever ruined", "few paths carry", "A benefit is"))
    plan = Plan(3, 4, initial_funding_ratio=1.1, entry="risk-free")
    text = words(comparison, setting=replace(comparison.setting, plan=plan))
    assert "flatters the fund in every gain shown" in text
    assert "forgiven" not in text
    some, every = (replace(comparison.welfare, ruin_probability=share) for share in (0.1, 1.0))
    assert "10% for the fund. That can tilt a gain" in words(comparison, welfare=some, **stored)
    assert_says(
        words(comparison, welfare=every, **stored),
        "no equivalent benefit: ruin probability 100%",
        "Every path is ruined, so welfare is undefined (NaN). Hold less stock, or adjust more",
    )
    assert "paths carry most of the expected" in words(comparison, unreliable=("dc",))


def test_a_search_for_a_fair_policy_says_what_stopped_it(optimum):
    def no_fair_policy(own, fresh):
        nearest, rules = replace(optimum.history[0], fairness_check=own), Constraints(Solvency())
        return str(Failure(optimum.setting, rules, 3, 10, nearest, fresh).error())

    inside = replace(UNFAIR, worst_loss=0.005, generation=2, verdict="met")
    assert_says(
        no_fair_policy(inside, UNFAIR),
        "none keeps 3 standard errors inside the rule",
        "where the worst-off generation, no. 2, loses 0.50%",
        "did not see, the worst-off generation, no. 4, loses 3.00%",
        "Use more paths or a smaller margin",
    )
    assert "was tried breaks it" in no_fair_policy(UNFAIR, UNFAIR)
    unclear = replace(UNFAIR, verdict="too few paths to tell")
    for checks in ((UNFAIR, inside), (unclear, UNFAIR), (UNFAIR, unclear)):
        assert "too few to tell" in no_fair_policy(*checks)
        assert "cannot make everyone" not in no_fair_policy(*checks)
    ruined = replace(UNFAIR, benchmark_ruin_probability=0.02)
    assert_says(no_fair_policy(ruined, ruined), "ruin is too frequent", "is ruined on 2% of paths")


def test_a_comparisons_table_and_headline(comparison):
    known = replace(
        comparison,
        certainty_equivalents={"fund": np.full(4, 3.0)},
        gains={"dc": np.array([-5.0, 1, 1, -1]), "life_cycle": np.array([7.0, 1, -1, 1])},
        gain_errors={"dc": np.full(4, 0.25), "life_cycle": np.full(4, 0.125)},
        gain_margins=None,
        benefit_quantiles={"fund": np.outer([2.0, 3, 4], np.ones(4))},
    )
    assert_says(
        words(known),
        "share, the fund is better for 2 of 4 generations (2-3) and worse for 2 (no. 1, no. 4)",
        "gain % vs dc gain % vs life_cycle fund 5% fund 95% 1 3.000 -5.00 (0.25) +7.00 (0.12) "
        "2.000 4.000",
    )
    assert "better than the life cycle for 3 of 4 generations" in repr(known)
    ruin = words(known, ruin_probabilities={"fund": 0.02, "dc": 0, "life_cycle": 0.1})
    assert_says(ruin, "Ruin fund 2%, pure DC 0%, life cycle 10%", "2% for the fund and 10% for")
    assert "Ruin" not in words(known)


def test_a_frontier_gives_each_floors_cost_and_verdict(optimum):
    breached = replace(optimum.validation, breach_probability=0.2)
    safer = replace(optimum.welfare, equivalent_benefit=2.8)
    optima = (optimum, replace(optimum, welfare=safer, validation=breached), None)
    costs = irsdc.Frontier(
        setting=optimum.setting, floors=(0.1, 0.5, 0.9), probability=0.02, optima=optima
    )
    table = costs.to_frame()
    assert table.cost_percent.tolist() == pytest.approx([0, 20, np.nan], nan_ok=True)
    assert table.solvent.tolist() == [True, True, False]
    assert "3 floors from 0.1 to 0.9" in repr(costs)
    assert_says(
        words(costs),
        "The best policy if at most 2% of paths may be ruined or touch the floor",
        "3.500 0.200 0.000 0.000 met 0.000 0.500",
        "2.800 0.200 0.000 0.200 not met 20.00 0.900 - -",
    )


def test_a_sweep_says_once_only_what_does_not_vary():
    columns = {"gamma": [2.0, 5.0], "mu": 0.0650001, "seed": 7, "pi": [0.4, np.nan]}
    table = pd.DataFrame(columns | {"solvent": [True, False], "message": ["", "none found"]})
    assert " ".join(sweep_text(table).split()) == (
        "row gamma pi 0 2.000 0.400 1 5.000 - In every row: mu 0.065, seed 7 Row 1: none found"
    )
    assert plan_labels([Plan(3, 4), Plan(3, 5)]) == ["horizon=4", "horizon=5"]
    by_population = [Plan(2, 2, population=np.full((2, 2), size)) for size in (1, 2)]
    assert plan_labels(by_population) == ["plan 1", "plan 2"]
    assert plan_labels([*by_population, Plan(2, 3)]) == ["plan 1", "plan 2", "plan 3"]


def test_market_values_name_who_does_best_and_worst(fund):
    value = replace(
        irsdc.transfers(fund),
        net_values=np.array([1.0, 2, 3, -1]),
        net_percent=np.array([np.nan, 12, -7, 0]),
        remaining=-4.5,
        remaining_error=0.3,
        remaining_percent=-30.0,
        total=0.5,
        total_error=0.1,
        opening_surplus=0.75,
    )
    assert_says(
        words(value),
        "1 of 4 generations clearly gains (no. 2). On these paths generation 2 does best, and gets "
        "12.0% more than it puts in. 1 of 4 generations clearly pays (no. 3). On these paths "
        "generation 3 does worst, and gets 7.0% less than it puts in. The membership that remains "
        "at the end gets 30.0% less",
        "Generations 1-4 5.000 Remaining members -4.500 (s.e. 0.300) Total 0.500 (s.e. 0.100), "
        "against an opening surplus of 0.750 generation",
    )
    assert "remaining members -4.500" in repr(value)
    assert "end does not clearly gain or pay" in words(value, remaining_percent=0.04)
    for total, warned in ((0.3, True), (0.4, False), (1.1, False), (1.2, True)):
        assert ("should equal the opening surplus" in words(value, total=total)) == warned
    ruined = words(value, ruin_probability=0.03)
    assert "ruined on 3% of the pricing paths. Flows stop there, and the debt falls to" in ruined
    assert "assume mu = 0.07. It should be" in words(value, setting=GIVEN)


def test_the_long_run_names_the_worst_off_past_the_horizon(fund):
    later = replace(irsdc.long_run(fund, years=7), gain_margins=np.ones(7))
    assert_says(
        words(later, gains=np.array([2, 2, 2, -9, -3, -6.5, -0.9])),
        "Generations past the horizon lose: 2 of the 3 after no. 4 are worse off than in the "
        "optimal life cycle, by up to 6.5% (generation 6).",
    )
    early = words(later, gains=np.array([-9, -9, -9, -9, 3, 3, -0.9]))
    assert "No generation past the horizon, up to no. 7, is clearly worse off" in early
    assert "reach only" not in early
    assert "The paths reach only to generation 7, not 9" in words(later, years_asked=9)
    given = words(later, years_asked=9, setting=GIVEN)
    assert_says(given, "Against the life cycle", "The scenarios reach only")
    ruined = replace(later.welfare, ruin_probability=0.1)
    assert "10% for the fund." in words(later, welfare=ruined)
    assert "2% for the life cycle" in words(later, benchmark_ruin_probability=0.02)
    assert "this affects: life cycle." in words(later, unreliable=("life_cycle",))
    assert "past the horizon" not in words(irsdc.long_run(fund, years=4))


def test_a_newcomers_choice(fund):
    door = irsdc.entry_threshold(fund)
    found = {"funding_ratio": 0.85, "standard_error": 0.01, "share_of_years_below": 0.3}
    assert_says(
        words(door, **found),
        "stays out, for the optimal life cycle, when the funding ratio is under 0.85 (s.e. 0.01). "
        "The fund is under that in 30% of years.",
    )
    assert "joins above a funding ratio of 0.85" in repr(replace(door, **found))
    never = replace(door, outcome="never joins", funding_ratio=None)
    assert repr(never).endswith("a newcomer never joins>")
    for outcome, choice in (
        ("always joins", "the fund to the optimal life cycle"),
        ("never joins", "the optimal life cycle to the fund"),
    ):
        text = words(door, outcome=outcome, funding_ratio=None, standard_error=None)
        assert f"{outcome}, preferring {choice} at every funding ratio from 0.05 to 20." in text
    for chance in (0.0, 0.1):
        text = words(door, ruin_probabilities=chance * (door.ratios < 0.1))
        assert ("Gains leave out the paths that are ruined" in text) == bool(chance)


def test_the_long_run_says_when_the_members_run_out():
    plan = Plan(3, 2, population=[[1, 1, 1], [0, 1, 1]])
    later = irsdc.long_run("M2", Policy(0.3, 0.1), **SMALL | {"plan": plan})
    assert f"without entrants, so the long run stops at generation {later.years}" in words(later)
    assert "without entrants" not in words(later, years_asked=later.years)


def test_savers_and_their_inputs_are_named():
    given = irsdc.draw_shocks(2, 4)
    plain = words(irsdc.simulate_dc("M2", 0.3, plan=Plan(3, 4), shocks=given, steps_per_year=1))
    assert_says(
        plain,
        "Strategy pure DC with pi 0.3 ",
        "life-cycle entry accounts, equal cohorts Preferences",
        "2 paths, given shocks, seed 0",
        "step a year",
    )
    assert "retire in" not in plain
    assert (
        more_paths(irsdc.Setting("M2", plan=Plan(3, 4), shocks=given, steps_per_year=1))
        == "more rows of shocks"
    )
    options = {"plan": Plan(3, 4, entry="empty"), "paths": 512, "sampling": "sobol"}
    saver = irsdc.simulate_glide_path("M2", irsdc.GlidePath({25: 0.8, 27: 0.2}), **options)
    assert_says(words(saver), "(80% at 25, 20% at 27)", "an empty start", "Sobol paths, seed 0")
    assert "Strategy life cycle Welfare" in words(irsdc.simulate_life_cycle("M2", **SMALL))
    assert "theta 0;" in repr(irsdc.simulate_fund("M2", Policy(0.3, 0), **SMALL))


def test_first_pensions_run_from_the_bad_outcome_to_the_good():
    population = irsdc.Population(np.ones((49, 3)), 62, 2030)
    terms = {"pay": irsdc.Pay(0.2, 0.03), "inflation": 0.02, "population": population}
    plan = Plan(3, 4, 100, pension=irsdc.Pension(increase=0.01), **terms)
    fund = irsdc.simulate_fund("M2", Policy(0.9, 1), **SMALL | {"plan": plan})
    nominal = np.quantile(fund.first_pensions[:, 3], [0.05, 0.5, 0.95])
    low, median, high = (f"{value:.2f}" for value in nominal * np.exp(-0.08))
    rates = [f"{rate:.0%}" for rate in fund.first_pension_table().filter(like="rate").loc[4]]
    row = f"{low} {median} {high} {nominal[1]:.2f} {' '.join(rates)}"
    assert_says(
        words(fund),
        f"Those who retire in 2034 get a median first pension of {median} a year in today's money, "
        f"and on nine paths in ten from {low} to {high}. That is {rates[1]} of their final pay "
        f"({rates[0]} to {rates[2]}).",
        f"2034 {row}",
        "A benefit is a yearly pension that keeps up with prices, scaled back",
        "a given population from 2030 on, contributions 20% of pay, pay growth 0.03, inflation "
        "0.02, pensions from 65 on the standard life table, judged for 4 generations, increase "
        "0.01, fair accrual",
    )
    assert f"fund {row}" in words(irsdc.compare(fund))
    assert_says(
        words(irsdc.risk(fund)),
        "pensions are cut in",
        "of lifetime pensions add up to less than the contributions paid, in money of the day",
    )
    accrued = replace(fund.setting, plan=replace(plan, pension=irsdc.Pension(accrual=1 / 80)))
    assert "accrual 1/80" in words(fund, setting=accrued)
    sums = words(irsdc.simulate_fund(fund, plan=Plan(3, 4, inflation=0.02)))
    assert "A benefit is a lump sum, in money of the year of retirement." in sums
    assert "final pay" not in sums
    ruined = replace(fund.welfare, ruin_probability=1.0)
    assert "Those who retire" not in words(fund, welfare=ruined)
