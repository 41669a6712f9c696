"""The work that the benchmarks time. It uses the public interface alone, so any version can run it.

A workload takes a number of threads, does what is not to be timed, and returns the call that is.
"""

import functools
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from typing import Any

import numpy as np

import irsdc

Workload = Callable[[int], Callable[[], Any]]

PATHS, STEPS, GAMMA = 10_000, 960, 5
MARKET, POLICY = irsdc.MARKETS["M2"], irsdc.Policy(0.45, 0.06)
MOMENTS = MARKET.mu, MARKET.r, MARKET.sigma
MARKETS = {
    "jumps": irsdc.JumpDiffusion(*MOMENTS, jump_rate=0.3, jump_mean=-0.2, jump_sigma=0.1),
    "moving rate": irsdc.Vasicek(*MOMENTS, reversion=0.15, rate_sigma=0.01, correlation=-0.2),
    # Thirty invented years of stock and cash returns.
    "bootstrap": irsdc.Bootstrap(
        *np.random.default_rng(0).normal((5, 1), (70, 1), (360, 2)).T / 1000
    ),
}
GLIDE_PATH = irsdc.GlidePath({25: 0.9, 64: 0.3})
POPULATION = irsdc.Plan(population=np.linspace(900, 1100, 3200).reshape(80, 40))
SOBOL = {"sampling": "sobol", "paths": 4096}

PENSION_MARKET = irsdc.BlackScholes(0.07, 0.03, 0.17)
TERMS = {"pay": irsdc.Pay(0.15, 0.03), "inflation": 0.02, "pension": irsdc.Pension()}
PENSIONS = irsdc.Plan(**TERMS)
DESIGNS = {
    "indexation": irsdc.Policy(0.4, 0.1),
    "corridor": irsdc.Corridor(0.4, 0.8, 1.2),
    "sustainable-increase": irsdc.SustainableIncrease(0.4),
}


def objective(market: irsdc.Market = MARKET, policy: Any = POLICY, **options: Any) -> Workload:
    def prepare(threads: int) -> Callable[[], Any]:
        welfare = irsdc.Objective(market, **{"gamma": GAMMA, "threads": threads} | options)
        return functools.partial(welfare, policy)

    return prepare


def calling(function: Callable[..., Any], *arguments: Any, **options: Any) -> Workload:
    return lambda threads: functools.partial(
        function, *arguments, **{"gamma": GAMMA, "threads": threads} | options
    )


def pension(design: str = "corridor", paths: int = PATHS, **terms: Any) -> Workload:
    plan = irsdc.Plan(**TERMS | terms)
    return objective(PENSION_MARKET, DESIGNS[design], plan=plan, paths=paths)


def members() -> "irsdc.Membership":
    service = np.arange(86)
    return irsdc.Membership(
        ages=25 + service,
        counts=np.interp(service, [0, 40, 60, 85], [400, 700, 450, 1]),
        pensions=450 * np.minimum(service, 40),
        pay=(32_000 + 400 * service) * (service < 40),
        assets=6e9,
    )


def scheme(design: str, troubled: bool = False, paths: int = PATHS) -> Workload:
    """An invented membership. A `troubled` one also closes, derisks and is wrong."""

    def prepare(threads: int) -> Callable[[], Any]:
        terms, options = TERMS | {"members": members()}, {}
        if troubled:
            # This closure leaves all 125 years to run.
            terms["closure"] = irsdc.Closure(last_entry=40)
            terms["pension"] = irsdc.Pension(derisking=irsdc.GlidePath({65: 1, 90: 0.25}))
            options["surprise"] = irsdc.Surprise(drift=-0.02, mortality=0.8)
        options |= {"plan": irsdc.Plan(**terms), "paths": paths}
        return objective(PENSION_MARKET, DESIGNS[design], **options)(threads)

    return prepare


def given_shocks(threads: int) -> Callable[[], Any]:
    return objective(shocks=irsdc.draw_shocks(PATHS, STEPS))(threads)


def scenarios(threads: int) -> Callable[[], Any]:
    returns = MARKET.mu / 12 + MARKET.sigma / 12**0.5 * irsdc.draw_shocks(PATHS, STEPS)
    return objective(irsdc.Scenarios(returns, MARKET.r / 12, 12, *MOMENTS))(threads)


def new_process(*arguments: str) -> Workload:
    # An installed package has its bytecode; let a source tree have it too.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    run = functools.partial(subprocess.run, env=environment, check=True, stdout=subprocess.DEVNULL)
    return lambda _: functools.partial(run, [sys.executable, *arguments])


def search(market: irsdc.Market = MARKET, **options: Any) -> Workload:
    return calling(irsdc.optimize, market, progress=False, **options)


def stresses() -> list["irsdc.Surprise"]:
    return [irsdc.Surprise(drift=-0.02), irsdc.Surprise(mortality=0.8)]


def scheme_search(stressed: bool) -> Workload:
    def prepare(threads: int) -> Callable[[], Any]:
        options = {
            "plan": irsdc.Plan(**TERMS, members=members()),
            "solvency": irsdc.Solvency(0.5, 0.01),
            "stresses": stresses() if stressed else None,
        }
        return search(PENSION_MARKET, **options)(threads)

    return prepare


def write_report(policy: irsdc.Design | None, **options: Any) -> None:
    with tempfile.TemporaryDirectory() as folder:
        irsdc.report(MARKET, policy, out=f"{folder}/report", progress=False, **options)


QUICK: dict[str, Workload] = {
    "objective": objective(),
    "objective, 1 thread": objective(threads=1),
    "objective, sobol": objective(sampling="sobol"),
    "objective, gamma 4.5": objective(gamma=4.5),
    "objective, float64 shocks": given_shocks,
    "objective, funding-linked": objective(policy=irsdc.Policy(0.45, 0.06, 0.3)),
    "objective, population": objective(plan=POPULATION),
    "objective, 10x paths": objective(paths=10 * PATHS),
    "objective, 10x horizon": objective(plan=irsdc.Plan(horizon=800)),
    "objective, euler": objective(scheme="euler"),
    "objective, scenarios": scenarios,
    "simulate_fund": calling(irsdc.simulate_fund, MARKET, POLICY),
    "simulate_fund, 1 thread": calling(irsdc.simulate_fund, MARKET, POLICY, threads=1),
    "simulate_fund, sobol": calling(irsdc.simulate_fund, MARKET, POLICY, sampling="sobol"),
    **{
        f"simulate_fund, {name}": calling(irsdc.simulate_fund, market, POLICY)
        for name, market in MARKETS.items()
    },
    "simulate_dc": calling(irsdc.simulate_dc, MARKET, POLICY.pi),
    "simulate_life_cycle": calling(irsdc.simulate_life_cycle, MARKET),
    "simulate_life_cycle, no borrowing": calling(
        irsdc.simulate_life_cycle, MARKET, borrowing=False
    ),
    "simulate_life_cycle, moving rate": calling(irsdc.simulate_life_cycle, MARKETS["moving rate"]),
    "simulate_glide_path": calling(irsdc.simulate_glide_path, MARKET, GLIDE_PATH),
    "compare": calling(irsdc.compare, MARKET, POLICY),
    "pension, lump sum": objective(PENSION_MARKET, DESIGNS["indexation"]),
    **{f"pension, {name}": pension(name) for name in DESIGNS},
    "pension, 4x paths": pension(paths=4 * PATHS),
    "pension, 4x years": pension(horizon=455),
    "pension, flat accrual": pension(pension=irsdc.Pension(accrual=1 / 80)),
    "pension, population": pension(population=np.linspace(900, 1100, 5000).reshape(125, 40)),
    # 20 ages at work and 23 retired, over the same 125 years.
    "pension, half the ages": pension(generations=20, horizon=103, entry_age=68),
    **{f"members, {name}": scheme(name) for name in DESIGNS},
    **{f"troubled, {name}": scheme(name, troubled=True) for name in DESIGNS},
    "import irsdc": new_process("-c", "import irsdc"),
    "import irsdc.simulate_fund": new_process("-c", "from irsdc import simulate_fund"),
}
SEARCHES: dict[str, Workload] = {
    "optimize": search(),
    "optimize, 4,096 Sobol paths": search(**SOBOL),
    **{f"optimize, {name}": search(market) for name, market in MARKETS.items()},
    **{
        f"optimize, 300 years, fair: {name}": search(plan=irsdc.Plan(horizon=300), fairness=rule)
        for name, rule in [("life cycle", irsdc.Fairness(0.015)), ("dc", irsdc.Fairness(0, "dc"))]
    },
}
FAIR_WITH_A_FLOOR = {
    "gamma": 10,
    "plan": irsdc.Plan(horizon=300),
    "solvency": irsdc.Solvency(0.5, 0.01),
    "fairness": irsdc.Fairness(0),
    "margin": 3,
}
SLOW: dict[str, Workload] = {
    **SEARCHES,
    "optimize, 300 years, fair with a floor": search(**FAIR_WITH_A_FLOOR),
    **{
        f"optimize, pensions: {name}": search(PENSION_MARKET, plan=PENSIONS, design=name)
        for name in DESIGNS
    },
    "frontier, eight floors": calling(
        irsdc.frontier, MARKET, floors=np.arange(8) / 10, progress=False
    ),
    "optimize, members": scheme_search(stressed=False),
    "optimize, members, two stresses": scheme_search(stressed=True),
    "irsdc optimize": new_process("-m", "irsdc", "optimize", "--market", "M2", "--gamma", "5"),
    "report on a given policy": calling(write_report, POLICY),
    "report, 300 years, with its search": calling(write_report, None, **FAIR_WITH_A_FLOOR),
}
