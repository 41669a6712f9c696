"""How near `optimize` comes to the best policy that a dense search finds on the same paths.

Exits 1 if any search ends more than 0.1% short. Where no policy is fair, what is compared is the
worst-off generation's certainty equivalent, as a share of its benchmark's.
"""

import argparse
import contextlib
import itertools
import json
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
import pandas as pd
import workloads
from dense_search import dense_search

import irsdc
from irsdc import CutLimit, Fairness, Plan, Solvency
from irsdc._engine.paths import PathSet
from irsdc._inputs.constraints import checked_constraints
from irsdc._inputs.designs import DESIGNS

TOLERANCE_PERCENT = 0.1
FLOOR = Solvency(0.5, 0.01)
RULES = {"no ruin": Solvency(), "floor": FLOOR}
JUMPS = irsdc.JumpDiffusion(0.065, 0.01, 0.2, 0.3, -0.2, 0.1)
PENSION_MARKET = irsdc.BlackScholes(0.07, 0.03, 0.17)
PENSION_PLAN = Plan(pay=irsdc.Pay(0.15, 0.03), inflation=0.02, pension=irsdc.Pension())

# The dense search's lines. They span the default bounds of `optimize`.
STRENGTHS = {"theta": np.append(0, np.geomspace(1e-3, 1, 14))}
LINKED = {"theta": np.append(0, np.geomspace(2e-3, 1, 9)), "a": np.array([0, 0.02, 0.06, 0.2, 1])}
LIMITS = {
    "corridor": {"lower": np.linspace(0.5, 1, 6), "upper": np.linspace(1, 2, 6)},
    "sustainable-increase": {
        "floor": np.linspace(-0.02, 0.02, 5),
        "cap": np.linspace(0.02, 0.08, 5),
    },
}


class Case(NamedTuple):
    group: str
    name: str
    # The keywords of `Setting`, and the further ones of `optimize`.
    setting: dict[str, Any]
    options: dict[str, Any]
    grid: dict[str, np.ndarray] = STRENGTHS
    seeds: int = 3


def cases() -> Iterator[Case]:
    # The default limit on cuts does not bind the best corridor, and one over 60 years does.
    limits = [("corridor", CutLimit(years=60)), ("sustainable-increase", CutLimit())]
    for design, cuts in [*((design, None) for design in LIMITS), *limits]:
        setting = {"market": PENSION_MARKET, "gamma": 5, "plan": PENSION_PLAN, "paths": 1024}
        options = {"design": design, "cuts": cuts}
        name = f"cuts in {cuts.years} years" if cuts else "no ruin"
        yield Case(design, name, setting, options, LIMITS[design])

    plan = Plan(**workloads.TERMS, members=workloads.members())
    setting = {"market": PENSION_MARKET, "gamma": 5, "plan": plan, "paths": 2048}
    stresses = workloads.stresses()
    for name, rule in RULES.items():
        yield Case("stresses", name, setting, {"solvency": rule, "stresses": stresses})

    def long(group: str, name: str, market: str, gamma: float, **options: Any) -> Case:
        setting = {"market": market, "gamma": gamma, "plan": Plan(horizon=300), "paths": 2048}
        return Case(group, f"{market} {gamma} {name}", setting, options)

    yield long("300 years", "no ruin", "M1", 10)
    yield long("300 years", "no ruin", "M3", 10)
    yield long("300 years", "floor", "M2", 5, solvency=FLOOR)
    # A narrow peak beside the edge of ruin is often a little higher than the broad one at θ = 1.
    setting = {"market": "M1", "gamma": 10, "plan": Plan(horizon=300), "paths": 512}
    yield Case("two peaks", "M1 10 no ruin", setting, {}, seeds=60)
    yield long("fairness", "life cycle", "M2", 10, fairness=Fairness())
    yield long("fairness", "dc", "M1", 10, fairness=Fairness(0.01, "dc"))
    yield long("fairness", "floor", "M2", 10, fairness=Fairness(), solvency=Solvency(0.3, 0.01))
    yield long("no fair policy", "no ruin", "M2", 5, fairness=Fairness())
    yield long("no fair policy", "floor", "M2", 3, fairness=Fairness(), solvency=FLOOR)

    for name, rule in RULES.items():
        for market, gamma in [("M2", 5), ("M3", 10)]:
            setting = {"market": market, "gamma": gamma, "paths": 2048}
            options = {"solvency": rule, "search": ("pi", "theta", "a")}
            yield Case("over a", f"{market} {gamma} {name}", setting, options, LINKED)
        setting = {"market": JUMPS, "gamma": 5, "paths": 2048}
        yield Case("jumps", name, setting, {"solvency": rule})
        for market, gamma in itertools.product(irsdc.MARKETS, (3, 5, 10)):
            setting, label = {"market": market, "gamma": gamma}, f"{market} {gamma} {name}"
            yield Case("paper", label, setting, {"solvency": rule}, seeds=5)


def dense_answer(case: Case, seed: int, threads: int, cache: Path | None) -> dict[str, float]:
    file = cache and cache / f"{case.group} {case.name} {seed}.json"
    if file and file.exists():
        return json.loads(file.read_text())
    setting = irsdc.Setting(**case.setting, seed=seed)
    design = DESIGNS[case.options.get("design", "indexation")]
    names = "solvency", "fairness", "cuts", "stresses"
    limits = checked_constraints(*map(case.options.get, names))
    answer = dense_search(setting, design, case.grid, limits, threads)
    if file:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(answer))
    return answer


def shortfall(case: Case, seed: int, threads: int, dense: dict[str, float]) -> float:
    """In percent. To miss a fair policy is to fall 100% short."""
    options = {"seed": seed, "threads": threads, "progress": False}
    try:
        best = irsdc.optimize(**case.setting, **case.options, **options)
    except irsdc.NoFairPolicyError as error:
        ratio = (1 - error.worst_loss) / (1 - dense["worst_loss"]) if "worst_loss" in dense else 0
    else:
        assert "welfare" in dense, "the dense search missed a fair policy"
        ratio = best.welfare.equivalent_benefit / dense["welfare"]
    return 100 * (1 - ratio)


@contextlib.contextmanager
def counting_work() -> Iterator[list[float]]:
    """The share of a search's own paths that each run takes. Fresh paths do not count."""
    shares, run = [], PathSet.run

    def counted(paths: PathSet, *arguments: Any) -> Any:
        if paths.ids[0] < paths.setting.paths:
            shares.append(len(paths.ids) / paths.setting.paths)
        return run(paths, *arguments)

    with mock.patch.object(PathSet, "run", counted):
        yield shares


def main() -> None:
    groups = sorted({case.group for case in cases()})
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--groups", nargs="+", choices=groups, default=groups)
    parser.add_argument("--seeds", type=int, help="by default 3 to 60, depending on the case")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--cache", type=Path, help="a folder that keeps the dense optima")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", irsdc.EstimateWarning)

    rows = []
    for case in (case for case in cases() if case.group in arguments.groups):
        for seed in range(arguments.seeds or case.seeds):
            dense = dense_answer(case, seed, arguments.threads, arguments.cache)
            with counting_work() as shares:
                percent = shortfall(case, seed, arguments.threads, dense)
            rows.append((case.group, percent, sum(shares), dense["evaluations"]))
            print(f"{case.group}, {case.name}, seed {seed}: {percent:+.4f}% short", flush=True)

    table = pd.DataFrame(rows, columns=["group", "shortfall_percent", "work", "dense"])
    print(table.groupby("group").agg(["min", "median", "max"]).round(3).to_string())
    raise SystemExit(int(table.shortfall_percent.max() > TOLERANCE_PERCENT))


if __name__ == "__main__":
    main()
