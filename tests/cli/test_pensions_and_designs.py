"""Pay, pensions, life tables and designs, as flags and in study files."""

from pathlib import Path

import numpy as np
import pytest

import irsdc
from irsdc import Corridor, Pay, Pension, Plan, Policy, SustainableIncrease

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
SMALL = "--market M1 --paths 64 --steps-per-year 1 --generations 2 --horizon 3 --entry-age 58"
FLAGS = (
    "--entry empty --inflation 0.02 --contribution-rate 0.15 --pay-growth 0.03 --pay-scale 1,1.1 "
    "--pension-increase 0.01 --discount-rate 0.04 --accrual 1/80 --life-table life.csv "
    "--sex female --life-table-year 2021 --population people.csv"
)
STUDY = """
plan = { generations = 2, horizon = 3, entry_age = 58, entry = "empty", inflation = 0.02 }
pay = { contribution_rate = 0.15, growth = 0.03, scale = [1, 1.1] }
pension = { increase = 0.01, discount_rate = 0.04, accrual = "1/80" }
life_table = { file = "life.csv", sex = "female", year = 2021 }
population.file = "people.csv"
"""
PLAN = Plan(
    generations=2,
    horizon=3,
    entry="empty",
    population=irsdc.Population([[t + 1, t + 2] for t in range(5)], 58, 2030),
    pay=Pay(0.15, 0.03, [1, 1.1]),
    inflation=0.02,
    pension=Pension(irsdc.LifeTable([0.1, 0.4, 1], 60), 0.01, 0.04, 1 / 80),
)


@pytest.fixture(autouse=True)
def files(run):
    Path("life.csv").write_text(
        "year,age,male,female\n2020,60,0.3,0.2\n2020,61,0.6,0.5\n2020,62,1,1\n"
        "2021,60,0.25,0.1\n2021,61,0.55,0.4\n2021,62,1,1\n"
    )
    rows = (f"{2030 + t},{58 + k},{t + k + 1}" for t in range(6) for k in range(2))
    Path("people.csv").write_text("\n".join(["year,age,population", *rows]))


def simulated(run, line):
    run(f"simulate {SMALL} {line} --save fund.json")
    return irsdc.load("fund.json")


def test_flags_and_a_study_file_give_the_plan_with_its_population_for_every_year(run):
    Path("study.toml").write_text(STUDY)
    assert irsdc.read_study("study.toml").plan == PLAN
    fund = simulated(run, f"{FLAGS} --pi 0.4 --lower 0.8 --upper 1.2")
    assert fund == irsdc.simulate_fund(
        "M1", Corridor(0.4, 0.8, 1.2), plan=PLAN, paths=64, steps_per_year=1
    )
    assert simulated(run, "--pension --pi 0.4 --theta 0.1").setting.plan.pension == Pension()
    by_service = simulated(run, "study.toml --pi 0.4 --theta 0.1 --accrual 1/80,0.02")
    assert np.array_equal(by_service.setting.plan.pension.accrual, [0.0125, 0.02])


@pytest.mark.parametrize(
    ("flags", "policy"),
    [
        ("", Policy(0.3, 0.1)),
        ("--pi 0.5", Policy(0.5, 0.1)),
        ("--lower 0.9 --upper 1.1", Corridor(0.3, 0.9, 1.1)),
        ("--increase-cap 0.05", SustainableIncrease(0.3, cap=0.05)),
        ("--design sustainable-increase", SustainableIncrease(0.3)),
    ],
)
def test_flags_that_choose_a_design_replace_the_studys(run, flags, policy):
    Path("study.toml").write_text(
        "policy = { pi = 0.3, theta = 0.1 }\n"
        "search = { parameters = ['theta'], theta_bounds = [0, 1] }"
    )
    assert simulated(run, f"study.toml {flags}").policy == policy


@pytest.mark.parametrize(
    "command", ["compare", "risk", "long-run --years 6", "transfers", "entry-threshold", "sweep"]
)
@pytest.mark.parametrize(
    ("flags", "design"),
    [("--lower 0.8 --upper 1.2", "corridor"), ("--increase-floor 0.01", "sustainable-increase")],
)
def test_every_command_takes_them(run, command, flags, design):
    assert design in run(f"{command} {SMALL} --pension --pi 0.4 {flags}").out


def test_a_search_holds_the_parameter_that_chose_its_design(run):
    run(f"optimize {SMALL} --pension --lower 0.7 --evaluations 3 --save best.json")
    assert irsdc.load("best.json").policy.lower == 0.7


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--design corridor", "such as --pi 0.33 --lower 0.8 --upper 1.2;"),
        ("--pi 0.4 --lower 0.8", "a policy needs --upper;"),
        ("--design indexation --lower 0.8", "--lower belongs to the corridor design"),
        ("--pi 0.4 --lower 1.3 --upper 1.2", "lower must be at most upper"),
        ("--pi 0.4 --lower 80 --upper 120", "so 120% is 1.2"),
        ("--pi 0.4 --increase-floor 0.05", "--increase-floor must be at most cap"),
        ("--pay-growth 3", "--pay-growth must be"),
        ("--pay-scale 1,2,3", "--pay-scale must have shape (2,)"),
        ("--contribution-rate 15", "so 15% is 0.15"),
        ("--accrual 1/80", "such as --contribution-rate 0.15"),
        ("--accrual 1/0", "--accrual must have the form"),
        ("--sex female", "--sex has no use without a life table file; give --life-table"),
        ("--life-table life.csv --life-table-year 2021", "--sex"),
        ("--life-table life.csv --sex male", "--life-table-year"),
        (f"{FLAGS} --horizon 5", "needs 2030-2036"),
    ],
)
def test_a_mistake_gets_one_line_that_names_the_flag(run, flags, message):
    (line,) = run(f"simulate {SMALL} {flags}", status=2).err.splitlines()
    assert message in line


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("pension = { for_life = false, increase = 0.01 }", "for_life is false"),
        ("pension.accrual = 'an eightieth'", 'such as "1/80"'),
    ],
)
def test_a_study_that_contradicts_itself_or_is_unclear_is_refused(run, text, message):
    Path("study.toml").write_text(text)
    assert message in run(f"simulate study.toml {SMALL}", status=2).err
