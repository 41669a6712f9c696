"""Whole reports make no claim from survivors or from noise, and give each word one meaning."""

import re

import pytest
from reading import OPENING, Reading, assert_says
from reviews import review
from short_searches import skip_searches

import irsdc
from irsdc import Corridor, Plan, Policy, Solvency
from irsdc._report.sections import SECTIONS

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
SHORT = Plan(10, 20)
RUINOUS, SOUND = Policy(0.4, 0.003), Policy(0.1885, 0.042)


def reviewed(market, policy, tried=SOUND, **options):
    """To save time, each search for a better policy tries only one."""

    with pytest.MonkeyPatch.context() as patch:
        skip_searches(patch, tried)
        quick = {"paths": 200, "steps_per_year": 1, "threads": 1}
        return review({"market": market, "policy": policy} | quick | options)


def column(reading, table, heading):
    return [row[heading] for row in reading.rows[table]]


@pytest.mark.parametrize("order", [1, -1])
def test_a_policy_that_is_often_ruined_is_never_preferred(order):
    policies = dict([("bold", RUINOUS), ("steady", SOUND)][::order])
    found = reviewed("M2", policies, gamma=10)
    bold, steady = (found.appraisals[name].tried["none"] for name in ("bold", "steady"))
    assert bold.welfare > steady.welfare, "its survivors must flatter it"
    page, ruin = Reading(found, *SECTIONS), f"{bold.conclusion.ruin.ours:.0%}"
    assert page.headline.startswith("“bold” runs out of money too often")
    assert re.search(r"<dt>(.*?)</dt>", page.html)[1] == "How safe is the fund?"
    assert_says(
        page,
        f"No gain is claimed, since “bold” runs out of money in {ruin} of futures.",
        "“steady” comes out best of these policies for all generations together, once safety "
        "is put first",
        but_not=["“bold” is better", "“bold” comes out best", "“bold” does.", "“steady” is worse"],
    )
    assert column(page, "key-figures", "bold")[:3] == [ruin, "–", "–"]
    assert column(page, "key-figures", "steady")[1].startswith("+")
    gains = [panel for title, panel in page.panels.items() if re.match("Gain (over|by)", title)]
    assert [series.label for panel in gains for series in panel.series] == ["steady"] * 3
    table = "sensitivity" if order == 1 else "sensitivity-2"
    for heading in ("Gain of all together", "Gain of the worst off", "Gain from the best policy"):
        assert set(column(page, table, heading)) == {"–"}
    assert page.data[table].overall_gain_percent.isna().all()
    suffix = "" if order == 1 else "-2"
    for heading in (
        "Effect on all together",
        "Effect on the hardest hit",
        "Gain over saving alone",
    ):
        assert column(page, f"if-wrong{suffix}", heading)[1:] == ["–"]
    assert list(page.rows[f"by-age{suffix}"][0]) == ["Member", "Gain at market value"]


def test_of_two_policies_that_are_often_ruined_neither_is_best():
    page = Reading(reviewed("M2", {"a": RUINOUS, "b": Policy(0.5, 0)}, gamma=10), *SECTIONS)
    assert page.headline == "Both “a” and “b” run out of money too often to be compared."
    assert_says(
        page, "No policy can be called the best", but_not=["out best", "Gain over saving alone:"]
    )


def test_a_lone_policy_that_is_often_ruined_is_given_no_gain_and_is_not_fair():
    rules = {"fairness": irsdc.Fairness(0), "no_borrowing": True, "solvency": Solvency(0, 0.9)}
    found = reviewed("M2", Policy(0.5, 0), tried=Policy(0.6, 0), gamma=10, **rules)
    page, ruin = Reading(found, *SECTIONS), found.appraisals[""].comparison.welfare.ruin_probability
    assert_says(
        page,
        f"In that time the fund runs out of money in {ruin:.0%} of futures, so the rule is not met",
        "less with age Result no gain is claimed",
        "No answer is given, since the fund or saving alone fails too often in a newcomer's time",
        "Ruin is the finding here",
        but_not=[
            "gain up to",
            "Gain of all generations",
            "Gain over saving alone:",
            "stock runs from",
            "overall.",
            "Effect of being wrong",
        ],
    )
    assert set(column(page, "sensitivity", "Best share of stock")) == {
        "not known: the one found fails in the long run"
    }
    assert_says(page, "The best share is “not known” where a search ended at a policy that runs")


def test_a_search_that_ends_at_a_policy_that_fails_later_has_not_found_the_best():
    options = {"plan": SHORT, "solvency": Solvency(0, 0.2)}
    found = reviewed("M2", Policy(0.1, 0.5), tried=Policy(0.1, 0), **options)
    assert not irsdc.simulate_fund(found.appraisals[""].comparison, Policy(0.1, 0)).ruined.any()
    page = Reading(found, "sensitivity")
    assert set(column(page, "sensitivity", "Gain from the best policy")) == {"–"}
    assert "best_pi" not in page.data["sensitivity"]
    held = {"fixed": {"theta": 0}, "bounds": {"pi": (0.1, 0.2)}, "evaluations": 3}
    searched = Reading(reviewed("M2", None, **options, **held), *OPENING)
    assert_says(searched, "at which the search ended", but_not=["best policy", "found it best"])


@pytest.mark.parametrize("sampling", ["random", "sobol"])
def test_pure_dc_has_no_winner_or_loser_at_market_value(sampling):
    found = reviewed("M2", Corridor(0.5, 1, 1), plan=SHORT, paths=1024, sampling=sampling)
    page = Reading(found, "opening", "long_run")
    assert_says(page, "Nobody clearly gains or pays", but_not=["would buy outside the fund"])
    assert column(page, "market-values", "Result") == [
        "none clearly gains",
        "none clearly pays",
        "no clear gain or loss",
    ]
    for members in ("today's members", "later members"):
        (series,) = page.panels[f"At market value: {members}"].series
        assert (series.edges[0] < 0).all()
        assert (series.edges[1] > 0).all()


def test_noise_picks_neither_a_worst_generation_nor_a_best_policy():
    """With one generation, each is the life cycle itself but for a trifle."""
    policies = {"a": Corridor(0.5, 1, 1), "b": Corridor(0.5001, 1, 1)}
    page = Reading(reviewed("M1", policies, plan=Plan(1, 60), gamma=4), "opening")
    assert page.headline == "There is no clear difference between “b” and “a”."
    assert_says(page, "No policy can be called the best", but_not=["lose up to", "gain up to"])
    alone = Reading(reviewed("M1", policies["a"], plan=Plan(1, 60), gamma=4), "key_figures")
    assert_says(alone, "aged 25 today or yet to join")


def test_a_cut_is_the_same_event_for_the_limit_and_for_every_design():
    policies, rule = {"paper": Policy(0.2, 0.1), "band": Corridor(0.2, 0.9, 1.1)}, irsdc.CutLimit()
    found = reviewed("M2", policies, plan=SHORT, cuts=rule)
    page = Reading(found, "key_figures", "cuts")
    (tile,) = (row for row in page.rows["key-figures"] if "a cut" in row[""])
    for name, one in found.appraisals.items():
        limited = f"{one.comparison.cut_check.probability:.0%}"
        assert tile[name] == page.rows["risks"][0][name] == limited
        assert f"The chance is {limited}, so" in page.text

    alone = reviewed("M2", policies["paper"], plan=SHORT)
    accounts = irsdc.risk(alone.appraisals[""].comparison)
    losses = accounts.cut_probability_within(20)
    assert alone.appraisals[""].accounts == pytest.approx((accounts.cut_probability.mean(), losses))
    assert f"{losses:.0%}" != tile["paper"]
    assert_says(
        Reading(alone, "key_figures"),
        f"Chance of a cut {tile['paper']} promised lump sums lowered",
        f"Chance that accounts lose value {losses:.0%}",
    )


def test_years_below_inflation_stand_beside_the_cuts():
    plan = Plan(10, 20, inflation=0.03, pension=irsdc.Pension(irsdc.LifeTable([0, 1], 35)))
    found = reviewed("M2", Policy(0.2, 0.05), plan=plan, cuts=irsdc.CutLimit(0.5, 5))
    factors = irsdc.simulate_fund(found.appraisals[""].comparison).adjustments
    page, behind = Reading(found, *OPENING, "cuts", "appendix"), factors < 1.0304545339
    assert (factors < 1).mean() < 0.01 < 0.3 < behind.mean()
    within = f"{behind[:, :20].any(axis=1).mean():.0%}"
    assert_says(
        page,
        f"fall behind prices in at least one of those years is {within}.",
        f"Chance of a year below inflation {within} pensions rise by less than prices",
        f"below inflation in the first 20 years Result {within}",
        f"Years below inflation Result {behind.mean():.0%}",
        f"below inflation in that time is {behind[:, :5].any(axis=1).mean():.0%}",
    )
    (series,) = page.panels["Chance of a year below inflation"].series
    assert series.y == pytest.approx(100 * behind.mean(axis=0)[:20])
    assert "below inflation" in page.rows["risks-by-year"]


@pytest.mark.filterwarnings("ignore:.*funding.ratio")
def test_an_empty_scheme_has_no_opening_surplus_or_funding_ratio():
    plan = Plan(10, 20, initial_funding_ratio=1.2, entry="empty")
    page = Reading(reviewed("M2", SOUND, plan=plan), *SECTIONS)
    assert_says(page, "starts with nothing", but_not=["a surplus of", "% funded", "ratio 1.2"])
    (series,) = page.panels["Funding ratio"].series
    assert str(series.y[0]) == "nan"


def test_gains_up_to_the_horizon_come_with_the_ruin_that_follows():
    rules = {"gamma": 10, "fairness": irsdc.Fairness(0.05), "plan": irsdc.Plan(horizon=40)}
    found = reviewed("M2", Policy(0.12, 0.001), **rules)
    assert found.appraisals[""].fails
    assert not found.appraisals[""].comparison.welfare.ruin_probability
    assert_says(
        Reading(found, "who_pays", "long_run"),
        "But the rule does not protect later generations",
        "but the fund too often runs out of money after that",
    )
