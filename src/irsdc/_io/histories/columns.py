"""The stock's and cash's columns of a history, as log returns over calendar periods."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._errors import Option
from ..._inputs.checks import FloatArray, IntArray, stretches
from ..tables import units
from ..tables.dates import DateArray, months_of
from ..tables.numerals import is_missing
from ..tables.table import Numbers, Table
from ..tables.words import fold, plain
from .calibration import SeriesReading
from .dated_table import AVOID_GAP, History, Months, month_name
from .return_names import LESS_CASH, LOGARITHM, STOCK, may_be_excess, name_of, named_kind

_CLOSE = "(close|closing|last)(price)?|closelast|pxlast|schluss(kurs)?|zuletzt"
_PRICE = f"{STOCK}?(prices?|level)|kurs|koers"
_ADJUSTED = "adj(usted)?close|totalreturnindex"
_VALUE = "(obs|observation)value"
_RETURN = f"{STOCK}?(total|log|excess)?returns?|{STOCK}(rf)?"
_STOCK_NAMES = (_ADJUSTED, f"{_CLOSE}|{_PRICE}|{_RETURN}", _VALUE)
_YIELD = "(?!.*(div|earning|exchange|inflation|growth)).*(yield|interest|rate|zins|rente).*"
# "Rate" alone is said of a month's return too.
_PER_YEAR = r".*(yield|annual|annum|peryear|\d(y|yr|year)).*|(?!.*mon[ta]).*(interest|zins|rente).*"
# So is "monthly yield", unless the name also gives a year or says that it is a month's average.
_PER_PERIOD = (
    r"(?!.*(ann|year|\bp\.? ?a\b|\d ?y|average|avg))"
    r".*(monthly|quarterly|weekly|daily|monatlich|(per |pro |/)(mon[ta]|quarter|week|day))"
)
_CASH = "rf|riskfree.*|cash.*|tbills?.*"
_RATE_NAMES = (_VALUE, f"{_YIELD}|{_CASH}|rf.*", _CLOSE, _PRICE)
_HIGHEST_LOG_PRICE = 25
# These pass for returns or prices by their numbers. An index that accumulates is a price.
_OTHER_SERIES = (
    r"^(?!.*index).*(cumul\w* (\w+ )?return|\bytd\b|to.date|trailing|rolling)"
    r"|volume|price.?earnings|\bp/?e\b|^inflation( rate)?$"
)
_YEAR_LONG = r"12.?month|\byoy\b|year.on.year|annuali[sz]ed"
# A yield does not drop from this to exactly 0 in one period; a placeholder does.
_JUMP_TO_ZERO = 0.015
# Numbers that would earn more than this in a year, were they returns on cash, must be yields.
_HIGHEST_CASH_RETURN = 0.2


@dataclass(frozen=True, eq=False)
class MarketSeries:
    """Prices, or else yields or simple returns as fractions. NaN marks a cell without a number."""

    history: History
    columns: list[int]  # An excess return has the column of cash after its own.
    numbers: FloatArray
    values: str
    units: str | None

    @property
    def title(self) -> str:
        return " plus ".join(map(self.history.table.title, self.columns))

    @cached_property
    def dates(self) -> DateArray:
        """The dates for which something is written, be it readable or not."""
        rows = zip(*map(self.history.table.texts, self.columns), strict=True)
        return self.history.dates.compress([not any(map(is_missing, row)) for row in rows])

    @property
    def extent(self) -> Months:
        """The months over which a return can be had."""
        months = self.history.extent(self.dates, whole_first_month=self._are_returns)
        return months._replace(first=months.first + self._months_before)

    def log_returns(self, months: Months) -> FloatArray:
        """The log return of each period that touches `months`. A yield compounds continuously."""
        rows = self.rows_used(months)
        periods = self.history.periods[rows] - self.history.periods[rows[0]]
        numbers = self.numbers[rows]
        if self.values == "prices":
            closes = np.append(periods[1:] != periods[:-1], True)
            return np.asarray(np.diff(np.log(numbers[closes])))
        if self.values == "yields":
            means = np.bincount(periods, numbers) / np.bincount(periods)
            return np.asarray(means * self.history.frequency.months / 12)
        return np.bincount(periods, np.log1p(numbers)).astype(np.float64)

    def reading(self, months: Months) -> SeriesReading:
        table = self.history.table
        lines = table.lines[self.rows_used(months)].tolist()
        meaning = self.history.frequency.name, self.values, self.units
        return SeriesReading(table.origin.name, self.title, *meaning, (min(lines), max(lines)))

    @property
    def _are_returns(self) -> bool:
        return self.values not in ("prices", "yields")

    @property
    def _months_before(self) -> int:
        """A period's return needs the price that closed the period before."""
        return self.history.frequency.months if self.values == "prices" else 0

    def rows_used(self, months: Months) -> IntArray:
        """The rows that give the returns of `months`, oldest first. Only these have to be sound."""
        history, table, columns = self.history, self.history.table, self.columns[:1]
        months = months._replace(first=months.first - self._months_before)
        rows, usable = history.rows_in(months), np.arange(len(table))
        blank = rows[np.isnan(self.numbers[rows])]
        gaps = np.isnan(table.numbers(self.columns, blank).values)  # This refuses unreadable cells.
        # A day without a price or a yield is a holiday, but a return that is left out is lost.
        if history.frequency.is_finer_than_monthly and not self._are_returns:
            rows, usable = (each[~np.isnan(self.numbers[each])] for each in (rows, usable))
        else:
            table.require(~gaps, self.columns, "leaves a gap", *AVOID_GAP, rows=blank)
        history.require_no_gap(usable, months, are_returns=self._are_returns)
        numbers = self.numbers[rows]
        if self.values == "yields":
            advice = "; check ", *table.options.any_of("column", "units", "decimal")
            table.require(np.abs(numbers) <= 1, columns, "is over 100% a year", *advice, rows=rows)
            self._refuse_placeholders(rows)
        elif self.values == "prices":
            table.require(numbers > 0, columns, "is not a price above 0", rows=rows)
        else:
            units.require_returns(table, columns, numbers, rows)
        return rows

    def _refuse_placeholders(self, used: IntArray) -> None:
        rows = np.flatnonzero(~np.isnan(self.numbers))
        yields = self.numbers[rows]
        is_used = np.isin(rows, used)
        for start, stop in stretches(yields == 0):
            beside = np.abs(yields[max(start - 1, 0) : stop + 1]).max()
            if beside > _JUMP_TO_ZERO and is_used[start:stop].any():
                first, last = months_of(self.history.dates[rows[[start, stop - 1]]]).tolist()
                name, month = ("end", first - 1) if start else ("start", last + 1)
                raise self.history.table.cell_error(
                    rows[start],
                    self.columns[0],
                    f"seems to stand for a missing value, beside a yield of {beside:.2%} (zero "
                    f"from {Months(first, last)}); avoid it with ",
                    Option(name, repr(month_name(month))),
                )


def stock_series(history: History) -> MarketSeries:
    table, per_year = history.table, history.frequency.per_year
    values = table.options.values
    column = table.choose_column(history.value_columns, _STOCK_NAMES, "the stock's history")
    columns, numbers = [column], table.numbers([column], lenient=True)
    if values in (None, "excess-returns") and (base := _subtracted_column(history, column)):
        cash = table.numbers(base, lenient=True).values
        scale = units.SCALES[units.stock_units(table, columns, numbers, per_year)]
        if not _are_too_high_for_cash(cash * scale, per_year):
            numbers.values[:] += cash
            columns, values = columns + base, "returns"
    values = values or _infer_stock_values(table, column, numbers, per_year)
    growth, found = units.stock_growth(table, [column], numbers, values, per_year)
    return MarketSeries(history, columns, growth[:, 0], values, found)


def rate_series(history: History, stock_column: int | None) -> MarketSeries:
    table, per_year = history.table, history.frequency.per_year
    among = [column for column in history.value_columns if column != stock_column]
    column = table.choose_column(among, _RATE_NAMES, "the interest rate")
    numbers = table.numbers([column], lenient=True)
    subtracted = (_subtracted_column(history, other) for other in history.value_columns)
    are_returns = table.named(".*returns?", [column]) or [column] in subtracted
    values = table.options.values or ("returns" if are_returns else None)
    doubt = f"{table.title(column)} could hold yields per year or returns per period"
    question = table.error(doubt, *table.options.ask("values", "yields", "returns"))
    if not values and table.named(_CASH, [column]) and not table.named(".*yield.*", [column]):
        raise question
    found = units.rate_units(table, [column], numbers, per_year if values == "returns" else 1)
    rates = numbers.values[:, 0] * units.SCALES[found]
    are_small = per_year > 1 and np.nanmax(np.abs(rates)) * per_year < _HIGHEST_CASH_RETURN
    is_per_period = re.match(_PER_PERIOD, name_of(table, [column]))
    is_yearly = table.named(_PER_YEAR, [column]) and not is_per_period
    if not values and are_small and not is_yearly:
        raise question
    if are_returns and not table.options.values and _are_too_high_for_cash(rates, per_year):
        raise question
    return MarketSeries(history, [column], rates, values or "yields", found)


def _are_too_high_for_cash(returns: FloatArray, per_year: int) -> bool:
    """Whether most of the numbers that are named as returns on cash look like yearly yields."""
    too_high = np.count_nonzero(returns * per_year > _HIGHEST_CASH_RETURN)
    return per_year > 1 and bool(2 * too_high > np.count_nonzero(~np.isnan(returns)))


def _subtracted_column(history: History, column: int) -> list[int]:
    """The column of cash returns, such as "RF", that one named like "Mkt-RF" leaves out, if any."""
    table = history.table
    if not (excess := re.search(LESS_CASH, plain(table.names[column]))):
        return []
    name = f"{fold(excess['cash'])}s?({fold(history.frequency.name)}|returns?)*"
    found = [c for c in history.value_columns if re.fullmatch(name, fold(table.names[c]))]
    return found if len(found) == 1 and table.is_numeric(found[0]) else []


def _infer_stock_values(table: Table, column: int, numbers: Numbers, per_year: int) -> str:
    name = name_of(table, [column])
    series = numbers.values[~np.isnan(numbers.values)]
    if re.search(LOGARITHM, name) and _are_like_log_prices(series):
        complaint = f"{table.title(column)} seems to hold logarithms of prices; convert them to "
        remedy = "prices, or if they are something else, say what with "
        raise table.error(complaint, remedy, table.options.flag("values"))
    if re.search(_OTHER_SERIES, name) or (per_year > 1 and re.search(_YEAR_LONG, name)):
        complaint = f"{table.title(column)} is not named as prices, or as each period's own return"
        remedy = "; convert it to those, or if it holds them already, say which with "
        raise table.error(complaint, remedy, table.options.flag("values"))
    choices = ["prices", "returns", "gross-returns"]
    doubt = "could hold prices, returns or gross returns (1.05 for 5%)"
    are_signed = numbers.percent_signs or 10 * np.count_nonzero(series < 0) > series.size
    if table.named(f"{_ADJUSTED}|{_CLOSE}|{_PRICE}", [column]):
        if not are_signed:
            return "prices"
    elif are_signed:
        kind = named_kind(table, [column])
        if not may_be_excess(table, [column]):
            return kind
        if kind == "log-returns":
            complaint = f"{table.title(column)} may hold log returns in excess of cash; add cash's "
            raise table.error(complaint, "log return, and pass ", Option("values", repr(kind)))
        if "excess" in name:
            return "excess-returns"
        choices = ["excess-returns", "returns"]
        doubt = "may hold returns in excess of cash, to which the interest rate must be added"
    elif units.moves_like_prices(series) and ("return" not in name or np.median(series) > 10):
        return "prices"
    raise table.error(f"{table.title(column)} {doubt}", *table.options.ask("values", *choices))


def _are_like_log_prices(series: FloatArray) -> bool:
    """Whether small numbers each stay near the last. Returns start afresh."""
    is_small = series.size > 2 and np.abs(series).max() < _HIGHEST_LOG_PRICE
    return bool(is_small and np.mean(np.diff(series) ** 2) < series.var())
