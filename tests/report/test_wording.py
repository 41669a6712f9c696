"""Findings are given figures that all differ, and the report must quote each the right way up."""

from dataclasses import is_dataclass, replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from reading import OPENING, Reading, assert_says, phrase
from reviews import conclude, review
from short_searches import skip_searches

import irsdc
from irsdc import CutCheck, CutLimit, Fairness, FairnessCheck, Plan, Policy, Solvency
from irsdc._io.notes import NOTES
from irsdc._report import groups, terms
from irsdc._report.appraisal import AccountLosses
from irsdc._report.charts import Panel, Series, draw
from irsdc._report.prospects import Prospects
from irsdc._report.sensitivity import Best
from irsdc._simulation.solvency import Judgement

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
PLAN = Plan(4, 6, 100, entry="risk-free", entry_age=61)
SETTING = irsdc.Setting("M2", gamma=1, beta=1, plan=PLAN)
WIN, LOSE, SPLIT = [3, 4, 5, 6, 7, 8], [-3, -4, -9, -6, -7, -8], [20, 30, 0.5, -4, -6, 0]


def gains(percent, ruin=0.0):
    return conclude(SETTING, 100.0 + np.array(percent), np.full(6, 100.0), np.ones(6), ruin)


def lead(found):
    return Reading(found, "opening")


def how_sure(found):
    (one,) = found.appraisals.values()
    return phrase(found, "phrases", "how_sure", one)


def in_words(found, policy):
    return phrase(found, "policy", "in_words", policy)


@pytest.fixture(scope="module")
def simulated():
    with pytest.MonkeyPatch.context() as patch:
        skip_searches(patch)
        options = {"plan": PLAN, "paths": 40, "steps_per_year": 1}
        return review({"market": "M2", "policy": Policy(0.3, 0.2), **options})


@pytest.fixture(scope="module")
def one(simulated):
    """A policy under which all gain, whatever is assumed, and of which nothing need be warned."""
    (one,) = simulated.appraisals.values()
    safe = Judgement(Solvency(), 0.0, 1000)
    case = {"conclusion": gains(WIN), "welfare": 400.0, "solvency": safe, "best": None}
    steady = replace(one.later.welfare, effective_paths=40.0, ruin_probability=0.0)
    return one._replace(
        comparison=replace(one.comparison, setting=replace(one.comparison.setting, paths=1000)),
        later=replace(one.later, unreliable=(), welfare=steady),
        conclusion=gains(WIN),
        transfers=replace(one.transfers, net_percent=np.zeros(6), remaining_percent=0.0),
        cases={change: old._replace(**case) for change, old in one.cases.items()},
    )


@pytest.fixture
def page(simulated, one):
    """A function that gives the findings with some changed: whole, or in some of their fields."""

    def changed(plan=PLAN, **changes):
        for name, value in changes.items():
            if isinstance(value, dict) and is_dataclass(getattr(one, name)):
                changes[name] = replace(getattr(one, name), **value)
        setting = replace(simulated.setting, plan=plan)
        return simulated._replace(setting=setting, appraisals={"": one._replace(**changes)})

    return changed


def under(one, **changes):
    """The cases, with fields changed in those that are named, as in mu_lower={...}."""
    return {k: v._replace(**changes.get(k.replace(" ", "_"), {})) for k, v in one.cases.items()}


@pytest.mark.parametrize(
    ("percent", "ruin", "phrases"),
    [
        (
            WIN,
            0,
            [
                "Sharing risk pays here, and no generation clearly loses.",
                "All of today's members gain up to 6.0% ± 2.0%.",
                "All who join later gain up to 8.0% ± 2.0%.",
                "pays? No generation clearly loses. How",
                "comes out the same. good",
            ],
        ),
        (
            LOSE,
            0,
            [
                "does not pay here.",
                "Who gains? No generation clearly gains.",
                "All of today's members lose up to 9.0% ± 2.0%.",
                "All who join later lose up to 8.0% ± 2.0%.",
                ". bad",
            ],
        ),
        (
            SPLIT,
            0,
            [
                "pays on balance, but some generations lose.",
                "gains? Members aged 63 to 64 (50% of today's members) gain up to 30% ± 2.0%. Who",
                "pays? Members aged 61 (25% of today's members) lose up to 4.0% ± 2.0%.",
                "Those who join in year 1 lose up to 6.0% ± 2.0%.",
                ". mixed",
            ],
        ),
        (
            [5, 0, 0, 0, 0, -5],
            0,
            [
                "no clear gain overall.",
                "Members aged 64 (25% of today's members) gain up to 5.0% ± 2.0%.",
                "pays? Those who join in year 2 lose up to 5.0% ± 2.0%.",
            ],
        ),
        ([9, 0, 0, 0, 0, -1], 0, ["helps some generations, with no clear gain overall."]),
        ([-9, 0, 0, 0, 0, 1], 0, ["costs some generations, with no clear gain overall."]),
        (
            WIN,
            0.004,
            ["money in 0.4% of futures, which the gains on this page leave out", ". good"],
        ),
        (LOSE, 0.02, ["Even in the futures in which the money lasts, all who join later lose"]),
        (
            WIN,
            0.02,
            [
                "too often to say",
                "No gain is claimed, since the fund runs out of money in 2.0% of futures.",
                ". bad",
            ],
        ),
    ],
)
def test_the_lead_says_who_gains_and_who_loses(page, one, percent, ruin, phrases):
    top = lead(page(conclusion=gains(percent, ruin)))
    assert_says([top, top.tone], *phrases, "lower but surer lump sum", but_not=["breaks"])


def test_the_same_loss_is_never_a_yes_however_noisy(page, one):
    percent = np.array([30, 30, 30, 30, 30, -0.5])
    for error, words in ((0.1, "some generations lose."), (1, "some generations may lose.")):
        found = conclude(SETTING, 100 + percent, np.full(6, 100.0), np.full(6, error), 0)
        cases = under(one, none={"conclusion": found})
        both = page(conclusion=found, cases=cases)
        assert lead(both).headline == f"Sharing risk pays on balance, but {words}"
        row, *_ = Reading(both, "sensitivity").rows["sensitivity"]
        assert row["Better than saving alone?"] == "On balance"
    assert_says(
        lead(both),
        "a loss is not ruled out: the smallest gain of any is −0.5% ± 2.0%.",
    )


def test_a_benchmark_that_is_often_ruined_leaves_no_gain(page, one):
    found = conclude(SETTING, 100.0 + np.array(WIN), np.full(6, 100.0), np.ones(6), 0, 0.03)
    whole = Reading(page(conclusion=found), *OPENING, "who_pays")
    assert whole.headline == "Saving alone ends in debt too often to say whether sharing risk pays."
    assert_says(
        whole,
        "No gain is claimed, since saving alone ends in debt in 3.0% of futures.",
        but_not=["gain up to", "Gain of all", "Gain over", "Who pays?"],
    )


def test_the_opening_on_several_policies_gives_each_ones_cost_and_doubts(page, one):
    new = one._replace(
        conclusion=gains(SPLIT),
        cases={
            change: case._replace(conclusion=gains(LOSE if change == "mu lower" else SPLIT))
            for change, case in one.cases.items()
        },
    )
    payments = np.outer([1, 2, 3], np.arange(101.0, 107))
    old, new = (
        policy._replace(
            prospects={"fund": Prospects(times * payments, None)},
            risks=replace(one.risks, cumulative_cut_probability=np.full(6, times / 10)),
        )
        for policy, times in ((one, 1), (new, 4))
    )
    found = page()._replace(appraisals={"old": old, "new": new}, changes={"new": gains(WIN)})
    assert_says(
        lead(found),
        "the lump sum goes from 210 to 840 in a middling future, and from 105 to 420 in a bad one",
        "are cut within 6 years goes from 10% to 40%.",
        "Who gains by the change? All of today's members gain up to 6.0% ± 2.0%.",
        "change is worth +5.5% ± 2.0%. Who pays for it? No generation clearly loses.",
        "“old”: Yes. No generation clearly loses.",
        "“new”: Yes, on balance. Members aged 61 (25%",
        "Saving alone is better in 1 of those cases.",
    )


def test_the_key_figures(page, one):
    check = irsdc.SolvencyCheck(Solvency(0.8, 0.1), 0.03, True)
    found = page(
        conclusion=gains([21, 21, 21, -19, 0, 0]),
        comparison={"solvency_check": check},
        risks={"cumulative_cut_probability": np.arange(1, 7) / 10},
        prospects={"fund": Prospects(np.outer([1, 2, 3], np.arange(101.0, 107)), None)},
    )
    overall = 100 * ((1.21**3 * 0.81) ** (1 / 6) - 1)
    assert_says(
        Reading(found, *OPENING),
        f"Gain of all generations together +{overall:.1f}% ± 2.0% against saving alone, with "
        "earlier ones counting for more Gain of the worst-off generation over saving alone "
        "−19% ± 2.0% aged 61 today",
        "Middling lump sum 210 for someone who joins in year 1, in today's money, for 400 paid in",
        "Held in stock 30% the rest is held in cash Chance of a cut 60% promised lump sums lowered",
        "Chance of sinking to 80% funded 3.0%",
        "The chance that promised lump sums are cut within 6 years is 60%.",
        "In 3.0% of futures it sinks to 80% of what it owes within 6 years. The safety "
        "rule allows a chance of 10%, and is met.",
    )
    assert_says(
        Reading(page(), *OPENING),
        "We saw no future in which the fund runs out of money within 6 years. The safety rule "
        "allows none",
        "Chance of running out of money 0%",
        but_not=["In the long run"],
    )


UNFAIR = FairnessCheck(Fairness(0.01), 0.03, 0.002, 4, "not met")


def test_a_broken_rule_is_named_in_the_headline(page):
    for check, name in (
        ({"solvency_check": irsdc.SolvencyCheck(Solvency(0.8, 0.1), 0.3, False)}, "safety rule"),
        ({"fairness_check": UNFAIR}, "fairness rule"),
        ({"cut_check": CutCheck(CutLimit(0.1, 5), 0.2, 1000)}, "limit on cuts"),
    ):
        top = lead(page(comparison=check))
        assert top.headline.endswith(f"The policy breaks the {name}.")
        assert top.tone == "bad"
    kept = {"fairness_check": replace(UNFAIR, worst_loss=-0.02, verdict="met")}
    assert lead(page(comparison=kept)).tone == "good"
    assert_says(
        Reading(page(comparison=kept), "who_pays"), "The worst off gain 2.0%, so the rule is met"
    )
    assert_says(
        Reading(page(comparison={"fairness_check": UNFAIR}), "who_pays"),
        "lose more than 1% against saving alone. The worst off lose 3.0%, so the rule is not met",
    )


def test_each_caution_comes_only_with_its_cause(page, one):
    def cautions(found):
        return Reading(found, "cautions").items

    assert cautions(page()) == []
    rough = replace(one.later.welfare, effective_paths=2.0)
    for found, words in (
        (
            page(replace(PLAN, initial_funding_ratio=1.2)),
            "surplus of 20% of what it owes. Those who save alone have no such surplus, so it "
            "flatters the fund in every gain",
        ),
        (
            page(replace(PLAN, initial_funding_ratio=0.9)),
            "a deficit of 10% of what it owes. Those who save alone have no such deficit, so it "
            "counts against",
        ),
        (page(later={"unreliable": ("fund",)}), "decide some generations' gains"),
        (page(later={"welfare": rough}), "A handful of very bad futures"),
        (
            page(later={"benchmark_ruin_probability": 0.04}),
            "debt in 4.0% of futures. They are left out of its figures, which flatters it",
        ),
        (page(later={"years": 9}), "reach only to those who retire in year 9"),
    ):
        (caution,) = cautions(found)
        assert words in caution


def test_who_pays_at_market_value(page):
    value = {
        "net_percent": np.array([12, -7, -3, -0.9, 1, 2]),
        "percent_margins": np.append(np.ones(6), 2),
        "remaining_percent": -30.0,
    }
    assert_says(
        lead(page(transfers=value)),
        "would buy outside the fund: members aged 62 to 63 (by up to 7.0% ± 1.0%) and "
        "those who retire after year 6 (by 30% ± 2.0%).",
    )
    assert_says(lead(page(transfers=value | {"remaining_percent": 30.0})), "± 1.0%). They may")
    assert_says(
        lead(page(transfers=value | {"net_percent": np.zeros(6)})), "fund: those who retire after"
    )
    section = Reading(page(transfers=value | {"total": 0.0}), "long_run")
    assert_says(
        section,
        "does best, up to year 6 Result +12% ± 1.0% (aged 64 today)",
        "does worst, up to year 6 Result −7.0% ± 1.0% (aged 63 today)",
        "retire after year 6 Result −30% ± 2.0%",
        "takes out less what it puts in",
        "Those clearly below the zero line pay for those clearly above it",
        but_not=["do not add up", "Nobody clearly"],
    )
    (series,) = section.panels["At market value: today's members"].series
    assert_allclose([series.x, series.y], [[64, 63, 62, 61], value["net_percent"][:4]])
    assert_allclose(series.edges, [series.y - 1, series.y + 1])
    assert_says(Reading(page(transfers={"total": 1e6}), "long_run"), "do not add up")


def test_gains_are_drawn_by_age_and_the_long_run_apart(page):
    wide = gains(WIN)._replace(margins=np.full(6, 2.9))
    section = Reading(page(conclusion=wide), "who_pays", "long_run")
    today, later, far = (
        section.panels[f"Gain over saving alone: {who}"]
        for who in ("today's members", "later members", "long run")
    )
    for panel, x, y in ((today, [64, 63, 62, 61], WIN[:4]), (later, [1, 2], WIN[4:])):
        (series,) = panel.series
        assert_allclose([series.x, series.y], [x, y])
        assert_allclose(series.edges, [series.y - 2.9, series.y + 2.9])
    assert (today.shaded_from, far.shaded_from) == (None, 2.5)
    assert_says(section, "a generation gains, and below it loses", "grey part retire after year 6")
    short = Reading(page(later={"years": 6}), "long_run")
    assert_says(short, but_not=["grey part", "bring no debts", "alone: long run"])
    further = {
        "gains": {"no_borrowing": np.array([5.0, 5, 5, 5, 0, -5])},
        "gain_errors": {"no_borrowing": np.ones(6)},
        "gain_margins": {"no_borrowing": np.full(6, 2.0)},
    }
    assert_says(
        Reading(page(comparison=further), "long_run"),
        "Against a life-cycle account without borrowing, which",
        "with age Result 4 gain and 1 loses",
    )


def test_the_lead_says_who_bears_a_mistake(page, one):
    ((surprise, mistake),) = one.mistakes.items()
    broken = Judgement(Solvency(), 0.2, 1000)
    for effect, versus, words in (
        (
            gains(LOSE),
            gains(WIN),
            "members lose 6.2% ± 2.0% overall. The hardest hit, aged 61 to 62 today or joining in "
            "years 1 to 2, lose 9.0% ± 2.0%. In that world the fund is 5.5% ± 2.0% better than "
            "saving alone.",
        ),
        (
            gains(WIN),
            gains(LOSE),
            "members gain 5.5% ± 2.0% overall. In that world the fund is 6.2% ± 2.0% worse",
        ),
        (gains([0] * 6), gains(SPLIT), "than saving alone, though not for all."),
        (
            gains([0] * 6),
            gains([0] * 6),
            "the fund is not clearly better or worse than saving alone",
        ),
        (
            gains(WIN, 0.02),
            gains(WIN, 0.02),
            "the fund runs out of money in 2.0% of futures. The s",
        ),
    ):
        found = mistake._replace(effect=effect, conclusion=versus, solvency=broken)
        assert_says(
            lead(page(surprises={surprise: found})),
            "What if we are wrong? If stock earns 4.5% a year instead of 6.5%,",
            words,
            "The safety rule is not met. How sure",
        )
    refused = Reading(page(surprises={surprise: irsdc.InputError("too far")}), "opening", "wrong")
    assert_says(refused, "could not be worked out: too far", but_not=["What if we"])


def test_a_newcomers_choice(page, one):
    for outcome, ratio, share, words in (
        (
            "always joins",
            None,
            0,
            "as well in the fund at every funding ratio that we tried, from 5% to 2,000%",
        ),
        ("never joins", None, 1, "better in a life-cycle account at every funding ratio"),
        ("too close to call", None, 0, "the fund and a life-cycle account is too close to call"),
        (
            "joins above",
            0.85,
            0.3,
            "better in a life-cycle account whenever the funding ratio is under 85%. The fund "
            "is under that in 30% of years",
        ),
    ):
        door = replace(
            one.threshold, outcome=outcome, funding_ratio=ratio, share_of_years_below=share
        )
        assert_says(Reading(page(threshold=door), "long_run"), words)


def test_what_other_assumptions_would_change(page, one):
    assert how_sure(page()) == (
        "The answer is the same if we assume that stock earns less or more, or members mind risk "
        "less or more."
    )
    broken = Judgement(Solvency(), 0.2, 1000)
    cases = under(
        one,
        none={"best": Best(Policy(0.4, 0.2), 1.5)},
        mu_lower={"conclusion": gains([-19] * 6), "solvency": broken},
        gamma_higher={"best": Best(Policy(0.1, 0.2), -2.5, is_fair=False)},
    )
    assert how_sure(page(cases=cases)) == (
        "If we assume that stock earns less, sharing risk does not pay. The safety rule is broken "
        "if we assume that stock earns less. Across these cases the best share of stock runs from "
        "10% to 40%."
    )
    assert_says(lead(page(cases=cases)), "The safety rule is broken in 1 case.")
    section = Reading(page(cases=cases), "sensitivity")
    (table,) = section.rows.values()
    rows = [list(row.values()) for row in table]
    assert rows[0] == [
        "All is as assumed",
        "Yes",
        "+5.5% ± 2.0%",
        "+3.0% ± 2.0%",
        "met (0%)",
        "40%",
        "+1.5%",
    ]
    assert rows[1][:5] == [
        "Stock earns less (4% a year)",
        "No",
        "−19% ± 2.0%",
        "−19% ± 2.0%",
        "not met (20%)",
    ]
    assert rows[4][0] == "Members mind risk more (aversion 4.5)"
    assert rows[4][5:] == ["10% (not fair)", "−2.5%"]
    assert list(table[0])[2:4] == ["Gain of all together", "Gain of the worst off"]
    data = section.data["sensitivity"].set_index("change")
    assert_allclose(
        data.loc["mu lower", "overall_gain_percent":"breach_probability"].tolist(), [-19, -19, 0.2]
    )
    assert data.best_gain_percent["none"] == 1.5
    assert_says(
        section,
        "“Not fair” marks",
        "at the cost of later generations",
        "for a sure 94.",
        "assumed 2.5 percentage points",
    )
    assert_says(
        Reading(page(later={"years": 6}), "sensitivity"), but_not=["Not fair", "cost of later"]
    )


@pytest.mark.parametrize(
    ("percent", "headline"),
    [
        (WIN, "“new” is better than “old”, and no generation clearly loses."),
        (SPLIT, "“new” is better than “old” on balance, but some generations lose."),
        (LOSE, "“new” is worse than “old” for members as a whole."),
    ],
)
def test_a_change_is_judged_from_the_first_policy(page, one, percent, headline):
    new = one._replace(cases=under(one, none={"welfare": 500.0}, mu_higher={"welfare": 500.0}))
    found = page()._replace(appraisals={"old": one, "new": new}, changes={"new": gains(percent)})
    found = found._replace(leads=dict.fromkeys(one.cases, gains(WIN)))
    assert lead(found).headline == headline
    assert_says(
        Reading(found, *OPENING),
        "To change from “old” to “new”.",
        "As things are assumed, “new” comes out best of these policies for all generations "
        "together. If we assume "
        "that stock earns less, or members mind risk less or more, “old” is best.",
        "Held in stock (the rest is held in cash) old 30% new 30%",
    )
    change = Reading(found, "who_pays").panels["Gain by the change: today's members"]
    assert_allclose(change.series[0].y, percent[:4], atol=1e-12)
    ruinous = {"conclusion": gains(WIN, 0.02), "welfare": 500.0}
    unsafe = {"old": one, "new": one._replace(cases=under(one, none=ruinous))}
    assert phrase(found._replace(appraisals=unsafe), "sections/opening", "who_leads").startswith(
        "“old” comes out best of these policies for all generations together, once safety is "
        "put first, in those "
        "cases too"
    )


def test_what_members_can_expect(page, one):
    payments = np.outer([1, 2, 3], np.arange(101.0, 107))
    prospects = {"fund": Prospects(payments, payments / 1000), "dc": Prospects(2 * payments, None)}
    section = Reading(page(prospects=one.prospects | prospects), "expectations")
    assert_says(
        section,
        "is worse than the bad outcome, and one in twenty is better than the good",
        "who joins in year 1, pays in 400 over a career, and retires at 65",
        "In the fund Bad 105 (10%) Middling 210 (21%) Good 315 (32%)",
        "fixed-mix account (30% stock) Bad 210 Middling 420 Good 630",
        "Aged 64 today Middling (bad to good) 202 (101 to 303)",
        "Joins in year 2 Middling (bad to good) 212",
        "Percentages are of final",
        but_not=["paying nothing", "The unit is"],
    )
    assert_says(Reading(page(risks={"ruin_probability": 0.1}), "expectations"), "paying nothing")


def test_cuts_and_funding(page):
    risks = {
        "cut_probability": np.array([0, 0.3, 0, 0.3, 0, 0]),
        "cumulative_cut_probability": np.array([0, 0.3, 0.3, 0.45, 0.45, 0.45]),
        "cut_depth": np.full(6, 0.04),
        "deep_cut": 0.09,
        "underfunding_probability": np.full(6, 0.35),
        "underfunding_depth": np.full(6, 0.07),
        "shortfall_probability": np.full(6, 0.02),
        "ruin_probability": 0.01,
    }
    checks = {
        "solvency_check": irsdc.SolvencyCheck(Solvency(0.8, 0.1), 0.03, True),
        "cut_check": CutCheck(CutLimit(0.1, 5), 0.2, 1000),
    }
    funding = np.outer([0.8, 1, 1.3], np.ones(7))
    section = Reading(
        page(
            risks=risks,
            accounts=AccountLosses(0.15, 0.7),
            comparison=checks,
            low_point=0.6,
            funding=funding,
        ),
        "cuts",
        "money",
    )
    assert {row[""]: row["Result"] for row in section.rows["risks"]} == {
        "Chance of at least one cut in the first 6 years": "45%",
        "Years with a cut": "10%",
        "Size of the average cut": "4.0%",
        "Size that one cut in twenty reaches": "9.0%",
        "Years in which accounts lose value": "15%",
        "Years that end with a deficit": "35%",
        "Average deficit in those years, as a share of what is owed": "7.0%",
        "Funding ratio that one future in twenty sinks to at some time": "60%",
        "Chance that the fund sinks to a funding ratio of 80% or less within 6 years": "3.0%",
        "Chance that the fund runs out of money within 6 years": "1.0%",
        "Chance that a member gets back less than was paid in": "2.0%",
    }
    assert_says(section, "allows a 10% chance", "The chance is 20%, so the limit is not met")
    (cuts,) = section.panels["Chance of a cut in the year"].series
    (ratio,) = section.panels["Funding ratio"].series
    assert_allclose([cuts.x, cuts.y], [np.arange(1, 7), [0, 30, 0, 30, 0, 0]])
    assert_allclose([ratio.edges[0], ratio.y, ratio.edges[1]], 100 * funding)


def test_policies_and_inputs_in_words(page):
    assert_says(
        in_words(page(), Policy(0.3, 0.1, 0.5)),
        "holds 30% in stock",
        "more stock when it has a surplus, and less when it has a deficit",
        "halving what is left in about 7 years",
    )
    assert_says(in_words(page(), Policy(0.3, 1)), "8 months", but_not=["more stock"])
    assert_says(in_words(page(), Policy(0.3, 0)), "never passes")
    corridor = in_words(page(), irsdc.Corridor(0.3, 0.9, 1.2, 5))
    assert_says(corridor, "between 90% and 120%", "over about 5 years")
    assert_says(lead(page()), "What is the policy? The fund holds 30%", but_not=["search"])
    assert_says(
        Reading(page(), "sources"),
        "Stock earns 6.5% a year on average (mu), and a year's return is typically 25 percentage",
        "join at 61 and retire at 65 with a lump sum. They pay in 100 a year. All generations are",
        "will buy less than they seem to",
        but_not=["also make sudden jumps", "savings that members bring"],
    )


def test_the_appendix_counts_the_paths_in_breach(page, one):
    check = irsdc.SolvencyCheck(Solvency(0.8, 0.1), 0.03, True)
    welfare = replace(one.comparison.welfare, equivalent_benefit=412.0, ruin_probability=0.02)
    changed = page(comparison={"solvency_check": check, "welfare": welfare})
    assert_says(
        Reading(changed, "appendix"),
        "Up to the horizon value equivalent benefit 412",
        "ruin probability 2.0%",
        "met: 30 of 1,000 paths in breach",
        "Net market values",
    )
    tables = Reading(page(), "appendix").rows
    generations, later = tables["generations"], tables["long-run"]
    assert_allclose(generations["gain over pure DC, %"], one.comparison.gains["dc"], atol=0.005)
    assert_allclose(later["gain, %"], one.later.gains, atol=0.005)
    lost = replace(one.later, welfare=replace(welfare, ruin_probability=1.0))
    assert_says(Reading(page(later=lost), "appendix"), "every path is ruined")


def test_the_fixed_explanations_point_the_right_way(page):
    found = page()
    assert_says(
        Reading(found, *OPENING, "who_pays", "wrong", "long_run", "sensitivity"),
        "can share investment risk between generations",
        "fear a bad outcome more than they value a good one, so a lower but surer",
        "Who gains and who pays",
        "by leaving a deficit to those who come later",
        "A gain or a loss is called clear only if it is too large",
        "a search for the best policy does not count",
        "benefits, less what they would pay for its contributions",
        "whatever one generation gains another pays. A generation can lose at market value and "
        "still be better off",
        "Two assumptions matter most",
        "The same policy under other assumptions, and the best one there",
        "Gain from the best policy",
        "The best policy is the one of the same kind that keeps to the same rules, and does most",
        "The last column is their gain",
        "Such a policy's gain may come",
        "where stock earns more the fund knows it, and promises more",
        "while the fund keeps its policy and its assumptions",
    )
    assert_says(
        Reading(found, "sources", "appendix", "cuts", "money"),
        "the rate on cash never changes",
        "If the returns above include inflation",
        "What members do with their lump sums",
        "The policy never changes, newcomers keep joining, and no employer makes up a deficit",
        "No file is recorded",
        "A gain is the ratio of two certainty equivalents, less 1",
        "A rise that falls short of inflation",
        "the band runs from the bad to the good",
        but_not=["moves about that level", "standard table"],
    )


def test_nothing_is_claimed_of_what_could_not_be_worked_out(page, one):
    nothing, error = gains([np.nan] * 6, 1), irsdc.InputError("too short")
    failed = page(conclusion=nothing, transfers=None)
    assert_says(
        Reading(failed, "who_pays", "long_run"), "No gain can be measured", "has no market values"
    )
    appraisals = {"old": one, "new": failed.appraisals[""]}
    both = failed._replace(appraisals=appraisals, changes={"new": nothing})
    assert_says(lead(both), "since “new” runs out of money in 100%", "“old”: Yes.")
    assert_says(Reading(both, "who_pays"), "“new”: No gain can be", but_not=["“old”: No gain"])
    refused = page(transfers=error, threshold=error)
    assert_says(Reading(refused, "long_run"), "be worked out: too short", "out here: too short")
    assert_says(Reading(refused, "appendix"), but_not=["Net market values"])
    assert_says(Reading(page(replace(PLAN, entry="empty")), "money"), "starts with nothing")
    gap = Reading(page(transfers={"net_percent": np.array([np.nan, 4, 0, 0, 0, 0])}), "long_run")
    assert_says(gap, "Result +4.0% ±", "(aged 63 today)")


def test_a_policy_that_was_searched_for(page, one):
    best = irsdc.optimize("M2", plan=PLAN, paths=40, evaluations=3, method="paper")
    best = replace(best, validation=replace(best.validation, differs_from_search=True))
    found = page(comparison={"optimum": best, "fairness_check": UNFAIR})
    assert_says(
        Reading(found, *OPENING, "who_pays"),
        "30% in the best policy found",
        "as in a sorted file",
        "What is proposed?",
        "search found it best for those who retire by year 6",
        "In futures that the search did not see, the worst off lose",
    )
    assert_says(
        Reading(found._replace(appraisals={"old": one, "new": found.appraisals[""]}), "appendix"),
        "Results for “new”",
        "on 400 fresh paths",
        "The scenarios held out differ",
        "search-2 The search.",
        but_not=["past the horizon"],
    )


def test_several_policies_are_told_apart(page, one):
    ruined = page(risks={"ruin_probability": 0.1}).appraisals[""]
    unsafe = irsdc.SolvencyCheck(Solvency(), 0.3, False)
    ruined = ruined._replace(comparison=replace(one.comparison, solvency_check=unsafe))
    found = page()._replace(appraisals={"old": one, "new": ruined}, changes={"new": gains(WIN)})
    assert lead(found).headline.endswith("“new” breaks the safety rule.")
    assert_says(
        Reading(found, "opening", "expectations", "money"),
        "In the fund, under “new”",
        "counts as paying nothing",
        "One future in twenty is under each of the funding ratio's lines",
        "“old” and “new”: The fund holds 30%",
        but_not=["The line is the middling"],
    )
    assert_says(Reading(found, "sensitivity"), "The answer on sharing risk is the same if")
    best = {"best": Best(Policy(0.4, 0.2), 0)}
    same = under(one, none=best, mu_lower=best)
    assert how_sure(page(cases=same)).endswith("stock stays at 40%.")


def test_a_plan_with_pensions_pay_and_files(page, one):
    population = irsdc.Population(np.outer(range(1, 8), np.ones(4)), 61, 2030)
    pension = irsdc.Pension(
        irsdc.LifeTable([0, 1], 65, sources=(irsdc.Source("deaths.csv", "qx"),))
    )
    plan = Plan(4, 6, 1, 1, "life-cycle", population, 61, irsdc.Pay(0.1, 0.03), 0.02, pension)
    payments, pensions = np.outer([1, 2, 3], np.ones(6)), np.array([[1.0, 2], [3, 4], [5, 6]])
    prospects = one.prospects | {"fund": Prospects(payments, payments / 10)}
    risks = dict.fromkeys(
        ("cumulative_cut_probability", "cumulative_below_inflation_probability"), np.zeros(7)
    )
    found = page(plan, prospects=prospects, pensions=pensions, risks=risks)
    assert_says(
        Reading(found, *OPENING, "sources", "who_pays", "long_run"),
        "Middling first yearly pension 20% for someone who joins in 2031, as a share of final pay",
        "lower but surer pension",
        "pensions lowered",
        "with a pension for life",
        "which is 10% of pay. Pay grows by 3% a year. Prices rise by 2% a year",
        "It has 4 working members today. From 2036 on",
        "are steady, and known in advance",
        "no pensions for partners",
        "deaths.csv Used for Life table",
        "savings that members bring",
        "bring no debts into the fund, while a life-cycle saver keeps any, and that is part of "
        "their gain",
        "Year of joining",
        but_not=["standard table", "counted from today"],
    )
    section = Reading(found, "expectations")
    assert_says(section, "The unit is one", "keeps up with prices. The line is the middling")
    (series,) = section.panels["Yearly pension, today's money"].series
    assert_allclose([series.x, series.edges[0], series.y, series.edges[1]], [[65, 66], *pensions])
    standard = page(replace(PLAN, pension=irsdc.Pension()))
    assert_says(Reading(standard, "sources"), "follow a standard table")


def test_each_market_is_described_and_its_files_doubts_are_passed_on(page):
    def under_market(market):
        found = page()
        found = found._replace(setting=irsdc.Setting(market, plan=PLAN))
        return Reading(found, *OPENING, "sources")

    source = irsdc.Source("index.csv", "closes", "1990 to 2020", (NOTES["dividends"], "a", "b"))
    assert_says(
        under_market(irsdc.BlackScholes(0.06, 0.01, 0.2, sources=(source,))),
        "index.csv may leave dividends out",
        "are too high to be read as today's money",
        "should check 2 notes",
        "Period 1990 to 2020",
        "A. B.",
    )
    returns = np.sin(np.arange(60.0)) / 10
    for market, words in (
        (
            irsdc.Scenarios(returns.reshape(5, 12), 0),
            "5 scenarios. The fund's rules and the life cycle assume that stock",
        ),
        (irsdc.Bootstrap(returns, 0.0), "pieced together"),
        (irsdc.JumpDiffusion(0.06, 0.01, 0.2, 0.5, -0.1, 0.1), "also make sudden jumps"),
        (irsdc.Vasicek(0.06, 0.01, 0.2, 0.2, 0.01, -0.3), "moves about that level"),
    ):
        assert_says(under_market(market), words, but_not=["no sudden jumps"])


@pytest.mark.parametrize(
    ("chosen", "expected"),
    [
        ([1, 2, 3, 4, 5, 6], ["all of today's members"]),
        ([1, 3, 5], ["some members aged 26 to 30 (33% of today's members)"]),
        ([1, 2, 5, 6], ["members aged 25 to 26 or 29 to 30 (67% of today's members)"]),
        ([6, 7], ["members aged 25 (22% of today's members)", "those who join in 2031"]),
        ([7, 8, 11], ["those who join in 2031 to 2032 and 2035"]),
        ([7, 9, 11], ["some who join in 2031 to 2035"]),
    ],
)
def test_generations_in_words(page, chosen, expected):
    heads = np.outer(np.ones(12), [2, 1, 2, 1, 2, 1])
    plan = Plan(6, 12, population=irsdc.Population(heads, 25, 2030))
    found = gains(WIN)._replace(
        gains=np.ones(12), margins=np.zeros(12), winners=np.isin(np.arange(1, 13), chosen)
    )
    named = [phrase(page(plan), "phrases", "who", group) for group in groups.winners(plan, found)]
    assert named == expected


def test_small_gains_keep_no_sign_and_rules_are_put_in_words(page, one):
    shown = [terms.signed(gain) for gain in (0.04, -0.06, np.nan)]
    assert (shown, terms.size(-0.04), terms.size(0)) == (
        ["0.0%", "−0.1%", "–"],
        "under 0.1%",
        "0.0%",
    )
    assert terms.money(np.nan) == "–"
    few = replace(one.comparison.setting, paths=10)
    assert_says(lead(page(comparison={"setting": few})), "take more futures")
    for policy, words in (
        (irsdc.Corridor(0.3, 1, 1), "every surplus or deficit on to members at once"),
        (irsdc.Corridor(0.3, 0.9, 1.2, 1), "bring it back at once"),
        (irsdc.SustainableIncrease(0.3, 0, 0.04), "0% to 4%. Any surplus or deficit beyond"),
        (Policy(0.3, 0), "never passes a surplus or a deficit"),
        (Policy(0.3, 8), "passes a surplus or a deficit on to members' accounts step by step"),
        (Policy(0.3, 8), "in about a month"),
    ):
        assert words in in_words(page(), policy)


def test_a_panel_is_drawn_with_its_band_level_shade_and_unit():
    x, y = np.array([1, 2]), np.array([5.0, 7])
    series = [Series("old", 0, x, y, (y - 1, y + 2)), Series("", 1, x, -y)]
    full, bare = Figure().subplots(2)
    draw(Panel("", "", series, level=0, shaded_from=1.5), full)
    assert [list(line.get_ydata()) for line in full.lines] == [[5, 7], [-5, -7], [0, 0]]
    assert set(full.collections[0].get_paths()[0].vertices[:, 1]) == {4, 6, 7, 9}
    assert_allclose(full.patches[0].get_bbox().intervalx, [1.5, 2])
    assert full.get_ylim()[0] < -7
    assert [text.get_text() for text in full.get_legend().texts] == ["old"]
    flat = Figure().subplots()
    draw(Panel("", "", [Series("", 0, x, y * 1e-14)], level=0), flat)
    assert (flat.get_ylim()[1] > 0.05, flat.get_xlim()) == (True, (1, 2))
    draw(Panel("", "", [Series("", 0, x, y)], percent=False), bare)
    assert (bare.get_ylim()[0], bare.get_legend()) == (0, None)
    assert [ax.yaxis.get_major_formatter()(5, 0) for ax in (full, bare)] == ["5%", "5"]
