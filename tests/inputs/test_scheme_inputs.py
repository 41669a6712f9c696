"""Memberships, closures, surprises and weights: what they keep, refuse and store."""

import json
import pickle
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from schemes import CHECKS, MARKET, STANDARD, check_members, check_setting

import irsdc
from irsdc import Closure, GlidePath, InputError, Membership, Pay, Pension, Plan, Setting, Surprise
from irsdc._inputs.savers import benchmark_saver
from irsdc._inputs.stakes import planner_weights
from irsdc._io.results.encoding import decode, encode

POLICY = irsdc.Policy(0.3, 0.1)
EMPTY = Plan(entry="empty")
STORED = Path(__file__).parent.parent / "stored"


def members(**changes):
    rows = {"ages": [40, 70], "counts": [2, 1], "pensions": [5e3, 9e3], "pay": [3e4, 0]}
    return Membership(**rows | {"assets": 2.5e5} | changes)


def scheme(given=None, **changes):
    return Setting(MARKET, plan=Plan(members=given or members(), **STANDARD | changes))


def test_rows_are_added_up_by_age_and_status_and_keep_their_totals():
    random, rows = np.random.default_rng(0), 100_000
    ages, status = random.uniform(20, 100, rows), random.integers(3, size=rows)
    pensions, pay = random.uniform(0, 2e4, rows), random.uniform(1e4, 9e4, rows) * (status == 0)
    kept = Membership(ages, 1, pensions, pay, retired=status == 2)
    assert len(kept.ages) == 3 * 80
    assert kept.counts[kept.ages == 64].sum() == np.count_nonzero((ages >= 64) & (ages < 65))
    assert kept.counts @ kept.pay == pytest.approx(pay.sum(), rel=1e-12)
    assert kept.counts @ (kept.pensions * kept.retired) == pytest.approx(pensions @ (status == 2))
    assert replace(kept) == kept
    assert not kept.pay.flags.writeable


def test_a_membership_prints_its_totals():
    given = members(retired=[False, True], entrants=3)
    assert repr(given) == (
        "<Membership: 3 members aged 40 to 70, pay 60,000, pensions 19,000 a year, assets 250,000>"
    )
    assert given.summary().splitlines()[2:] == [
        "At work   2 of mean age 40.0, pay 60,000, pensions 10,000 a year",
        "Retired   1 of mean age 70.0, pensions 9,000 a year",
        "Entrants  3 a year",
    ]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: members(counts=[2, -1]), "counts must be from 0 .* 1 of 2 rows from index 1"),
        (lambda: members(counts=0), "counts are all 0"),
        (lambda: members(ages=[1980, 1950]), "ages must be from 0 to 150"),
        (lambda: members(ages=[]), "at least one row"),
        (lambda: members(ages=[[40], [70, 71]]), "ages must be a column of numbers"),
        (lambda: members(pensions=[1, np.nan]), "pensions must be from 0"),
        (lambda: members(pensions=["Smith", 1]), "numbers, with none missing$"),
        (lambda: members(pay=[1, 2, 3]), "each of the 2 rows"),
        (lambda: members(retired=["no", "yes"]), "True or False"),
        (lambda: members(retired=True), "pay must be 0 for pensioners"),
        (lambda: members(assets=0), "assets must be above 0"),
        (lambda: members(pensions=0), "assets belong to nobody"),
        (lambda: scheme(members(pay=0)), "entrant_pay must be given .* nobody under 65"),
        (lambda: scheme(members(assets=250)), "in one unit"),
        (lambda: scheme(members(pensions=[5, 9])), "in one unit"),
        (lambda: scheme(members(assets=None)), "assets must be given"),
        (lambda: scheme(initial_funding_ratio=0.9), "leave one out"),
        (lambda: scheme(pension=None), "needs pension=Pension"),
        (lambda: scheme(pay=Pay()), "contribution_rate"),
        (lambda: scheme(entry="empty"), "entry cannot be given with members"),
        (lambda: scheme(contribution=5), "contribution cannot be given with members"),
        (lambda: scheme(population=np.ones((125, 40))), "population cannot be given with members"),
        (lambda: scheme(Membership(110, 1, 9, 0, 9, entrant_pay=1)), "owes nothing to anyone"),
        (lambda: planner_weights(scheme(Membership(30, 1, 0, 9, 0), horizon=5)), "no generation"),
        (lambda: Closure(), "last_entry or last_contribution must be given"),
        (lambda: Closure(10, 5), "last_entry must be at most last_contribution, 5"),
        (lambda: Closure(10, wind_up=5), "wind_up must be at least last_entry, 10"),
        (lambda: Closure(2035), "counts years from t = 0"),
        (lambda: Plan(closure=Closure(10, wind_up=51)), "wind_up must be at most 50"),
        (lambda: Plan(30, retirement_age=67), "give only one of them"),
        (lambda: Plan(retirement_age=25), "retirement_age must be a whole number from 26"),
        (lambda: Pension(derisking={65: 1}), "derisking must be a GlidePath"),
        (lambda: Plan(pension=Pension(derisking=GlidePath({0: 1, 40: 0}))), "must go by age"),
        (lambda: Surprise(drift=-2), "drift must be"),
        (lambda: Surprise(mortality=-0.2), "a fifth fewer deaths is 0.8"),
        (lambda: Setting(MARKET, surprise=Surprise(mortality=0.8)), "only a plan with a Pension"),
        (lambda: Setting(MARKET, weights="stakes"), "did you mean 'stake'"),
        (lambda: benchmark_saver(irsdc.Fairness(0, "drawdown").against, Plan(), 0), "a Pension"),
    ],
)
def test_what_has_no_meaning_is_refused_in_one_line(build, message):
    with pytest.raises(InputError, match=message) as refusal:
        build()
    assert "\n" not in str(refusal.value)


def test_monthly_pensions_get_a_warning():
    with pytest.warns(irsdc.EstimateWarning, match="yearly means"):
        scheme(members(pensions=[5e3 / 12, 9e3 / 12]))


def test_a_plan_can_be_changed():
    plan = Plan(members=check_members(), retirement_age=67, closure=Closure(10), **STANDARD)
    assert (plan.generations, plan.retirement_age, plan.horizon) == (42, 67, 52)
    assert replace(plan) == plan.with_horizon(300) == plan.with_horizon(20).with_horizon(52) == plan
    assert replace(plan, generations=35).retirement_age == 60
    assert Closure(last_contribution=7) == Closure(7, 7)
    closed = Plan(population=np.ones((80, 40)), closure=Closure(5))
    assert closed.with_horizon(300).population.headcounts.shape == (45, 40)


@pytest.mark.parametrize("case", CHECKS, ids=lambda case: case["name"])
def test_a_setting_is_stored_whole(case):
    setting = check_setting(case)
    assert decode(json.loads(json.dumps(encode(setting))), Setting) == setting
    assert pickle.loads(pickle.dumps(setting)) == setting


def test_a_setting_stored_without_weights_keeps_equal_ones():
    setting = Setting(MARKET, plan=EMPTY)
    stored, unpickled = encode(setting), pickle.loads(pickle.dumps(setting))
    for name in ("weights", "surprise"):
        del stored[name], vars(unpickled)[name]
    assert setting.weights == "stake"
    assert decode(stored, Setting) == unpickled == replace(setting, weights="equal")


@pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
@pytest.mark.parametrize(
    ("first", "then", "expected"),
    [
        ({}, {"plan": EMPTY}, "stake"),
        ({"plan": EMPTY}, {}, "stake"),
        ({"plan": EMPTY}, {"plan": Plan()}, "equal"),
        ({"plan": EMPTY, "weights": "equal"}, {}, "equal"),
        ({"weights": "stake"}, {"plan": Plan(horizon=50)}, "stake"),
    ],
)
def test_a_result_hands_on_its_weights_but_not_a_default(first, then, expected):
    fund = irsdc.simulate_fund("M2", POLICY, paths=8, surprise=Surprise(0.01), **first)
    setting = irsdc.simulate_fund(fund, **then).setting
    assert (setting.weights, setting.surprise) == (expected, Surprise(0.01))


def test_a_released_checkpoint_of_an_empty_start_goes_on_with_equal_weights(tmp_path):
    folder = shutil.copytree(STORED / "format-2/empty-start-sweep", tmp_path / "sweep")
    options = {"gammas": [2, 3], "policies": POLICY, "plan": EMPTY, "paths": 256}
    resumed = irsdc.sweep("M2", checkpoint=folder, **options)
    expected = irsdc.sweep("M2", weights="equal", **options)
    assert resumed.equivalent_benefit.tolist() == pytest.approx(
        expected.equivalent_benefit.tolist()
    )
    with pytest.raises(InputError, match=r"other inputs \(weights\)"):
        irsdc.sweep("M2", checkpoint=folder, weights="stake", **options)


def test_a_checkpoint_knows_its_weights_and_surprise(tmp_path):
    options = {"policies": POLICY, "plan": EMPTY, "paths": 256, "checkpoint": tmp_path}
    assert irsdc.sweep("M2", **options).equals(irsdc.sweep("M2", weights="stake", **options))
    for name, value in {"weights": "equal", "surprise": Surprise(-0.02)}.items():
        with pytest.raises(InputError, match=rf"other inputs \({name}\)"):
            irsdc.sweep("M2", **options, **{name: value})
