"""Times irsdc and its peers at 10,000 paths × 12 steps a year. conftest.py prints the ratios.

The workloads are those of workloads.py. Every peer is checked to give irsdc's answer.
No test asserts a time.
"""

import functools
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numba
import numpy as np
import peers
import pension_peer
import pytest
import workloads
from workloads import GAMMA, MARKET, PATHS, POLICY

import irsdc
from irsdc._engine.entry import entry_accounts
from irsdc._inputs.membership.plan import survival
from irsdc._machine import available_threads

THREADS = 2
MODEL = peers.Model(MARKET.mu, MARKET.r, MARKET.sigma, POLICY.pi, POLICY.theta, float(GAMMA))
# A shared machine's speed changes from second to second. Many short passes through the whole list
# let that fall on all contenders alike.
PASSES = 7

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


def our_welfare(**options: Any) -> irsdc.Welfare:
    return workloads.objective(**options)(THREADS)()


def our_answer(**options: Any) -> Any:
    return pytest.approx(our_welfare(**options).equivalent_benefit, rel=1e-9)


def within_sampling_error() -> Any:
    welfare = our_welfare()
    return pytest.approx(welfare.equivalent_benefit, abs=5 * welfare.standard_error)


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


@functools.cache
def pension_paths(parts: int) -> list[tuple[peers.Array, peers.Array]]:
    """irsdc's own entry accounts, in money of t = 0, and shocks."""
    plan = workloads.PENSIONS
    setting = irsdc.Setting(workloads.PENSION_MARKET, gamma=GAMMA, plan=plan)
    entry = entry_accounts(setting, np.arange(PATHS))
    entry = entry * np.exp(plan.pay.growth * np.arange(40, 0, -1))[:, None]
    shocks = irsdc.draw_shocks(PATHS, 125 * 12).T.astype(np.float32)
    pairs = zip(np.split(entry, parts, axis=1), np.split(shocks, parts, axis=1), strict=True)
    return [(accounts.copy(), moves.copy()) for accounts, moves in pairs]


def numpy_pensions(name: str, threads: int) -> Work:
    market, design, plan = workloads.PENSION_MARKET, workloads.DESIGNS[name], workloads.PENSIONS
    terms = plan.pay.growth, plan.inflation, survival(plan)
    scheme, parts = pension_peer.Scheme(market, design, GAMMA, *terms), pension_paths(threads)
    return Work(
        lambda: pension_peer.equivalent_benefit(scheme, parts, threads),
        our_answer(market=market, policy=design, plan=plan),
    )


OURS = workloads.QUICK | {
    "optimize": workloads.SEARCHES["optimize"],
    "import numpy": workloads.new_process("-c", "import numpy"),
}
PEERS: dict[str, Callable[[], Work]] = {
    "read the shocks": read_shocks,
    **{
        f"numpy {name}, {threads} threads": functools.partial(numpy_stored, threads, form)
        for name, form in [("stored", "lognormal"), ("euler", "euler"), ("scenarios", "returns")]
        for threads in (1, 2)
    },
    "numba stored, direct": lambda: numba_stored(peers.numba_direct, lambda array: array.T.copy()),
    "numba stored, log space": lambda: numba_stored(peers.numba_log_space, peers.in_blocks),
    "numpy seeded": lambda: Work(
        lambda: peers.numpy_seeded(MODEL, PATHS, THREADS), within_sampling_error()
    ),
    "numba seeded": lambda: Work(
        lambda: peers.numba_seeded(MODEL, PATHS, THREADS), within_sampling_error()
    ),
    **{
        f"numpy {name}, {threads} threads": functools.partial(numpy_pensions, name, threads)
        for name in workloads.DESIGNS
        for threads in (1, 2)
    },
}


@functools.cache
def prepared(name: str) -> Work:
    return PEERS[name]() if name in PEERS else Work(OURS[name](THREADS))


@pytest.mark.parametrize("name", [*OURS, *PEERS])
@pytest.mark.parametrize("repeat", range(PASSES))
def test_speed(benchmark, timings, name, repeat):
    work = prepared(name)
    slow = name.startswith(("num", "import", "optimize", "compare"))
    slow = slow or any(word in name for word in ("10x", "4x", "no borrowing", "sustainable"))
    warmup = int(name != "optimize" or not repeat)
    answer = benchmark.pedantic(work.run, rounds=1 if slow else 5, warmup_rounds=warmup)
    timings.setdefault(name, []).extend(benchmark.stats.stats.data)
    if work.expected is not None:
        assert answer == work.expected
