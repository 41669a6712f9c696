"""A population remembers how it goes on, so a longer run is what a longer reading would give."""

import pickle
import shutil
from pathlib import Path

import pytest

import irsdc

STORED = Path(__file__).parents[1] / "stored"
TABLE = "age,2030,2032,2034\n25,10,20,40\n26,30,50,70\n"
POLICY = irsdc.Policy(0.3, 0.1)


@pytest.fixture(autouse=True)
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("members.csv").write_text(TABLE)


def plan(horizon, extend):
    population = irsdc.read_population("members.csv", generations=2, horizon=horizon, extend=extend)
    return irsdc.Plan(2, horizon, population=population)


@pytest.mark.parametrize(
    ("extend", "after"), [("constant", [40, 70]), ("cohort", [40, 40]), (None, [40, 40])]
)
def test_the_rest_of_the_table_comes_first_and_then_the_rule(extend, after):
    counts = plan(2, extend).with_horizon(7).population.headcounts.tolist()
    assert counts == [[10, 30], [15, 40], [20, 50], [30, 60], [40, 70], after, after]


@pytest.mark.parametrize("extend", ["constant", "cohort"])
@pytest.mark.parametrize(("read", "wanted"), [(2, 4), (2, 9), (6, 9), (9, 3), (9, 6)])
def test_another_horizon_is_what_reading_for_it_gives(extend, read, wanted):
    assert plan(read, extend).with_horizon(wanted) == plan(wanted, extend)


def test_python_and_the_command_line_agree_on_the_long_run(run):
    fund = "--market M2 --pi 0.3 --theta 0.1 --paths 100 --population members.csv --generations 2"
    run(f"long-run {fund} --extend constant --horizon 3 --years 12 --save later.json")
    run(f"compare {fund} --extend constant --horizon 12 --save whole.json")
    later, whole = irsdc.load("later.json"), irsdc.load("whole.json")
    assert later.gains == pytest.approx(whole.gains["life_cycle"], abs=1e-9)
    assert whole == irsdc.compare(
        "M2", POLICY, plan=plan(3, "constant").with_horizon(12), paths=100
    )


def test_saving_and_pickling_keep_how_it_goes_on():
    fund = irsdc.simulate_fund("M2", POLICY, plan=plan(2, "constant"), paths=4)
    irsdc.save(fund, "fund.json")
    stored = irsdc.load(STORED / "format-3/population-fund.json")
    for copy in (irsdc.load("fund.json"), pickle.loads(pickle.dumps(fund)), stored):
        assert copy.setting.plan.with_horizon(9) == plan(9, "constant")


def test_a_checkpoint_knows_the_rule_and_one_from_before_it_did_resumes():
    def rows_resumed(extend, folder):
        done = []
        options = {"plan": plan(2, extend), "paths": 8, "checkpoint": folder}
        irsdc.sweep("M2", policies=POLICY, progress=lambda count, _: done.append(count), **options)
        return done[0]

    assert [rows_resumed("constant", "new") for _ in range(2)] == [0, 1]
    with pytest.raises(irsdc.InputError, match="other inputs"):
        rows_resumed("cohort", "new")
    assert (
        rows_resumed("constant", shutil.copytree(STORED / "format-2/population-sweep", "old")) == 1
    )


def test_constant_headcounts_never_run_out_of_members():
    def years(extend):
        closed = irsdc.Plan(3, 1, population=irsdc.Population([[0, 1, 1]], extend=extend))
        return irsdc.long_run("M2", POLICY, plan=closed, paths=8, years=20).years

    assert (years("constant"), years("cohort")) == (20, 2)


def test_later_years_that_cannot_be_read_are_left_out_with_a_note():
    Path("members.csv").write_text(TABLE.replace("70", ""))
    population = plan(2, "constant").population
    assert population.later_headcounts is None
    assert "years after 2031 cannot be read" in population.sources[0].notes[-1]


def test_later_years_must_have_the_same_cohorts():
    with pytest.raises(irsdc.InputError, match=r"later_headcounts must have shape \(years, 2\)"):
        irsdc.Population([[1, 1]], later_headcounts=[1, 1])


@pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
@pytest.mark.parametrize(
    ("extend", "assumption"),
    [
        ("constant", "From 2034 on, the number at each age is taken to stay the same."),
        ("cohort", "From 2034 on, the same number is taken to join every year."),
    ],
)
def test_a_report_states_how_the_population_goes_on(extend, assumption):
    page = irsdc.report("M2", POLICY, plan=plan(2, extend), paths=16, out="page.html")
    assert assumption in " ".join(page.read_text("utf-8").split())
