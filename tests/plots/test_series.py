"""Every plotted series and band is the figure that its label names, at the right place."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import irsdc
from irsdc import Plan, Policy, plots

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
SMALL = {"plan": Plan(5, 8), "paths": 101, "steps_per_year": 2}
CORRIDOR = irsdc.Corridor(0.3, 0.95, 1.1)
NO_PREMIUM, IN_CASH = irsdc.BlackScholes(0.03, 0.03, 0.2), Policy(0, 0.1)
GENERATIONS, LEVELS = np.arange(1, 9), (0.05, 0.5, 0.95)


def plot(name, subject, **options):
    return getattr(plots, name)(subject, ax=Figure().add_subplot(), **options)


def artist(ax, label):
    (found,) = (child for child in ax.get_children() if child.get_label() == label)
    return found


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def assert_line(ax, label, x, y):
    assert_allclose(artist(ax, label).get_data(), [x, y], atol=1e-12)


def assert_band(band, x, low, high):
    corners = band.get_paths()[0].vertices
    edges = [np.sort(corners[corners[:, 0] == at, 1])[[0, -1]] for at in x]
    assert_allclose(np.transpose(edges), [low, high], atol=1e-12)


def assert_estimates(ax, label, x, values, errors, band=0):
    assert_line(ax, label, x, values)
    assert_band(ax.collections[band], x, values - 2 * errors, values + 2 * errors)


@pytest.fixture(scope="module")
def fund():
    """Some of its paths are ruined, and no plot may count those."""
    fund = irsdc.simulate_fund(irsdc.BlackScholes(0.3, 0.01, 0.5), Policy(0.7, 0.05, 0.1), **SMALL)
    assert 0 < fund.ruined.mean() < 0.5
    return fund


@pytest.fixture(scope="module")
def comparison(fund):
    return irsdc.compare(fund)


@pytest.fixture(scope="module")
def pensions():
    pay, pension = irsdc.Pay(0.2, 0.02), irsdc.Pension()
    plan = Plan(5, 8, entry_age=60, pay=pay, inflation=0.02, pension=pension)
    return irsdc.simulate_fund("M2", CORRIDOR, plan=plan, paths=101)


def test_the_funding_ratios_bands(fund):
    ratios, years = fund.funding_ratio[~fund.ruined], np.arange(9)
    low, median, high = np.quantile(ratios, LEVELS, axis=0)
    ax = plot("funding_ratio", fund)
    assert_line(ax, "fund", years, median)
    assert_band(ax.collections[0], years, low, high)
    assert_allclose([edge.get_ydata() for edge in ax.lines[1:3]], [low, high])
    ax, mean, spread = plot("funding_ratio", fund, band="deviation"), ratios.mean(0), ratios.std(0)
    assert_line(ax, "fund", years, mean)
    assert_band(ax.collections[0], years, mean - spread, mean + spread)


def test_the_stock_share_is_stock_and_not_cash(fund):
    ax = plot("stock_share", irsdc.simulate_fund("M2", Policy(0.3, 0.1), **SMALL))
    assert_line(ax, "fund", np.arange(16) / 2, [0.3] * 16)
    assert_allclose(artist(ax, "π, the share when fully funded").get_ydata(), 0.3)
    shares = irsdc.monthly_paths(fund, paths=np.flatnonzero(~fund.ruined)).stock_share
    mean, spread = shares.mean(axis=0), shares.std(axis=0)
    band = plot("stock_share", fund).collections[0]
    assert_band(band, np.arange(16) / 2, mean - spread, mean + spread)


def test_each_scenario_is_the_path_at_its_percentile(fund, pensions):
    ratios, shares = plot("funding_scenarios", fund), plot("stock_share", fund, scenarios=True)
    yearly, ranked = plot("funding_scenarios", pensions), pensions.path_equivalents.argsort()
    for level, row in irsdc.representative_scenarios(fund).items():
        traced, label = irsdc.monthly_paths(fund, paths=[row]), f"{level:g}th"
        assert_line(ratios, label, np.arange(17) / 2, traced.funding_ratio[0])
        assert_line(shares, label, np.arange(16) / 2, traced.stock_share[0])
        path = pensions.funding_ratio[ranked[int(level)]]
        assert_line(yearly, label, np.arange(len(path)), path)


def test_accounts_end_in_each_plans_benefit(fund):
    row = irsdc.representative_scenarios(fund)[50]
    ax = plot("accounts", fund)
    assert ax.get_ylabel() == "Account of generation 6"
    savers = {
        "pure DC": irsdc.simulate_dc(fund, 0.7),
        "life cycle": irsdc.simulate_life_cycle(fund),
    }
    for label, outcome in ({"fund": fund} | savers).items():
        assert_allclose(artist(ax, label).get_xydata()[-1], [6, outcome.benefits[row, 5]])


def test_the_life_cycles_share_falls_to_mertons(fund):
    ax = plot("life_cycle_shares", fund, path=3, generation=7)
    times, shares = artist(ax, "life cycle").get_data()
    assert times[0] == 2
    assert shares[0] > 3 * shares[-1]
    assert_allclose(shares[-1], 0.29 / (3 * 0.5**2))
    assert ax.get_legend().get_title().get_text() == "above 1 the saver borrows"


def test_the_population_by_calendar_year():
    ax = plot("population", irsdc.Population([[1, 2, 9], [4, 5, 6]], 30, 2030))
    assert_line(ax, "entrants, aged 30", [2030, 2031], [1, 4])
    assert_line(ax, "about to retire, aged 32", [2030, 2031], [9, 6])
    assert_line(ax, "average working cohort", [2030, 2031], [4, 5])


def test_the_histogram_counts_one_generations_survivors(fund):
    saver = irsdc.simulate_dc(fund, 0.2)
    for options, generation in (({}, 6), ({"generation": 2}, 2)):
        ax = plot("benefit_histogram", [fund, saver], **options)
        for label, outcome in (("fund", fund), ("pure DC", saver)):
            shares, edges, _ = artist(ax, label).get_data()
            sample = outcome.benefits[~outcome.ruined, generation - 1]
            assert_allclose(shares.cumsum(), [100 * np.mean(sample < edge) for edge in edges[1:]])
            assert shares.sum() > 98
            assert 0.3 * sample.min() < edges[0] < sample.min()


@pytest.mark.parametrize(("ratio", "sign"), [(1.3, 1), (0.8, -1)])
def test_an_opening_surplus_plots_above_zero_and_a_deficit_below(ratio, sign):
    plan = Plan(5, 8, initial_funding_ratio=ratio)
    fund = irsdc.simulate_fund(NO_PREMIUM, IN_CASH, plan=plan, paths=8)
    curves = [
        artist(plot("gains", irsdc.compare(fund)), "fund against pure DC"),
        artist(plot("long_run", irsdc.long_run(fund, years=12)), "fund against life cycle"),
        artist(plot("transfers", irsdc.transfers(fund)), "each generation"),
    ]
    for curve in curves:
        assert set(np.sign(curve.get_ydata())) == {sign}


def test_gains_and_certainty_equivalents_by_generation(comparison):
    values, errors = comparison.certainty_equivalents, comparison.standard_errors
    ax = plot("certainty_equivalents", comparison)
    labels = {"fund": "fund", "dc": "pure DC", "life_cycle": "life cycle"}
    for band, (name, label) in enumerate(labels.items()):
        assert_estimates(ax, label, GENERATIONS, values[name], errors[name], band)
    ax = plot("gains", comparison, generations=[7, 2], plans=["life_cycle"])
    assert legend(ax) == ["fund against life cycle"]
    gains = 100 * (values["fund"] / values["life_cycle"] - 1)[[1, 6]]
    assert_estimates(ax, *legend(ax), [2, 7], gains, comparison.gain_errors["life_cycle"][[1, 6]])


def test_the_long_run_shades_only_those_past_the_horizon(fund):
    later = irsdc.long_run(fund, years=12, against="dc")
    ax = plot("long_run", later)
    assert_estimates(ax, "fund against pure DC", np.arange(1, 13), later.gains, later.gain_errors)
    assert_allclose(artist(ax, "past the horizon").get_bbox().intervalx, [8.5, 12])
    assert "past the horizon" not in legend(plot("long_run", irsdc.long_run(fund, years=8)))


def test_transfers_put_the_remaining_members_after_the_last_generation(fund):
    value = replace(irsdc.transfers(fund), remaining_percent=-20.0, remaining_percent_error=1.5)
    ax = plot("transfers", value)
    errors = value.net_percent_errors
    assert_estimates(ax, "each generation", GENERATIONS, value.net_percent, errors)
    point, _, (bar,) = ax.containers[0]
    assert point.get_xdata()[0] > 9
    assert point.get_ydata()[0] == -20
    assert bar.get_segments()[0][:, 1].tolist() == [-23, -17]


def test_a_newcomers_gain_crosses_zero_at_the_threshold(fund):
    door = irsdc.entry_threshold(fund, Policy(0.2, 0.3), "dc")
    ax = plot("entry_threshold", door)
    ratios, gains = artist(ax, "fund against pure DC").get_data()
    threshold, _ = artist(ax, f"threshold, {door.funding_ratio:.2f}").get_xdata()
    assert threshold == door.funding_ratio
    assert 0.2 < ratios[0] < threshold < ratios[-1] < 5
    assert (np.sign(gains) == np.sign(ratios - threshold)).all()
    errors = door.to_frame().gain_error[ratios].to_numpy()
    assert_estimates(ax, "fund against pure DC", ratios, gains, errors)
    assert ax.get_ylabel() == "Newcomer's gain (%)"
    far = artist(plot("entry_threshold", replace(door, funding_ratio=4.0)), "fund against pure DC")
    assert far.get_xdata()[0] < 4 < far.get_xdata()[-1]
    door = replace(door, funding_ratio=None)
    assert legend(plot("entry_threshold", door)) == ["fund against pure DC"]


def test_the_pension_fan_is_in_todays_money_by_age(pensions):
    for options, generation in (({}, 6), ({"generation": 2}, 2)):
        ax, paid = plot("pension_fan", pensions, **options), pensions.real_pensions(generation)
        ages = 65 + np.arange(paid.shape[1])
        assert_line(ax, "median", ages, np.median(paid, axis=0))
        assert_band(artist(ax, "25–75%"), ages, *np.quantile(paid, [0.25, 0.75], axis=0))
        assert_band(artist(ax, "5–95%"), ages, *np.quantile(paid, [0.05, 0.95], axis=0))


def test_first_pensions_are_a_share_of_pay_only_where_pay_is_known(pensions, fund, comparison):
    ax, table = plot("replacement_rates", pensions), pensions.first_pension_table()
    assert ax.get_ylabel() == "First pension (% of final pay)"
    assert_line(ax, "fund", GENERATIONS, 100 * table.replacement_rate_p50)
    edges = 100 * table.replacement_rate_p05, 100 * table.replacement_rate_p95
    assert_band(ax.collections[0], GENERATIONS, *edges)
    ax, saver = plot("replacement_rates", comparison), irsdc.simulate_dc(fund, 0.7)
    assert ax.get_ylabel() == "Lump sum in today's money"
    assert_line(ax, "fund", GENERATIONS, np.median(fund.benefits[~fund.ruined], axis=0))
    for axes in (ax, plot("replacement_rates", saver)):
        assert_line(axes, "pure DC", GENERATIONS, np.median(saver.benefits, axis=0))


def test_first_pensions_of_several_plans_share_what_all_of_them_have(fund):
    with_pay = irsdc.simulate_fund(fund, plan=Plan(5, 8, pay=irsdc.Pay(0.2)))
    ax = plot("replacement_rates", {"with pay": with_pay, "without": fund})
    assert ax.get_ylabel() == "Lump sum in today's money"
    plan = Plan(5, 8, initial_funding_ratio=0.01, entry=np.full(5, 1e3))
    ruined = irsdc.simulate_fund(fund, Policy(0, 0), plan=plan)
    assert legend(plot("replacement_rates", {"ruined": ruined, "sound": fund})) == ["sound"]
    for name in ("replacement_rates", "funding_ratio"):
        with pytest.raises(irsdc.InputError, match="every one is ruined"):
            plot(name, ruined)


def test_cuts_by_year(pensions):
    ax, factors = plot("cuts", irsdc.risk(pensions)), pensions.adjustments
    cut, years = factors < 1, np.arange(1, factors.shape[1] + 1)
    assert_line(ax, "chance of a cut in the year", years, 100 * cut.mean(axis=0))
    assert_line(ax, "chance of a cut so far", years, 100 * (cut.cumsum(axis=1) > 0).mean(axis=0))
    depths = np.ma.array(1 - factors, mask=~cut).mean(axis=0).filled(np.nan)
    assert_line(ax, "mean depth of a cut", years, 100 * depths)


@pytest.fixture(scope="module")
def frontier():
    return irsdc.frontier("M2", floors=[0, 0.8, 3], evaluations=5, **SMALL)


def test_the_frontier_shows_each_floors_policy_or_that_it_has_none(frontier):
    ax = plot("frontier", frontier)
    assert ax.get_xlabel() == "Floor that at most 1% of paths may touch"
    _, _, (bars,) = ax.containers[0]
    for floor, best, bar, note in zip(
        (0, 0.8), frontier.optima, bars.get_segments(), ax.texts, strict=False
    ):
        value, width = best.welfare.equivalent_benefit, 2 * best.welfare.standard_error
        assert_allclose(bar, [[floor, value - width], [floor, value + width]])
        assert note.xy == (floor, value)
        assert note.get_text().startswith(f"pi {best.policy.pi:.4g}\n")
        assert note.get_text().endswith(f"ruin {100 * best.welfare.ruin_probability:.3g}%")
    assert len(ax.texts) == 2
    assert "best policy found, ± 2 standard errors" in legend(ax)
    assert artist(ax, "no policy found at 3").get_xdata() == [3, 3]


def test_the_search_shows_what_was_tried_over_welfare_and_insolvency(frontier):
    best = frontier.optima[1]
    best = replace(best, policy=Policy(0.25, 0.75), bounds=best.bounds | {"theta": (0, 0.9)})
    unseen = replace(best.validation, equivalent_benefit=1e3)
    ax = plot("search", replace(best, validation=unseen), resolution=9)
    assert (ax.get_xlim(), ax.get_ylim()) == (best.bounds["pi"], best.bounds["theta"])
    assert_allclose(artist(ax, "best found").get_offsets(), [[best.policy.pi, best.policy.theta]])
    for stage, label in (("design", "initial design"), ("polish", "polish")):
        tried = [(e.policy.pi, e.policy.theta) for e in best.history if e.stage == stage]
        assert_allclose(artist(ax, label).get_offsets(), tried)
    shades, hatching = ax.collections[:2]
    assert "insolvent" in legend(ax)
    assert hatching.get_paths()[0].contains_point((0.95, 0.5))
    assert not hatching.get_paths()[0].contains_point((0.02, 0.5))
    in_cash = irsdc.Objective(best)(Policy(0.001, 0.5)).equivalent_benefit
    loss = 100 * (1 - in_cash / best.welfare.equivalent_benefit)
    shade = np.searchsorted(shades.levels, loss) - 1
    assert shade > 0
    assert shades.get_paths()[shade].contains_point((0.001, 0.5))
    assert ax.figure.axes[1].get_ylabel() == "Welfare below the solvent peak (%)"


def test_a_search_under_other_rules_does_not_call_the_hatching_insolvent(frontier):
    best = replace(frontier.optima[1], cuts=irsdc.CutLimit(0.5, 5))
    assert "ruled out" in legend(plot("search", best, resolution=3))
    with pytest.raises(irsdc.InputError, match="not pi alone"):
        plot("search", replace(best, bounds=best.bounds | {"theta": (1, 1)}))


def test_plans_of_different_horizons_are_drawn_as_far_as_both_reach(fund, comparison):
    longer = irsdc.simulate_fund(fund, plan=Plan(5, 10))
    ax = plot("certainty_equivalents", {"longer": irsdc.compare(longer), "shorter": comparison})
    assert artist(ax, "longer").get_xdata().tolist() == GENERATIONS.tolist()
    plan = Plan(5, 8, initial_funding_ratio=0.01, entry=np.full(5, 1e3))
    ruined = irsdc.simulate_fund(fund, Policy(0, 0), plan=plan)
    for outcomes, options, refusal in (
        ([longer, fund], {"generation": 9}, "from 1 to 8"),
        ([fund, ruined], {}, "a path that survives"),
        ([fund, comparison], {}, "must be a FundResult or a SaverResult"),
    ):
        with pytest.raises(irsdc.InputError, match=refusal):
            plot("benefit_histogram", outcomes, **options)
