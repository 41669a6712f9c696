"""Scenario tables in many layouts, all made from one array."""

import numpy as np
import pandas as pd
import pytest
from reader_files import RETURNS, refusal, text, workbook, write

from irsdc._io.scenarios.read import read_scenarios

ROWS = RETURNS.tolist()
STEPS = range(1, 13)
NUMBERED = [[i, *row] for i, row in enumerate(ROWS, 1)]
TRIPLES = [[i, step, x] for i, row in enumerate(ROWS, 1) for step, x in enumerate(row, 1)]
LONG = [["scenario", "step", "return"], *TRIPLES]
DOWN = [[step, *column] for step, column in enumerate(RETURNS.T.tolist(), 1)]
CASH = (RETURNS[::-1] / 20 + 0.02).round(5)

LAYOUTS = {
    "bare": ROWS,
    "numbered steps": [STEPS, *ROWS],
    "calendar years": [range(2025, 2037), *ROWS],
    "numbered scenarios": NUMBERED,
    "as pandas writes it": [["scenario", *range(12)], *NUMBERED],
    "named": [["Scenario", *(f"Year {step}" for step in STEPS)], *NUMBERED],
    "named, last step first": [["id", *STEPS[::-1]], *([i, *row[::-1]] for i, *row in NUMBERED)],
    "text labels": [[f"run {i}", "equity", *row] for i, *row in NUMBERED],
    "with means": [
        ["Path", *STEPS, "Mean"],
        *([*row, 0.06] for row in NUMBERED),
        ["Mean", *[0.06] * 13],
    ],
    "percent": (RETURNS * 100).round(2).tolist(),
    "percent signs": [[f"{x:.2%}" for x in row] for row in ROWS],
    "in columns": [["Year", *(f"Scenario {i}" for i in range(1, 25))], *DOWN],
    "years down": [[2024 + step, *row] for step, *row in DOWN],
    "long": LONG,
    "long, bare": TRIPLES,
    "long, reversed": [LONG[0][::-1], *(row[::-1] for row in TRIPLES[::-1])],
    "long, more columns": [
        ["Trial", "Year", "Bonds", "Equity"],
        *([i, t, 0.01, x] for i, t, x in TRIPLES),
    ],
}


def read(source, **options):
    return read_scenarios(source, **{"cash_returns": 0.02, **options})


def assert_returns(scenarios, expected=RETURNS):
    np.testing.assert_allclose(scenarios.stock_returns, expected, rtol=0, atol=1e-12)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, layout):
    rows = LAYOUTS[layout]
    european = write(tmp_path, text(rows, ";").replace(".", ","), "european.csv")
    for path in (write(tmp_path, rows), european, workbook(tmp_path, Data=rows)):
        scenarios = read(path)
        assert_returns(scenarios)
        assert (scenarios.steps_per_year, scenarios.cash_returns) == (1, 0.02)


def test_pandas_objects_and_given_moments():
    assert_returns(read(pd.DataFrame(LONG[1:], columns=LONG[0])))
    assert_returns(read(pd.DataFrame(RETURNS.T), layout="columns"))
    scenarios = read(pd.DataFrame(RETURNS), mu=0.05, r=0.01, sigma=0.2, steps_per_year=2)
    assert_returns(scenarios)
    assert (scenarios.mu, scenarios.r, scenarios.sigma, scenarios.steps_per_year) == (
        0.05,
        0.01,
        0.2,
        2,
    )


@pytest.mark.parametrize(
    "rows",
    [
        [["scenario", "month", "return"], *TRIPLES],
        [[f"Month {step}" for step in STEPS], *ROWS],
        [[f"2025-{step:02}" for step in STEPS], *ROWS],
        [[round(step / 12, 4) for step in STEPS], *ROWS],
    ],
)
@pytest.mark.filterwarnings("ignore:the returns imply")
def test_labels_show_the_frequency(tmp_path, rows):
    path = write(tmp_path, rows)
    assert_returns(read(path))
    assert read(path).steps_per_year == 12
    assert "12 a year, against steps_per_year=1" in refusal(read, path, steps_per_year=1)


def test_a_corner_that_could_name_either_side_is_asked(tmp_path):
    path = write(tmp_path, [["Year", *range(1, 25)], *DOWN])
    assert "layout=" in refusal(read, path)
    assert_returns(read(path, layout="columns"))
    assert_returns(read(path, layout="rows"), RETURNS.T)


def test_values_other_than_simple_returns(tmp_path):
    prices = 100 * np.cumprod(np.column_stack([np.ones(24), 1 + RETURNS]), axis=1)
    for values, numbers in (("prices", prices), ("gross-returns", 1 + RETURNS)):
        path = write(tmp_path, numbers.tolist())
        assert "values=" in refusal(read, path)
        assert_returns(read(path, values=values))
    assert_returns(read(write(tmp_path, np.log1p(RETURNS).tolist()), values="log-returns"))


def test_stacked_blocks_are_never_misread(tmp_path):
    states = np.column_stack([np.full(24, 0.018), np.abs(RETURNS) / 5]).tolist()
    path = write(tmp_path, [*states, *states, *ROWS, *CASH.tolist(), [1, 2.5, 3]])
    message = refusal(read, path)
    assert "lines 1-48: 13 cells, lines 49-96: 12 cells, line 97: 3 cells" in message
    assert "rows=" in message
    assert "start from the same value, 0.018" in refusal(read, path, rows=(1, 24))
    assert "differ in length" in refusal(read, path, rows=(48, 72))
    assert "between lines 49-72 and lines 73-96" in refusal(read, path, rows=(49, 96))
    scenarios = read(path, rows=(49, 72), cash_returns=path, cash_rows=(73, 96))
    assert_returns(scenarios)
    np.testing.assert_array_equal(scenarios.cash_returns, CASH)


def test_scenarios_sorted_by_volatility_are_not_taken_for_stacked(tmp_path):
    returns = (
        np.random.default_rng(0).normal(size=(300, 40)) * np.geomspace(0.02, 0.2, 300)[:, None]
    )
    assert_returns(read(write(tmp_path, returns.tolist())), returns)


def test_stacked_blocks_with_labels(tmp_path):
    named = [["equity", *row] for row in ROWS] + [["cash", *row] for row in CASH.tolist()]
    for rows in (named, NUMBERED + NUMBERED):
        path = write(tmp_path, rows)
        assert "stacked, choose one with rows=" in refusal(read, path)
        assert_returns(read(path, rows=(1, 24)))


def test_titled_tables_under_one_header_stay_apart(tmp_path):
    header = [f"Year {step}" for step in STEPS]
    path = write(tmp_path, [header, *ROWS, [], ["Property"], [], header, *ROWS[::-1]])
    assert "2 tables (lines 2-25, lines 30-53)" in refusal(read, path)


def test_cash_from_a_file_a_sheet_a_column_or_an_array(tmp_path):
    stock = write(tmp_path, ROWS, "stock.csv")
    book = workbook(tmp_path, Stock=ROWS, Cash=CASH.tolist())
    both = [[*row, cash] for row, cash in zip(TRIPLES, CASH.ravel().tolist(), strict=True)]
    long = write(tmp_path, [["scenario", "year", "stock", "cash"], *both], "long.csv")
    for scenarios in (
        read(stock, cash_returns=CASH),
        read(stock, cash_returns=write(tmp_path, (100 * CASH).tolist())),
        read(book, sheet="Stock", cash_returns=book, cash_sheet="Cash"),
        read(long, cash_returns=long),
    ):
        assert_returns(scenarios)
        np.testing.assert_allclose(scenarios.cash_returns, CASH)


def test_cash_must_fit_the_stock(tmp_path):
    stock = write(tmp_path, NUMBERED, "stock.csv")
    assert "same numbers" in refusal(read, stock, cash_returns=stock)
    assert "5 scenarios of 12 steps" in refusal(read, stock, cash_returns=pd.DataFrame(CASH[:5]))
    shifted = write(tmp_path, [[i, *row] for i, row in enumerate(CASH.tolist(), 2)])
    assert "line 1: scenario '2' stands where" in refusal(read, stock, cash_returns=shifted)
    percent = write(tmp_path, LAYOUTS["percent"])
    assert "cash_units=" in refusal(read, percent, cash_returns=pd.DataFrame(CASH))


def changed(rows, row, column, cell):
    rows = [list(each) for each in rows]
    rows[row][column] = cell
    return rows


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (changed(ROWS, 4, 2, -1), "line 5: '-1' in column 3 is a return of -100% or less"),
        (changed(ROWS, 4, 2, ""), "line 5: the empty cell in column 3 leaves a gap"),
        (changed(ROWS, 0, 0, "oops"), "line 1: 'oops' in column 1 is not a number"),
        (changed(ROWS, 4, 2, 1e308), "line 5: '1e+308' in column 3 is too large"),
        (changed(ROWS, 23, 0, "oops"), "line 24: 'oops'"),
        ([*ROWS[:23], ROWS[23][:7]], "line 24: 7 cells"),
        ([[*range(1, 12), 20], *ROWS], "line 1: this looks like a header"),
        (changed(LAYOUTS["named"], 0, 12, "Year 14"), "'Year 14' in the header follows a gap"),
        (changed(LONG, 14, 1, 1), "line 15: duplicate: step '1' of scenario '2'"),
        (changed(LONG, 1, 1, "#DIV/0!"), "line 2: '#DIV/0!' in column 'step'"),
        (LONG[:14] + LONG[15:], "line 15: gap: step '2' of scenario '2' is missing"),
        ([["scenario", "equity", "bonds"], *(row[:3] for row in NUMBERED)], "layout="),
        ([["scenario", "week", "return"], *TRIPLES], "steps_per_year="),
        (changed(LAYOUTS["named"], 0, 1, "First"), "column 'First' is not numbered"),
        (LONG[:-1], "gap: step '12' of scenario '24' is missing"),
        ([row for row in LONG if row[1] != 5], "line 6: '6' in column 'step' follows a gap"),
        ([["weight", *STEPS], *([0.5, *row] for row in ROWS)], "equally likely"),
        (
            [["scenario", "step", "a", "b"], *([*row, 0.1] for row in TRIPLES)],
            "column= from 'a', 'b'",
        ),
    ],
)
def test_faults_are_reported_with_their_line(tmp_path, rows, words):
    assert words in refusal(read, write(tmp_path, rows))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"column": 2}, "column= has no use"),
        ({"date_order": "day-first"}, "date_order= has no use"),
        ({"cash_sheet": "Cash"}, "cash_sheet= has no use"),
        ({"layout": "long"}, "a long table needs"),
        ({"layout": "row"}, "did you mean 'rows'"),
        ({"steps_per_year": 0}, "steps_per_year must be"),
        ({"cash_returns": None}, "cash_returns must"),
    ],
)
def test_arguments_are_checked(tmp_path, options, words):
    assert words in refusal(read, write(tmp_path, ROWS), **options)
