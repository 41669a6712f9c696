"""A scenario set from a file."""

from typing import Any

from numpy.typing import ArrayLike

from ..._inputs import checks
from ..._inputs.limits import MAX_STEPS_PER_YEAR
from ..._inputs.markets.given_returns import Scenarios
from ..tables import options
from ..tables.options import FileOptions, Rows, Tabular

LAYOUTS = ("rows", "columns", "long")


def read_scenarios(
    path: Tabular,
    *,
    cash_returns: "ArrayLike | Tabular",
    steps_per_year: int | None = None,
    mu: float | None = None,
    r: float | None = None,
    sigma: float | None = None,
    layout: str | None = None,
    column: str | int | None = None,
    values: str | None = None,
    units: str | None = None,
    sheet: str | int | None = None,
    rows: Rows | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    cash_column: str | int | None = None,
    cash_units: str | None = None,
    cash_sheet: str | int | None = None,
    cash_rows: Rows | None = None,
) -> Scenarios:
    """Read the stock's returns in a set of scenarios.

    The options from `layout` on are needed only where a file can be read in more than one way.
    The refusal then names the option to pass.

    Parameters
    ----------
    path : path, DataFrame or Series
        The stock's returns, with or without a header.
    cash_returns : float, array_like, path or DataFrame
        The simple return on cash over one step. It is a constant or an array of fractions, or a
        table with the stock's layout, which may be in the same file.
    steps_per_year : int, optional
        By default it is what the labels of the steps show, or else 1 for up to 150 steps.
    mu, r, sigma : float, optional
        The yearly moments that the fund's rule and the entry accounts assume. By default they are
        estimated from the returns.
    layout : {"rows", "columns", "long"}, optional
        Whether each scenario is a row or a column, or each step of each scenario has its own row.
    column, cash_column : str or int, optional
        The column of stock, or cash, returns in a long table, by name or by number from 1.
    values : {"returns", "log-returns", "gross-returns", "prices"}, optional
        What the stock's numbers are. A gross return is 1.05 for 5%. Prices begin at time 0.
    units, cash_units : {"percent", "fraction"}, optional
        Whether 5% is written as 5 or as 0.05 in the stock's, or the cash, returns.
    sheet, cash_sheet : str or int, optional
        The sheet of each workbook, by name or by number from 1.
    rows, cash_rows : tuple of int or str, optional
        The first and last line to read in each file, counted from 1: (5, 104) or "5-104".
    decimal : {".", ","}, optional
        The decimal mark of both files.
    date_order : {"day-first", "month-first"}, optional
        How both files mean a date such as 01/02/2024.
    encoding : str, optional
        The code page of text files that are not Unicode.

    Returns
    -------
    Scenarios
        A market with one path for each scenario.

    Warns
    -----
    EstimateWarning
        If a scenario looks like a statistic of the others, but its label is not known as one.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("set.csv").write_text("Scenario,Year 1,Year 2\\n1,12%,-5%\\n2,-25%,20%\\n")
    >>> irsdc.read_scenarios("set.csv", cash_returns=0.02).stock_returns.tolist()
    [[0.12, -0.05], [-0.25, 0.2]]
    """
    from ..tables.loading import read_table
    from .returns import read_cash, read_stock

    if steps_per_year is not None:
        steps_per_year = checks.integer("steps_per_year", steps_per_year, 1, MAX_STEPS_PER_YEAR)
    options.optional_choice("layout", layout, LAYOUTS)
    options.optional_choice("values", values, options.STOCK_VALUES)
    for_stock = FileOptions("", sheet, rows, column, units, decimal, date_order, encoding, values)
    for_cash = FileOptions("cash_", cash_sheet, cash_rows, cash_column, cash_units)
    if not options.is_tabular(cash_returns):
        for_cash.refuse_unused("cash_returns is not a file or a pandas object")

    stock = read_stock(read_table("path", path, for_stock), layout, steps_per_year)
    sources = [stock.source]
    if options.is_tabular(cash_returns):
        for_cash = for_cash.inheriting(for_stock, same_file=options.same_file(path, cash_returns))
        table = read_table("cash_returns", cash_returns, for_cash)
        cash_returns, source = read_cash(table, layout, stock)
        sources.append(source)
    cash: Any = cash_returns
    return Scenarios(
        stock.returns, cash, stock.steps_per_year, mu, r, sigma, sources=tuple(sources)
    )
