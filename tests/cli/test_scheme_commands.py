"""Members, closure and surprises, as flags and in study files."""

import json
from pathlib import Path

import pytest

import irsdc
from irsdc import Closure, GlidePath, Membership, Pay, Pension, Plan, Surprise

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
SMALL = "--market M1 --paths 64 --steps-per-year 1 --entry-age 60 --horizon 8"
MEMBERS = "--members actives.csv --members pensioners.csv --past-accrual 1/50 --assets 1.2e6"
SCHEME = (
    f"{SMALL} {MEMBERS} --valuation-date 2025-06-30 --contribution-rate 0.2 --retirement-age 63"
)
TERMS = (
    "--entrants 2 --entrant-pay 25000 --last-entry 2 --last-contribution 4 --wind-up 6 "
    "--derisking 63:1,80:0.5 --surprise drift=-0.01,mortality=0.9 --weights equal"
)
STUDY = """
market.name = "M1"
plan = { entry_age = 60, retirement_age = 63, horizon = 8 }
pay.contribution_rate = 0.2
pension.derisking = { 63 = 1, 80 = 0.5 }
closure = { last_entry = 2, last_contribution = 4, wind_up = 6 }
stresses.cases = [{ drift = -0.02 }, { mortality = 0.8 }]
compare.drawdown = true

[members]
file = ["actives.csv", "pensioners.csv"]
accrual = "1/50"
assets = 1.2e6
valuation_date = 2025-06-30
entrants = 2
entrant_pay = 25000

[members_reading]
pension_values = ["", "means"]

[run]
paths = 64
steps_per_year = 1
weights = "equal"
surprise = { drift = -0.01, mortality = 0.9 }
"""
PLAN = Plan(
    horizon=8,
    entry_age=60,
    retirement_age=63,
    members=Membership([61, 70], [2, 5], [10000, 12000], [40000, 0], 1.2e6, 2, 25000, [0, 1]),
    pay=Pay(0.2),
    pension=Pension(derisking=GlidePath({63: 1, 80: 0.5})),
    closure=Closure(2, 4, 6),
)
STRESSES = [Surprise(drift=-0.02), Surprise(mortality=0.8)]
POLICY = "--pi 0.3 --theta 0.2"


@pytest.fixture(autouse=True)
def files(run):
    Path("actives.csv").write_text(
        "Name,Born,Service,Pay\nSecreta,1964-01-17,10,30000\nSecretb,1964-02-19,14,50000\n"
    )
    Path("pensioners.csv").write_text("Age,Number,Mean pension\n70,5,12000\n")
    Path("study.toml").write_text(STUDY)


def test_a_study_gives_the_parts():
    study = irsdc.read_study("study.toml")
    assert study.plan == PLAN
    assert study.options["surprise"] == Surprise(-0.01, 0.9)
    for options in (study.search_options, study.compare_options, study.sweep_options()):
        assert options["stresses"] == STRESSES
    assert study.compare_options["drawdown"] is True


def test_members_prints_the_totals(run):
    printed = run("members study.toml").out
    assert "2 of mean age 61.0, pay 80,000, pensions 20,000 a year" in printed
    files = "actives.csv pensioners.csv --valuation-date 2025-06-30 --past-accrual 0.02"
    assert "5 of mean age 70.0, pensions 60,000 a year" in run(f"members {files}").out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("members", "name the members' files"),
        ("members actives.csv", "with --valuation-date"),
        ("members actives.csv --valuation-date 2025-06-30", "such as --past-accrual 0.0125"),
        ("members pensioners.csv --members-sheet 2", "--members-sheet has no use"),
        ("members study.toml --assets -1", "--assets must be"),
        (f"simulate {SMALL} {POLICY} --assets 5", "give --members"),
        (f"simulate {SMALL} {POLICY} --members pensioners.csv", "--contribution-rate 0.15"),
        (f"simulate study.toml {POLICY} --last-entry 9", "--last-entry must be at most"),
        (f"simulate study.toml {POLICY} --surprise mu=1", "--surprise must give drift, mortality"),
        (f"simulate study.toml {POLICY} --save actives.csv", "is an input of this run"),
        ("optimize study.toml --stress -0.02", "--stress must have the form drift=X"),
        ("optimize study.toml --stress drift=-2", "--stress: drift must be"),
    ],
)
def test_a_slip_names_its_flag(run, line, message):
    assert message in run(line, status=2).err.splitlines()[-1]


def test_the_example_is_copied_and_replaces_nothing(run):
    assert "irsdc optimize" in run("init --example new/scheme").out
    members = irsdc.read_study("new/scheme/study.toml").plan.members
    assert members.counts.sum() == pytest.approx(4134 + 1146 + 2024)
    assert "exists already" in run("init --example .", status=2).err
    assert Path("study.toml").read_text() == STUDY
    assert not Path("deferreds.csv").exists()


def test_flags_and_study_give_what_python_gives(run):
    printed = run(f"simulate {SCHEME} {TERMS} {POLICY} --json --save flags.json")
    run(f"simulate study.toml {POLICY} --save study.json")
    options = {"paths": 64, "steps_per_year": 1, "surprise": Surprise(-0.01, 0.9)}
    fund = irsdc.simulate_fund("M1", irsdc.Policy(0.3, 0.2), plan=PLAN, weights="equal", **options)
    assert irsdc.load("flags.json") == irsdc.load("study.json") == fund
    assert json.loads(printed.out)["format"] == "irsdc-result"
    assert printed.err.count("Read 7 members") == 1
    assert "Secret" not in printed.out + printed.err + Path("flags.json").read_text()


def test_stresses_and_drawdown_reach_a_comparison(run):
    wishes = "--stress drift=-0.02 --stress mortality=0.8 --drawdown --against drawdown"
    run(f"compare {SCHEME} {TERMS} {POLICY} {wishes} --max-loss 0 --save flags.json")
    expected = irsdc.compare(
        "M1",
        irsdc.Policy(0.3, 0.2),
        plan=PLAN,
        paths=64,
        steps_per_year=1,
        weights="equal",
        surprise=Surprise(-0.01, 0.9),
        stresses=STRESSES,
        drawdown=True,
        fairness=irsdc.Fairness(0, "drawdown"),
    )
    assert irsdc.load("flags.json") == expected
