"""A rule of one's own in study files and on the command line."""

import json
from pathlib import Path

import pytest
from formulas import SMOOTH

import irsdc

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")

RULE = f"""
[rule]
formulas = '''
{SMOOTH.formulas}
'''
parameters = {{ k = [0, 0.2], s = [1, 10] }}
memory = {{ average = 1 }}
values = {{ k = 0.05, s = 3 }}
"""
SMALL = "--market M2 --paths 64 --horizon 10 --steps-per-year 1"


@pytest.fixture
def result(run):
    Path("smooth.toml").write_text(RULE)
    Path("inline.toml").write_text(f"policy.pi = 0.4\n{RULE}")
    Path("by-file.toml").write_text("policy.pi = 0.4\nrule.file = 'smooth.toml'\nrule.values.s = 2")
    Path("corridor.toml").write_text("[policy]\npi = 0.4\nlower = 0.8\nupper = 1.2")

    def saved(line):
        run(f"{line} {SMALL} --save result.json")
        return irsdc.load("result.json")

    return saved


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("--rule smooth.toml --pi 0.3", SMOOTH(0.3, k=0.05, s=3)),
        ("inline.toml", SMOOTH(0.4, k=0.05, s=3)),
        ("inline.toml --rule-values k=0.1", SMOOTH(0.4, k=0.1, s=3)),
        ("by-file.toml --rule-values k=0.1", SMOOTH(0.4, k=0.1, s=2)),
        ("corridor.toml --rule smooth.toml", SMOOTH(0.4, k=0.05, s=3)),
        ("inline.toml --design indexation --theta 0.1", irsdc.Policy(0.4, 0.1)),
        (
            "--pi 0.4 --rule-formulas adjustment=F**theta --rule-parameters theta=0,1 "
            "--rule-values theta=0.5",
            irsdc.Rule("adjustment=F**theta", {"theta": (0, 1)})(0.4, theta=0.5),
        ),
    ],
)
def test_flags_and_files_give_the_policy(result, given, expected):
    assert result(f"simulate {given}").policy == expected


def test_a_search_holds_what_flags_give_or_the_search_leaves_out(result):
    def held(flags):
        bounds = result(f"optimize inline.toml --evaluations 3 {flags}").bounds
        return {name: low for name, (low, high) in bounds.items() if low == high}

    assert held("") == {}
    assert held("--rule-values s=2") == {"s": 2}
    assert held("--search k") == {"pi": 0.4, "s": 3}


@pytest.mark.parametrize("search", ["", "--optimize --evaluations 3"])
def test_a_sweep_takes_lists_of_values(result, run, search):
    output = run(f"sweep inline.toml --rule-values k=0.1,0.2,s=2 {SMALL} --json {search}").out
    assert [(row["k"], row["s"]) for row in json.loads(output)["rows"]] == [(0.1, 2), (0.2, 2)]


def test_a_report_sets_a_rule_beside_its_variant_and_a_corridor(result, run):
    policies = "--policy now --policy firm:k=0.15 --policy other:pi=0.4,lower=0.9,upper=1.1"
    run(f"report inline.toml {policies} {SMALL} --out page.html")
    page = Path("page.html").read_text("utf-8")
    assert page.count("<pre>") == 2
    assert "Parameters: pi = 0.4, k = 0.15, s = 3" in page


@pytest.mark.parametrize(
    ("given", "complaint"),
    [
        ("--rule smooth.toml", "a policy needs --pi"),
        ("inline.toml --theta 0.1", "--theta is for a built-in design"),
        ("--rule smooth.toml --design corridor", "--design is for a built-in design"),
        ("inline.toml --rule-values kk=1", "did you mean 'k'"),
        ("inline.toml --rule-values k", "must have the form NAME=X"),
        ("inline.toml --rule-values k=1,2", "k must be a finite number"),
        ("by-file.toml --rule-memory m=1", "gives the whole rule; leave out memory"),
        ("--pi 0.4 --rule-values k=1", "a rule needs --rule-formulas or --rule"),
        ("--pi 0.4 --rule by-file.toml", "must have only the section [rule]"),
        ("--pi 0.4 --rule missing.toml", "missing.toml"),
        ("--pi 0.4 --rule slip.toml", "slip.toml: line 2 of the rule"),
        ("--pi 0.4 --rule bare.toml", "a policy needs --rule-values k=...,s=..."),
    ],
)
def test_slips_get_their_remedy(result, run, given, complaint):
    Path("slip.toml").write_text(RULE.replace("k * tanh", "k ^ tanh"))
    Path("bare.toml").write_text(RULE.split("values")[0])
    assert complaint in run(f"simulate {given} {SMALL}", status=2).err
