"""First pensions, cuts, shortfalls and deficits: the figures, their wording and their plots."""

import functools
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import reference
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal

import irsdc
from irsdc import Corridor, Pay, Pension, Plan, Policy, SustainableIncrease, plots

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
MARKET, PATHS, YEARS = irsdc.BlackScholes(0.2, 0.0, 0.45), 200, 25
PLAN = Plan(
    generations=4,
    horizon=22,
    contribution=100,
    entry=[0, 100, 200, 300],
    population=irsdc.Population(np.ones((YEARS, 4)), 61, start_year=2030),
    pay=Pay(0.2, 0.03, [1, 1.1, 1.2, 1.5]),
    inflation=0.02,
    pension=Pension(irsdc.LifeTable([0.1, 0.3, 0.5, 1], 65)),
)
ALIVE, GENERATIONS = np.array([1, 0.9, 0.63, 0.315]), np.arange(1, 23)
FINAL_PAY = 100 * 1.5 / 0.2 * np.exp(0.03 * (GENERATIONS - 1))
DESIGNS = [Policy(1, 0.01), Corridor(0.5, 0.8, 1.2, 2), SustainableIncrease(0.5, -0.01, 0.05)]
each_design = pytest.mark.parametrize("design", DESIGNS, ids=lambda d: type(d).__name__)


@functools.cache
def both(design):
    """The fund, and the plain reference's version of it."""
    shocks = np.random.default_rng(1).normal(size=(PATHS, YEARS))
    growth = reference.shock_growth(MARKET, shocks, 1, "lognormal")
    entry = np.tile(PLAN.entry, (PATHS, 1))
    return (
        irsdc.simulate_fund(MARKET, design, plan=PLAN, shocks=shocks, steps_per_year=1),
        reference.pension_fund(MARKET, design, PLAN, entry, growth, 1),
    )


def first_pensions(expected):
    return np.percentile(expected.pensions[~expected.ruined, :, 0], [5, 50, 95], axis=0)


def plot(name, subject, **options):
    return getattr(plots, name)(subject, ax=Figure().add_subplot(), **options)


def words(result):
    return " ".join(result.summary().split())


def test_some_paths_are_ruined():
    assert 0 < both(DESIGNS[0])[1].ruined.mean() < 0.9


@each_design
def test_first_pensions_by_year_of_retirement(design):
    fund, expected = both(design)
    nominal, table = first_pensions(expected), fund.first_pension_table()
    real, rates = nominal / np.exp(0.02 * GENERATIONS), nominal / FINAL_PAY
    assert_allclose(table.to_numpy().T, np.vstack([2030 + GENERATIONS, nominal, real, rates]))
    assert fund.to_frame()[table.columns].equals(table)
    (low, median, high), (poor, usual, rich) = real[:, 4], rates[:, 4]
    opening = words(fund).split("who is better off. ")[-1]
    assert opening.startswith(
        f"Those who retire in 2035 get a median first pension of {median:.2f} a year in today's "
        f"money, and on nine paths in ten from {low:.2f} to {high:.2f}. That is {usual:.0%} of "
        f"their final pay ({poor:.0%} to {rich:.0%})."
    )
    row = f"2035 {low:.2f} {median:.2f} {high:.2f} {nominal[1, 4]:.2f} {poor:.0%} {usual:.0%}"
    assert row in " ".join(fund.summary(all_rows=True).split())
    low, high, median = plot("replacement_rates", fund).lines
    assert_allclose([line.get_ydata() for line in (low, median, high)], 100 * rates)
    assert_array_equal(median.get_xdata(), 2030 + GENERATIONS)


def test_without_a_contribution_rate_the_plot_shows_amounts():
    fund, expected = both(DESIGNS[1])
    fund = irsdc.simulate_fund(fund, plan=replace(PLAN, pay=Pay(None, 0.03, PLAN.pay.scale)))
    ax = plot("replacement_rates", fund)
    assert ax.get_ylabel() == "First pension in today's money"
    real = first_pensions(expected)[1] / np.exp(0.02 * GENERATIONS)
    assert_allclose(ax.lines[-1].get_ydata(), real)
    assert "final pay" not in words(fund)
    with pytest.raises(irsdc.InputError, match="all pensions or all lump sums"):
        plot("replacement_rates", {"a": fund, "b": irsdc.simulate_dc("M1", 0.3, paths=9)})


@each_design
def test_the_fan_of_one_generations_real_pension(design):
    fund, expected = both(design)
    real = expected.pensions[:, 6] / np.exp(0.02 * np.arange(7, 11))
    assert_allclose(fund.real_pensions(7), real)
    levels = np.percentile(real[~expected.ruined], [5, 25, 50, 75, 95], axis=0)
    ax = plot("pension_fan", fund, generation=7)
    assert_allclose(ax.lines[0].get_xydata().T, [[65, 66, 67, 68], levels[2]])
    for band, label, rows in zip(
        ax.collections, ["25–75%", "5–95%"], [[1, 3], [0, 4]], strict=True
    ):
        ages, heights = band.get_paths()[0].vertices.T
        assert band.get_label() == label
        assert_allclose(np.unique(heights[ages == 67]), levels[rows, 2])
    assert ax.get_legend().get_title().get_text() == "retiring in 2037"


def test_a_comparison_gives_the_lone_savers_first_pensions():
    fund, expected = both(DESIGNS[1])
    comparison = irsdc.compare(fund)
    alone = first_pensions(both(Corridor(0.5, 1, 1))[1])
    for name, nominal in (("fund", first_pensions(expected)), ("dc", alone)):
        rates = comparison.first_pension_table(name).filter(like="replacement_rate")
        assert_allclose(rates.T, nominal / FINAL_PAY)
        assert_allclose(comparison.to_frame()[f"{name}_first_pension_p05"], nominal[0])
    low, median, high = alone[:, 4] / np.exp(0.1)
    assert f"pure DC {low:.2f} {median:.2f} {high:.2f}" in words(comparison)
    lines = {line.get_label(): line for line in plot("replacement_rates", comparison).lines}
    assert_allclose(lines["pure DC"].get_ydata(), 100 * alone[1] / FINAL_PAY)


@each_design
def test_years_below_inflation_stand_beside_the_cuts(design):
    fund, expected = both(design)
    risk, behind = irsdc.risk(fund), ~(expected.adjustments > np.exp(0.02) - 1e-11)
    within = behind[:, :20].any(axis=1).mean()
    assert risk.cut_probability.mean() < behind.mean() < 1
    assert_allclose(risk.below_inflation_probability, behind.mean(axis=0))
    assert risk.below_inflation_probability_within(20) == pytest.approx(within)
    assert (
        f"Below inflation pensions rise by less than prices, or fall, in "
        f"{100 * behind.mean():.3g}% of years, and at least once by year 20 on "
        f"{100 * within:.3g}% of paths"
    ) in words(risk)
    assert f"below inflation in {100 * behind.mean():.3g}%" in repr(risk)
    drawn = {line.get_label(): line.get_ydata() / 100 for line in plot("cuts", risk).lines}
    assert_allclose(drawn["chance of a year below inflation"], behind.mean(axis=0))


def test_a_pension_that_just_keeps_up_with_prices_is_not_below_inflation():
    fund = irsdc.simulate_fund(MARKET, Corridor(0, 0.5, 2), plan=PLAN, paths=2, steps_per_year=1)
    assert irsdc.risk(fund).below_inflation_probability_within(20) == 0


def test_in_the_papers_fund_a_loss_of_value_is_not_called_a_cut():
    fund = irsdc.simulate_fund("M2", Policy(0.2, 0.1), plan=Plan(10, 20), paths=200)
    risk, cuts = irsdc.risk(fund), irsdc.compare(fund, cuts=irsdc.CutLimit()).cut_check.probability
    assert risk.cut_probability_within(20) < cuts / 4
    assert risk.below_inflation_probability_within(20) == pytest.approx(cuts)
    losses, rest = words(risk).split("Losses accounts lose value")[1].split(" Cuts ")
    assert "cut" not in losses
    assert f"by year 20 on {100 * cuts:.3g}% of paths" in rest
    assert not [line for line in plot("cuts", risk).lines if "cut" in line.get_label()]


@each_design
def test_cuts_and_shortfalls(design):
    fund, expected = both(design)
    risk, lost = irsdc.risk(fund), 1 - np.nan_to_num(expected.adjustments)
    cut = lost > 0
    so_far = [cut[:, : year + 1].any(axis=1).mean() for year in range(YEARS)]
    depths = np.ma.array(lost, mask=~cut).mean(axis=0)
    table = risk.to_frame()
    assert_allclose(table.cut_probability, cut.mean(axis=0))
    assert_allclose(table.cumulative_cut_probability, so_far)
    assert_allclose(table.cut_depth, depths.filled(0))
    ratios = np.nan_to_num(expected.funding_ratio[:, 1:])
    assert_allclose(table.underfunding_probability, (ratios < 1).mean(axis=0))
    assert (
        f"pensions are cut in {100 * cut.mean():.3g}% of years, and at least once by year 20 on "
        f"{100 * so_far[19]:.3g}% of paths; a cut takes {100 * lost[cut].mean():.3g}% on average, "
        f"and one in 20 takes {100 * np.percentile(lost[cut], 95):.3g}% or more"
    ) in words(risk)
    limited = irsdc.compare(fund, cuts=irsdc.CutLimit(years=3))
    assert risk.cut_probability_within(3) == pytest.approx(limited.cut_check.probability)
    drawn = {line.get_label(): line.get_ydata() / 100 for line in plot("cuts", risk).lines}
    assert_allclose(drawn["chance of a cut in the year"], cut.mean(axis=0))
    assert_allclose(drawn["chance of a cut so far"], so_far)
    assert_allclose(drawn["mean depth of a cut"], depths.filled(np.nan))

    paid = [
        sum(reference.contributions_in(PLAN, i - 4 + k)[k] for k in range(4)) for i in GENERATIONS
    ]
    short = (np.nan_to_num(expected.pensions @ ALIVE) < paid).mean(axis=0)
    assert short.max() > 0.1
    assert_allclose(risk.shortfall_probability, short)


def test_an_empty_start_owes_only_what_was_paid_in():
    for rate, short in ((0.01, 0), (-0.01, 1)):
        cash, plan = irsdc.BlackScholes(0.05, rate, 0.2), replace(PLAN, entry="empty")
        risk = irsdc.risk(irsdc.simulate_fund(cash, SustainableIncrease(0), plan=plan, paths=2))
        assert_array_equal(risk.shortfall_probability, short)
        assert not risk.underfunding_probability.any()


@pytest.mark.parametrize(
    ("design", "left"),
    [
        (Policy(0, 0), 1),
        (Corridor(0, 0, 10), 1),
        (Corridor(0, 1, 1), 0),
        (SustainableIncrease(0), 0),
    ],
)
def test_an_opening_deficit_earns_interest_unless_the_design_removes_it(design, left):
    cash, plan = irsdc.BlackScholes(0.05, 0.04, 0.2), replace(PLAN, initial_funding_ratio=0.9)
    risk = irsdc.risk(irsdc.simulate_fund(cash, design, plan=plan, paths=2))
    assert risk.horizon_deficit == pytest.approx(left * 60 * np.exp((0.04 - 0.02) * YEARS))


def test_the_deficit_left_is_what_the_last_adjustment_leaves():
    fund, expected = both(DESIGNS[1])
    ratio = expected.funding_ratio[:, -1] * np.exp(0.02) / expected.adjustments[:, -1]
    assert irsdc.risk(fund).horizon_deficit_share == pytest.approx(np.maximum(1 - ratio, 0).mean())
    for design in (DESIGNS[2], Corridor(0.5, 1, 1)):
        assert irsdc.risk(both(design)[0]).horizon_deficit == 0


def test_plots_of_the_fund_cover_all_its_years_or_refuse():
    fund, expected = both(DESIGNS[1])
    median = np.median(expected.funding_ratio, axis=0)
    assert_allclose(plot("funding_ratio", fund).lines[-1].get_ydata(), median)
    best = expected.funding_ratio[irsdc.representative_scenarios(fund)[90]]
    assert_allclose(plot("funding_scenarios", fund).lines[0].get_xydata().T, [range(26), best])
    for name in ("accounts", "stock_share", "life_cycle_shares"):
        with pytest.raises(irsdc.InputError, match="only once a year"):
            plot(name, fund)
    with pytest.raises(irsdc.InputError, match="pays a lump sum"):
        plot("pension_fan", irsdc.simulate_fund("M1", DESIGNS[1], paths=9))


def test_a_stored_risk_says_how_to_get_the_measures_that_it_lacks():
    old = irsdc.load(Path(__file__).parents[1] / "stored/format-1/risk.json")
    with pytest.raises(irsdc.InputError, match=r"irsdc\.risk\(result\)"):
        plot("cuts", old)
    with pytest.raises(irsdc.InputError, match=r"irsdc\.risk\(result\)"):
        old.below_inflation_probability_within(1)
    assert irsdc.risk(old).cut_probability_within(1) == old.cut_probability[0]


def test_level_lump_sums_are_saved_once(tmp_path):
    irsdc.save(irsdc.simulate_dc("M1", 0.3, paths=5), tmp_path / "dc.json")
    loaded = irsdc.load(tmp_path / "dc.json")
    assert loaded.first_pensions is loaded.benefits
    assert (tmp_path / "dc.json").read_text().count(json.dumps(loaded.benefits[0, 0])) == 1
