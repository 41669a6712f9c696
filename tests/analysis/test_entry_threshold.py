"""When a newcomer stays out."""

import numpy as np
import pytest

import irsdc
from irsdc import Plan, Policy

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")


@pytest.mark.parametrize(
    ("market", "gamma", "policy", "ratio", "share"),
    [
        ("M2", 10, Policy(0.245, 0.0098), 0.70, 0.23),
        ("M2", 10, Policy(0.181, 0.0306), 0.92, 0.32),
        ("M1", 5, Policy(0.519, 1), 2.7, 1),
    ],
)
def test_meets_the_figures_of_an_independent_implementation(market, gamma, policy, ratio, share):
    door = irsdc.entry_threshold(market, policy, gamma=gamma)
    assert door.outcome == "joins above"
    assert door.funding_ratio == pytest.approx(ratio, abs=0.005 + 3 * door.standard_error)
    assert door.standard_error < 0.15 * ratio
    assert door.share_of_years_below == pytest.approx(share, abs=0.025)
    assert f"under {door.funding_ratio:.2f}" in " ".join(door.summary().split())


@pytest.mark.parametrize("against", ["life_cycle", "dc", "no_borrowing"])
def test_at_the_threshold_the_newcomer_gains_nothing(against):
    policy, options = Policy(0.3, 0.1), {"gamma": 5, "paths": 3000}
    door = irsdc.entry_threshold("M2", policy, against, plan=Plan(10, 30), **options)
    plan = Plan(10, 30, initial_funding_ratio=door.funding_ratio)
    comparison = irsdc.compare("M2", policy, plan=plan, no_borrowing=True, **options)
    assert comparison.gains[against][9] == pytest.approx(0, abs=1e-4)
    ratios = irsdc.simulate_fund(door).funding_ratio[:, 1:]
    assert door.share_of_years_below == pytest.approx(1 - np.mean(ratios >= door.funding_ratio))


@pytest.mark.parametrize(
    ("policy", "against", "outcome", "share"),
    [
        (Policy(0.1, 1), irsdc.GlidePath({40: 1}), "always joins", 0),
        (Policy(0, 0), "life_cycle", "never joins", 1),
    ],
)
def test_says_which_way_where_there_is_no_threshold(policy, against, outcome, share):
    # All in a wild stock is far worse than any such fund, and cash is worse than the life cycle.
    door = irsdc.entry_threshold("M3", policy, against, gamma=10, paths=500)
    assert (door.outcome, door.funding_ratio, door.share_of_years_below) == (outcome, None, share)
    assert outcome in door.summary()


def test_refuses_a_fund_without_accounts_and_a_market_shorter_than_a_career():
    with pytest.raises(irsdc.InputError, match="funding ratio then has no meaning"):
        irsdc.entry_threshold("M1", Policy(0.3, 0.1), plan=Plan(entry=np.zeros(40)))
    short = irsdc.Scenarios(np.random.default_rng(0).normal(0.06, 0.15, (60, 30)), 0.01)
    with pytest.raises(irsdc.InputError, match="a newcomer's whole career"):
        irsdc.entry_threshold(short, Policy(0.3, 0.1), plan=Plan(horizon=20))
