"""The commands and study keys that say who pays."""

from pathlib import Path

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
