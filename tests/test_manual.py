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


def assert_prints_what_it_shows(page, printed):
    """Decimals after a search depend on the kernel's rounding, so they need only be near."""
    number = r"-?\d+\.?\d*"
    for shown in re.findall(
        r"```text\n(.*?)(?:\.\.\.\n)?```", (ROOT / page).read_text("utf-8"), re.S
    ):
        pattern = f"({number})".join(map(re.escape, re.split(number, " ".join(shown.split()))))
        found = re.search(pattern, " ".join(printed.split()))
        assert found, shown
        expected = [float(word) for word in re.findall(number, shown)]
        assert [float(word) for word in found.groups()] == pytest.approx(
            expected, rel=0.1, abs=0.02
        )


def test_readme(capsys):
    names = follow("README.md")
    assert_prints_what_it_shows("README.md", capsys.readouterr().out)
    assert set(names["comparison"].standings["life_cycle"]) == {"better"}
    assert Path("gains.png").is_file()
    command = re.search(r"^irsdc compare .*", PAGES[0].read_text("utf-8"), re.M)[0]
    assert command in " ".join((ROOT / "Makefile").read_text().replace("\\", "").split())


def test_tutorial(capsys):
    names = follow("docs/tutorial.md")
    assert_prints_what_it_shows("docs/tutorial.md", capsys.readouterr().out)
    assert irsdc.load("proposed.json") == names["proposed"]
    assert "Our scheme" in Path("report/index.html").read_text("utf-8")


def test_rules(capsys):
    follow("docs/rules.md")
    assert_prints_what_it_shows("docs/rules.md", capsys.readouterr().out)


def test_who_pays(capsys):
    follow("docs/who-pays.md")
    assert_prints_what_it_shows("docs/who-pays.md", capsys.readouterr().out)


@pytest.mark.parametrize(
    ("page", "written"),
    [
        ("markets", set()),
        ("sampling", set()),
        ("pensions", set()),
        ("report", {"report", "study.toml"}),
        ("sweeps", {"progress", "table.csv"}),
        ("command-line", {"best.json", "study.toml", "report", "scheme"}),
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
            assert anchor in [
                re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings
            ]
    assert page.name == "README.md" or f"docs/{page.name}" in PAGES[0].read_text("utf-8")
