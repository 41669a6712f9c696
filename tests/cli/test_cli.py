import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import irsdc
from irsdc import Plan, Policy, Solvency

FUND = "--market M2 --pi 0.4 --theta 0.1 --paths 200"
SEARCH = "--market M2 --paths 200 --evaluations 12"


def test_runs_as_a_module_and_names_its_kernel():
    printed = subprocess.check_output([sys.executable, "-m", "irsdc", "--version"], text=True)
    assert printed.strip() == f"irsdc {irsdc.__version__} ({irsdc.kernel_name()} kernel)"


def test_flags_give_what_python_gives(run):
    printed = run(
        "simulate --mu 0.05 --r -0.01 --sigma 0.2 --pi 0.3 --theta 0.2 --a 0.1 --gamma 2 --beta "
        "0.9 --paths 1e2 --seed 18446744073709551615 --steps-per-year 4 --scheme euler "
        "--generations 3 --horizon 6 --contribution 50 --initial-funding-ratio 0.9 --entry "
        "0,40,90 --floor 0.8 --probability 0.1 --save fund.json"
    )
    expected = irsdc.simulate_fund(
        irsdc.BlackScholes(0.05, -0.01, 0.2),
        Policy(0.3, 0.2, 0.1),
        gamma=2,
        beta=0.9,
        paths=100,
        seed=2**64 - 1,
        steps_per_year=4,
        scheme="euler",
        plan=Plan(3, 6, 50, 0.9, [0, 40, 90]),
        solvency=Solvency(0.8, 0.1),
    )
    assert irsdc.load("fund.json") == expected
    assert (printed.out.strip(), printed.err) == (expected.summary(), "")


def test_json_is_one_document(run):
    printed = run(f"simulate {FUND} --json").out
    document, fund = json.loads(printed), irsdc.simulate_fund("M2", Policy(0.4, 0.1), paths=200)
    assert document["result"]["welfare"]["equivalent_benefit"] == fund.welfare.equivalent_benefit
    assert document["generations"][40]["certainty_equivalent"] == fund.certainty_equivalents[40]
    Path("printed.json").write_text(printed)
    with pytest.raises(irsdc.InputError, match="use --save"):
        irsdc.load("printed.json")


def test_optimize_holds_a_parameter_given_as_a_flag(run):
    Path("best.json").write_text(run(f"optimize {SEARCH} --theta 1 --pi-bounds 0,0.5 --json").out)
    options = {"search": "pi", "fixed": {"theta": 1}, "bounds": {"pi": (0, 0.5)}}
    assert irsdc.load("best.json") == irsdc.optimize("M2", paths=200, evaluations=12, **options)


def test_compare_searches_unless_it_has_a_policy(run):
    assert "Best policy" in run(f"compare {SEARCH}").out
    given = run(f"compare {FUND} --no-borrowing --glide-path 25:0.9,64:0.2").out
    assert "Best policy" not in given
    assert "vs no_borrowing" in given
    assert "vs glide_path" in given


def test_flags_override_the_study_that_init_writes(run):
    run("init")
    assert "exists already" in run("init", 2).err
    run("simulate study.toml --paths 100 --theta 0.3 --sigma 0.2 --save a.json")
    market = irsdc.BlackScholes(0.065, 0.01, 0.2)
    assert irsdc.load("a.json") == irsdc.simulate_fund(market, Policy(0.33, 0.3), paths=100)

    returns = np.sin(np.arange(800.0)).reshape(10, 80) / 5
    np.savetxt("set.csv", returns, delimiter=",")
    run("simulate study.toml --scenarios set.csv --cash-returns 0.01 --save b.json")
    np.testing.assert_allclose(irsdc.load("b.json").setting.market.stock_returns, returns)
    run("optimize study.toml --paths 100 --evaluations 12 --save c.json")
    assert irsdc.load("c.json").bounds == {"pi": (0, 1), "theta": (0, 1), "a": (0, 0)}


def test_sweep_prints_and_writes_its_table(run):
    line = "sweep --market M1 --market M2 --sigma 0.2,0.3 --pi 0.2,0.4 --theta 0.1 --paths 100"
    rows = json.loads(run(f"{line} --out table.csv --json").out)["rows"]
    table = pd.read_csv("table.csv")
    assert table.market.unique().tolist() == [f"M{n} sigma={s}" for n in (1, 2) for s in (0.2, 0.3)]
    np.testing.assert_allclose(
        table.equivalent_benefit, [row["equivalent_benefit"] for row in rows]
    )
    assert "overshoots" in run(f"{line} --theta 99", 1).out


def test_frontier_and_calibrate(run):
    assert "0.300" in run(f"frontier {SEARCH} --floors 0,0.3").out
    rows = [f"{2000 + i // 12}-{i % 12 + 1:02}-28,{100 + i + i % 5}" for i in range(60)]
    Path("index.csv").write_text("\n".join(["Date,Close", *rows]))
    printed = run("calibrate --prices index.csv --rates 0.02 --start 2001").out
    assert printed.strip() == irsdc.calibrate("index.csv", 0.02, 2001).summary()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"simulate {FUND} --pi 1.5", "pi must be"),
        (f"simulate {FUND} --gamma nan", "gamma must be"),
        (f"simulate {FUND} --paths 0", "paths must be"),
        (f"simulate {FUND} --paths many", "--paths must have the form NUMBER"),
        (f"simulate {FUND} --market M9", "market must be one of"),
        (f"simulate {FUND} --gama 3", "--gamma"),
        (f"simulate {FUND} --save nowhere/fund.json", "--save must be in a folder that exists"),
        (f"simulate {FUND} --population absent.csv", "absent.csv"),
        (f"simulate {FUND} --country Peru", "without a population file"),
        ("simulate --market M2 --pi 0.4", "needs --theta"),
        ("simulate --mu 0.05 --pi 0.4 --theta 1", "needs --r and --sigma"),
        ("simulate absent.toml", "absent.toml: cannot be read"),
        ("optimize", "a market is needed"),
        (f"optimize {FUND}", "would hold what is to be searched"),
        (f"compare {FUND} --method paper", "--method has no effect"),
        (f"compare {FUND} --glide-path 25", "AGE:SHARE"),
        ("calibrate --rates 0.02", "needs --prices"),
        ("optimise", "optimise"),
    ],
)
def test_bad_input_is_one_line_and_exit_2(run, line, cause):
    printed = run(line, 2)
    assert printed.out == ""
    assert printed.err.count("\n") == 1
    assert cause in printed.err


def test_no_solvent_policy_is_exit_1(run):
    assert "no solvent policy" in run(f"optimize {SEARCH} --floor 2", 1).err


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_progress_shows_on_a_terminal_and_stays_out_of_the_json():
    import pty
    import termios

    reader, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    command = [sys.executable, "-m", "irsdc", "sweep", *FUND.split(), "--json"]
    assert json.loads(subprocess.check_output(command, stderr=terminal))["rows"]
    assert b"sweep" in os.read(reader, 4096)


def test_a_result_never_replaces_an_input(run):
    run("init")
    before = Path("study.toml").read_text()
    assert "is an input" in run("simulate study.toml --save ./study.toml", 2).err
    assert "is an input" in run("sweep study.toml --out study.toml", 2).err
    assert Path("study.toml").read_text() == before
    assert "writes CSV" in run("sweep study.toml --out table.xlsx", 2).err


def test_a_sweeps_labels_say_what_the_market_is(run):
    np.savetxt("set.csv", np.random.default_rng(0).normal(0.05, 0.15, (30, 80)), delimiter=",")
    labels = {
        "--market M2": "M2",
        "--market M2 --r 0.02": "M2 r=0.02",
        "--market M2 --reversion 0.1 --rate-sigma 0.01": "M2 Vasicek",
        "--scenarios set.csv --cash-returns 0.01 --r 0.02": "Scenarios indexed at r=0.02",
    }
    for flags, label in labels.items():
        printed = run(f"sweep {flags} --pi 0.3 --theta 0.1 --paths 30 --json").out
        assert json.loads(printed)["rows"][0]["market"] == label


def test_a_calibrations_notes_reach_every_command(run):
    prices = 100 * np.exp(np.cumsum(np.random.default_rng(0).normal(0.005, 0.04, 60)))
    dates = pd.date_range("2000-01-31", periods=60, freq="ME", name="Date")
    pd.Series(prices, dates, name="Close").to_csv("index.csv")
    warned = run("simulate --prices index.csv --rates 0.02 --pi 0.3 --theta 0.1 --paths 200").err
    assert "irsdc: warning: calibrating the market: if these prices leave dividends out" in warned


def test_help_gives_a_flag_its_own_default_and_not_a_namesakes(run):
    shown = " ".join(run("long-run --help").out.split())
    assert "generations that irsdc long-run judges [default: 300]" in shown
    assert "calendar or birth --life-table-select" in shown
