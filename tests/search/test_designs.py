"""Searches over the parameters of each design."""

import itertools

import numpy as np
import pytest

import irsdc
from irsdc import Corridor, Pay, Pension, Plan, SustainableIncrease

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
TABLE = irsdc.LifeTable([0.1, 0.2, 0.3, 0.5, 1], 35)
PLAN = Plan(10, 30, pay=Pay(0.15, 0.03), inflation=0.02, pension=Pension(TABLE))
OPTIONS = {"plan": PLAN, "paths": 256, "steps_per_year": 1, "gamma": 5}


def search(design, **options):
    return irsdc.optimize("M1", design=design, evaluations=30, **OPTIONS, **options)


@pytest.mark.parametrize(
    ("design", "varied"),
    [
        ("indexation", {"pi", "theta"}),
        ("corridor", {"pi", "lower", "upper"}),
        ("sustainable-increase", {"pi", "floor", "cap"}),
    ],
)
def test_what_is_searched_by_default(design, varied):
    assert {name for name, (low, high) in search(design).bounds.items() if low < high} == varied


@pytest.mark.parametrize(
    ("design", "kind", "bounds"),
    [
        ("corridor", Corridor, {"lower": (0.9, 1.5), "upper": (0.8, 1.3)}),
        ("sustainable-increase", SustainableIncrease, {"floor": (0, 0.06), "cap": (0.01, 0.05)}),
    ],
)
def test_overlapping_bounds_search_all_the_valid_designs_within_them(design, kind, bounds):
    best = search(design, bounds=bounds)
    for tried, (name, (low, high)) in itertools.product(best.history, bounds.items()):
        assert low <= getattr(tried.policy, name) <= high

    welfare_of = irsdc.Objective("M1", **OPTIONS)
    grid = itertools.product(np.linspace(0, 1, 11), *(np.linspace(*e, 5) for e in bounds.values()))
    rivals = [welfare_of(kind(*values)) for values in grid if values[1] <= values[2]]
    solvent = [rival.equivalent_benefit for rival in rivals if not rival.ruin_probability]
    assert best.welfare.equivalent_benefit > 0.9999 * max(solvent)


def test_a_fixed_limit_narrows_the_range_of_the_other():
    capped = search("sustainable-increase", fixed={"cap": 0.01})
    assert 0.007 < max(tried.policy.floor for tried in capped.history) <= 0.01
    raised = search("corridor", fixed={"lower": 1.3})
    assert 1.3 <= min(tried.policy.upper for tried in raised.history) < 1.37


@pytest.mark.parametrize(
    ("design", "options", "words"),
    [
        ("corridor", {"bounds": {"lower": (1.2, 1.4), "upper": (1, 1.1)}}, "lower at 1.2 or more"),
        ("corridor", {"fixed": {"upper": 0.4}}, "upper at 0.4 or less"),
        ("sustainable-increase", {"fixed": {"floor": 0.03, "cap": 0.02}}, "floor must be at most"),
    ],
)
def test_bounds_that_hold_no_valid_design_are_refused_before_the_search(design, options, words):
    reports = []
    with pytest.raises(irsdc.InputError, match=words):
        search(design, progress=lambda *report: reports.append(report), **options)
    assert not reports
