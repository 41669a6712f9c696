"""The code in the README, the manual and examples/ runs, and does what the text says."""

import re
import runpy
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from manual.following import BLOCK, PAGES, ROOT, follow, likeness, shows
from pages import plain

import irsdc

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    plt.close("all")


@each_page
def test_the_examples_of_a_page(page):
    names = follow(page)
    if page.stem in CLAIMS:
        CLAIMS[page.stem](**names)


def claims_of_the_readme(comparison, **names):
    assert set(comparison.standings["life_cycle"]) == {"better"}
    first_page = plain(Path("report/index.html").read_text("utf-8")).partition("How sure")[0]
    assert re.search(r"“proposed”: [^“]*no generation clearly loses", first_page, re.IGNORECASE)
    assert re.search(r"If stock earns [^“]*is met", first_page)
    assert "not met" not in first_page


@pytest.mark.parametrize("script", ["Makefile", ".ci/check-install"])
def test_the_demo_and_the_check_of_a_wheel_run_the_readmes_first_job(script):
    job = re.search(BLOCK, PAGES[0].read_text("utf-8"), re.MULTILINE | re.DOTALL)["code"]
    assert all(f"/{line}\n" in (ROOT / script).read_text("utf-8") for line in job.splitlines())


def claims_of_an_existing_fund(current, proposed, **names):
    without_risk = irsdc.simulate_fund(current, irsdc.Policy(pi=0, theta=0.5))
    assert round(irsdc.finances(without_risk).funding_ratio, 2) == 0.87
    assert proposed.policy.pi < current.policy.pi
    assert proposed.policy.theta < current.policy.theta
    assert "worse" not in set(proposed.by_age().gain_vs_life_cycle_standing)
    assert "Our scheme" in Path("report/index.html").read_text("utf-8")


def claims_of_the_gallery(found, **names):
    worth = {name: best.validation.equivalent_benefit for name, best in found.items()}
    later = {name: best.long_run.welfare.equivalent_benefit for name, best in found.items()}
    behind = {name: 1 - value / worth["corridor"] for name, value in worth.items()}
    assert min(behind.values()) > -0.001
    assert max(behind["ladder"], behind["cut over three years"]) < 0.008
    assert behind["catch-up"] == pytest.approx(0.015, abs=0.005)
    for figures, maturing, corridor in ((worth, 1.005, 1.05), (later, 1, 1.02)):
        assert figures["maturing"] / figures["indexation"] == pytest.approx(maturing, abs=0.004)
        assert figures["corridor"] / figures["indexation"] == pytest.approx(corridor, abs=0.007)
    for best in found.values():
        assert best.solvency_verdict == best.stress_checks[0].verdict == "met"
    funds = {name: irsdc.simulate_fund(found[name]) for name in sorted(worth, key=worth.get)[-4:]}
    cuts = {name: (fund.adjustments[:, :80] < 1).mean() for name, fund in funds.items()}
    assert cuts["catch-up"] < 0.001
    assert cuts["corridor"] == pytest.approx(1 / 60, rel=0.25)
    for fund in funds.values():
        assert np.median(fund.funding_ratio[:, 80]) == pytest.approx(0.8, abs=0.05)


def claims_of_a_new_scheme(flat, **names):
    value = irsdc.transfers(flat)
    assert value.net_percent[0] > 50
    assert value.standings[-1] == "worse"


def writes(*files):
    def claim(**names):
        assert {file.name for file in Path().iterdir()} >= set(files)

    return claim


# What a page says in its prose, beyond what its examples print.
CLAIMS = {
    "README": claims_of_the_readme,
    "existing-fund": claims_of_an_existing_fund,
    "new-scheme": claims_of_a_new_scheme,
    "rules": claims_of_the_gallery,
    "command-line": writes("best.json", "scheme"),
    "sweeps": writes("progress", "table.csv"),
}


def test_wrong_words_and_numbers_are_noticed():
    printed = "The fund gains 12.4%,\nand  the rule is met."
    assert shows(printed, "The fund gains 12%, ... is met.")
    assert not shows(printed, "The fund gains -12%")
    assert not shows(printed, "The fund gains 15%")
    assert not shows(printed, "The fund gains 12%, ... is not met.")


def test_a_reversed_picture_is_noticed():
    for name, size, values in [("a", 4, [0, 3, 4]), ("b", 6, [0, 2.9, 4]), ("c", 4, [4, 3, 0])]:
        plt.figure(figsize=(size, size)).gca().plot(values)
        plt.savefig(f"{name}.png")
    assert likeness("a.png", "b.png") > 0.8 > likeness("a.png", "c.png")


def test_every_picture_is_shown():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    assert {file.name for file in ROOT.glob("docs/pictures/*")} == set(
        re.findall(r"pictures/([^)]*)\)", text)
    )


@each_page
def test_no_block_escapes_the_tests(page):
    """A `console` block is for pip, make and the like, which the build's own checks run."""
    for block in re.finditer(BLOCK, page.read_text("utf-8"), re.MULTILINE | re.DOTALL):
        assert block["language"] in ("python", "sh", "toml", "text", "math", "console")
        if block["language"] == "console":
            assert not re.search(r"^(\$ )?irsdc ", block["code"], re.MULTILINE)


@each_page
def test_github_renders_the_page(page):
    """It reads Markdown's marks inside $...$ before the formula, and refuses some macros."""
    text = page.read_text("utf-8")
    assert not re.search(r"\$\$|\\operatorname|```\{", text)
    prose = re.sub(r"`[^`]*`", "", re.sub(BLOCK, "", text, flags=re.MULTILINE | re.DOTALL))
    for line in prose.splitlines():
        assert line.count("$") % 2 == 0, line
        assert line.startswith("|") == line.endswith("|"), line
        assert "|---" not in line or not set(line) - set("|-:"), line
        for before, formula, after in re.findall(r"(.?)\$(.*?)\$(?=(.?))", line):
            assert not re.search(r"\\\W|[*|<>]|\W_|^ | $", formula), formula
            assert before in " (", formula
            assert not after.isalnum(), formula


@each_page
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings
            ], anchor
    assert page.stem in ("README", "index") or f"docs/{page.name}" in PAGES[0].read_text("utf-8")


def run_example(name, monkeypatch, paths=1000):
    monkeypatch.setattr(sys, "argv", [name, "--paths", str(paths), "--evaluations", "15"])
    return runpy.run_path(str(ROOT / "examples" / name))


def test_the_example_of_jumps_and_moving_rates(monkeypatch, capsys):
    names = run_example("jumps_and_moving_rates.py", monkeypatch)
    rows = capsys.readouterr().out.splitlines()[2:]
    assert len(rows) == len(names["markets"])
    assert all(float(gain) > 0 for row in rows for gain in row.split()[-3:-1])


def test_the_example_of_three_designs(monkeypatch, capsys):
    names = run_example("three_designs.py", monkeypatch, paths=500)
    worth, risks = names["worth"], names["risks"]
    assert worth == pytest.approx(
        {"indexation": 2.73, "corridor": 2.81, "sustainable-increase": 2.52}, rel=0.05
    )
    printed = capsys.readouterr().out
    assert re.search(r"Most welfare: (corridor|indexation), \d+% more than sustainable", printed)
    assert re.search(r"within 20 years: (corridor|indexation)", printed)
    assert risks["indexation"].mean_cut_depth < risks["corridor"].mean_cut_depth
    assert Path("three-designs.png").is_file()
