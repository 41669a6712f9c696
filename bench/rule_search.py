"""How near `optimize` comes, on a rule, to a long run of SciPy's differential evolution.

Both search the same paths under the same limit, and share only the simulation.
"""

import argparse

import workloads
from rules import SMOOTH_RULE
from scipy.optimize import differential_evolution

import irsdc
from irsdc._engine.paths import PathSet
from irsdc._inputs.constraints import Constraints
from irsdc._simulation.examiner import Examiner

RULES = {
    3: SMOOTH_RULE,
    5: irsdc.Rule(
        """
        adjustment = exp(increase) * (F / target) ** (down if F < target else up)
        stock = pi + tilt * log(F)
        """,
        parameters={"target": (0.8, 1.4), "down": (0, 0.5), "up": (0, 0.5), "tilt": (-0.5, 0.5)},
    ),
}
LIMITS = {"no ruin": irsdc.Solvency(), "floor": irsdc.Solvency(floor=0.7, probability=0.05)}
MARKET, PLAN = workloads.PENSION_MARKET, workloads.PENSIONS
RUN = {"gamma": 5, "plan": PLAN, "paths": 512, "sampling": "sobol", "steps_per_year": 1}
GENERATIONS = 80
TOLERANCE = 0.002


def evolved(rule: irsdc.Rule, solvency: irsdc.Solvency, seed: int) -> tuple[float, int]:
    """The best welfare that differential evolution finds, and its number of evaluations."""
    paths = PathSet(irsdc.Setting(MARKET, seed=seed, **RUN), 1)
    paths.store(1e9)
    examiner = Examiner(paths, Constraints(solvency))

    def loss(values):
        found = examiner.examine(rule(**dict(zip(rule.parameters, values, strict=True))))
        if found.solvency.solvent:
            return -found.welfare.equivalent_benefit
        return found.solvency.breach_probability

    ranges = list(rule.parameters.values())
    best = differential_evolution(
        loss, ranges, maxiter=GENERATIONS, tol=1e-5, rng=seed, polish=False
    )
    return -best.fun, best.nfev


def searched(rule: irsdc.Rule, solvency: irsdc.Solvency, seed: int) -> float:
    best = irsdc.optimize(MARKET, design=rule, solvency=solvency, seed=seed, threads=1, **RUN)
    return best.welfare.equivalent_benefit


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    seeds, shortfalls = parser.parse_args().seeds, []
    print("parameters  limit    seed  optimize  evolution  tries  shortfall")
    for count, rule in RULES.items():
        for name, solvency in LIMITS.items():
            for seed in range(seeds):
                ours = searched(rule, solvency, seed)
                theirs, their_tries = evolved(rule, solvency, seed)
                shortfalls.append(1 - ours / theirs)
                print(
                    f"{count:10}  {name:8}{seed:5}{ours:10.4f}{theirs:11.4f}"
                    f"{their_tries:7}{shortfalls[-1]:11.3%}",
                    flush=True,
                )
    raise SystemExit(max(shortfalls) > TOLERANCE)
