"""No verdict rests on the paths that survive, or on the luckiest of many generations."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import irsdc
from irsdc import Corridor, Fairness, Plan, Policy, Solvency
from irsdc._simulation.noise import joint_margins, standard_error
from irsdc._simulation.verdicts import Evidence, Ruin, conclude, joining

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
FRAGILE, DEFINED_BENEFIT = Policy(0.5, 0), Policy(0.0544, 4.93e-5)
STORED = Path(__file__).parents[1] / "stored/survivors-0.1.0"
QUICK = {"paths": 2048, "steps_per_year": 1, "threads": 1}


def words(result):
    return " ".join(result.summary().split())


def test_a_fund_that_fails_is_neither_better_nor_fair():
    comparison = irsdc.compare("M2", FRAGILE, gamma=10, fairness=Fairness(0), paths=2000)
    ruin = comparison.welfare.ruin_probability
    assert 0.4 < ruin < 0.5
    assert (comparison.gains["life_cycle"] > 0).all()
    assert {*comparison.standings["life_cycle"], *comparison.standings["dc"]} == {"unknown"}
    assert comparison.fairness_check.verdict == "not met"
    assert words(comparison).startswith(f"The fund is ruined on {100 * ruin:.3g}% of paths.")
    assert "better for" not in words(comparison) + repr(comparison)
    assert "ruined on" in repr(comparison)
    for plot in (irsdc.plots.gains, irsdc.plots.certainty_equivalents):
        assert "Only survivors are shown: the fund is ruined" in plot(comparison).get_title()
    (row,) = irsdc.sweep(
        "M2", policies=FRAGILE, gammas=10, fairness=Fairness(0), paths=2000
    ).itertuples()
    assert row.fairness_verdict == "not met"
    assert row.message.startswith("The fund is ruined on")


def test_nor_is_it_better_in_the_long_run():
    later = irsdc.long_run("M3", DEFINED_BENEFIT, gamma=10, paths=2048)
    assert 0.4 < later.welfare.ruin_probability < 0.55
    assert "better" not in later.standings
    assert words(later).startswith("The fund is ruined on 4")
    assert "No generation past the horizon" not in words(later)
    assert repr(later).index("ruin probability") < repr(later).index("equivalent benefit")
    assert "the fund is ruined" in irsdc.plots.long_run(later).get_title()


def test_nor_has_it_a_threshold():
    door = irsdc.entry_threshold("M3", DEFINED_BENEFIT, gamma=10, paths=2048)
    assert (door.outcome, door.funding_ratio) == ("too often ruined", None)
    assert words(door).startswith("The fund is ruined in a newcomer's time on")
    assert "no threshold" in repr(door)
    assert "is ruined" in irsdc.plots.entry_threshold(door).get_title()


def test_a_search_cannot_reach_fairness_by_way_of_ruin():
    rules = {"solvency": Solvency(0, 0.6), "fairness": Fairness(0.02)}
    search = {"fixed": {"theta": 0}, "evaluations": 8, "gamma": 10, **QUICK}
    unruled = irsdc.optimize("M2", solvency=rules["solvency"], **search)
    assert unruled.welfare.ruin_probability > 0.05
    assert words(unruled).startswith("The fund is ruined on")
    assert "Best policy" not in words(unruled)
    assert irsdc.optimize("M2", **rules, **search).welfare.ruin_probability <= 0.005


@pytest.mark.parametrize(
    ("ruin", "standings", "fair", "answer"),
    [
        (Ruin(0.005, 0.005), ["better", "worse"], "met", "on balance"),
        (Ruin(0.006, 0), ["unknown", "worse"], "not met", "unsafe"),
        (Ruin(0, 0.006), ["unknown", "unknown"], "not met", "other unsafe"),
        (Ruin(0.006, 0.5), ["unknown", "unknown"], "not met", "unsafe"),
    ],
)
def test_ruin_on_either_side_decides(ruin, standings, fair, answer):
    evidence = Evidence(
        np.array([9.0, -1]), np.full(2, 0.1), np.full(2, 0.3), np.ones(2, bool), ruin
    )
    assert evidence.standings.tolist() == standings
    assert evidence.keeps_within(0.05) == fair
    assert conclude(irsdc.Setting("M1"), evidence, np.ones(2)).answer == answer


@pytest.mark.parametrize("error", [0.01, 0.1, 0.3, 1])
def test_a_loss_of_half_a_percent_gets_one_answer_however_noisy_it_is(error):
    errors = np.full(3, error)
    evidence = Evidence(np.array([9, 9, -0.5]), errors, 3 * errors, np.ones(3, bool))
    assert conclude(irsdc.Setting("M1"), evidence, np.ones(3)).answer == "on balance"


@pytest.mark.parametrize(
    ("gains", "ruin", "their_ruin", "expected"),
    [
        ([-5, -3, 3, 5], [0.5, 0, 0, 0], 0, ("joins above", 2)),
        ([3, 3, 3, 5], [0, 0, 0, 0], 0, ("always joins", 0)),
        ([-5, -5, -3, -3], [0.5, 0, 0, 0], 0, ("never joins", 4)),
        ([-5, 3, 3, 5], [0.9, 0.5, 0, 0], 0, ("too often ruined", 2)),
        ([-5, 3, 3, 5], [0, 0, 0, 0.1], 0, ("joins above", 1)),
        ([-5, -3, 3, 5], [0, 0, 0.1, 0.1], 0, ("too often ruined", 4)),
        ([3, 3, 3, 5], [0, 0, 0, 0.1], 0, ("too often ruined", 4)),
        ([-5, -3, 3, 5], [0, 0, 0, 0], 0.01, ("too often ruined", 4)),
        ([1, 1, 1, 1], [0, 0, 0, 0], 0, ("too close to call", 0)),
        ([-1, -1, 1, 1], [0, 0, 0, 0], 0, ("too close to call", 2)),
        ([-5, -3, -3, -1], [0, 0, 0, 0], 0, ("too close to call", 4)),
    ],
)
def test_a_newcomers_choice_rests_on_neither_ruin_nor_noise(gains, ruin, their_ruin, expected):
    assert joining(np.array(gains, float), np.ones(4), np.array(ruin), their_ruin) == expected


def test_ruin_far_above_a_threshold_is_told_but_does_not_hide_it():
    door = irsdc.entry_threshold("M2", Corridor(0.4, 0.8, 1.2, 5), **QUICK)
    assert door.ruin_probabilities[-1] > 0.005
    below = door.ratios < door.funding_ratio
    assert door.gains[below][-1] < 0 < door.gains[~below][0]
    assert door.ruin_probabilities[~below][0] == 0
    assert "of paths if it is 2000% funded on joining" in words(door)
    between_the_ratios = replace(
        door, outcome="too often ruined", ruin_probabilities=0 * door.ratios
    )
    assert "just where joining starts to pay" in words(between_the_ratios)


def test_market_values_open_with_the_ruin_on_their_paths():
    value = irsdc.transfers("M2", FRAGILE, gamma=10, **QUICK)
    assert words(value).startswith(f"The fund is ruined on {100 * value.ruin_probability:.3g}% of")
    assert "ruined on" in repr(value)


def test_what_was_stored_with_a_survivors_verdict_does_not_repeat_it(tmp_path):
    comparison = irsdc.load(STORED / "comparison.json")
    assert comparison.fairness_check.verdict == "met"
    assert "Fairness not met: the fund is ruined on" in words(comparison)

    door = irsdc.load(STORED / "threshold.json")
    assert door.funding_ratio < 0.2
    assert words(door).startswith("The fund is ruined in a newcomer's time")
    assert "no threshold" in repr(door)

    shutil.copytree(STORED / "sweep", tmp_path / "sweep")
    (row,) = irsdc.sweep(
        "M2",
        policies=FRAGILE,
        gammas=10,
        fairness=Fairness(0),
        plan=Plan(horizon=60),
        paths=500,
        steps_per_year=1,
        checkpoint=tmp_path / "sweep",
    ).itertuples()
    assert (row.version, row.fairness_verdict) == ("0.1.0", "not met")


def test_two_standard_errors_suffice_where_every_generation_passes_them():
    def standings(*gains):
        return Evidence(np.array(gains), np.ones(2), np.full(2, 3.0), np.ones(2, bool)).standings

    assert standings(2.5, 9).tolist() == ["better"] * 2
    assert standings(-2.5, -9).tolist() == ["worse"] * 2
    assert standings(2.5, -9)[0] == standings(2.5, 1.5)[0] == "too close to call"


def margins_in_errors(values):
    setting, effects = irsdc.Setting("M1"), (values - values.mean(axis=0)) / len(values)
    errors = standard_error(setting, effects, len(values))
    return joint_margins(setting, effects, len(values), np.ones(values.shape[1]), errors) / errors


def test_margins_run_from_a_single_tests_to_bonferronis():
    normals = np.random.default_rng(0).normal(size=(1000, 80))
    normals = np.vstack([normals, -normals])
    same, apart = margins_in_errors(normals[:, [0] * 80]), margins_in_errors(normals)
    assert same == pytest.approx(stats.t.ppf(0.975, 1999), abs=1e-3)
    assert apart == pytest.approx(stats.t.ppf(1 - 0.025 / 80, 1999), abs=2e-3)


def test_correlated_generations_get_a_margin_near_their_true_maximum():
    def careers(paths, seed):
        shocks = np.random.default_rng(seed).normal(size=(paths, 120)).cumsum(axis=1)
        return (shocks[:, 40:] - shocks[:, :-40]) / 40**0.5

    true = np.quantile(np.abs(careers(20_000, 1)).max(axis=1), 0.95)
    (margin, *_) = margins_in_errors(careers(2000, 0))
    assert true < margin < true + 0.3 < stats.norm.ppf(1 - 0.025 / 80)


@pytest.mark.parametrize("sampling", ["random", "sobol"])
def test_the_life_cycle_itself_is_seldom_called_better_or_worse(sampling):
    options = {"gamma": 4, "plan": Plan(1, 60), "sampling": sampling, **QUICK}
    runs = [irsdc.long_run("M1", Corridor(0.5, 1, 1), 60, seed=s, **options) for s in range(200)]
    assert np.mean([np.isin(run.standings, ("better", "worse")).any() for run in runs]) <= 0.06
    # Ten generations lose five standard errors.
    loss = 5 * np.mean([run.gain_errors for run in runs], axis=0) * (np.arange(60) >= 50)
    found = ["worse" in replace(run, gains=run.gains - loss).standings[50:] for run in runs]
    assert np.mean(found) >= 0.9


@pytest.mark.parametrize("sampling", ["random", "sobol"])
def test_pure_dc_is_seldom_said_to_move_value(sampling):
    options = {"plan": Plan(20, 40), "sampling": sampling, **QUICK}
    runs = [irsdc.transfers("M2", Corridor(0.5, 1, 1), seed=s, **options) for s in range(200)]
    quiet = [run for run in runs if not np.isin(run.standings, ("better", "worse")).any()]
    assert len(quiet) >= 0.94 * len(runs)
    assert words(quiet[0]).startswith("At market value no generation clearly gains or pays.")
    assert "does best" not in words(quiet[0])
    assert "no clear transfer" in repr(quiet[0])
    # An opening deficit is shared by the first members, here five standard errors of generation 1.
    deficit = 5 * np.mean([run.net_percent_errors[0] for run in runs]) / 100
    options["plan"] = Plan(20, 40, initial_funding_ratio=1 - deficit)
    short = [irsdc.transfers("M2", Corridor(0.5, 1, 1), seed=s, **options) for s in range(200)]
    assert np.mean(["worse" in run.standings for run in short]) >= 0.9


def test_an_error_that_all_four_scrambles_share_is_no_claim():
    # With these paths generation 77's error takes just two values.
    options = QUICK | {"paths": 1024, "sampling": "sobol"}
    runs = [irsdc.transfers("M2", Corridor(0.5, 1, 1), seed=s, **options) for s in range(100)]
    assert sum(abs(run.net_percent[76]) > 3 * run.net_percent_errors[76] for run in runs) > 5
    assert sum(np.isin(run.standings, ("better", "worse")).any() for run in runs) <= 5


def test_a_design_is_said_to_be_unable_only_where_the_paths_show_it():
    long = {"plan": Plan(horizon=300), "fairness": Fairness(0)}
    readme = {"gamma": 10, "solvency": Solvency(0.5, 0.01), "margin": 3}
    with pytest.raises(irsdc.NoFairPolicyError, match="too few to tell") as unlucky:
        irsdc.optimize("M2", paths=1000, seed=6, **readme, **long)
    assert "cannot" not in str(unlucky.value)
    with pytest.raises(irsdc.NoFairPolicyError, match="cannot make everyone better off"):
        irsdc.optimize("M2", gamma=5, evaluations=20, steps_per_year=1, **long)


def test_a_result_stored_without_margins_gets_bonferronis():
    later = irsdc.long_run("M2", Policy(0.3, 0.1), 10, paths=100)
    level = stats.norm.ppf(1 - 0.025 / 10)
    gains = later.gain_errors * np.repeat([-1.01, 0.99], 5) * level
    stored = replace(later, gains=gains, gain_margins=None)
    assert stored.standings.tolist() == ["worse"] * 5 + ["too close to call"] * 5


@pytest.mark.filterwarnings("ignore:initial_funding_ratio")
def test_an_empty_scheme_opens_with_no_surplus():
    for entry, said in (("empty", False), ("risk-free", True)):
        plan = Plan(3, 4, initial_funding_ratio=1.2, entry=entry)
        comparison = irsdc.compare("M2", Policy(0.3, 0.1), plan=plan, paths=50)
        assert ("opens with a surplus" in words(comparison)) == said


def test_a_result_on_a_whole_scenario_set_can_be_searched():
    stock = np.expm1(np.random.default_rng(0).normal(0.05, 0.15, (40, 4)))
    market, search = irsdc.Scenarios(stock, 0.01), {"evaluations": 3, "method": "paper"}
    fund = irsdc.simulate_fund(market, Policy(0.3, 0.1), plan=Plan(3, 4))
    assert irsdc.optimize(fund, **search) == irsdc.optimize(market, plan=Plan(3, 4), **search)
    assert irsdc.frontier(fund, floors=[0], **search).setting.paths == 30
    assert irsdc.compare(fund, None, **search).setting.paths == 40
    with pytest.raises(irsdc.InputError, match="must be fewer than the set's 40"):
        irsdc.optimize(fund, paths=40)


def test_pricing_scenarios_take_the_place_of_sobol_paths_too():
    coin = irsdc.Scenarios(0.2 * (2 * (np.arange(16)[:, None] >> np.arange(4) & 1) - 1), 0)
    options = {"plan": Plan(3, 4, entry="risk-free"), "pricing": coin}
    sobol = irsdc.transfers("M2", Policy(0.3, 0.1), sampling="sobol", **options)
    assert sobol == irsdc.transfers("M2", Policy(0.3, 0.1), **options)
