"""The code in the README, the manual and examples/ runs, and does what the text says."""

import re
import runpy
import shlex
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import irsdc
from irsdc._cli.main import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    plt.close("all")


def follow(page):
    """Run a page's python and sh blocks in order. A toml block is saved as study.toml."""
    names, text = {}, (ROOT / page).read_text("utf-8")
    blocks = re.findall(r"^```(python|sh|toml)\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    assert blocks
    for language, code in blocks:
        if language == "python":
            exec(code, names)
        elif language == "toml":
            Path("study.toml").write_text(code, "utf-8")
        else:
            for program, *arguments in map(shlex.split, code.splitlines()):
                assert program == "irsdc"
                with pytest.raises(SystemExit, match=r"^0$"):
                    main(arguments)
    return names


def run_example(name, monkeypatch, paths=1000):
    monkeypatch.setattr(sys, "argv", [name, "--paths", str(paths), "--evaluations", "15"])
    return runpy.run_path(str(ROOT / "examples" / name))


def test_readme():
    names = follow("README.md")
    assert (names["comparison"].gains["life_cycle"] > 0).all()
    assert Path("generations.png").is_file()
    assert Path("report/index.html").is_file()


def test_tutorial(capsys):
    names = follow("docs/tutorial.md")
    # What follows a search depends on the kernel's rounding, so only the rest is compared in full.
    shown = re.findall(r"```text\n(.*)\n", (ROOT / "docs/tutorial.md").read_text("utf-8"))
    assert capsys.readouterr().out.splitlines()[:2] == shown[:2]
    assert names["best"].close_to_ruin
    assert not names["safe"].close_to_ruin
    assert irsdc.load("safe.json") == names["safe"]


@pytest.mark.parametrize(
    ("page", "written"),
    [
        ("markets", set()),
        ("sampling", set()),
        ("pensions", set()),
        ("report", {"report", "study.toml"}),
        ("sweeps", {"progress", "table.csv"}),
        ("command-line", {"best.json", "study.toml", "report"}),
        ("study-files", {"best.json", "study.toml"}),
    ],
)
def test_other_pages(page, written):
    follow(f"docs/{page}.md")
    assert {file.name for file in Path().iterdir()} == written


def test_the_example_of_jumps_and_moving_rates(monkeypatch, capsys):
    names = run_example("jumps_and_moving_rates.py", monkeypatch)
    rows = capsys.readouterr().out.splitlines()[2:]
    assert len(rows) == len(names["markets"])
    assert all(float(gain) > 0 for row in rows for gain in row.split()[-3:-1])


def test_the_example_of_who_gains(monkeypatch):
    unfloored, floored = run_example("who_gains.py", monkeypatch)["comparisons"].values()
    assert unfloored.welfare.equivalent_benefit > floored.welfare.equivalent_benefit
    assert Path("who-gains.png").is_file()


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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
    assert page.name == "README.md" or f"docs/{page.name}" in PAGES[0].read_text("utf-8")
