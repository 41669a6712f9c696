"""Times the three designs with pensions, at 10,000 paths and the standard life table.

conftest.py prints the ratios. The peer is checked to give irsdc's answer. No test asserts a time.
"""

import functools
import subprocess
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import pension_peer
import pytest

import irsdc
from irsdc._engine.entry import entry_accounts
from irsdc._inputs.membership.plan import survival
from irsdc._machine import available_threads

PATHS, GAMMA, THREADS, PASSES = 10_000, 5, min(2, available_threads()), 9
MARKET = irsdc.BlackScholes(0.07, 0.03, 0.17)
TERMS = {"pay": irsdc.Pay(0.15, 0.03), "inflation": 0.02, "pension": irsdc.Pension()}
PLAN = irsdc.Plan(**TERMS)
DESIGNS = {
    "indexation": irsdc.Policy(0.4, 0.1),
    "corridor": irsdc.Corridor(0.4, 0.8, 1.2),
    "sustainable-increase": irsdc.SustainableIncrease(0.4),
}
# 20 ages at work and 23 retired, over the same 125 years.
HALF_THE_AGES = irsdc.Plan(generations=20, horizon=103, entry_age=68, **TERMS)
FLAT_ACCRUAL = irsdc.Plan(**TERMS | {"pension": irsdc.Pension(accrual=1 / 80)})


def objective(design: str = "corridor", **options: Any) -> Callable[[], float]:
    options = {"plan": PLAN, "paths": PATHS, "gamma": GAMMA, "threads": THREADS} | options
    welfare = irsdc.Objective(MARKET, **options)
    return lambda: welfare(DESIGNS[design]).equivalent_benefit


@functools.cache
def shared_paths(parts: int) -> list[tuple[pension_peer.Array, pension_peer.Array]]:
    """irsdc's own entry accounts, in money of t = 0, and shocks."""
    entry = entry_accounts(irsdc.Setting(MARKET, gamma=GAMMA, plan=PLAN), np.arange(PATHS))
    entry = entry * np.exp(PLAN.pay.growth * np.arange(40, 0, -1))[:, None]
    shocks = irsdc.draw_shocks(PATHS, 125 * 12).T.astype(np.float32)
    pairs = zip(np.split(entry, parts, axis=1), np.split(shocks, parts, axis=1), strict=True)
    return [(accounts.copy(), moves.copy()) for accounts, moves in pairs]


def numpy(design: str, parts: int, threads: int) -> Callable[[], float]:
    scheme = pension_peer.Scheme(
        MARKET, DESIGNS[design], GAMMA, PLAN.pay.growth, PLAN.inflation, survival(PLAN)
    )
    run = functools.partial(pension_peer.equivalent_benefit, scheme, shared_paths(parts), threads)
    assert run() == pytest.approx(objective(design)(), rel=1e-9)
    return run


CONTENDERS: dict[str, Callable[[], Callable[[], float]]] = {
    "pension, lump sum": lambda: objective("indexation", plan=irsdc.Plan()),
    **{f"pension, {name}": functools.partial(objective, name) for name in DESIGNS},
    **{
        f"numpy {name}, {parts} parts on {threads}": functools.partial(numpy, name, parts, threads)
        for name in DESIGNS
        for parts, threads in [(2, THREADS), (1, 1)]
    },
    "pension, 4x paths": lambda: objective(paths=4 * PATHS),
    "pension, 4x years": lambda: objective(plan=irsdc.Plan(horizon=455, **TERMS)),
    "pension, flat accrual": lambda: objective(plan=FLAT_ACCRUAL),
    "pension, half the ages": lambda: objective(plan=HALF_THE_AGES),
}


@functools.cache
def prepared(name: str) -> Callable[[], float]:
    return CONTENDERS[name]()


@pytest.mark.parametrize("name", CONTENDERS)
@pytest.mark.parametrize("repeat", range(PASSES))
def test_speed(benchmark, timings, name, repeat):
    answer = benchmark.pedantic(prepared(name), rounds=1 if name.startswith("numpy") else 5)
    timings.setdefault(name, []).extend(benchmark.stats.stats.data)
    assert answer > 0


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_memory(peak_megabytes):
    code = (
        "import irsdc; plan = irsdc.Plan(pension=irsdc.Pension()); "
        "objective = irsdc.Objective('M1', plan=plan, paths=1e6); "
        "assert objective(irsdc.SustainableIncrease(0.4)).reliable; "
        "print(open('/proc/self/status').read())"
    )
    status = subprocess.check_output([sys.executable, "-c", code], text=True)
    megabytes = int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    peak_megabytes["Objective, a million paths of pensions"] = megabytes
