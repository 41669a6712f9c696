"""The reproduction's page."""

import numpy as np
import pandas as pd
import pytest
from pages import check_in_a_browser, check_self_contained, plain, rows_of

import irsdc
from irsdc._cli.main import main
from irsdc._paper.welfare import advantage


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    with pytest.raises(SystemExit, match="0"):
        main(["reproduce", "--quick", "--out", str(folder)])
    return folder


def table(folder, name):
    return pd.read_csv(folder / f"files/{name}.csv", index_col=["market", "gamma"])


def test_every_published_number_stands_beside_ours(folder):
    html = check_self_contained(folder)
    assert "quick run" in html
    assert "uses a stylised one" in html
    judged = {
        file.stem: rows
        for file in folder.glob("files/*.csv")
        if "tolerance" in (rows := pd.read_csv(file))
    }
    assert {name: len(rows) for name, rows in judged.items()} == {
        "table-2-welfare": 9,
        "table-2-policies": 18,
        "table-2-merton": 9,
        "table-3": 18,
        "generations-ahead": 3,
        "funding-linked-welfare": 2,
        "funding-linked-policies": 6,
        "stylised-population-welfare": 2,
        "stylised-population-policies": 4,
    }
    for name, rows in judged.items():
        # The paper prints no welfare, so no column of welfare may be headed "paper".
        assert ("paper" in rows) != name.endswith("welfare")
        paper, ours = ("paper", "ours") if "paper" in rows else ("at_paper_policy", "at_our_policy")
        np.testing.assert_allclose(rows.difference, rows[ours] - rows[paper], atol=1e-11)
        assert ((rows.verdict == "agrees") == (rows.difference.abs() <= rows.tolerance)).all()
    assert (judged["table-2-merton"].verdict == "agrees").all()
    assert set(judged["table-2-welfare"].verdict) == {"agrees", "differs"}


@pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
def test_the_long_run_shows_where_our_advantage_comes_from_the_horizon(folder):
    later, html = table(folder, "table-2-long-run"), (folder / "index.html").read_text("utf-8")
    found, row = table(folder, "table-2-validation").loc["M1", 10], later.loc["M1", 10]
    policies = {"paper": irsdc.Policy(0.267, 1), "our": irsdc.Policy(found.pi, found.theta)}
    for whose, policy in policies.items():
        again = irsdc.long_run("M1", policy, gamma=10).welfare.equivalent_benefit
        error = row[f"standard_error_at_{whose}_policy"]
        assert row[f"welfare_at_{whose}_policy"] == pytest.approx(again, abs=4 * error)
    assert row.gain_percent < 0 < table(folder, "table-2-welfare").gain_percent["M1", 10]
    assert row.worst_gain_at_our_policy < row.worst_gain_at_paper_policy < 0
    cells = rows_of(html, "table-2-long-run")["M1, γ = 10"]
    assert cells[1:3] == [f"{row[f'welfare_at_{whose}_policy']:.2f}" for whose in policies]
    assert (cells[0][0], cells[3][0], cells[-1]) == ("+", "−", "from the horizon")
    assert "In M1 at γ = 10" in plain(html.split("<nav>")[0])
    assert later.ruin_at_paper_policy["M3", 10] > 0.4 > later.ruin_at_our_policy["M3", 10]


@pytest.mark.parametrize(
    ("figures", "expected"),
    [
        ((0.3, -5, 0, 0), "none"),
        ((3, -1, 0, 0), "from the horizon"),
        ((3, 1, 0, 0), "partly lasts"),
        ((3, 2.9, 0, 0.001), "lasts"),
        ((3, -1, 0.4, 0), "paper's ruined"),
        ((3, 4, 0, 0.4), "ours ruined"),
    ],
)
def test_what_becomes_of_an_advantage(figures, expected):
    assert advantage(*figures) == expected


def test_the_page_fits_a_phone_and_prints_whole(folder, tmp_path):
    check_in_a_browser(folder / "index.html", tmp_path)
