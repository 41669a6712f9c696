"""Peak resident memory of whole processes, interpreter included. conftest.py prints it."""

import subprocess
import sys
from pathlib import Path

import pytest

ARGUMENTS = "'M2', irsdc.Policy(0.45, 0.06)"
RUNS = {
    "one path": f"irsdc.simulate_fund({ARGUMENTS}, paths=1).welfare",
    "Objective, 5 million paths": "irsdc.Objective('M2', paths=5e6)(irsdc.Policy(0.45, 0.06))",
    "simulate_fund, 644 MB of outputs": f"irsdc.simulate_fund({ARGUMENTS}, paths=5e5).welfare",
    "Objective, a million paths of pensions": (
        "irsdc.Objective('M1', plan=irsdc.Plan(pension=irsdc.Pension()), paths=1e6)"
        "(irsdc.SustainableIncrease(0.4))"
    ),
    "Objective, a million paths of a scheme": (
        "__import__('workloads').scheme('indexation', troubled=True, paths=1e6)(None)()"
    ),
}


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("name", RUNS)
def test_memory(peak_megabytes, name):
    code = f"import irsdc; assert {RUNS[name]}.reliable; print(open('/proc/self/status').read())"
    status = subprocess.check_output(
        [sys.executable, "-c", code], text=True, cwd=Path(__file__).parent
    )
    peak_megabytes[name] = int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6
