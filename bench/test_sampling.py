"""What Sobol sampling gains over random paths, and whether its standard errors are honest.

conftest.py prints the tables. Only the time to a given precision depends on the machine.
"""

import math
import os
import subprocess
import sys
import time

import numpy as np
import peers
import pytest
from scipy import stats

import irsdc
from irsdc._engine import sobol
from irsdc._paper.printed import POLICIES
from irsdc._simulation.welfare import generation_estimate

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")

PATHS, SEEDS, THREADS = 8192, 200, 2
# Here a few very bad paths carry the variance, so it takes many seeds to measure.
HARDEST, HARDEST_SEEDS = ("M1", 10), 3000
MOMENTS = {"mu": 0.065, "r": 0.01, "sigma": 0.25}
POLICY = POLICIES["M2", 5]
# Of the equivalent benefit.
PRECISION = 0.0002
PASSES = 2


def variance_ratio(random_errors, sobol_values, axis):
    return np.mean(random_errors**2, axis=axis) / sobol_values.var(axis=axis, ddof=1)


def judged(draw, seeds=SEEDS):
    """Figures for each row of `draw(sampling, seed)`, which gives values and standard errors.

    The variance of random paths is their mean squared standard error, which is unbiased and much
    steadier than their spread over seeds. They get half as many seeds, all of them different.
    """
    ours, errors = np.array([draw("sobol", seed) for seed in range(seeds)]).T
    theirs, their_errors = np.array([draw("random", seeds + s) for s in range(seeds // 2)]).T
    random_variance, mean = np.mean(their_errors**2, axis=1), ours.mean(axis=1, keepdims=True)
    error_of_gap = np.sqrt(random_variance / (seeds // 2) + stats.sem(ours, axis=1) ** 2)
    interval = stats.bootstrap(
        (their_errors, ours), variance_ratio, n_resamples=2000, method="percentile", axis=1, rng=0
    ).confidence_interval
    return {
        "variance ratio": variance_ratio(their_errors, ours, axis=1),
        "variance ratio, low end of 95%": interval.low,
        "variance ratio, high end of 95%": interval.high,
        "coverage %": 100 * np.mean(abs(ours - mean) < 1.96 * errors, axis=1),
        "bias in s.e.": (ours.mean(axis=1) - theirs.mean(axis=1)) / error_of_gap,
    }


def welfare_of(outcome):
    return outcome.welfare.equivalent_benefit, outcome.welfare.standard_error


def late_generation_of(fund):
    estimate = generation_estimate(fund.setting, fund.benefits[:, -11], fund.ruined)
    return estimate.value, estimate.standard_error


def record(tables, label, columns, figures):
    for measure, values in figures.items():
        title = f"Sobol paths over many seeds: {measure}"
        tables.setdefault(title, {})[label] = dict(zip(columns, values, strict=True))
    assert (abs(figures["bias in s.e."]) < 4).all()


@pytest.mark.parametrize(("market", "gamma"), POLICIES)
def test_the_papers_settings(tables, market, gamma):
    def draw(sampling, seed):
        policy = POLICIES[market, gamma]
        options = {"gamma": gamma, "paths": PATHS, "seed": seed, "sampling": sampling}
        fund = irsdc.simulate_fund(market, policy, **options)
        alone = irsdc.simulate_dc(market, policy.pi, **options)
        return welfare_of(fund), late_generation_of(fund), welfare_of(alone)

    columns = ["welfare", "late generation", "pure DC"]
    figures = judged(draw, HARDEST_SEEDS if (market, gamma) == HARDEST else SEEDS)
    record(tables, f"{market}, gamma {gamma}", columns, figures)
    assert figures["variance ratio"][0] >= 7


VARIANTS = {
    "jumps": {
        "market": irsdc.JumpDiffusion(**MOMENTS, jump_rate=0.3, jump_mean=-0.2, jump_sigma=0.1)
    },
    "moving rate": {"market": irsdc.Vasicek(**MOMENTS, reversion=0.15, rate_sigma=0.01)},
    "300 years": {"plan": irsdc.Plan(horizon=300)},
    **{f"{paths:,} paths": {"paths": paths} for paths in (512, 4096, 10_000, 32_768)},
}


@pytest.mark.parametrize("name", VARIANTS)
def test_variants_of_m2_at_gamma_5(tables, name):
    def draw(sampling, seed):
        options = {"market": "M2", "paths": PATHS} | VARIANTS[name]
        fund = irsdc.simulate_fund(policy=POLICY, gamma=5, seed=seed, sampling=sampling, **options)
        return welfare_of(fund), late_generation_of(fund)

    record(tables, f"M2, gamma 5, {name}", ["welfare", "late generation"], judged(draw))


def test_gains_and_breaches(tables):
    """A breach's error is the binomial one under either sampling, so it should cover too often."""

    def draw(sampling, seed):
        options = {"gamma": 5, "paths": PATHS, "seed": seed, "sampling": sampling}
        found = irsdc.compare("M2", POLICY, solvency=irsdc.Solvency(0.4, 0.05), **options)
        share = found.solvency_check.breach_probability
        gains = [(found.gains[name][-11], found.gain_errors[name][-11]) for name in found.gains]
        return *gains, (share, math.sqrt(share * (1 - share) / PATHS))

    columns = ["gain on DC", "on life cycle", "breach"]
    record(tables, "M2, gamma 5, compared", columns, judged(draw))


def estimate(sampling, paths, seed=0):
    """From the seed: nothing is stored, and nothing is kept from an earlier call."""
    sobol._basis.cache_clear()
    sobol._directions.cache_clear()
    options = {"paths": paths, "seed": seed, "sampling": sampling, "threads": THREADS}
    return irsdc.Objective("M2", gamma=5, memory_budget=0, **options)(POLICY)


def typical_error(sampling, paths):
    runs = [estimate(sampling, paths, seed) for seed in range(20)]
    return math.sqrt(np.mean([(run.standard_error / run.equivalent_benefit) ** 2 for run in runs]))


def test_time_to_a_given_precision(timings, tables):
    needed = {
        "sobol": next(2**n for n in range(9, 22) if typical_error("sobol", 2**n) <= PRECISION),
        "random": round(20_000 * (typical_error("random", 20_000) / PRECISION) ** 2),
    }
    tables[f"Paths for a standard error of {PRECISION:.2%}"] = {"M2, gamma 5": needed}
    model = peers.Model(**MOMENTS, pi=POLICY.pi, theta=POLICY.theta, gamma=5.0)

    def in_a_new_process(sampling):
        options = f"gamma=5, memory_budget=0, sampling={sampling!r}, paths={needed[sampling]}"
        code = f"import irsdc; irsdc.Objective('M2', threads={THREADS}, {options})(irsdc.{POLICY})"
        # An installed package has its bytecode; let a source tree have it too.
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
        subprocess.run([sys.executable, "-c", code], env=environment, check=True)

    # A peer holds all its paths in memory, so it is timed on one batch and charged for them all.
    batches = needed["random"] / 10_000
    contenders = {
        "sobol": (1, lambda: estimate("sobol", needed["sobol"])),
        "random": (1, lambda: estimate("random", needed["random"])),
        "numpy, random": (batches, lambda: peers.numpy_seeded(model, 10_000, THREADS)),
        "numba, random": (batches, lambda: peers.numba_seeded(model, 10_000, THREADS)),
        "sobol, new process": (1, lambda: in_a_new_process("sobol")),
        "random, new process": (1, lambda: in_a_new_process("random")),
    }
    peers.numba_seeded(model, 200, THREADS)
    for _ in range(PASSES):
        for name, (repeats, run) in contenders.items():
            start = time.perf_counter()
            run()
            seconds = repeats * (time.perf_counter() - start)
            timings.setdefault(f"to 0.02%: {name}", []).append(seconds)
    ours, theirs = (estimate(sampling, paths) for sampling, paths in needed.items())
    assert ours.equivalent_benefit == pytest.approx(theirs.equivalent_benefit, rel=6 * PRECISION)
