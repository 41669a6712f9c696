"""The program in odd surroundings: redirected output, memory limits and Matplotlib's settings."""

import _thread
import os
import shlex
import subprocess
import sys

import click
import pytest

import irsdc
from irsdc import _machine
from irsdc._cli.main import main
from irsdc._engine import threads

FUND = "--market M2 --pi 0.4 --theta 0.1 --paths 200"
SMALL = "--market M2 --generations 3 --horizon 5 --paths 64"
POLICY = irsdc.Policy(0.4, 0.1)
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux and its shell")


@pytest.fixture
def shell(tmp_path):
    def run(line, status=0):
        program = f'irsdc() {{ {shlex.quote(sys.executable)} -m irsdc "$@"; }}; '
        done = subprocess.run(
            ["bash", "-c", program + line],
            cwd=tmp_path,
            env=os.environ | {"PYTHONUNBUFFERED": ""},
            capture_output=True,
            text=True,
            errors="replace",
            timeout=120,
        )
        assert done.returncode == status, done.stderr
        assert all(line.startswith("irsdc: ") for line in done.stderr.splitlines()), done.stderr
        return done

    return run


@linux_only
def test_writing_to_standard_output_keeps_the_log_that_it_goes_to(shell, tmp_path):
    shell(f"echo earlier > log; irsdc sweep {FUND} --out /dev/stdout >> log")
    lines = (tmp_path / "log").read_text().splitlines()
    assert lines[0] == "earlier"
    assert lines[1].startswith("market,mu,")
    assert lines[2].startswith("M2,")
    assert any("M2" in line for line in lines[3:]), "the printed table follows"


@linux_only
@pytest.mark.parametrize(
    ("redirection", "status", "error"),
    [(">&-", 0, ""), (">&- 2>&-", 0, ""), ("> /dev/full", 1, "No space left")],
)
def test_a_result_is_saved_though_it_cannot_be_printed(shell, tmp_path, redirection, status, error):
    assert error in shell(f"irsdc simulate {FUND} --save fund.json {redirection}", status).stderr
    assert irsdc.load(tmp_path / "fund.json") == irsdc.simulate_fund("M2", POLICY, paths=200)


@linux_only
def test_a_report_in_a_notebooks_environment_on_a_narrow_console(shell, tmp_path):
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\nfont.size: 30\nsavefig.bbox: tight")
    printed = shell(
        f"PYTHONIOENCODING=cp1252 MPLBACKEND=module://matplotlib_inline.backend_inline "
        f"irsdc report {SMALL} --evaluations 11 --out łódź"
    )
    assert printed.stdout.startswith("\\u0142")
    irsdc.report("M2", plan=irsdc.Plan(3, 5), paths=64, evaluations=11, out=tmp_path / "plain")
    figures = [
        {file.name: file.read_bytes() for file in (tmp_path / name).glob("files/*.png")}
        for name in ("łódź", "plain")
    ]
    assert figures[0] == figures[1] != {}


@pytest.mark.parametrize(
    ("backend", "expected"),
    [("svg", "svg"), ("absent", "drawn"), ("module://absent", "cannot load its backend")],
)
def test_a_plot_keeps_a_usable_backend_and_survives_another(backend, expected):
    code = """
import os, irsdc
try:
    irsdc.plots.population(irsdc.Population([[1, 2], [3, 4]]))
    import matplotlib
    print("drawn", matplotlib.get_backend())
except irsdc.InputError as error:
    print(error)
print(os.environ["MPLBACKEND"])
"""
    environment = os.environ | {"MPLBACKEND": backend}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert expected in printed.splitlines()[0]
    assert printed.splitlines()[1] == backend


def test_any_label_reaches_the_legend():
    from matplotlib.figure import Figure

    fund, labels = irsdc.simulate_fund("M2", POLICY, paths=8), ["_base", "$5 or $6", "__"]
    ax = irsdc.plots.funding_ratio(dict.fromkeys(labels, fund), ax=Figure().add_subplot())
    assert [text.get_text() for text in ax.get_legend().get_texts()] == labels


def test_windows_does_not_expand_a_title(monkeypatch):
    seen = {}
    monkeypatch.setattr(click.Group, "main", lambda *_, **options: seen.update(options))
    with pytest.raises(SystemExit):
        main()
    assert seen["windows_expand_args"] is False


def test_a_tilde_that_no_shell_expanded_cannot_overwrite_an_input(tmp_path, monkeypatch, capsys):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    (study := tmp_path / "study.toml").write_text("")
    for given in (str(study), "~/study.toml"):
        with pytest.raises(SystemExit, match="2"):
            main(["simulate", given, *FUND.split(), "--save", "~/study.toml"])
        assert "is an input" in capsys.readouterr().err


@linux_only
@pytest.mark.parametrize("limit", ["-v", "-d"])
def test_too_many_paths_for_ulimit_are_refused(shell, limit):
    printed = shell(f"ulimit {limit} 2000000; irsdc simulate {FUND} --paths 3e6", 2)
    assert "GB is available" in printed.stderr


@linux_only
def test_too_many_threads_for_ulimit_give_the_same_result(shell):
    command = f"irsdc simulate {FUND} --paths 2e5 --horizon 2 --steps-per-year 500 --json --threads"
    assert shell(f"ulimit -v 2000000; {command} 1024").stdout == shell(f"{command} 2").stdout


def test_work_is_done_though_no_thread_can_start(monkeypatch):
    def refuse(*_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(_thread, "start_new_thread", refuse)
    done = []
    threads.for_each(done.append, 2000, 2000)
    assert sorted(done) == list(range(2000))


def test_running_out_of_memory_is_one_line(monkeypatch, capsys):
    def exhausted(*_, **__):
        raise MemoryError

    monkeypatch.setattr(click.Group, "main", exhausted)
    with pytest.raises(SystemExit, match="2"):
        main()
    assert "not enough memory" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("group", "folder", "limit", "use", "prefix"),
    [
        ("0::/jobs/ours", "jobs", "memory.max", "memory.current", ""),
        (
            "4:memory:/jobs",
            "memory/jobs",
            "memory.limit_in_bytes",
            "memory.usage_in_bytes",
            "total_",
        ),
    ],
)
def test_what_others_use_of_a_cgroup_is_not_available(
    tmp_path, monkeypatch, group, folder, limit, use, prefix
):
    (tmp_path / "cgroup").write_text(group)
    (folder := tmp_path / folder).mkdir(parents=True)
    (folder / limit).write_text("64000000000\n")
    (folder / use).write_text("63990000000\n")
    stats = f"anon 63900000000\n{prefix}active_file 20000000\n{prefix}inactive_file 70000000\n"
    (folder / "memory.stat").write_text(stats)
    monkeypatch.setattr(_machine, "_CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(_machine, "_OWN_CGROUPS", tmp_path / "cgroup")
    assert _machine.available_memory() == 1e8
    with pytest.raises(irsdc.InputError, match=r"0\.1 GB is available"):
        irsdc.simulate_fund("M2", POLICY, paths=200_000)


@pytest.mark.parametrize("module", ["click", "numpy", "irsdc._cli.commands", "pandas"])
@pytest.mark.parametrize("reaction", ["raise", "raise ImportError"])
def test_ctrl_c_during_an_import_is_one_line(module, reaction):
    code = f"""
import runpy, signal, sys

class Interrupting:
    def find_spec(self, name, *_):
        if name == {module!r}:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                {reaction}

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Interrupting())
runpy.run_module("irsdc", run_name="__main__")
"""
    command = [sys.executable, "-c", code, "sweep", *FUND.split()]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr.strip()) == (130, "irsdc: error: interrupted")
