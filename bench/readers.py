"""Time and memory of the file readers as the file grows.

    python bench/readers.py [--layout stacked] [--scenarios 100000]
    python bench/readers.py --layout members

Each layout is written with invented numbers at a quarter, a half and the whole of its size, and
read in a fresh process. Linear growth shows as a steady cost for each scenario. At its full size,
"stacked" has the shape of De Nederlandsche Bank's CSV and needs 1.3 GB of temporary disk, and
"workbook" has that of its equity sheet. "members" has a row for each member, with an id and a date
of birth, and counts members in place of scenarios. Runs on Linux and macOS.
"""

import argparse
import io
import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from irsdc._io.members.read import read_membership
from irsdc._io.scenarios.read import read_scenarios

YEARS = 100
BATCH = 500  # scenarios that are formatted once and repeated, to keep writing quick
FULL_SIZES = {"stacked": 100_000, "long": 20_000, "workbook": 20_000, "members": 1_000_000}


def invented(mean: float, deviation: float, columns: int = YEARS) -> np.ndarray:
    return np.expm1(np.random.default_rng(0).normal(mean, deviation, (BATCH, columns)))


def write_stacked(path: Path, scenarios: int) -> dict[str, Any]:
    """Three state variables, the stock and two inflation rates, one under the other."""
    state, inflation = invented(0.02, 0.01, YEARS + 1), invented(0.02, 0.015)
    with path.open("w") as file:
        for block in (state, state, state, invented(0.05, 0.16), inflation, inflation):
            lines = io.StringIO()
            np.savetxt(lines, block, fmt="%.17g", delimiter=",")
            file.writelines([lines.getvalue()] * (scenarios // BATCH))
    return {"rows": (3 * scenarios + 1, 4 * scenarios)}


def write_long(path: Path, scenarios: int) -> dict[str, Any]:
    returns = invented(0.05, 0.16).tolist()
    with path.open("w") as file:
        file.write("scenario,year,return\n")
        for scenario in range(scenarios):
            steps = enumerate(returns[scenario % BATCH], 1)
            file.writelines(f"{scenario},{year},{value}\n" for year, value in steps)
    return {}


def write_workbook(path: Path, scenarios: int) -> dict[str, Any]:
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("Equity")
    for row in invented(0.05, 0.16).tolist() * (scenarios // BATCH):
        sheet.append(row)
    book.save(path)
    return {}


def write_members(path: Path, members: int) -> dict[str, Any]:
    random = np.random.default_rng(0)
    days = random.integers(20 * 366, 95 * 365, members)
    births = (np.datetime64("2025-03-31") - days).astype(str)
    amounts = random.lognormal(10, 0.5, members)
    with path.open("w") as file:
        file.write("Member id,Sex,Status,Date of birth,Salary,Pension\n")
        for i, (age, born, amount) in enumerate(zip(days / 365.25, births, amounts, strict=True)):
            status, pay = ("Active", f"{amount:.2f}") if age < 65 else ("Pensioner", "")
            file.write(f"M{i:07},{'MF'[i % 2]},{status},{born},{pay},{amount / 4:.2f}\n")
    return {"valuation_date": "2025-03-31"}


WRITERS = {
    "stacked": write_stacked,
    "long": write_long,
    "workbook": write_workbook,
    "members": write_members,
}


def peak_megabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def measure(path: Path, scenarios: int, options: dict[str, Any]) -> tuple[float, float]:
    """Processor seconds and extra megabytes to read the file, imports apart."""
    import irsdc._io.tables.loading  # noqa: F401

    before, start = peak_megabytes(), time.process_time()
    if path.name == "members":
        members = read_membership(path, **options)
        assert members.counts.sum() == scenarios
        return time.process_time() - start, peak_megabytes() - before
    returns = read_scenarios(path, cash_returns=0.02, **options).stock_returns
    cost = time.process_time() - start, peak_megabytes() - before
    assert returns.shape == (scenarios, YEARS)
    np.testing.assert_allclose(returns[-BATCH:], invented(0.05, 0.16), rtol=1e-14)
    return cost


def main() -> None:
    parser = argparse.ArgumentParser(description="Time and memory of the file readers.")
    parser.add_argument("--layout", choices=WRITERS, help="default: each in turn")
    parser.add_argument("--scenarios", type=int, help="the largest size")
    arguments = parser.parse_args()
    print("layout    scenarios  file MB  seconds  memory MB  µs/scenario  kB/scenario")
    for layout in [arguments.layout] if arguments.layout else WRITERS:
        for share in (4, 2, 1):
            batches = (arguments.scenarios or FULL_SIZES[layout]) // share // BATCH
            scenarios = max(batches, 1) * BATCH
            with (
                tempfile.TemporaryDirectory() as folder,
                ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process,
            ):
                path = Path(folder) / layout
                options = WRITERS[layout](path, scenarios)
                seconds, memory = process.submit(measure, path, scenarios, options).result()
                print(
                    f"{layout:9} {scenarios:9,} {path.stat().st_size / 1e6:8,.0f} {seconds:8.1f} "
                    f"{memory:10,.0f} {1e6 * seconds / scenarios:12,.0f} "
                    f"{1e3 * memory / scenarios:12.1f}",
                    flush=True,
                )


if __name__ == "__main__":
    main()
