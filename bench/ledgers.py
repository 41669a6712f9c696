"""What each quick ledger earns: its workload's time on the general ledger, over its own.

A quick ledger is a second way to the same numbers, so one that earns little should go.
"""

import statistics
import time
from unittest import mock

import workloads

from irsdc._engine import kernel, simulations

WORKLOADS = {
    "EqualCohorts": "objective",
    "UnequalCohorts": "objective, population",
    "EqualPensions": "pension, corridor",
}
TURNS = 21


def general_ledger(*_):
    return kernel.build.Rights()


def timed(call):
    started = time.process_time()
    welfare = call().equivalent_benefit
    return time.process_time() - started, welfare


if __name__ == "__main__":
    print(f"{'':40}{'quick, ms':>12}{'general, ms':>13}{'ratio':>8}")
    for ledger, name in WORKLOADS.items():
        call, turns = workloads.QUICK[name](1), []
        for _ in range(TURNS):
            quick, welfare = timed(call)
            with mock.patch.object(simulations, "quickest_ledger", general_ledger):
                general, general_welfare = timed(call)
            assert abs(general_welfare / welfare - 1) < 1e-10
            turns.append((1e3 * quick, 1e3 * general, general / quick))
        quick, general, ratio = map(statistics.median, zip(*turns, strict=True))
        print(f"{ledger:16}{name:24}{quick:12.2f}{general:13.2f}{ratio:8.2f}")
