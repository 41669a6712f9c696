"""Invented scenario sets in the layouts of real ones, and other files with the same trap."""

from pathlib import Path

import numpy as np
import pytest
from reader_files import RETURNS, asked, refusal, workbook, write

from irsdc import EstimateWarning, read_scenarios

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


LOGS = np.log1p(RETURNS)
YEARS = [f"Year {t}" for t in range(1, 13)]


def long(columns):
    places = list(np.ndindex(RETURNS.shape))
    rows = ([i + 1, t + 1, *(each[i, t] for each in columns.values())] for i, t in places)
    return [["Scenario", "Year", *columns], *rows]


def wide(numbers, names=range(1, 25)):
    return [["Scenario", *YEARS], *([n, *row] for n, row in zip(names, numbers, strict=True))]


@pytest.mark.parametrize(
    "name", ["Continuously compounded return", "ln(1+r)", "Return (log)", "equity_log_return"]
)
def test_log_returns_are_known_by_their_name(tmp_path, name):
    np.testing.assert_allclose(read(write(tmp_path, long({name: LOGS}))).stock_returns, RETURNS)


def test_cash_may_be_named_as_log_returns(tmp_path):
    path = write(tmp_path, long({"Equity": RETURNS, "Cash (log)": np.full((24, 12), 0.03)}))
    np.testing.assert_allclose(read(path, cash_returns=path).cash_returns, np.exp(0.03) - 1)


@pytest.mark.parametrize(
    ("title", "name"), [("Annual log returns on equity", "set.csv"), ("Equity", "log_returns.csv")]
)
def test_a_title_that_speaks_of_log_returns_is_asked(tmp_path, title, name):
    path = write(tmp_path, [[title], *wide(LOGS)], name)
    assert "values='log-returns'" in refusal(read, path)
    np.testing.assert_allclose(read(path, values="log-returns").stock_returns, RETURNS)


@pytest.mark.parametrize(
    "rows",
    [
        long({"Logistics": RETURNS}),
        [["Total and excess returns"], *long({"Total return": RETURNS})],
        long({"UKX LN Index": RETURNS}),
        [["Log-normal returns with an equity premium"], *wide(RETURNS)],
        [["Simple returns from normal log returns"], *wide(RETURNS)],
    ],
)
def test_a_fragment_of_a_label_does_not_change_the_kind_of_return(tmp_path, rows):
    np.testing.assert_array_equal(read(write(tmp_path, rows)).stock_returns, RETURNS)


@pytest.mark.parametrize(
    "rows",
    [
        long({"Excess return": RETURNS}),
        long({"Mkt-RF": RETURNS}),
        [["Returns in excess of cash"], *wide(RETURNS)],
    ],
)
def test_excess_returns_are_not_taken_for_total_returns(tmp_path, rows):
    path = write(tmp_path, rows)
    assert "add the return on cash" in refusal(read, path)
    np.testing.assert_array_equal(read(path, values="returns").stock_returns, RETURNS)


@pytest.mark.parametrize("layout", ["rows", "columns", "long"])
@pytest.mark.parametrize(
    "labels",
    [["P5", "Std dev"], ["Mean", "Q0.05", "95th percentile"], ["Standard deviation", "5%"]],
)
def test_statistics_are_no_scenarios(tmp_path, labels, layout):
    numbers = [*RETURNS, *[np.quantile(RETURNS, 0.05, axis=0)] * len(labels)]
    rows = wide(numbers, [*(f"Sim {i}" for i in range(1, 25)), *labels])
    if layout == "columns":
        rows = list(zip(["Year", *YEARS], *rows[1:], strict=True))
    elif layout == "long":
        cells = ([row[0], t, row[t]] for row in rows[1:] for t in range(1, 13))
        rows = [["Scenario", "Year", "Return"], *cells]
    scenarios = read(write(tmp_path, rows))
    np.testing.assert_array_equal(scenarios.stock_returns, RETURNS)


def test_what_is_left_out_is_noted(tmp_path):
    path = write(tmp_path, wide([RETURNS.min(axis=0), *RETURNS], ["0%", *range(1, 25)]))
    assert read(path).sources[0].notes == ("left out, as statistics: '0%'",)


@pytest.mark.parametrize("names", [[f"P{i}" for i in range(1, 25)], [*range(1, 24), "Stress"]])
def test_scenarios_of_odd_names_are_kept(tmp_path, names):
    scenarios = read(write(tmp_path, wide(RETURNS, names)))
    np.testing.assert_array_equal(scenarios.stock_returns, RETURNS)


def test_a_statistic_of_unknown_name_draws_a_warning(tmp_path):
    path = write(tmp_path, wide([*RETURNS, RETURNS.std(axis=0)], [*range(1, 25), "Écart-type"]))
    with pytest.warns(EstimateWarning, match="'Écart-type'"):
        read(path)
