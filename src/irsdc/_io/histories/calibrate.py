"""A market calibrated to a history of prices and interest rates."""

import datetime
from collections.abc import Sequence

from ..._inputs import checks
from ..._inputs.markets.market import R
from ..tables import options
from ..tables.options import FileOptions, Rows, Tabular
from .calibration import Calibration

STOCK_VALUES = (*options.STOCK_VALUES, "excess-returns")
RATE_VALUES = ("yields", "returns")


def calibrate(
    prices: Tabular,
    rates: "Tabular | float",
    start: int | str | datetime.date | None = None,
    end: int | str | datetime.date | None = None,
    *,
    dividend_yield: float = 0.0,
    column: str | int | None = None,
    values: str | None = None,
    units: str | None = None,
    sheet: str | int | None = None,
    rows: Rows | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    select: str | Sequence[str] | None = None,
    rate_column: str | int | None = None,
    rate_values: str | None = None,
    rate_units: str | None = None,
    rate_sheet: str | int | None = None,
    rate_rows: Rows | None = None,
    rate_decimal: str | None = None,
    rate_date_order: str | None = None,
    rate_encoding: str | None = None,
    rate_select: str | Sequence[str] | None = None,
) -> Calibration:
    """Estimate μ, r and σ from a stock's history and an interest rate.

    The options from `column` on are needed only where a file can be read in more than one way.
    The refusal then names the option to pass.

    Parameters
    ----------
    prices : path, DataFrame or Series
        The stock's prices or returns, with their dates. Days and weeks are gathered into months.
    rates : path, DataFrame, Series or float
        Yields or cash returns with their dates, which may be in the same file as the prices. A
        number is a constant yearly rate, as a fraction.
    start, end : int, str or date, optional
        The first and last year, month or date of the returns. The default is the whole period
        that both histories cover.
    dividend_yield : float, default 0
        A yearly fraction to add to an index that leaves dividends out.
    column, rate_column : str or int, optional
        The column that holds the stock, or the rate, by name or by number from 1.
    values : {"prices", "returns", "log-returns", "gross-returns", "excess-returns"}, optional
        What the stock's numbers are. A gross return is 1.05 for 5%, and an excess return is the
        return above that of cash.
    rate_values : {"yields", "returns"}, optional
        Whether the rates are yields per year or returns per period.
    units, rate_units : {"percent", "fraction"}, optional
        Whether 5% is written as 5 or as 0.05 in the stock's, or the rate's, column.
    sheet, rate_sheet : str or int, optional
        The sheet of each workbook, by name or by number from 1.
    rows, rate_rows : tuple of int or str, optional
        The first and last line to read in each file, counted from 1: (5, 104) or "5-104".
    decimal, rate_decimal : {".", ","}, optional
        The decimal mark of each file.
    date_order, rate_date_order : {"day-first", "month-first"}, optional
        How each file means a date such as 01/02/2024.
    encoding, rate_encoding : str, optional
        The code page of each text file, if it is not Unicode.
    select, rate_select : str or sequence of str, optional
        The labels of the rows to keep in a table of several countries or series, each as "label"
        or "column=label".

    Returns
    -------
    Calibration
        The market, its standard errors, and how the files were read.

    Examples
    --------
    >>> import pandas as pd
    >>> closes = [100, 112, 104, 121, 135, 118, 140, 151, 139, 160, 178]
    >>> pd.DataFrame({"Year": range(2010, 2021), "Close": closes}).to_csv("index.csv", index=False)
    >>> irsdc.calibrate("index.csv", 0.02)
    Calibration(mu=0.0638, r=0.0200, sigma=0.1111, 2011-01 to 2020-12)
    """
    from .alignment import align
    from .columns import rate_series, stock_series
    from .dated_table import read_history
    from .estimation import estimate

    hint = "; it is a yearly fraction, so 2% is 0.02"
    dividends = checks.number("dividend_yield", dividend_yield, minimum=0, maximum=0.2, hint=hint)
    options.optional_choice("values", values, STOCK_VALUES)
    options.optional_choice("rate_values", rate_values, RATE_VALUES)
    for_stock = FileOptions(
        "", sheet, rows, column, units, decimal, date_order, encoding, values, select
    )
    place = rate_sheet, rate_rows, rate_column
    spelling = rate_units, rate_decimal, rate_date_order, rate_encoding
    for_rates = FileOptions("rate_", *place, *spelling, rate_values, rate_select)

    stock = stock_series(read_history("prices", prices, for_stock))
    if not options.is_tabular(rates):
        rate = R.checked("rates, unless a path or a pandas object,", rates)
        for_rates.refuse_unused("rates is a constant, a yearly fraction")
        return estimate(align(stock, rate, start, end), dividends, stock, rate)
    if shared := options.same_file(prices, rates):
        for_rates = for_rates.inheriting(for_stock, same_file=True)
    same_rows = shared and rate_sheet is None and rate_rows is None and rate_select is None
    cash = rate_series(
        read_history("rates", rates, for_rates), stock.columns[0] if same_rows else None
    )
    return estimate(align(stock, cash, start, end), dividends, stock, cash)
