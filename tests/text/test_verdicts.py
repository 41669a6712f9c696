"""Verdicts on cases whose answer is known, both ways round."""

import numpy as np
import pytest

import irsdc
from irsdc import Plan, Policy

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
NO_PREMIUM, IN_CASH = irsdc.BlackScholes(0.03, 0.03, 0.2), Policy(0, 0.1)


def words(result):
    return " ".join(result.summary().split())


def in_cash(**plan):
    """Without stock, the fund differs from saving alone only by its opening surplus."""
    return irsdc.compare(NO_PREMIUM, IN_CASH, plan=Plan(**plan), paths=100)


def test_rounding_is_no_difference():
    comparison = in_cash()
    assert set(comparison.standings["life_cycle"]) == set(comparison.standings["dc"]) == {"equal"}
    assert "better for 0 of 80 generations and worse for 0; it is the same for 80" in words(
        comparison
    )
    assert "opens with" not in words(comparison)


@pytest.mark.parametrize(
    ("ratio", "standing", "verdict", "note"),
    [
        (1.3, "better", "better for 80 of 80 generations and worse for 0.", "surplus of 30%"),
        (0.8, "worse", "better for 0 of 80 generations and worse for 80.", "deficit of 20%"),
    ],
)
def test_an_opening_surplus_or_deficit_decides_and_is_named(ratio, standing, verdict, note):
    comparison = in_cash(initial_funding_ratio=ratio)
    assert {*comparison.standings["dc"], *comparison.standings["life_cycle"]} == {standing}
    assert words(comparison).count(verdict) == 2
    assert f"opens with a {note}" in words(comparison)
    assert ("flatters the fund" in words(comparison)) == (ratio > 1)
    assert f"life cycle for {80 * (ratio > 1)} of 80" in repr(comparison)


def test_cohorts_without_members_do_not_count():
    headcounts = np.ones((6, 3))
    headcounts[[0, 1], 2] = 0
    plan = {"generations": 3, "horizon": 6, "initial_funding_ratio": 0.5, "population": headcounts}
    comparison = in_cash(**plan)
    assert comparison.standings["dc"].tolist() == ["no members"] * 2 + ["worse"] * 4
    assert "0 of 4 generations and worse for 4 (3-6); 2 more have no members" in words(comparison)
    assert irsdc.risk(comparison).most_exposed_generation not in (1, 2)


def test_a_horizon_without_members_is_not_put_down_to_ruin():
    text = words(in_cash(generations=3, horizon=2, population=[[1, 1, 0], [1, 1, 0]]))
    assert "nothing can be said, since no generation that is judged has members" in text
    assert "ruined on every path" not in text


def test_names_the_generations_on_each_side_and_those_too_close_to_call():
    comparison = irsdc.compare("M2", Policy(0.245, 0.0098), gamma=10, plan=Plan(horizon=120))
    gains, errors = comparison.gains["life_cycle"], comparison.gain_errors["life_cycle"]
    margins = comparison.gain_margins["life_cycle"]
    # Bonferroni's bound for 120 tests is 3.53 standard errors.
    assert (margins > 2.5 * errors).all()
    assert (margins[gains < 0] < 3.4 * errors[gains < 0]).all()
    better, worse = np.sum(gains > margins), np.sum(gains < -margins)
    assert 70 < better < 120 - worse < 85
    assert (
        f"optimal life cycle, the fund is better for {better} of 120 generations (1-{better}) and "
        f"worse for {worse} ({121 - worse}-120); {120 - better - worse} are too close to call."
    ) in words(comparison)


def test_a_benchmarks_ruin_is_given():
    market, options = irsdc.JumpDiffusion(0.08, 0.01, 0.17, 0.1, -0.35, 0.15), {"gamma": 1.5}
    comparison = irsdc.compare(market, Policy(0.3, 0.3), paths=3000, **options)
    ruin = irsdc.simulate_life_cycle(market, paths=3000, **options).ruined.mean()
    assert ruin > 0.001
    assert comparison.ruin_probabilities == {"fund": 0, "dc": 0, "life_cycle": ruin}
    assert f"{100 * ruin:.3g}% for the life cycle" in words(comparison)
    assert "ever ruined" not in words(in_cash())


def test_nothing_is_claimed_where_every_path_is_ruined():
    comparison = irsdc.compare("M1", Policy(0, 0), plan=Plan(initial_funding_ratio=0.01), paths=9)
    assert set(comparison.standings["dc"]) == {"unknown"}
    assert "nothing can be said" in words(comparison)
    assert "better for" not in words(comparison)


def test_more_paths_are_advised_only_where_they_can_be_had():
    options = {"gamma": 30, "plan": Plan(entry="risk-free")}
    drawn = irsdc.compare("M3", Policy(0.5, 1), paths=300, **options)
    stock = np.expm1(np.random.default_rng(0).normal(0, 0.5, (300, 80)))
    given = irsdc.compare(irsdc.Scenarios(stock, 0.01), Policy(0.5, 1), **options)
    assert "Use more paths" in words(drawn)
    assert "more paths" not in words(given)
    assert "Use a larger scenario set" in words(given)
