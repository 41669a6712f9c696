"""What the report says and draws, on cases whose answers are known."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pages import check_in_a_browser, check_self_contained, plain, rows_of
from short_searches import skip_searches

import irsdc
from irsdc._report import terms

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
QUICK = {"paths": 64, "steps_per_year": 1}
# The stock earns what cash does, so nobody should hold any, and cash leaves no doubt.
FLAT = irsdc.BlackScholes(mu=0, r=0, sigma=0.2)
CASH = irsdc.Corridor(0, 1, 1)


class Report:
    """A finished report, with the axes of each panel by title.

    To save time its pictures are not rendered, and its sensitivity `searches` only if asked to.
    """

    def __init__(self, folder, *arguments, searches=False, **options):
        self.panels = {}

        def keep(figure, *_, **__):
            self.panels[figure.texts[0].get_text()] = figure.axes[0]

        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(Figure, "savefig", keep)
            if not searches:
                skip_searches(patch)
            irsdc.report(*arguments, out=folder, **options)
        self.html = check_self_contained(folder)
        self.text, self.top = plain(self.html), plain(self.html.split("<nav>")[0])
        self.headline = plain(re.search(r'"headline">(.*?)</p>', self.html)[1])
        tiles = re.findall(r"<div>([^<]*) <b>(.*?)</b>", self.html)
        self.figures = {label: plain(value) for label, value in tiles}

    def rows(self, name):
        return rows_of(self.html, name)

    def line(self, title, index=0):
        return self.panels[title].lines[index].get_xydata().T

    def band(self, title, x):
        corners = self.panels[title].collections[0].get_paths()[0].vertices
        return np.unique(corners[corners[:, 0] == x, 1])


def funded(ratio):
    population = irsdc.Population(np.ones((8, 4)), entry_age=61, start_year=2030)
    return irsdc.Plan(4, 8, 1000, ratio, "risk-free", population)


def test_a_surplus_that_is_handed_out_is_a_gain_for_those_who_get_it(tmp_path):
    """The accounts of 1, 2, 3 and 4 contributions share a surplus of 3,000: each rises by 30%."""
    page = Report(tmp_path, FLAT, CASH, plan=funded(1.5), **QUICK)
    assert page.headline == "Sharing risk pays here, and no generation clearly loses."
    assert "Who gains? All of today's members gain up to 30%. Who pays?" in page.top
    assert "surplus of 50% of what it owes" in page.top
    assert "flatters" in page.top
    assert page.figures["Middling lump sum"] == "4,000"
    assert page.figures["Gain of all generations together"].startswith("+")
    assert (page.figures["Chance of a cut"], page.figures["Held in stock"]) == ("0%", "0%")
    assert "for 4,000 paid in" in page.top
    assert page.rows("newcomer")["Alone, in a life-cycle account"] == ["4,000"] * 3
    assert page.rows("prospects")["Aged 64 today"] == ["5,200 (5,200 to 5,200)"]
    assert page.rows("by-age")["Aged 61 today"][0] == "+7.5%"
    gains = [[64, 63, 62, 61], [30, 22.5, 15, 7.5]]
    for title in ("Gain over saving alone", "At market value"):
        np.testing.assert_allclose(page.line(f"{title}: today's members"), gains)
        later = page.line(f"{title}: later members")[:, :2]
        np.testing.assert_allclose(later, [[2031, 2032], [0, 0]], atol=1e-9)
    np.testing.assert_allclose(
        page.line("Funding ratio")[:, :3], [[2030, 2031, 2032], [150, 130, 100]]
    )
    assert "would buy outside the fund" not in page.top


def test_a_deficit_that_is_made_good_is_a_loss_for_those_who_bear_it(tmp_path):
    rules = {"fairness": irsdc.Fairness(0.1), "cuts": irsdc.CutLimit(0.1, 5)}
    page = Report(tmp_path, FLAT, CASH, plan=funded(0.5), **rules, **QUICK)
    assert page.headline == (
        "Sharing risk does not pay here. The policy breaks the fairness rule and limit on cuts."
    )
    assert "Who gains? No generation clearly gains." in page.top
    assert list(page.rows("benchmarks").values()) == [["none gain and 4 lose"]] * 2
    assert "Who pays? All of today's members lose up to 30%." in page.top
    assert "would buy outside the fund: all of today's members (by up to 30%)." in page.top
    assert "The worst off lose 30%, so the rule is not met." in page.text
    assert page.figures["Gain of the worst-off generation over saving alone"] == "−30%"
    assert page.figures["Gain of all generations together"].startswith("−")
    assert page.figures["Chance of a cut"] == "100%"
    assert page.rows("risks")["Size of the average cut"] == ["30%"]
    assert page.rows("risks")["Funding ratio that one future in twenty sinks to at some time"] == [
        "70%"
    ]
    (worst,) = (row for label, row in page.rows("market-values").items() if "does worst" in label)
    assert worst == ["−30% (aged 64 today)"]
    np.testing.assert_allclose(page.line("Chance of a cut in the year")[1], [100] + [0] * 7)
    assert page.rows("prospects")["Aged 64 today"] == ["2,800 (2,800 to 2,800)"]
    np.testing.assert_allclose(page.line("Yearly increase")[1, :2], [-30, 0], atol=1e-9)
    assert (
        "does better in a life-cycle account whenever the funding ratio is under 100%" in page.text
    )


def test_a_risky_fund_shows_its_own_share_outcomes_and_chances(tmp_path):
    plan, policy = irsdc.Plan(10, 20, 100, entry="risk-free"), irsdc.Policy(0.3, 0.4)
    options = {"plan": plan, "solvency": irsdc.Solvency(0.85, 0.01), "paths": 400}
    page = Report(tmp_path, "M2", policy, searches=True, **options)
    fund = irsdc.simulate_fund("M2", policy, **options)
    assert page.figures["Held in stock"] == "30%"
    assert "The fund holds 30% in stock" in page.text
    assert "halving what is left in about 2 years" in page.text
    outcomes = np.percentile(fund.benefits[:, 10], [5, 50, 95])
    shown = [float(cell.replace(",", "")) for cell in page.rows("newcomer")["In the fund"]]
    np.testing.assert_allclose(shown, outcomes, rtol=0.005)
    ratios = np.percentile(fund.funding_ratio[:, 10], [5, 95])
    np.testing.assert_allclose(page.band("Funding ratio", 10), 100 * ratios)
    breaches = (fund.funding_ratio.min(axis=1) <= 0.85).mean()
    assert 0.1 < breaches < 0.45
    assert page.figures["Chance of sinking to 85% funded"] == f"{breaches:.0%}"
    assert (
        f"In {breaches:.0%} of futures it sinks to 85% of what it owes within 20 years. "
        "The safety rule allows a chance of 1%, so it is not met."
    ) in page.top
    assert page.headline.endswith("The policy breaks the safety rule.")
    cases = page.rows("sensitivity")
    assert list(cases)[1:] == [
        "Stock earns less (4% a year)",
        "Stock earns more (9% a year)",
        "Members mind risk less (aversion 2)",
        "Members mind risk more (aversion 4.5)",
    ]
    base, poorer, richer, bolder, warier = (int(row[4].rstrip("%")) for row in cases.values())
    assert poorer <= base <= richer < 50
    assert warier <= bolder
    assert "so we assumed 2.5 percentage points" in page.text
    shares = [base, poorer, richer, bolder, warier]
    assert f"best share of stock runs from {min(shares)}% to {max(shares)}%" in page.text
    # At a risk aversion of 3, the sure amount is 1 / sqrt((80⁻² + 120⁻²) / 2).
    assert "for a sure 94." in page.text


def test_the_opening_says_which_assumptions_change_the_answer(tmp_path):
    """Cash is the best there is until stock earns more or less, when a lone saver does better."""
    page = Report(tmp_path, FLAT, CASH, plan=funded(1), **QUICK)
    assert page.headline == "Sharing risk makes no clear difference here."
    assert "Saving alone is better in 2 of those cases." in page.top
    assert "If we assume that stock earns less or more, sharing risk does not pay." in page.text
    answers = [row[0] for row in page.rows("sensitivity").values()]
    assert answers == ["No clear difference", "No", "No"] + ["No clear difference"] * 2
    assert "The safety rule allows none; it would take more futures to tell" in page.top


def test_pensions_are_in_todays_money_and_as_a_share_of_pay(tmp_path):
    """Four contributions of 1,000 earn no interest and pay two level pensions, as prices rise."""
    pension = irsdc.Pension(irsdc.LifeTable([0, 1], first_age=65), increase=0)
    plan = irsdc.Plan(4, 8, 1000, 1, "risk-free", None, 61, irsdc.Pay(0.1), 0.05, pension)
    page = Report(tmp_path, FLAT, CASH, plan=plan, **QUICK)
    assert page.figures["Middling first yearly pension"] == "20%"
    assert page.rows("newcomer")["In the fund"] == ["1,560 (20%)"] * 3
    assert "pays in 3,540 over a career" in page.text
    by_age = [[65, 66], 2000 * np.exp([-0.25, -0.3])]
    np.testing.assert_allclose(page.line("Yearly pension, today's money"), by_age)


@pytest.mark.parametrize("order", [1, -1])
def test_current_against_proposed(tmp_path, order):
    designs = {"cash": CASH, "stock": irsdc.Corridor(0.8, 1, 1)}
    policies = dict(list(designs.items())[::order])
    page = Report(tmp_path, FLAT, policies, plan=funded(1), gamma=5, paths=200, steps_per_year=1)
    assert page.headline.startswith(
        "“stock” is worse than “cash”" if order == 1 else "“cash” is better than “stock”"
    )
    assert "“cash” comes out best of these policies for all generations together" in page.top
    assert "“stock”: No. All of today's members lose" in page.top
    assert (
        page.rows("key-figures")["Held in stock (the rest is held in cash)"]
        == ["0%", "80%"][::order]
    )
    for members in ("today's members", "later members"):
        assert (order * page.line(f"Gain by the change: {members}")[1] < 0).all()
    bad = "Yearly increase: bad"
    assert [text.get_text() for text in page.panels[bad].get_legend().texts] == list(policies)
    cash, stock = [page.line(bad, index)[1] for index in range(2)][::order]
    np.testing.assert_allclose(cash, 0)
    assert (stock < -10).all()


def test_a_fund_that_is_often_ruined_is_not_said_to_pay(tmp_path):
    page = Report(tmp_path, "M1", irsdc.Policy(0.6, 0), plan=irsdc.Plan(10, 20), **QUICK)
    assert page.headline == "The fund runs out of money too often to say that sharing risk pays."
    ruin = irsdc.long_run("M1", irsdc.Policy(0.6, 0), plan=irsdc.Plan(10, 20), **QUICK).welfare
    assert f"runs out of money in {ruin.ruin_probability:.0%} of futures, which" in page.top


def test_a_fund_that_always_fails_gets_a_page_that_says_so(tmp_path):
    plan = irsdc.Plan(initial_funding_ratio=0.01)
    page = Report(tmp_path, "M2", irsdc.Policy(0, 0), plan=plan, paths=9, steps_per_year=1)
    assert page.headline == "The fund runs out of money in every simulated future."
    assert page.figures["Chance of running out of money"] == "100%"
    assert page.rows("newcomer")["In the fund"] == ["0"] * 3


def test_market_values_need_the_prices_of_risk(tmp_path):
    market = irsdc.JumpDiffusion(0, 0, 0.2, jump_rate=0.1, jump_mean=-0.1, jump_sigma=0.1)
    options = {"plan": funded(1.5), **QUICK}
    page = Report(tmp_path, market, CASH, **options)
    assert "This report has no market values" in page.text
    assert "At market value: today's members" not in page.panels
    coin = 0.1 * (2 * (np.arange(256)[:, None] >> np.arange(8) & 1) - 1)
    page = Report(tmp_path, market, CASH, pricing=irsdc.Scenarios(coin, 0), **options)
    assert page.line("At market value: today's members")[1, 0] == pytest.approx(30)
    with pytest.raises(irsdc.InputError, match="risk-neutral"):
        irsdc.report(market, CASH, pricing=irsdc.Scenarios(coin + 0.1, 0), out=tmp_path, **options)


def test_a_result_keeps_its_setting_and_text_stays_text(tmp_path):
    best = irsdc.optimize("M2", gamma=7, plan=irsdc.Plan(5, 10), seed=5, evaluations=5, **QUICK)
    page = Report(tmp_path, best, title="<script>x</script>", note="{{ 7 * 7 }} & co")
    assert "<script>" not in page.html
    assert "{{ 7 * 7 }} &amp; co" in page.html
    assert f"{best.policy.pi:.0%} in the best policy found" in page.top
    assert "risk aversion of 7." in page.text
    assert not re.search(r"\d\.0*[1-9]\d{4}|\d{8}|(,\d{3}){3}", page.text)
    table = pd.read_csv(tmp_path / "files/generations.csv", index_col=0)
    pd.testing.assert_frame_equal(table, irsdc.compare(best).to_frame())


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        ({}, "give each policy a name"),
        ({" ": CASH}, "give each policy a name"),
        ({"a": None, "b": None}, "only one policy can be searched for"),
        ({"a": 0.3}, "such as Policy"),
    ],
)
def test_policies_that_cannot_be_used(tmp_path, policy, words):
    with pytest.raises(irsdc.InputError, match=words):
        irsdc.report("M2", policy, out=tmp_path)


STUDY = """
market_data = { prices = "private/index.csv", rates = 0.02 }
population.file = "private/a_very_long_name_for_a_table_of_the_members_of_the_scheme.csv"
plan = { generations = 4, horizon = 8, entry_age = 61, contribution = 1e6 }
life_table.file = "private/deaths.csv"
policy = { pi = 0.3, theta = 0.5 }
run = { paths = 64, steps_per_year = 1 }
[report.policies]
current = {}
proposed = { pi = 0.45 }
"""


def test_files_and_policies_reach_the_page_from_a_study(run, tmp_path):
    (folder := Path("private")).mkdir()
    closes = [100, 112, 104, 121, 135, 118, 140, 151, 139, 160, 178]
    pd.DataFrame({"Year": range(2010, 2021), "Close": closes}).to_csv(
        folder / "index.csv", index=False
    )
    members = "".join(f"{year},{age},50\n" for year in range(2030, 2040) for age in range(61, 65))
    name = re.search(r"a_very\w*\.csv", STUDY)[0]
    (folder / name).write_text(f"year,age,population\n{members}")
    (folder / "deaths.csv").write_text("age,qx\n65,0.1\n66,0.2\n67,0.3\n")
    Path("study.toml").write_text(STUDY)
    run("report study.toml --out report")
    html = check_self_contained(Path("report"))
    assert "private" not in plain(html)
    files = rows_of(html, "sources")
    assert list(files) == ["index.csv", name, "deaths.csv"]
    assert files["index.csv"][1] == "2011-01 to 2020-12"
    assert "'Close'" in files["index.csv"][2]
    assert "dividends" in files["index.csv"][3]
    assert "index.csv may leave dividends out" in plain(html.split("<nav>")[0])
    error = irsdc.calibrate(folder / "index.csv", 0.02).mu_standard_error
    assert f"history leaves a standard error of {100 * error:.1f} percentage" in plain(html)
    assert rows_of(html, "key-figures")["Held in stock (the rest is held in cash)"] == [
        "30%",
        "45%",
    ]
    check_in_a_browser(tmp_path / "report/index.html", tmp_path)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--policy a:pi=0.3,theta=0.1 --policy b", {"a": irsdc.Policy(0.3, 0.1), "b": None}),
        (
            "--pi 0.2 --theta 0.1 --policy a --policy b:pi=0.4 --policy c:pi=0,lower=1,upper=1",
            {"a": irsdc.Policy(0.2, 0.1), "b": irsdc.Policy(0.4, 0.1), "c": CASH},
        ),
        ("--policy a:design=sustainable-increase,pi=1", {"a": irsdc.SustainableIncrease(1)}),
        ("--policy a:pi=0.3", "in the policy 'a', a policy needs theta"),
        ("--policy a:pie=0.3", "in the policy 'a', a key"),
        ("--policy pi=0.3", "--policy must have the form NAME"),
        ("--policy a --policy a", "a name of its own"),
        ("--policy a:pi=0,theta=0 --optimize", "--optimize needs a policy with a name alone"),
        ("--policy a:pi=0,theta=0 --margin 3", "--margin has no effect"),
    ],
)
def test_policies_as_flags(run, monkeypatch, flags, expected):
    given = {}
    monkeypatch.setattr("irsdc._report.report.report", given.update)
    line = f"report --market M2 --out report {flags}"
    if isinstance(expected, str):
        assert expected in run(line, status=2).err
    else:
        run(line)
        assert given["policy"] == expected


def test_figures_are_rounded_without_hiding_a_risk():
    amounts = [267_593_416_567, 1_234_567, 999.7, 59.16, 0]
    assert list(map(terms.money, amounts)) == ["268 billion", "1,230,000", "1,000", "59.2", "0"]
    chances = [0, 6.25e-6, 0.0123, 0.456, 0.9999, 1]
    assert list(map(terms.chance, chances)) == [
        "0%",
        "under 0.1%",
        "1.2%",
        "46%",
        "over 99%",
        "100%",
    ]
