"""Times whole searches, and judges the policy that a quick one finds. No test asserts a time.

conftest.py prints the tables. search_study.py shows how near a search comes to a dense one.
"""

import statistics
import time

import numpy as np
import pytest
import workloads
from workloads import MARKET, SOBOL

import irsdc
from irsdc._inputs.constraints import checked_constraints
from irsdc._machine import available_threads
from irsdc._search.validation import fresh_long_run, fresh_paths

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")

PASSES, THREADS = 5, min(2, available_threads())
OPTIONS = {"gamma": 5, "threads": THREADS, "progress": False}
SETTINGS = {
    "Black-Scholes": (MARKET, {}),
    **{name: (market, {}) for name, market in workloads.MARKETS.items()},
    "4,096 Sobol paths": (MARKET, SOBOL),
}
# A limit so loose that it only chooses the long run's benchmark.
RULES = {
    "no fairness": None,
    **{name: irsdc.Fairness(0.9, name) for name in ("life_cycle", "dc", "no_borrowing")},
    "glide path": irsdc.Fairness(0.9, workloads.GLIDE_PATH),
}


def seconds(function, *arguments, **options):
    started = time.perf_counter()
    function(*arguments, **options)
    return time.perf_counter() - started


def test_a_cold_start(tables):
    emukit = workloads.new_process("-c", "import emukit.bayesian_optimization.acquisitions")
    commands = [workloads.SLOW["irsdc optimize"](THREADS), emukit(THREADS)]
    passes = [[seconds(command) for command in commands] for _ in range(10)]
    ours, bare = np.median(passes[1:], axis=0)
    row = {"ms": 1e3 * ours, "Emukit's import": 1e3 * bare, "ratio": ours / bare, "at most": 2}
    tables["A search from a cold shell"] = {"irsdc optimize": row}


@pytest.mark.parametrize("name", workloads.SEARCHES)
def test_a_warm_search(tables, name):
    search = workloads.SEARCHES[name](THREADS)
    search(paths=64)
    passes = [seconds(search) for _ in range(PASSES)]
    target = 1000 if "Sobol" in name else None if "300 years" in name else 5000
    row = {"ms": 1e3 * statistics.median(passes)} | ({"at most": target} if target else {})
    tables.setdefault("A warm search, validation and long run included", {})[name] = row


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("name", SETTINGS)
def test_the_long_runs_share(tables, name, rule):
    market, options = SETTINGS[name]
    irsdc.optimize(market, **OPTIONS, paths=64)
    started = time.perf_counter()
    best = irsdc.optimize(market, fairness=RULES[rule], **OPTIONS, **options)
    whole = time.perf_counter() - started
    constraints = checked_constraints(None, RULES[rule], None)
    again = fresh_paths(best.setting, THREADS), best.policy, constraints
    assert fresh_long_run(*again) == best.long_run
    added = statistics.median(seconds(fresh_long_run, *again) for _ in range(PASSES))
    table = tables.setdefault("What the long run adds to a search, in percent (at most 10)", {})
    table.setdefault(name, {})[rule] = 100 * added / (whole - added)


@pytest.mark.parametrize("gamma", [3, 5, 10])
@pytest.mark.parametrize("market", irsdc.MARKETS)
def test_the_policy_from_sobol_paths_on_a_million_fresh_ones(tables, market, gamma):
    """Welfare counts only the paths that survive, so the chance of ruin stands beside it."""
    options = OPTIONS | {"gamma": gamma}
    welfare_of = irsdc.Objective(market, gamma=gamma, paths=10**6, seed=99, threads=THREADS)

    def judged(**sampling):
        optima = [irsdc.optimize(market, seed=seed, **options, **sampling) for seed in range(3)]
        found = [welfare_of(best.policy) for best in optima]
        return np.mean([(one.equivalent_benefit, one.ruin_probability) for one in found], axis=0)

    (quick, quick_ruin), (usual, usual_ruin) = judged(**SOBOL), judged()
    title = "Policies from 4,096 Sobol and 10,000 random paths, in basis points over three seeds"
    tables.setdefault(title, {})[f"{market}, gamma {gamma}"] = {
        "Sobol's gain": 1e4 * (quick / usual - 1),
        "ruin: Sobol": 1e4 * quick_ruin,
        "ruin: random": 1e4 * usual_ruin,
    }
