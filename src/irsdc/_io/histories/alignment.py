"""The stock's and cash's returns over the same periods, from one or two histories."""

import datetime
import re
from typing import NamedTuple

import numpy as np

from ..._errors import InputError, Option
from ..._inputs.checks import FloatArray
from ..tables.dates import needs_order, parse_date
from .columns import MarketSeries
from .dated_table import Months

_FEWEST_RETURNS = 10


class LogReturns(NamedTuple):
    months: Months
    stock: FloatArray
    cash: FloatArray


def align(
    stock: MarketSeries, cash: MarketSeries | float, start: object, end: object
) -> LogReturns:
    """Both series from `start` to `end`, by default over all the periods that both cover."""
    length = stock.history.frequency.months
    series = [stock, cash] if isinstance(cash, MarketSeries) else [stock]
    months = _choose_months(series, start, end)
    stock_returns = stock.log_returns(months)
    if isinstance(cash, MarketSeries):
        cash_length = cash.history.frequency.months
        monthly = np.repeat(cash.log_returns(months) / cash_length, cash_length)
        monthly = monthly[months.first % cash_length :][: len(stock_returns) * length]
        cash_returns = monthly.reshape(-1, length).sum(axis=1)
    else:
        cash_returns = np.full(len(stock_returns), cash * length / 12)
    if stock.values == "excess-returns":
        total = np.exp(stock_returns) + np.expm1(cash_returns)
        if not (total > 0).all():
            raise stock.history.table.error("with cash added, a return is -100% or less")
        stock_returns = np.log(total)
    return LogReturns(months, stock_returns, cash_returns)


def _choose_months(series: list[MarketSeries], start: object, end: object) -> Months:
    stock = series[0]
    length = stock.history.frequency.months
    if stock.extent.last - stock.extent.first + 1 < _FEWEST_RETURNS * length:
        raise stock.history.table.error(
            f"the history is too short: it runs from {stock.dates.min()} to {stock.dates.max()}, "
            f"and calibration needs at least {_FEWEST_RETURNS} returns of a month or longer"
        )
    firsts, lasts = zip(*(each.extent for each in series), strict=True)
    first = max(firsts) if start is None else _months_of("start", start).first
    last = min(lasts) if end is None else _months_of("end", end).last
    if start is not None and end is not None and first > last:
        raise InputError(f"start must not be after end, got {start!r} and {end!r}", option="start")
    months = Months(-(-first // length) * length, (last + 1) // length * length - 1)
    # A history that opens in the month of `start` spends it on the price to start from.
    if stock.values == "prices" and months.first == stock.extent.first - length:
        months = months._replace(first=stock.extent.first)
    for each in series:
        if months.first < each.extent.first or months.last > each.extent.last:
            option = Option("start" if months.first < each.extent.first else "end")
            complaint = f"it covers only {each.extent}; move "
            raise each.history.table.error(complaint, option, " inside that, or leave it out")
    count = max(0, (months.last - months.first + 1) // length)
    if count < _FEWEST_RETURNS:
        covers = " and ".join(f"{s.history.table.origin.name!r} covers {s.extent}" for s in series)
        raise InputError(
            f"the period is too short: it holds {count} returns and calibration needs "
            f"{_FEWEST_RETURNS} ({covers})",
            *(() if start is end is None else ("; move ", Option("start"), " or ", Option("end"))),
        )
    return months


def _months_of(name: str, value: object) -> Months:
    """The months of a year or quarter, or the month of a date."""
    is_date = isinstance(value, datetime.date) and value == value  # pandas.NaT differs from itself.
    text = f"{value:%Y-%m}" if is_date else str(value)
    date = None if needs_order(text) or re.fullmatch(r"\d{5}", text) else parse_date(text)
    if date is None:
        allowed = "a year, a month or a date, such as 1992, '1992-01' or '1992-01-31'"
        raise InputError(f"{name} must be {allowed}, got {text[:40]!r}", option=name)
    first = int(np.datetime64(date, "M").astype(np.int64))
    length = 12 if re.fullmatch(r"\d{4}(\.0)?", text) else 3 if "q" in text.lower() else 1
    return Months(first, first + length - 1)
