"""The sliders: what they draw, and that they work in a browser."""

import re
import sys

import numpy as np
import pytest
from notebooks import move, open_notebook
from numpy.testing import assert_allclose
from pages import plain

import irsdc
from irsdc import Corridor, Pay, Pension, Plan, Policy, Surprise
from irsdc._plots.live import LivePicture

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
TABLE = irsdc.LifeTable([0.1, 0.2, 0.4, 1], 29)
PLAN = Plan(4, 8, pay=Pay(0.2, 0.03), inflation=0.02, pension=Pension(TABLE))


@pytest.fixture
def explore(monkeypatch):
    """Gives the sliders by label, the picture's three axes, the image and the caption."""

    def run(result):
        pictures = []

        def keep(*arguments):
            pictures.append(LivePicture(*arguments))
            return pictures[0]

        monkeypatch.setattr("irsdc._plots.explore.LivePicture", keep)
        box, image, words = irsdc.explore(result).children
        return {one.description: one for one in box.children}, pictures[0].figure.axes, image, words

    return run


def test_each_panel_shows_what_the_public_calls_give(explore):
    fund = irsdc.simulate_fund("M2", Policy(0.3, 0.2), plan=PLAN, paths=300)
    sliders, (gains, paid, cuts), image, words = explore(fund)
    before = image.value
    sliders["Stock share π"].value = 0.6
    sliders["Surprise in stock's return"].value = -0.02
    sliders["Surprise in mortality"].value = 0.8
    moved = irsdc.simulate_fund(fund, Policy(0.6, 0.2), surprise=Surprise(-0.02, 0.8))
    comparison, risks = irsdc.compare(moved), irsdc.risk(moved)
    assert image.value != before
    assert_allclose(gains.lines[-1].get_ydata(), comparison.gains["life_cycle"])
    middle, margins = comparison.gains["life_cycle"], comparison.gain_margins["life_cycle"]
    edges = [*(middle - margins), *(middle + margins)[::-1]]
    assert_allclose(gains.collections[0].get_paths()[0].vertices[:16, 1], edges)
    low, median, high = np.quantile(np.nan_to_num(moved.real_pensions()), [0.05, 0.5, 0.95], axis=0)
    assert_allclose(paid.lines[-1].get_data(), [[29, 30, 31, 32], median])
    assert_allclose(paid.collections[0].get_paths()[0].vertices[:8, 1], [*low, *high[::-1]])
    assert paid.get_ylim()[1] > high.max()
    assert_allclose(cuts.lines[0].get_ydata(), 100 * risks.cut_probability)
    assert_allclose(cuts.lines[1].get_ydata(), 100 * risks.cumulative_cut_probability)
    assert comparison.welfare.summary() in plain(words.value)


def test_the_caption_judges_each_policy_by_the_results_solvency_rule(explore):
    options = {"plan": PLAN, "paths": 300, "solvency": irsdc.Solvency(0.8, 0.05)}
    sliders, _, _, words = explore(irsdc.simulate_fund("M2", Policy(0.05, 0.2), **options))
    assert "Solvency: met: 0%" in plain(words.value)
    sliders["Stock share π"].value = 0.6
    bold = irsdc.simulate_fund("M2", Policy(0.6, 0.2), **options)
    share = (bold.funding_ratio[:, 1:].min(axis=1) <= 0.8).mean()
    assert f"Solvency: not met: {100 * share:.3g}%" in plain(words.value)


def test_no_gain_is_drawn_for_a_fund_that_fails(explore):
    fund = irsdc.simulate_fund("M2", Policy(0.5, 0.5), gamma=10, paths=300, steps_per_year=1)
    sliders, (gains, paid, _), _, words = explore(fund)
    assert "Surprise in mortality" not in sliders
    assert_allclose(paid.lines[-1].get_ydata(), np.median(fund.benefits, axis=0))
    sliders["Adjustment strength θ"].value = 0
    assert plain(words.value).startswith("The fund is ruined on")
    assert np.isnan(gains.lines[-1].get_ydata()).all()


def test_values_that_make_no_policy_hide_the_picture(explore):
    fund = irsdc.simulate_fund("M2", Corridor(0.3, 1.1, 1.2), plan=PLAN, paths=50)
    sliders, _, image, words = explore(fund)
    sliders["Upper limit"].value = 1
    assert (image.layout.visibility, "lower must be at most upper" in words.value) == (
        "hidden",
        True,
    )
    sliders["Upper limit"].value = 1.5
    assert (image.layout.visibility, "No picture" in words.value) == ("visible", False)


def test_a_rule_gets_a_slider_for_each_of_its_parameters(explore):
    rule = irsdc.Rule("adjustment = exp(increase) * F ** k", parameters={"k": (0, 1)})
    sliders, _, _, words = explore(
        irsdc.simulate_fund("M2", rule(pi=0.3, k=0.5), plan=PLAN, paths=50)
    )
    sliders["k"].value = 1
    same = irsdc.simulate_fund("M2", Corridor(0.3, 1, 1), plan=PLAN, paths=50)
    assert same.welfare.summary() in plain(words.value)


def test_without_ipywidgets_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "ipywidgets", None)
    with pytest.raises(irsdc.InputError, match="notebook extra"):
        irsdc.explore(irsdc.simulate_fund("M2", Policy(0.3, 0.2), paths=9))


def test_a_slider_moves_the_picture_in_a_browser(tmp_path):
    with open_notebook(tmp_path) as tab:
        picture, caption = tab.locator("img.widget-image"), tab.locator(".widget-html-content")
        before, said = picture.screenshot(), caption.inner_text()
        move(tab, "Surprise in stock's return")
        tab.wait_for_function(
            "said => document.querySelector('.widget-html-content').innerText != said", arg=said
        )
        assert picture.screenshot() != before
        benefits = [
            re.search(r"benefit ([\d,]+)", text)[1] for text in (said, caption.inner_text())
        ]
        assumed, luckier = (int(benefit.replace(",", "")) for benefit in benefits)
        assert luckier > assumed
