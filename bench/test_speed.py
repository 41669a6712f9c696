"""Times irsdc and its peers at 10,000 paths × 80 years × 12 steps. conftest.py prints the ratios.

Every peer is checked to give irsdc's answer. No test asserts a time.
"""

import functools
import os
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numba
import numpy as np
import peers
import pytest

import irsdc
from irsdc._engine.entry import entry_accounts
from irsdc._machine import available_threads

PATHS, GAMMA, THREADS = 10_000, 5, 2
MARKET, POLICY = irsdc.MARKETS["M2"], irsdc.Policy(0.45, 0.06)
MODEL = peers.Model(MARKET.mu, MARKET.r, MARKET.sigma, POLICY.pi, POLICY.theta, float(GAMMA))
OPTIONS = {"gamma": GAMMA, "threads": THREADS}
JUMPS = irsdc.JumpDiffusion(*MODEL[:3], jump_rate=0.3, jump_mean=-0.2, jump_sigma=0.1)
MOVING_RATE = irsdc.Vasicek(*MODEL[:3], reversion=0.15, rate_sigma=0.01, correlation=-0.2)
# Thirty invented years of stock and cash returns.
BOOTSTRAP = irsdc.Bootstrap(*np.random.default_rng(0).normal((5, 1), (70, 1), (360, 2)).T / 1000)
GLIDE_PATH = irsdc.GlidePath({25: 0.9, 64: 0.3})
# A shared machine's speed changes from second to second. Many short passes through the whole list
# let that fall on all contenders alike.
PASSES = 25

pytestmark = pytest.mark.skipif(available_threads() < THREADS, reason="needs two processors")


class Work(NamedTuple):
    run: Callable[[], Any]
    expected: Any = None


@functools.cache
def shared_paths() -> tuple[peers.Array, peers.Array]:
    """irsdc's own entry accounts and shocks, a column for each path."""
    entry = entry_accounts(irsdc.Setting(MARKET, gamma=GAMMA), np.arange(PATHS))
    return entry, irsdc.draw_shocks(PATHS, peers.STEPS).T.astype(np.float32)


def euler_returns() -> peers.Array:
    return MARKET.mu / 12 + MARKET.sigma / 12**0.5 * shared_paths()[1].astype(float)


def our_answer(**options: Any) -> Any:
    return pytest.approx(objective(**options).run().equivalent_benefit, rel=1e-9)


def within_sampling_error() -> Any:
    welfare = objective().run()
    return pytest.approx(welfare.equivalent_benefit, abs=5 * welfare.standard_error)


def objective(market: irsdc.Market = MARKET, policy: irsdc.Policy = POLICY, **options: Any) -> Work:
    return Work(functools.partial(irsdc.Objective(market, **OPTIONS | options), policy))


def calling(function: Callable[..., Any], *arguments: Any, **options: Any) -> Callable[[], Work]:
    return lambda: Work(lambda: function(*arguments, **OPTIONS | options))


def numpy_stored(threads: int, form: str = "lognormal") -> Work:
    entry, shocks = shared_paths()
    halves = (
        np.split(array, threads, axis=1)
        for array in (entry, euler_returns() if form == "returns" else shocks)
    )
    parts = [(accounts.copy(), moves.copy()) for accounts, moves in zip(*halves, strict=True)]
    expected = our_answer(scheme="lognormal" if form == "lognormal" else "euler")
    return Work(lambda: peers.numpy_stored(MODEL, parts, form), expected)


def numba_stored(function: Any, layout: Callable[[peers.Array], peers.Array]) -> Work:
    numba.set_num_threads(THREADS)
    arrays = [layout(array) for array in shared_paths()]
    return Work(lambda: peers.equivalent_benefit(MODEL, function(MODEL, *arrays)), our_answer())


def read_shocks() -> Work:
    halves, pool = np.split(shared_paths()[1].ravel(), THREADS), ThreadPoolExecutor(THREADS)
    return Work(lambda: list(pool.map(np.max, halves)))


def importing(statement: str) -> Work:
    # An installed package has its bytecode; let a source tree have it too.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    return Work(
        lambda: subprocess.run([sys.executable, "-c", statement], env=environment, check=True)
    )


CONTENDERS: dict[str, Callable[[], Work]] = {
    "objective": objective,
    "objective, 1 thread": lambda: objective(threads=1),
    "objective, sobol": lambda: objective(sampling="sobol"),
    "objective, gamma 4.5": lambda: objective(gamma=4.5),
    "objective, float64 shocks": lambda: objective(shocks=shared_paths()[1].T),
    "objective, funding-linked": lambda: objective(policy=irsdc.Policy(0.45, 0.06, 0.3)),
    "objective, population": lambda: objective(
        plan=irsdc.Plan(population=np.linspace(900, 1100, 3200).reshape(80, 40))
    ),
    "objective, 10x paths": lambda: objective(paths=10 * PATHS),
    "objective, 10x horizon": lambda: objective(plan=irsdc.Plan(horizon=800)),
    "read the shocks": read_shocks,
    "numpy stored, 1 thread": lambda: numpy_stored(1),
    "numpy stored, 2 threads": lambda: numpy_stored(2),
    "numba stored, direct": lambda: numba_stored(peers.numba_direct, lambda array: array.T.copy()),
    "numba stored, log space": lambda: numba_stored(peers.numba_log_space, peers.in_blocks),
    "objective, euler": lambda: objective(scheme="euler"),
    "numpy euler, 1 thread": lambda: numpy_stored(1, "euler"),
    "numpy euler, 2 threads": lambda: numpy_stored(2, "euler"),
    "objective, scenarios": lambda: objective(
        irsdc.Scenarios(euler_returns().T, MARKET.r / 12, 12, MARKET.mu, MARKET.r, MARKET.sigma)
    ),
    "numpy scenarios, 1 thread": lambda: numpy_stored(1, "returns"),
    "numpy scenarios, 2 threads": lambda: numpy_stored(2, "returns"),
    "simulate_fund": calling(irsdc.simulate_fund, MARKET, POLICY),
    "simulate_fund, 1 thread": calling(irsdc.simulate_fund, MARKET, POLICY, threads=1),
    "simulate_fund, sobol": calling(irsdc.simulate_fund, MARKET, POLICY, sampling="sobol"),
    "simulate_fund, jumps": calling(irsdc.simulate_fund, JUMPS, POLICY),
    "simulate_fund, moving rate": calling(irsdc.simulate_fund, MOVING_RATE, POLICY),
    "simulate_fund, bootstrap": calling(irsdc.simulate_fund, BOOTSTRAP, POLICY),
    "simulate_dc": calling(irsdc.simulate_dc, MARKET, POLICY.pi),
    "simulate_life_cycle": calling(irsdc.simulate_life_cycle, MARKET),
    "simulate_life_cycle, no borrowing": calling(
        irsdc.simulate_life_cycle, MARKET, borrowing=False
    ),
    "simulate_glide_path": calling(irsdc.simulate_glide_path, MARKET, GLIDE_PATH),
    "compare": calling(irsdc.compare, MARKET, POLICY),
    "numpy seeded": lambda: Work(
        lambda: peers.numpy_seeded(MODEL, PATHS, THREADS), within_sampling_error()
    ),
    "numba seeded": lambda: Work(
        lambda: peers.numba_seeded(MODEL, PATHS, THREADS), within_sampling_error()
    ),
    "optimize": lambda: Work(lambda: irsdc.optimize(MARKET, progress=False, **OPTIONS)),
    "import numpy": lambda: importing("import numpy"),
    "import irsdc": lambda: importing("import irsdc"),
    "import irsdc.simulate_fund": lambda: importing("from irsdc import simulate_fund"),
}


@functools.cache
def prepared(name: str) -> Work:
    return CONTENDERS[name]()


@pytest.mark.parametrize("name", CONTENDERS)
@pytest.mark.parametrize("repeat", range(PASSES))
def test_speed(benchmark, timings, name, repeat):
    work = prepared(name)
    slow = name.startswith(("num", "import", "optimize", "compare"))
    slow = slow or "10x" in name or "no borrowing" in name
    warmup = int(name != "optimize" or not repeat)
    answer = benchmark.pedantic(work.run, rounds=1 if slow else 5, warmup_rounds=warmup)
    timings.setdefault(name, []).extend(benchmark.stats.stats.data)
    if work.expected is not None:
        assert answer == work.expected
