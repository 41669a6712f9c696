"""Writing over a file costs neither its content, nor its permissions, nor the printed result."""

import os
import signal
import stat
import tempfile
from pathlib import Path

import pandas as pd
import pytest

import irsdc
from irsdc._cli.main import main
from irsdc._io.files import csv_bytes, writable_file, write_atomically
from irsdc._report.destination import publish
from irsdc._report.page import Page

FUND = "--market M2 --pi 0.4 --theta 0.1 --paths 200"
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def page():
    made = Page("title")
    made.table("table", "", pd.DataFrame({"x": [1]}))
    return made


def refuse(*_, **__):
    """What Windows says of a file that Excel has open."""
    raise PermissionError(13, "Access is denied", ".draft.partial")


@posix_only
@pytest.mark.parametrize("permissions", [0o600, 0o640, 0o666])
def test_a_replaced_file_keeps_its_permissions_throughout(tmp_path, monkeypatch, permissions):
    file, while_written = tmp_path / "file", []
    file.write_text("old")
    file.chmod(permissions)
    monkeypatch.setattr(os, "fsync", lambda number: while_written.append(os.fstat(number).st_mode))
    write_atomically(file, b"new")
    assert (file.read_text(), mode(file)) == ("new", permissions)
    assert while_written == [file.stat().st_mode]


@pytest.mark.skipif(os.name != "posix" or os.getuid() != 0, reason="only root gives files away")
def test_a_replaced_file_keeps_its_owner(tmp_path):
    (file := tmp_path / "file").write_text("old")
    os.chown(file, 1234, 5678)
    write_atomically(file, b"new")
    assert (file.stat().st_uid, file.stat().st_gid) == (1234, 5678)


@posix_only
def test_a_replaced_report_keeps_its_permissions(tmp_path):
    publish(page(), tmp_path)
    private = {"index.html": 0o600, "files": 0o700, "files/table.csv": 0o640}
    for name, permissions in private.items():
        (tmp_path / name).chmod(permissions)
    publish(page(), tmp_path)
    assert {name: mode(tmp_path / name) for name in private} == private


def test_a_report_is_never_made_in_a_private_folder(tmp_path, monkeypatch):
    # On Windows, a folder made with mode 0o700 passes that on to whatever is made in it.
    modes, mkdir = [], os.mkdir
    monkeypatch.setattr(os, "mkdir", lambda path, mode: modes.append(mode) or mkdir(path, mode))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    publish(page(), tmp_path / "report")
    assert set(modes) == {0o777}


def test_a_report_that_fails_leaves_no_folder(tmp_path):
    with pytest.raises(irsdc.InputError, match="paths"):
        irsdc.report("M2", out=tmp_path / "new/report", paths=0)
    assert not list(tmp_path.iterdir())


@posix_only
def test_a_file_that_the_shell_has_opened_is_appended_to(tmp_path):
    (log := tmp_path / "log").write_text("old ")
    with log.open("a") as opened:
        write_atomically(Path(f"/dev/fd/{opened.fileno()}"), b"new")
    assert log.read_text() == "old new"


@posix_only
def test_a_device_needs_no_writable_folder(monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)
    assert writable_file("--out", os.devnull) == Path(os.devnull)


@pytest.mark.parametrize("command", ["simulate --save", "sweep --out"])
def test_a_file_in_use_is_named_and_the_result_still_printed(
    command, tmp_path, monkeypatch, capsys
):
    (file := tmp_path / "result").write_text("old")
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(SystemExit, match="1"):
        main([*command.split(), str(file), *FUND.split()])
    printed = capsys.readouterr()
    fund = irsdc.simulate_fund("M2", irsdc.Policy(0.4, 0.1), paths=200)
    assert f"{fund.welfare.equivalent_benefit:.2f}" in printed.out
    assert printed.err == (
        f"irsdc: error: cannot write {file}: Access is denied; close any program that has it open, "
        f"or choose another name\n"
    )
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_file_in_use_is_found_before_the_work(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "open", refuse)
    with pytest.raises(irsdc.InputError, match="close any program"):
        writable_file("--out", tmp_path / "table.csv")


def test_a_report_in_use_stays_whole(tmp_path, monkeypatch):
    before = publish(page(), tmp_path).read_bytes()
    monkeypatch.setattr(Path, "rename", refuse)
    with pytest.raises(PermissionError, match="close any program"):
        publish(Page("another"), tmp_path)
    assert (tmp_path / "index.html").read_bytes() == before
    assert sorted(path.name for path in tmp_path.rglob("[!.]*")) == [
        "files",
        "index.html",
        "table.csv",
    ]


@pytest.mark.parametrize("links", [True, False])
def test_the_first_writer_can_win(tmp_path, monkeypatch, links):
    if not links:
        monkeypatch.setattr(os, "link", refuse)
    for content in (b"first", b"second"):
        write_atomically(tmp_path / "file", content, replace=False)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["first"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("step", ["mkdir", "fsync", "rename", "replace", "unlink"])
def test_a_signal_at_any_step_leaves_a_whole_report_and_no_draft(
    tmp_path, monkeypatch, step, number
):
    def contents():
        return {file: file.is_file() and file.read_bytes() for file in tmp_path.rglob("*")}

    real = getattr(os, step)

    def signalling(*arguments, **keywords):
        try:
            return real(*arguments, **keywords)
        finally:
            signal.raise_signal(number)

    publish(page(), tmp_path)
    before, handler = contents(), signal.signal(number, signal.default_int_handler)
    try:
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):  # noqa: PT012
            patch.setattr(os, step, signalling)
            publish(page(), tmp_path)
    finally:
        signal.signal(number, handler)
    assert contents() == before


def test_csv_guards_its_header_against_formulas_and_leaves_figures_alone():
    table = pd.DataFrame({"=A1": ["+0.7%", "-1,200.5", "-1+A1", "+cmd"], "-2%": 1})
    lines = csv_bytes(table).decode().split()
    assert lines == ["'=A1,-2%", "+0.7%,1", '"-1,200.5",1', "'-1+A1,1", "'+cmd,1"]
