"""Invented scenario sets in the layouts of real ones, and other files with the same trap."""

from pathlib import Path

import numpy as np
import pytest
from reader_files import RETURNS, asked, refusal, workbook, write

from irsdc import read_scenarios

FILES = Path(__file__).parent / "files"


def read(path, **options):
    return read_scenarios(path, **{"cash_returns": 0.002, **options})


def test_numbers_along_both_sides_are_asked():
    path = FILES / "numbered_both_ways.csv"
    assert asked(read, path) == "layout"
    expected = np.loadtxt(path, delimiter=",", skiprows=1)[:, 1:].T
    assert expected.shape == (12, 20)
    np.testing.assert_array_equal(read(path, layout="columns").stock_returns, expected)


def test_named_steps_down_the_side_show_the_layout(tmp_path):
    rows = [[f"Year {t}", *row] for t, row in enumerate(RETURNS.T.tolist(), 1)]
    path = write(tmp_path, [["", *range(1, 25)], *rows])
    np.testing.assert_array_equal(read(path).stock_returns, RETURNS)


def test_growth_factors_from_time_0():
    path = FILES / "factors_from_time_0.csv"
    message = refusal(read, path, steps_per_year=12)
    assert "values='gross-returns'" in message
    assert "prices" not in message
    returns = read(path, steps_per_year=12, values="gross-returns").stock_returns
    assert returns.shape == (8, 24)
    assert returns.std() == pytest.approx(0.04363, abs=5e-6)


def test_prices_from_1_are_not_taken_for_factors(tmp_path):
    prices = np.cumprod(np.column_stack([np.ones(24), 1 + RETURNS / 4]), axis=1)
    assert "values='prices'" in refusal(read, write(tmp_path, prices.tolist()))


def test_returns_of_zero_at_time_0_are_no_step(tmp_path):
    stock = write(tmp_path, [[0, *row] for row in RETURNS.tolist()], "stock.csv")
    cash = write(tmp_path, [[0, *[0.01] * 12]] * 24, "cash.csv")
    assert "start from the same value, 0" in refusal(read, stock)
    scenarios = read(stock, values="returns", cash_returns=cash)
    np.testing.assert_array_equal(scenarios.stock_returns, RETURNS)
    np.testing.assert_array_equal(scenarios.cash_returns, np.full((24, 12), 0.01))


def test_a_scenario_or_a_year_of_errors_is_refused_with_its_row():
    assert "row 7: '#NUM!'" in refusal(read, FILES / "error_row.xlsx")
    assert "row 7: '#REF!'" in refusal(read, FILES / "error_year.xlsx", layout="columns")


@pytest.mark.parametrize("error", ["#NUM!", "#N/A", "NaN"])
@pytest.mark.parametrize("labelled", [False, True])
@pytest.mark.parametrize(
    ("place", "line"), [(np.s_[0], 1), (np.s_[-1], 24), (np.s_[:, 0], 1), (np.s_[:, -1], 1)]
)
def test_errors_along_an_edge_never_vanish(tmp_path, place, line, labelled, error):
    cells = RETURNS.astype(object)
    cells[place] = error
    rows = [[f"run {i}"] * labelled + row for i, row in enumerate(cells.tolist())]
    for path in (write(tmp_path, rows), workbook(tmp_path, Data=rows)):
        assert f" {line}: '{error}'" in refusal(read, path)
