"""A page's files, and replacing an older report."""

from pathlib import Path

import pandas as pd
import pytest

import irsdc
from irsdc._report.destination import publish
from irsdc._report.page import Page

POLICY = irsdc.Policy(0.4, 0.1)


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file()
    }


def test_a_name_that_ends_in_html_gets_the_page_alone(tmp_path):
    assert [publish(page_with("table"), tmp_path / "one.html")] == list(tmp_path.iterdir())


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
