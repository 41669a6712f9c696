"""The commands and study keys that say who pays."""

from pathlib import Path

import numpy as np
import pytest

import irsdc

FUND = "--market M2 --pi 0.2 --theta 0.05 --generations 10 --horizon 20 --paths 200"
ARGUMENTS = ("M2", irsdc.Policy(0.2, 0.05))
OPTIONS = {"plan": irsdc.Plan(10, 20), "paths": 200}
GLIDE_PATH = irsdc.GlidePath({25: 0.9, 34: 0.2})


@pytest.mark.parametrize(
    ("line", "function", "keywords"),
    [
        ("long-run --years 50 --against dc", irsdc.long_run, {"years": 50, "against": "dc"}),
        ("transfers", irsdc.transfers, {}),
        (
            "entry-threshold --against glide_path --glide-path 25:0.9,34:0.2",
            irsdc.entry_threshold,
            {"against": GLIDE_PATH},
        ),
        ("compare --max-loss 0.01", irsdc.compare, {"fairness": irsdc.Fairness(0.01)}),
    ],
)
def test_a_command_gives_what_python_gives(run, line, function, keywords):
    printed = run(f"{line} {FUND} --save result.json --all-rows")
    expected = function(*ARGUMENTS, **OPTIONS, **keywords)
    assert irsdc.load("result.json") == expected
    assert printed.out.strip() == expected.summary(all_rows=True)


def test_a_study_file_gives_the_rule_and_no_fair_policy_is_an_answer(run):
    Path("study.toml").write_text(
        "[market]\nname = 'M1'\n[fairness]\nmax_loss = 0\n[long_run]\nyears = 90\n"
        "[run]\npaths = 300\n[search]\nevaluations = 10\n"
    )
    assert irsdc.read_study("study.toml").fairness == irsdc.Fairness(0)
    assert "no fair policy found" in run("optimize study.toml", status=1).err
    assert "over 90 years" in run("long-run study.toml --pi 0.2 --theta 0.1").out


def test_a_benchmark_without_a_limit_is_refused(run):
    assert "without --max-loss" in run(f"compare {FUND} --against dc", status=2).err
    assert "without --against" in run(f"long-run {FUND} --glide-path 25:1", status=2).err


@pytest.fixture
def pricing(run):
    """A risk-neutral set, in a file that needs options: in percent, with a column a scenario."""
    shocks = np.random.default_rng(0).normal(0, 0.15, (100, 20))
    stock = 0.02 + np.vstack([shocks, -shocks])
    np.savetxt("q.csv", 100 * stock.T, delimiter=",")
    return irsdc.read_scenarios("q.csv", cash_returns=0.02, layout="columns", units="percent")


JUMPS = f"{FUND} --jump-rate 0.3 --jump-mean -0.2 --jump-sigma 0.1"
PRICING = (
    "--pricing q.csv --pricing-cash-returns 0.02 --pricing-layout columns --pricing-units percent"
)


def test_pricing_scenarios_come_from_flags_or_from_a_study(run, pricing):
    market = irsdc.JumpDiffusion(0.065, 0.01, 0.25, 0.3, -0.2, 0.1)
    expected = irsdc.transfers(market, ARGUMENTS[1], pricing=pricing, **OPTIONS)
    Path("study.toml").write_text(
        "[pricing]\nfile = 'q.csv'\ncash_returns = 0.02\nlayout = 'columns'\nunits = 'percent'"
    )
    assert irsdc.read_study("study.toml").pricing == pricing
    for given in (PRICING, "study.toml"):
        run(f"transfers {given} {JUMPS} --save value.json")
        assert irsdc.load("value.json") == expected


def test_a_report_uses_the_pricing_scenarios(run, pricing):
    run(f"report {JUMPS} {PRICING} --out page.html")
    assert "q.csv" in Path("page.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [
        ("--pricing q.csv", "needs --pricing-cash-returns"),
        ("--pricing-sheet 2", "--pricing-sheet has no use without a pricing file; give --pricing"),
        (f"{PRICING} --pricing-cash-units percent", "--pricing-cash-units has no use"),
    ],
)
def test_a_refusal_names_the_pricing_sets_own_flag(run, pricing, flags, remedy):
    assert remedy in run(f"transfers {JUMPS} {flags}", status=2).err
