"""No plot shows survivors without saying so, or noise as if it were a gain or a loss."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import irsdc
from irsdc import Plan, Policy, plots

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
YEARLY = {"paths": 500, "steps_per_year": 1}
FRAGILE, SOUND = Policy(0.6, 0), Policy(0.3, 0.2)
PENSIONS = Plan(pension=irsdc.Pension(), pay=irsdc.Pay(0.2))
# These count ruined paths with the rest, or have no paths.
WITHOUT_SURVIVORS = {"cuts", "finances", "population", "rule", "transfers"}


def plot(name, subject, **options):
    return getattr(plots, name)(subject, ax=Figure().add_subplot(), **options)


def title(name, subject, **options):
    return " ".join(plot(name, subject, **options).get_title().split())


def subjects_of(policy):
    fund = irsdc.simulate_fund("M2", policy, gamma=10, **YEARLY)
    near = {"pi": (policy.pi, policy.pi + 0.01), "theta": (policy.theta, policy.theta + 1e-4)}
    frontier = irsdc.frontier(fund, floors=[0], probability=0.9, bounds=near, evaluations=5)
    return dict.fromkeys(plots.__all__, fund) | {
        "certainty_equivalents": irsdc.compare(fund),
        "gains": irsdc.compare(fund),
        "pension_fan": irsdc.simulate_fund(fund, plan=PENSIONS),
        "long_run": irsdc.long_run(fund, years=90),
        "entry_threshold": irsdc.entry_threshold(fund),
        "frontier": frontier,
        "search": frontier.optima[0],
    }


@pytest.fixture(scope="module")
def fragile():
    return subjects_of(FRAGILE)


@pytest.fixture(scope="module")
def sound():
    return subjects_of(SOUND)


@pytest.mark.parametrize("name", sorted(set(plots.__all__) - WITHOUT_SURVIVORS))
def test_a_plot_of_survivors_says_so_where_ruin_is_frequent(name, fragile, sound):
    options = {"resolution": 3} if name == "search" else {}
    warning = title(name, fragile[name], **options)
    assert "Only survivors are shown" in warning
    assert "is ruined" in warning
    assert title(name, sound[name], **options) == ""


def test_scenarios_are_survivors_but_a_path_that_was_asked_for_is_not(fragile):
    fund = fragile["accounts"]
    assert "Only survivors" in title("stock_share", fund, scenarios=True)
    assert title("accounts", fund, path=0) == title("life_cycle_shares", fund, path=0) == ""


def test_the_warning_starts_where_the_verdicts_do(sound):
    fund = sound["funding_ratio"]
    for ruin, warning in (
        (0.005, ""),
        (0.006, "Only survivors are shown: the fund is ruined on 0.6% of paths."),
    ):
        welfare = replace(fund.welfare, ruin_probability=ruin)
        assert title("funding_ratio", replace(fund, welfare=welfare)) == warning


@pytest.mark.parametrize("name", ["funding_ratio", "replacement_rates", "certainty_equivalents"])
def test_of_several_funds_the_one_that_fails_is_named(name, fragile, sound):
    ax = plot(name, {"safe": sound[name], r"_$\bold$": fragile[name]})
    ax.figure.draw_without_rendering()
    assert ax.get_title().startswith(r"Only survivors are shown: “_$\bold$” is ruined on")
    assert "safe" not in ax.get_title()


def test_a_histogram_does_not_pass_survivors_off_as_all_paths(fragile, sound):
    funds = [fragile["benefit_histogram"], sound["benefit_histogram"]]
    assert "the fund is ruined" in title("benefit_histogram", funds)
    assert plot("benefit_histogram", funds).get_ylabel() == "Share of surviving paths (%)"
    assert plot("benefit_histogram", funds[1]).get_ylabel() == "Share of paths (%)"


@pytest.mark.parametrize("name", ["gains", "certainty_equivalents", "replacement_rates"])
def test_a_benchmarks_ruin_is_told_too(name, sound):
    ruin = sound["gains"].ruin_probabilities | {"life_cycle": 0.2}
    warning = title(name, replace(sound["gains"], ruin_probabilities=ruin))
    assert warning.endswith("shown: the life cycle is ruined on 20% of paths.")


def test_a_threshold_does_not_hide_the_ruin_below_it(sound):
    door = sound["entry_threshold"]
    assert door.outcome == "joins above"
    for share, is_drawn in ((0.7, True), (0.2, False)):
        ruin = np.where(door.ratios < share * door.funding_ratio, 0.3, 0)
        warning = title("entry_threshold", replace(door, ruin_probabilities=ruin))
        assert ("on 30% of paths" in warning) == is_drawn


def test_the_warning_fits_a_narrow_plot(fragile):
    figure = Figure((4, 3), layout="constrained")
    ax = plots.funding_ratio(fragile["funding_ratio"], ax=figure.add_subplot())
    figure.draw_without_rendering()
    assert all(figure.bbox.contains(*corner) for corner in ax.title.get_window_extent().corners())
