"""The report on a scheme as it stands, and on being wrong, against the plain reference."""

import re
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pages import plain
from reading import OPENING, Reading, assert_says
from reviews import review
from schemes import MARKET, reference_fund, reference_savers

import irsdc
from irsdc import Closure, Membership, Pay, Pension, Plan, Policy, Solvency, Surprise
from irsdc._report.sections import SECTIONS

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
TABLE, POLICY = irsdc.LifeTable([0.1, 0.2, 0.4, 1], 29), Policy(0.5, 0.6)
# Nobody is 27 or 31. One member alone is 28, and draws a pension early.
MEMBERS = Membership(
    [25, 26, 28, 29, 30, 32],
    [9, 8, 1, 6, 5, 1],
    [0, 2000, 7770, 7000, 6000, 5000],
    [30_000, 33_000, 0, 0, 0, 0],
    assets=290_000,
    retired=[False, False, True, True, True, True],
    sources=(irsdc.Source("staff.csv", "a row for each member"),),
)
PLAN = Plan(4, 8, pay=Pay(0.2, 0.03), inflation=0.02, pension=Pension(TABLE), members=MEMBERS)
SHOCKS = np.random.default_rng(0).normal(size=(200, 11))
POORER, LONGER, OWN = Surprise(-0.02), Surprise(mortality=0.8), Surprise(-0.2, 1.5)


def reviewed(policy=POLICY, **options):
    with pytest.MonkeyPatch.context() as patch:
        # The best policy under other assumptions plays no part here, and takes time to find.
        patch.setattr("irsdc._report.sensitivity.Sensitivity._best", lambda *_: None)
        usual = {"market": MARKET, "policy": policy, "plan": PLAN, "steps_per_year": 1}
        return review(usual | ({} if "shocks" in options else {"paths": 100}) | options)


def sure(run):
    """By age today from 32 down, and then by year of joining."""
    benefits = np.hstack([run.pensioner_benefits[:, ::-1], run.benefits])
    return np.mean(benefits**-2.0, axis=0) ** -0.5


@pytest.fixture(scope="module")
def found():
    rules = {"solvency": Solvency(0.8, 0.3), "cuts": irsdc.CutLimit(0.9, 3)}
    return reviewed(shocks=SHOCKS, stresses=[OWN], **rules)


@pytest.fixture(scope="module")
def page(found):
    return Reading(found, *SECTIONS)


@pytest.mark.parametrize("surprise", [OWN, POORER, LONGER])
def test_a_mistake_is_measured_against_the_assumed_world_and_savers_as_wrong(found, surprise):
    mistakes, setting = found.appraisals[""].mistakes, replace(found.setting, surprise=surprise)
    assert list(mistakes) == [OWN, POORER, LONGER]
    mistake, there = mistakes[surprise], ~np.isin(np.arange(12), [1, 5])
    actual = reference_fund(setting, POLICY)
    for conclusion, other in (
        (mistake.effect, reference_fund(found.setting, POLICY)),
        (mistake.conclusion, reference_savers(setting, "life_cycle")),
    ):
        expected = 100 * (sure(actual) / sure(other) - 1)
        assert_allclose(conclusion.gains[there], expected[there], atol=1e-7)
        assert np.isnan(conclusion.gains[~there]).all()
    fund = irsdc.simulate_fund(found.appraisals[""].comparison, surprise=surprise)
    assert mistake.solvency.share == (fund.funding_ratio[:, 1:].min(axis=1) <= 0.8).mean()
    assert mistake.cuts.probability == (fund.adjustments[:, :3] < 1).any(axis=1).mean()


def test_the_page_gives_each_mistake_its_own_row_and_line(found, page):
    assumed, own, poorer, longer = (list(row.values()) for row in page.rows["if-wrong"])
    assert [row[0] for row in (assumed, own, poorer, longer)] == [
        "All is as assumed",
        "Stock earns −13% a year instead of 7% and pensioners die sooner (death rates 50% higher)",
        "Stock earns 5% a year instead of 7%",
        "Pensioners live longer (death rates 20% lower)",
    ]
    mistake = found.appraisals[""].mistakes[POORER]
    shown = [float(cell.split("%")[0].replace("−", "-")) for cell in poorer[1:4]]
    effects = [mistake.effect.overall_gain, np.nanmin(mistake.effect.gains)]
    assert_allclose(shown, [*effects, mistake.conclusion.overall_gain], atol=0.05)
    assert shown[1] < shown[0] < 0
    retired = np.nanmin(mistake.effect.gains[:4])
    assert_says(page, f"Today's pensioners lose up to {-retired:.1f}%")
    panel = page.panels["Effect of being wrong: today's members"]
    assert (panel.series[1].label, panel.shaded_from) == (poorer[0], 28.5)
    assert panel.series[1].x.tolist() == [32, 30, 29, 28, 26, 25]
    assert_allclose(panel.series[1].y, mistake.effect.gains[[0, 2, 3, 4, 6, 7]])


def test_a_stress_that_breaks_a_limit_is_named_in_the_headline(page):
    assert page.rows["if-wrong"][0]["Safety rule (futures that fail)"].startswith("met")
    assert page.rows["if-wrong"][1]["Safety rule (futures that fail)"].startswith("not met")
    assert "The policy breaks its limits if stock earns −13% a year" in page.headline
    assert page.tone == "bad"


def test_a_surprise_of_the_setting_is_flagged_and_set_against_the_assumed_world(found):
    surprised = reviewed(shocks=SHOCKS, surprise=LONGER)
    effects = (one.appraisals[""].mistakes[LONGER].effect.gains for one in (surprised, found))
    assert_allclose(*effects)
    assert_says(
        Reading(surprised, *OPENING, "wrong"),
        "a world in which, unknown to the fund, pensioners live longer",
        but_not=["All is as assumed"],
    )


def test_the_schemes_money_and_who_was_moved(found, page):
    money = irsdc.finances(found.appraisals[""].comparison)
    sheet = {row[""]: row["Result"] for row in page.rows["balance-sheet"]}
    assert sheet["Assets"] == "290,000"
    for label, owed in (
        ("Owed to members under 29", money.worker_liabilities),
        ("Owed to pensioners", money.pensioner_liabilities),
    ):
        assert float(sheet[label].replace(",", "")) == pytest.approx(owed, rel=0.005)
    # At t = 0 all is known: a fifth of 534,000 of pay comes in, and the pensioners draw 77,000.
    today, next_year, *_ = (list(row.values()) for row in page.rows["cash-flows"])
    assert today[:5] == ["0", "107,000", "77,000", "77,000", "77,000"]
    assert next_year[1] != page.rows["real-cash-flows"][1]["Paid in"]
    paid_out, paid_in = page.panels["Cash flows, today's money"].series
    assert_allclose([paid_in.y[0], paid_out.y[0]], [106_800, 77_000])
    (rises,) = page.panels["Yearly increase"].series
    assert_allclose([rises.edges[0], rises.y, rises.edges[1]], 100 * money.increases)
    assert_says(
        page,
        "it moves 1 of the members",
        "1 who retired early",
        "another would move gains between old and young",
        "staff.csv Used for Members",
        "They pay in 20% of their pay",
        "weighted by what each has at stake",
        but_not=["All generations are the same size", "Would newcomers", "The unit is"],
    )


def test_a_large_deficit_is_flagged_since_no_gain_shows_it(page):
    poor = reviewed(plan=replace(PLAN, members=replace(MEMBERS, assets=145_000)))
    half = irsdc.finances(poor.appraisals[""].comparison).funding_ratio
    assert_says(Reading(poor, "cautions"), f"The fund starts with only {half:.0%} of what it owes.")
    assert_says(page, but_not=["starts with only"])


def test_no_amount_of_a_lone_member_is_shown(page):
    """The member of 28 is generation 1."""
    for name in ("prospects", "generations", "long-run", "transfers"):
        assert 1 not in page.data[name].index
        assert 3 in page.data[name].index
    assert "Aged 28 today" not in [row["Member"] for row in page.rows["prospects"]]
    assert page.data["by-age"].age_today.dropna().tolist() == [32, 30, 29, 28, 26, 25]


def test_a_flat_accrual_is_priced_in_all_and_by_age():
    """Without interest or increases, a pension of 1 costs the 2.052 + 1 payments expected."""
    pension = Pension(TABLE, increase=0, discount_rate=0.0, accrual=0.1)
    rows = Reading(reviewed(plan=replace(PLAN, pension=pension)), "money").rows["accrual-cost"]
    labels = ["All members at work", "At age 25", "At age 28"]
    assert [list(row.values()) for row in rows] == [[label, "30.5%"] for label in labels]


OPEN = {"pay": Pay(0.2), "pension": Pension(TABLE)}
PENSIONERS = Membership([29, 30], 20, 100, 0, assets=1e4, entrants=0, entrant_pay=1000)
DERISKED = Pension(TABLE, derisking=irsdc.GlidePath({28: 1, 32: 0}))


@pytest.mark.parametrize(
    ("options", "said", "unsaid"),
    [
        (
            {"plan": replace(PLAN, closure=Closure(2, 3))},
            [
                "Nobody joins after year 2, and nobody pays in after year 3. From year 6",
                "will ever",
            ],
            ["newcomers keep joining", "inputs reach only", "retire after"],
        ),
        (
            {"plan": Plan(4, 8, closure=Closure(0))},
            ["Nobody joins after today.", "nobody else joins", "of a member who is aged 25 today"],
            ["later members", "live longer", "lifetimes"],
        ),
        (
            {"plan": replace(PLAN, members=PENSIONERS)},
            ["nobody else joins", "40 members today"],
            ["later members", "inputs reach only", "Middling first"],
        ),
        ({"plan": replace(PLAN, pension=DERISKED)}, ["holds up to 50% in stock, depending"], []),
        (
            {"plan": Plan(4, 8, entry="empty", **OPEN)},
            ["starts with nothing", "what each has at stake"],
            ["Owed to", "sharing out"],
        ),
        (
            {"plan": Plan(4, 8, entry=np.array([0, 1, 2, 3, 4, 3, 2, 1]), **OPEN)},
            ["Aged 32 today, retired", "leaving out today's pensioners", "Owed to pensioners"],
            [],
        ),
        (
            {"fairness": irsdc.Fairness(0, "drawdown")},
            ["against saving alone in a drawdown account", "Alone, in a drawdown account"],
            [],
        ),
        (
            {"policy": {"old": irsdc.Corridor(0.2, 1, 1), "new": POLICY}},
            ["Gain by the change: today's members", "sets less aside"],
            [],
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:the fund.s last payment")
def test_the_page_is_true_of_each_kind_of_plan(options, said, unsaid):
    page = Reading(reviewed(**options), *SECTIONS)
    assert_says(page, "What if we are wrong", *said, but_not=unsaid)
    assert not re.search(r"\b(nan|inf)\b|None[^.]", plain(page.html))


@pytest.mark.parametrize(
    "market",
    [MARKET, irsdc.JumpDiffusion(0.07, 0.03, 0.17, 0.3, -0.1, 0.1)],
    ids=["shocks", "returns"],
)
def test_stored_paths_change_no_figure(market):
    options = {"market": market, "plan": Plan(4, 8, **OPEN), "policy": {"a": POLICY, "b": None}}
    stored, drawn = (
        reviewed(**options, evaluations=3, method="paper", memory_budget=budget).appraisals["a"]
        for budget in (1e9, 0)
    )
    for change, case in stored.tried.items():
        assert_allclose(case.conclusion.gains, drawn.tried[change].conclusion.gains, atol=1e-9)
        assert case.solvency == drawn.tried[change].solvency
    for surprise, mistake in stored.mistakes.items():
        assert_allclose(mistake.effect.gains, drawn.mistakes[surprise].effect.gains, atol=1e-9)


def test_a_fund_that_starts_under_its_floor_is_not_said_never_to_sink_to_it():
    poor = replace(PLAN, members=replace(MEMBERS, assets=100_000))
    found = reviewed(Policy(0.1, 1), plan=poor, solvency=Solvency(0.6, 0.1))
    start = found.appraisals[""].finances.funding_ratio
    assert start < 0.6
    assert_says(
        Reading(found, "opening"),
        f"It starts at only {start:.0%} of what it owes",
        "ends a year at or under 60%",
        but_not=["sinks to 60%"],
    )
    assert_says(Reading(reviewed(solvency=Solvency(0.6, 0.1)), "opening"), but_not=["starts at"])


@pytest.mark.filterwarnings("ignore:the (horizon|fund's last payment)")
def test_an_end_that_is_not_checked_or_not_planned_is_a_caution():
    def cautions(**changes):
        return Reading(reviewed(plan=replace(PLAN, **changes)), "cautions")

    unchecked, unplanned = "The scheme outlasts the 11 years", "is not wound up before then"
    assert_says(cautions(closure=Closure(5)), unchecked, but_not=[unplanned])
    assert_says(cautions(closure=Closure(4)), but_not=["outlasts", unplanned])
    no_entrants = replace(MEMBERS, entrants=0)
    assert_says(cautions(members=no_entrants), "The members run out in year 7", unplanned)
