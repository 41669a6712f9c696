"""Both HTML pages, their files, and replacing an older report."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import irsdc
from irsdc._cli.main import main
from irsdc._report.destination import publish
from irsdc._report.page import Page

POLICY = irsdc.Policy(0.4, 0.1)


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file()
    }


def check_self_contained(folder):
    html = (folder / "index.html").read_text("utf-8")
    assert all(
        link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)', html)
    )
    assert html.count("<img") == len(list(folder.glob("files/*.png"))) > 0
    assert html.count("<table") == len(list(folder.glob("files/*.csv"))) > 0
    assert not re.search(r"\bnan\b", re.sub(r'src="[^"]*"', "", html))
    return html


def test_reproduce_sets_every_published_number_beside_ours(tmp_path):
    with pytest.raises(SystemExit, match="0"):
        main(["reproduce", "--quick", "--out", str(tmp_path)])
    html = check_self_contained(tmp_path)
    assert "quick run" in html
    assert "uses a stylised one" in html
    judged = {
        file.stem: table
        for file in tmp_path.glob("files/*.csv")
        if "tolerance" in (table := pd.read_csv(file))
    }
    assert {name: len(table) for name, table in judged.items()} == {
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
    for table in judged.values():
        np.testing.assert_allclose(table.difference, table.ours - table.paper, atol=1e-11)
        assert ((table.verdict == "agrees") == (table.difference.abs() <= table.tolerance)).all()
    assert (judged["table-2-merton"].verdict == "agrees").all()
    assert set(judged["table-2-welfare"].verdict) == {"agrees", "differs"}


def test_a_report_answers_first_and_keeps_text_as_text(tmp_path):
    options = {
        "paths": 200,
        "evaluations": 12,
        "seed": 5,
        "plan": irsdc.Plan(population=np.ones((80, 40))),
    }
    page = irsdc.report(
        "M2", out=tmp_path, title="<script>x</script>", note="{{ 7 * 7 }} & co", **options
    )
    assert page == tmp_path / "index.html"
    html, comparison = check_self_contained(tmp_path), irsdc.compare("M2", **options)
    assert "<script>" not in html
    assert "{{ 7 * 7 }} &amp; co" in html
    order = [
        f"sure benefit of {comparison.optimum.validation.equivalent_benefit:.2f}",
        "<img",
        "seed 5",
        f"irsdc {irsdc.__version__},",
    ]
    assert sorted(order, key=html.index) == order
    table = pd.read_csv(tmp_path / "files/generations.csv", index_col=0)
    pd.testing.assert_frame_equal(table, comparison.to_frame())


def test_a_fund_that_always_fails_gets_a_page_that_says_so(tmp_path):
    plan = irsdc.Plan(initial_funding_ratio=0.01)
    page = irsdc.report("M2", irsdc.Policy(0, 0), out=tmp_path / "one.html", plan=plan, paths=9)
    assert "Every path is ruined" in page.read_text("utf-8")
    assert list(tmp_path.iterdir()) == [page]


def page_with(*names):
    page = Page(" ".join(names))
    for name in names:
        page.table(name, "", pd.DataFrame({"text": ["=1+1", " @x", "a\rb"], "number": -1.5}))
    return page


def test_text_cannot_run_as_a_formula():
    assert (
        page_with("t").files["t.csv"]
        == b"text,number\r\n'=1+1,-1.5\r\n' @x,-1.5\r\n\"a\rb\",-1.5\r\n"
    )


def test_a_new_report_replaces_the_old_and_spares_the_users_files(tmp_path):
    publish(page_with("old"), tmp_path)
    for name in ("notes.txt", "files/notes.txt"):
        (tmp_path / name).write_text("mine")
    publish(page_with("new"), tmp_path)
    assert set(contents(tmp_path)) == {
        "index.html",
        "notes.txt",
        "files/notes.txt",
        "files/new.csv",
        "files/.irsdc-contents",
    }


@pytest.mark.parametrize("failing_move", range(6))
def test_an_interrupted_report_leaves_the_old_one_whole(tmp_path, monkeypatch, failing_move):
    publish(page_with("old"), tmp_path)
    before, moves = contents(tmp_path), iter(range(99))

    def failing(move):
        def wrapper(*paths):
            if next(moves) == failing_move:
                raise KeyboardInterrupt
            return move(*paths)

        return wrapper

    monkeypatch.setattr(Path, "rename", failing(Path.rename))
    monkeypatch.setattr(Path, "replace", failing(Path.replace))
    with pytest.raises(KeyboardInterrupt):
        publish(page_with("new"), tmp_path)
    assert contents(tmp_path) == before


def test_somebody_elses_page_is_not_overwritten(tmp_path):
    (tmp_path / "index.html").write_text("a web site")
    with pytest.raises(irsdc.InputError, match="not an irsdc report"):
        irsdc.report("M2", POLICY, out=tmp_path)
    with pytest.raises(irsdc.InputError, match="not an irsdc report"):
        irsdc.report("M2", POLICY, out=tmp_path / "index.html")
