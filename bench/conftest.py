"""Prints the run's medians, and their ratios beside the project's targets."""

import statistics

import pytest

import irsdc

_timings: dict[str, list[float]] = {}
_peaks: dict[str, float] = {}
# By title, row and column.
_tables: dict[str, dict[str, dict[str, float]]] = {}

# Label, numerator, denominator, target. A name that ends in a comma is the fastest of its family.
RATIOS = [
    ("Stored shocks: NumPy / irsdc", "numpy stored,", "objective", ">= 25"),
    ("Stored shocks: best Numba / irsdc", "numba stored,", "objective", ">= 3.5"),
    ("Stored shocks: irsdc / reading them", "objective", "read the shocks", ""),
    ("From a seed: NumPy / irsdc", "numpy seeded", "simulate_fund", ">= 14"),
    ("From a seed: best Numba / irsdc", "numba seeded", "simulate_fund", ">= 8"),
    ("Funding-linked / constant mix", "objective, funding-linked", "objective", "<= 2"),
    ("Population / constant mix", "objective, population", "objective", "<= 2"),
    ("Gamma 4.5 / gamma 5", "objective, gamma 4.5", "objective", ""),
    ("Given float64 shocks / own", "objective, float64 shocks", "objective", ""),
    ("Euler: NumPy / irsdc", "numpy euler,", "objective, euler", ">= 6"),
    ("Scenarios: NumPy / irsdc", "numpy scenarios,", "objective, scenarios", ">= 6"),
    ("simulate_dc / simulate_fund", "simulate_dc", "simulate_fund", "<= 1"),
    ("simulate_life_cycle / simulate_fund", "simulate_life_cycle", "simulate_fund", "<= 1"),
    ("Jumps / Black-Scholes", "simulate_fund, jumps", "simulate_fund", "<= 4"),
    ("Moving rate / Black-Scholes", "simulate_fund, moving rate", "simulate_fund", "<= 6"),
    ("Bootstrap / Black-Scholes", "simulate_fund, bootstrap", "simulate_fund", "<= 3"),
    ("simulate_glide_path / simulate_fund", "simulate_glide_path", "simulate_fund", "<= 4"),
    ("No borrowing / simulate_fund", "simulate_life_cycle, no borrowing", "simulate_fund", "<= 18"),
    ("compare / simulate_fund", "compare", "simulate_fund", "<= 8"),
    ("Sobol / random, stored", "objective, sobol", "objective", "<= 1"),
    ("Sobol / random, from a seed", "simulate_fund, sobol", "simulate_fund", ""),
    ("To 0.02%: random / Sobol", "to 0.02%: random", "to 0.02%: sobol", ">= 5"),
    ("... NumPy on random paths / Sobol", "to 0.02%: numpy, random", "to 0.02%: sobol", ""),
    ("... Numba on random paths / Sobol", "to 0.02%: numba, random", "to 0.02%: sobol", ""),
    (
        "... random / Sobol, imports included",
        "to 0.02%: random, new process",
        "to 0.02%: sobol, new process",
        "",
    ),
    ("One thread / two, stored", "objective, 1 thread", "objective", ">= 1.7"),
    ("One thread / two, from a seed", "simulate_fund, 1 thread", "simulate_fund", ">= 1.7"),
    ("Ten times the paths", "objective, 10x paths", "objective", "<= 11"),
    ("Ten times the horizon", "objective, 10x horizon", "objective", "<= 11"),
    *(
        row
        for design, most in [("indexation", 8), ("corridor", 8), ("sustainable-increase", 25)]
        for row in [
            (f"{design} / lump sum", f"pension, {design}", "pension, lump sum", f"<= {most}"),
            (f"{design}: NumPy / irsdc", f"numpy {design},", f"pension, {design}", ">= 15"),
            (f"{design}: members", f"members, {design}", f"pension, {design}", "<= 2"),
            ("... closed, derisked and wrong", f"troubled, {design}", f"pension, {design}", "<= 4"),
        ]
    ),
    ("Pensions: four times the paths", "pension, 4x paths", "pension, corridor", "<= 4.4"),
    ("Pensions: four times the years", "pension, 4x years", "pension, corridor", "<= 4.4"),
    ("Pensions: twice the ages", "pension, corridor", "pension, half the ages", "<= 2.2"),
    ("Pensions: flat / fair accrual", "pension, flat accrual", "pension, corridor", ""),
    ("import irsdc / import numpy", "import irsdc", "import numpy", "<= 2"),
    ("... and simulate_fund", "import irsdc.simulate_fund", "import numpy", ""),
]


@pytest.fixture
def timings():
    return _timings


@pytest.fixture
def peak_megabytes():
    return _peaks


@pytest.fixture
def tables():
    return _tables


def pytest_terminal_summary(terminalreporter):
    medians = {name: statistics.median(seconds) for name, seconds in _timings.items()}

    def median(name):
        family = [t for key, t in medians.items() if name.endswith(",") and key.startswith(name)]
        return min(family) if family else medians.get(name)

    terminalreporter.section(f"medians, on the {irsdc.kernel_name()} kernel")
    for name, seconds in medians.items():
        terminalreporter.line(f"{name:40}{1e3 * seconds:9.1f} ms")
    terminalreporter.section("ratios of medians, and their targets")
    for label, numerator, denominator, target in RATIOS:
        if median(numerator) and median(denominator):
            terminalreporter.line(
                f"{label:40}{median(numerator) / median(denominator):9.2f}   {target}"
            )
    terminalreporter.section("peak memory")
    for name, megabytes in _peaks.items():
        terminalreporter.line(f"{name:40}{megabytes:6.0f} MB")
    for title, rows in _tables.items():
        terminalreporter.section(title)
        heading = None
        for label, row in rows.items():
            if heading != (heading := "".join(f"{column:>17}" for column in row)):
                terminalreporter.line(" " * 38 + heading)
            terminalreporter.line(f"{label:38}" + "".join(f"{x:17,.1f}" for x in row.values()))
