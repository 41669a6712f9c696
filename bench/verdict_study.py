"""How often a verdict is false, and how often a true loss is found. Run it as a script.

Neither design gains or moves anything. A loss of five mean standard errors is then taken from some
generations' estimates, and the margins are worked out again.
"""

import warnings
from unittest import mock

import numpy as np

import irsdc
from irsdc._simulation.noise import joint_margins

SEEDS = 400


def life_cycle_in_disguise(**run):
    """With one year at work, a corridor that shares nothing at Merton's share is the life cycle."""
    with mock.patch("irsdc._simulation.gains.joint_margins", wraps=joint_margins) as spy:
        irsdc.long_run("M1", irsdc.Corridor(0.5, 1, 1), 60, gamma=4, plan=irsdc.Plan(1, 60), **run)
    setting, effects, paths, percent, errors = spy.call_args.args
    return setting, effects, paths, np.log1p(percent / 100), errors


def market_values_of_pure_dc(**run):
    with mock.patch("irsdc._analysis.transfers.joint_margins", wraps=joint_margins) as spy:
        irsdc.transfers("M2", irsdc.Corridor(0.5, 1, 1), **run)
    return spy.call_args.args


def shares(runs):
    """How many runs make a false claim, and how many find a loss of one generation and of ten."""
    loss, claims = 5 * np.mean([errors for *_, errors in runs], axis=0), []
    for seed, (setting, effects, paths, estimates, errors) in enumerate(runs):
        margins = joint_margins(setting, effects, paths, estimates, errors)
        claims.append([(np.abs(estimates) > margins).any()])
        for count in (1, 10):
            losers = np.arange(count) + seed % 50
            planted = estimates.copy()
            planted[losers] -= loss[losers]
            margins = joint_margins(setting, effects, paths, planted, errors)
            claims[-1].append((planted < -margins)[losers].any())
    return np.mean(claims, axis=0)


def main():
    warnings.simplefilter("ignore", irsdc.EstimateWarning)
    print("case | sampling | paths | false claim | loss of one generation | loss of ten")
    for case in (life_cycle_in_disguise, market_values_of_pure_dc):
        for sampling in ("random", "sobol"):
            for paths in (1024, 8192):
                run = {"sampling": sampling, "paths": paths, "steps_per_year": 1}
                found = shares([case(seed=seed, **run) for seed in range(SEEDS)])
                print(case.__name__, sampling, paths, *(f"{s:.1%}" for s in found), sep=" | ")


if __name__ == "__main__":
    main()
