"""How near `optimize` comes to the best solvent policy that a dense search finds on the same paths.

Nine settings, five seeds and two solvency rules. Exits 1 if any search ends more than 0.1% short.
"""

import argparse
import functools
import itertools
import json
import time
from pathlib import Path

import numpy as np
import pandas as pd

import irsdc
from irsdc._engine.paths import PathSet
from irsdc._simulation.welfare import planner_welfare

RULES = {"no ruin": irsdc.Solvency(), "floor 0.5 at 1%": irsdc.Solvency(0.5, 0.01)}
SHARES = np.linspace(0, 1, 21)
STRENGTHS = np.append(0, np.geomspace(1e-3, 1, 28))
TOLERANCE_PERCENT = 0.1


def dense_optima(setting: irsdc.Setting, threads: int) -> dict[str, float]:
    """Scan pi along many lines of theta, then add lines around the two highest peaks."""
    paths = PathSet(setting, threads)
    paths.store(np.inf)

    @functools.cache
    def solvent_welfare(pi: float, theta: float) -> dict[str, float]:
        outputs = paths.run(irsdc.Policy(pi, theta))
        welfare = planner_welfare(setting, outputs).equivalent_benefit
        return {
            name: welfare if (outputs["lowest"] <= rule.floor).mean() <= rule.probability else 0.0
            for name, rule in RULES.items()
        }

    def best_on_line(name: str, theta: float) -> float:
        def value(pi: float) -> float:
            return solvent_welfare(min(max(pi, 0), 1), theta)[name]

        pi = max(SHARES, key=value)
        for step in SHARES[1] / 2 ** np.arange(1, 10):
            pi = max((pi, pi - step, pi + step), key=value)
        return value(pi)

    optima = {}
    for name in RULES:
        values = np.array([best_on_line(name, theta) for theta in STRENGTHS])
        padded = np.pad(values, 1)
        peaks = np.flatnonzero((values >= padded[:-2]) & (values >= padded[2:]))
        optima[name] = values.max()
        for peak in sorted(peaks, key=values.__getitem__)[-2:]:
            around = STRENGTHS[max(peak - 1, 0) : peak + 2]
            for theta in np.linspace(around[0], around[-1], 13)[1:-1]:
                optima[name] = max(optima[name], best_on_line(name, theta))
    return optima


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--cache", type=Path, help="a file that keeps the dense optima")
    arguments = parser.parse_args()
    cache = arguments.cache
    dense = json.loads(cache.read_text()) if cache and cache.exists() else {}

    rows = []
    for seed, market, gamma in itertools.product(range(arguments.seeds), irsdc.MARKETS, (3, 5, 10)):
        key = f"{market} {gamma} {seed}"
        if key not in dense:
            setting = irsdc.Setting(market, gamma=gamma, seed=seed)
            dense[key] = dense_optima(setting, arguments.threads)
            if cache:
                cache.write_text(json.dumps(dense))
        for name, rule in RULES.items():
            started = time.perf_counter()
            best = irsdc.optimize(
                market, gamma=gamma, seed=seed, solvency=rule, threads=arguments.threads
            )
            seconds = time.perf_counter() - started
            shortfall = 100 * (1 - best.welfare.equivalent_benefit / dense[key][name])
            rows.append((name, market, gamma, shortfall, len(best.history), seconds))
            print(f"{key} {name}: {shortfall:+.4f}% short in {seconds:.1f} s", flush=True)

    columns = ["rule", "market", "gamma", "shortfall_percent", "evaluations", "seconds"]
    table = pd.DataFrame(rows, columns=columns)
    print(table.groupby(columns[:3]).agg(["median", "max"]).round(4).to_string())
    print(table[columns[3:]].agg(["min", "median", "max"]).round(4).to_string())
    raise SystemExit(int(table.shortfall_percent.max() > TOLERANCE_PERCENT))


if __name__ == "__main__":
    main()
