"""A scenario set from a file."""

from typing import Any

from numpy.typing import ArrayLike

from ..._inputs import checks, limits
from ..._inputs.markets.given_returns import Scenarios
from ..tables import options
from ..tables.options import FileOptions, Rows, Source

LAYOUTS = ("rows", "columns", "long")


def read_scenarios(
    path: Source,
    *,
    cash_returns: "ArrayLike | Source",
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

    Args:
        path: A file or a pandas object, with or without a header.
        cash_returns: The simple return on cash over one step: a constant or an array of fractions,
            or a file or pandas object of the same layout, which may be `path` itself.
        steps_per_year: By default what the steps' labels show, else 1 for up to 150 steps.
        mu, r, sigma: For the indexation rule and entry accounts; estimated unless given.
        layout: "rows" or "columns" (where each scenario lies), or "long" (one row a step).
        column: The column of returns in a long table, by name or by number from 1.
        values: "returns", "log-returns", "gross-returns" or "prices" (from time 0 on).
        units: "percent" or "fraction".
        sheet: A workbook's sheet, by name or by number from 1.
        rows: The first and last line to read, counted from 1.
        decimal: "." or ",".
        date_order: "day-first" or "month-first".
        encoding: The code page of a text file that is not Unicode.

    The options from `layout` on are needed only where the file leaves the matter open, and the
    refusal then names the one to pass. The `cash_` options are their twins for a cash file, to
    which `layout`, `decimal`, `date_order` and `encoding` apply too.
    """
    from ..tables.loading import read_table
    from .returns import read_cash, read_stock

    if steps_per_year is not None:
        steps_per_year = checks.integer(
            "steps_per_year", steps_per_year, 1, limits.MAX_STEPS_PER_YEAR
        )
    options.optional_choice("layout", layout, LAYOUTS)
    options.optional_choice("values", values, options.STOCK_VALUES)
    stock_options = FileOptions("", sheet, rows, column, units, decimal, date_order, encoding)
    cash_options = FileOptions("cash_", cash_sheet, cash_rows, cash_column, cash_units)
    if not options.is_source(cash_returns):
        options.refuse_unused(cash_options.given(), "cash_returns is not a file or a pandas object")

    stock = read_stock(read_table("path", path, stock_options), layout, values, steps_per_year)
    cash: Any = cash_returns
    if options.is_source(cash_returns):
        shared = options.same_source(path, cash_returns)
        cash_options = cash_options.inheriting(stock_options, place=shared)
        cash = read_cash(read_table("cash_returns", cash_returns, cash_options), layout, stock)
    return Scenarios(stock.returns, cash, stock.steps_per_year, mu, r, sigma)
