"""A market calibrated to a history of prices and interest rates."""

import datetime

from ..._inputs import checks
from ..._inputs.markets.market import annual_rate
from ..tables import options
from ..tables.options import FileOptions, Rows, Source
from .calibration import Calibration

__all__ = ["Calibration", "calibrate"]

_LARGEST_DIVIDEND_YIELD = 0.2


def calibrate(
    prices: Source,
    rates: "Source | float",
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
    rate_column: str | int | None = None,
    rate_values: str | None = None,
    rate_units: str | None = None,
    rate_sheet: str | int | None = None,
    rate_rows: Rows | None = None,
    rate_decimal: str | None = None,
    rate_date_order: str | None = None,
    rate_encoding: str | None = None,
) -> Calibration:
    """Estimate μ, r and σ from a stock's history and an interest rate.

    Args:
        prices: A file or pandas object of dated prices or returns. Days and weeks are gathered
            into months.
        rates: The same of yields or cash returns, which may be the same file, or a constant
            yearly rate as a fraction.
        start, end: The first and last year, month or date of the returns; by default all that
            both histories cover.
        dividend_yield: A yearly fraction to add to an index that leaves dividends out.
        column: The stock's column, by name or by number from 1.
        values: "prices", "returns", "log-returns", "gross-returns" or "excess-returns".
        units: "percent" or "fraction".
        sheet: A workbook's sheet, by name or by number from 1.
        rows: The first and last line to read, counted from 1.
        decimal: "." or ",".
        date_order: "day-first" or "month-first".
        encoding: The code page of a text file that is not Unicode.

    The options from `column` on are needed only where the file leaves the matter open, and the
    refusal then names the one to pass. Each has a `rate_` twin for `rates`; `rate_values` is
    "yields" (per year) or "returns" (per period).
    """
    from .alignment import align
    from .columns import MarketSeries, rate_series, stock_series
    from .dated_table import read_history
    from .estimation import estimate

    dividends = checks.number(
        "dividend_yield",
        dividend_yield,
        minimum=0,
        maximum=_LARGEST_DIVIDEND_YIELD,
        hint="; it is a yearly fraction, so 2% is 0.02",
    )
    options.optional_choice("values", values, options.HISTORY_VALUES)
    options.optional_choice("rate_values", rate_values, options.RATE_VALUES)
    stock_options = FileOptions("", sheet, rows, column, units, decimal, date_order, encoding)
    rate_options = FileOptions(
        "rate_",
        rate_sheet,
        rate_rows,
        rate_column,
        rate_units,
        rate_decimal,
        rate_date_order,
        rate_encoding,
    )

    stock = stock_series(read_history("prices", prices, stock_options), values)
    cash: MarketSeries | float
    if options.is_source(rates):
        shared = options.same_source(prices, rates)
        history = read_history(
            "rates", rates, rate_options.inheriting(stock_options) if shared else rate_options
        )
        taken = stock.column if shared and rate_sheet is None and rate_rows is None else None
        cash = rate_series(history, rate_values, [c for c in history.value_columns if c != taken])
    else:
        cash = annual_rate("rates, unless a path or a pandas object,", rates)
        unused = rate_options.given() + (["rate_values="] if rate_values else [])
        options.refuse_unused(unused, "rates is a constant, a yearly fraction")
    return estimate(align(stock, cash, start, end), dividends, stock, cash)
