"""No plot shows survivors without saying so, or noise as if it were a gain or a loss."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import irsdc
from irsdc import Plan, Policy, plots
from irsdc._report.charts import blank_panels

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


def test_the_warning_keeps_clear_of_a_panels_heading(fragile):
    with blank_panels(["Heading"]) as (figure,):
        ax = plots.funding_ratio(fragile["funding_ratio"], ax=figure.axes[0])
        figure.draw_without_rendering()
        assert ax.title.get_window_extent().y1 < figure.texts[0].get_window_extent().y0


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def marks(ax, standing):
    """The points that are marked, as rows of x and y."""
    found = [one.get_offsets() for one in ax.collections if one.get_label() == f"_{standing}"]
    return np.asarray(found[0]) if found else np.empty((0, 2))


def assert_marked(ax, x, y, standings):
    for standing, words in (("better", "clearly gains"), ("worse", "clearly loses")):
        found = np.asarray(standings) == standing
        assert marks(ax, standing).tolist() == np.column_stack([x, y])[found].tolist()
        assert any(entry.endswith(words) for entry in legend(ax)) == found.any()


@pytest.fixture(scope="module")
def mixed():
    """The first generations gain, the last lose, and some between are too close to call."""
    return irsdc.simulate_fund("M2", Policy(0.245, 0.0098), gamma=10, **YEARLY)


def test_a_band_that_misses_zero_by_luck_gets_no_mark():
    life_cycle = irsdc.Corridor(0.5, 1, 1)
    fund = irsdc.simulate_fund("M1", life_cycle, plan=Plan(1, 60), gamma=4, seed=1, **YEARLY)
    comparison, only = irsdc.compare(fund), {"plans": ["life_cycle"]}
    for ax in (
        plot("gains", comparison, **only),
        plot("long_run", irsdc.long_run(fund, years=60)),
        plot("transfers", irsdc.transfers(fund)),
    ):
        x, y = ax.collections[0].get_paths()[0].vertices.T
        assert any(y[x == number].min() * y[x == number].max() > 0 for number in x)
        assert_marked(ax, [], [], [])
        assert "no clear gain or loss" in legend(ax)
    ax = plot("certainty_equivalents", comparison, **only)
    assert "fund: no clear gain or loss" in legend(ax)


def test_the_marks_are_the_standings(mixed):
    comparison, value = irsdc.compare(mixed), irsdc.transfers(mixed)
    later, numbers = irsdc.long_run(mixed, years=120), np.arange(1, 81)
    assert {*later.standings} == {*value.standings} == {"better", "worse", "too close to call"}
    assert_marked(plot("long_run", later), np.arange(1, 121), later.gains, later.standings)
    ax = plot("transfers", value)
    assert_marked(
        ax, [*numbers, 85], [*value.net_percent, value.remaining_percent], value.standings
    )
    assert "no clear gain or loss" not in legend(ax)
    standings = np.hstack([*comparison.standings.values()])
    for name in ("gains", "certainty_equivalents"):
        heights = np.hstack([getattr(comparison, name)[plan] for plan in comparison.gains])
        assert_marked(plot(name, comparison), np.tile(numbers, 2), heights, standings)


def test_a_gain_points_up_from_its_line_and_a_loss_down(mixed):
    drawn = {one.get_label(): one for one in plot("transfers", irsdc.transfers(mixed)).collections}
    for label, side in (("_better", 1), ("_worse", -1)):
        tip, *base = side * drawn[label].get_paths()[0].vertices[:3, 1]
        assert tip > max(base) > 0


def test_showing_only_the_lucky_generation_does_not_make_it_a_winner(mixed):
    comparison = irsdc.compare(mixed)
    gains = np.where(np.arange(80) == 9, 2.5, 0) * comparison.gain_errors["dc"]
    lucky = replace(comparison, gains={"dc": gains})
    assert_marked(plot("gains", lucky, generations=[10]), [], [], [])


def test_survivors_get_no_mark_of_a_gain_and_no_all_clear(fragile):
    for name in ("gains", "certainty_equivalents", "long_run"):
        ax = plot(name, fragile[name])
        assert_marked(ax, [], [], [])
        assert "no clear" not in " ".join(legend(ax))


def test_a_long_line_has_fewer_marks_but_keeps_the_ends_of_each_run(mixed):
    later = irsdc.long_run(mixed)
    ax = plot("long_run", later)
    for standing in ("better", "worse"):
        numbers = {*np.flatnonzero(later.standings == standing) + 1}
        ends = {number for number in numbers if not {number - 1, number + 1} <= numbers}
        assert ends <= {*marks(ax, standing)[:, 0]} < numbers


def test_pensioners_have_bands_and_marks():
    members = irsdc.Membership([60, 64, 65, 66, 67], [9] * 5, [1] * 5, [5, 5, 0, 0, 0], assets=700)
    plan = Plan(5, 8, entry_age=60, pay=irsdc.Pay(0.2), pension=irsdc.Pension(), members=members)
    fund = irsdc.simulate_fund("M2", Policy(0.3, 0.05), plan=plan, **YEARLY)
    for name, result, column, options in (
        ("gains", irsdc.compare(fund), "gain_vs_life_cycle", {"plans": ["life_cycle"]}),
        ("long_run", irsdc.long_run(fund, years=12), "gain_percent", {}),
        ("transfers", irsdc.transfers(fund), "net_percent", {}),
    ):
        ax, retired = plot(name, result, **options), result.by_age().loc[:0]
        corners = np.vstack([path.vertices for path in ax.collections[0].get_paths()])
        widths = [np.ptp(corners[corners[:, 0] == number, 1]) for number in retired.index]
        np.testing.assert_allclose(
            widths, 4 * retired.filter(regex=f"{column}_(se|error)").squeeze()
        )
        standings = retired[f"{column}_standing"]
        assert standings.isin(["better", "worse"]).any()
        for standing in ("better", "worse"):
            x = marks(ax, standing)[:, 0]
            assert x[x <= 0].tolist() == retired.index[standings == standing].tolist()


def test_a_newcomers_choice_that_rests_on_noise_says_so(sound):
    door, note = sound["entry_threshold"], "whether to join is too close to call"
    unclear = replace(door, outcome="too close to call", funding_ratio=None)
    assert note in legend(plot("entry_threshold", unclear))
    assert note not in legend(plot("entry_threshold", door))
