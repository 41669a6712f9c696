"""Threads, forks, interrupts, memory and start-up."""

import contextlib
import os
import signal
import subprocess
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import irsdc
from irsdc import Plan, Policy, _core
from irsdc._engine.threads import for_each
from irsdc._interrupts import interrupts_kept

POLICY = Policy(0.4, 0.1)
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")
CASES = {
    "constant mix": ("M2", POLICY, {}),
    "linked euler": ("M2", Policy(0.4, 0.1, 0.3), {"scheme": "euler", "gamma": 2.5}),
    "population": ("M2", POLICY, {"plan": Plan(population=1 + np.arange(3200.0).reshape(80, 40))}),
    "moving rates": (
        irsdc.Vasicek(0.06, 0.01, 0.2, 0.2, 0.01, jump_rate=1, jump_sigma=0.1),
        POLICY,
        {},
    ),
}


def run_python(code, **environment):
    done = subprocess.run(
        [sys.executable, "-c", code],
        capture_output=True,
        text=True,
        timeout=120,
        env=os.environ | environment,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.mark.parametrize("case", CASES)
def test_threads_storage_and_the_number_of_paths_change_no_bit(case):
    market, policy, options = CASES[case]
    expected = irsdc.simulate_fund(market, policy, paths=1501, threads=1, **options)
    for threads in (2, 7):
        assert (
            irsdc.simulate_fund(market, policy, paths=1501, threads=threads, **options) == expected
        )
    for budget in (0, 1e9):
        objective = irsdc.Objective(market, paths=1501, memory_budget=budget, **options)
        assert objective.stores_shocks == bool(budget)
        assert objective(policy) == expected.welfare
    smaller = irsdc.simulate_fund(market, policy, paths=77, **options)
    assert_array_equal(smaller.benefits, expected.benefits[:77])
    assert_array_equal(smaller.funding_ratio, expected.funding_ratio[:77])


def test_a_shorter_horizon_is_a_prefix_too():
    short, long = (
        irsdc.simulate_fund("M2", POLICY, paths=99, plan=Plan(horizon=t)) for t in (47, 80)
    )
    assert_array_equal(short.benefits, long.benefits[:, :47])


def test_calls_from_several_threads_are_safe():
    objective = irsdc.Objective("M2", paths=3000, threads=2)
    calls = [lambda pi=pi: objective(Policy(pi, 0.1)) for pi in np.linspace(0, 0.5, 30)]
    calls[::10] = [lambda: irsdc.optimize("M2", paths=200, evaluations=14)] * 3
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(lambda call: call(), calls)) == [call() for call in calls]


@posix_only
def test_a_forked_child_can_work_after_its_parent():
    assert (
        run_python(
            """
import os, signal, sys, irsdc
def work():
    return irsdc.optimize("M2", paths=1000, evaluations=12, threads=2)
expected = work()
if not os.fork():
    signal.alarm(60)
    os._exit(int(work() != expected or len(sys._current_frames()) < 2))
print(os.wait()[1])
"""
        )
        == "0"
    )


@posix_only
@pytest.mark.parametrize(
    "call",
    [
        "irsdc.Objective('M2', paths=2e7)(policy)",
        "irsdc.simulate_fund('M2', policy, plan=irsdc.Plan(horizon=1000), steps_per_year=1000, "
        "scheme='euler')",
        "irsdc.simulate_life_cycle('M2', borrowing=False, steps_per_year=365)",
        "irsdc.optimize('M2', evaluations=1000)",
        "irsdc.sweep('M2', gammas=range(2, 99))",
    ],
)
def test_ctrl_c_ends_a_run_within_a_second(call):
    code = f"""
import irsdc, os, signal, threading, time, irsdc._search.bayes
signal.signal(signal.SIGINT, signal.default_int_handler)
policy, due = irsdc.Policy(0.4, 0.1), time.monotonic() + 0.7
threading.Timer(0.7, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    {call}
except KeyboardInterrupt:
    print(time.monotonic() - due)
"""
    assert float(run_python(code)) < 1


@posix_only
def test_an_interrupt_at_any_instant_leaves_the_pool_usable():
    code = """
import random, signal, time
from irsdc._engine.threads import for_each
signal.signal(signal.SIGALRM, signal.default_int_handler)
random.seed(0)
for _ in range(5000):
    try:
        signal.setitimer(signal.ITIMER_REAL, random.uniform(1e-5, 4e-4))
        for _ in range(100):
            for_each(lambda index: time.sleep(0), 2, 2)
        signal.setitimer(signal.ITIMER_REAL, 0)
    except KeyboardInterrupt:
        pass
done = []
for_each(done.append, 9, 2)
print(*sorted(done))
"""
    assert run_python(code) == "0 1 2 3 4 5 6 7 8"


def test_idle_workers_go_to_sleep():
    code = """
import time
from irsdc._engine.threads import for_each
for_each(lambda index: None, 2, 2)
time.sleep(0.5)
before = time.process_time()
time.sleep(0.5)
print(time.process_time() - before)
"""
    # A worker that stayed awake would use all of that half second that it was offered.
    assert float(subprocess.check_output([sys.executable, "-c", code], timeout=60)) < 0.05


def test_an_error_on_another_thread_reaches_the_caller():
    both_started, caller = threading.Barrier(2, timeout=60), threading.get_ident()

    def task(index):
        both_started.wait()
        if threading.get_ident() != caller:
            raise ArithmeticError

    with pytest.raises(ArithmeticError):
        for_each(task, 2, 2)


def test_an_interrupt_that_a_library_swallows_is_raised_again():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt), interrupts_kept(), contextlib.suppress(BaseException):
        signal.raise_signal(signal.SIGINT)
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


def traced_peak(call):
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_memory_stays_near_the_outputs():
    simulate, evaluate, paths = irsdc.simulate_fund, irsdc.Objective, 400_000
    assert (
        traced_peak(lambda: simulate("M2", POLICY, paths=50_000, threads=2))
        < 1.15 * 50_000 * 161 * 8
    )
    # 100 bytes a path is 500 MB for five million.
    assert traced_peak(lambda: evaluate("M2", paths=paths, threads=2)(POLICY)) < 60 * paths


def test_help_and_a_simulation_load_nothing_heavy():
    loaded = run_python(
        """
import sys, irsdc
from irsdc._cli.commands import irsdc as program
program.main(["--help"], standalone_mode=False)
irsdc.simulate_fund("M2", irsdc.Policy(0.4, 0.1)).certainty_equivalents
heavy = {"GPy", "emukit", "pandas", "matplotlib", "scipy", "distributed"}
print("loaded:", *heavy & set(sys.modules))
"""
    )
    assert loaded.endswith("loaded:")


def test_the_environment_chooses_the_kernel():
    code = """
import sys, irsdc
try:
    irsdc.draw_shocks(1, 1)
    print(irsdc.kernel_name(), *[name for name in sys.modules if "irsdc._loops_avx" in name])
except irsdc.InputError as error:
    print(error)
"""
    assert run_python(code, IRSDC_KERNEL="baseline") == "baseline"
    assert "IRSDC_KERNEL on this processor must be one of" in run_python(code, IRSDC_KERNEL="sse9")
    fastest = _core.runnable_builds()[-1]
    assert run_python(code, IRSDC_KERNEL="").split()[-1].endswith(fastest)
