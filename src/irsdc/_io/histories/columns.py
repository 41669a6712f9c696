"""The stock's and cash's columns of a history, as log returns over calendar periods."""

from dataclasses import dataclass

import numpy as np

from ..._inputs.checks import FloatArray, IntArray
from ..tables import units
from ..tables.table import Numbers, Table
from ..tables.words import fold, matches
from .calibration import SeriesReading
from .dated_table import History, Months, month_name

_STOCK = "(mkt|market|stocks?|equity|equities)"
_CLOSE = "(close|closing|last)(price)?|closelast|pxlast|schluss(kurs)?|zuletzt"
_PRICE = f"{_STOCK}?(prices?|level)|kurs|koers"
_STOCK_NAMES = (
    "adj(usted)?close|totalreturnindex",
    f"{_CLOSE}|{_PRICE}|{_STOCK}?(total|log|excess)?returns?|{_STOCK}(rf)?",
)
_YIELD = "(?!.*(div|earning|exchange|inflation|growth)).*(yield|interest|rate|zins|rente).*"
_CASH = "rf|riskfree.*|cash.*|tbills?.*"
_RATE_NAMES = (f"{_YIELD}|{_CASH}", _CLOSE, _PRICE)
# A yield does not drop from this to exactly 0 in one period; a placeholder does.
_JUMP_TO_ZERO = 0.015
_LARGEST_USUAL_CHANGE = 0.35  # of a price, even over a year


@dataclass(frozen=True, eq=False)
class MarketSeries:
    """One column: prices, or else yields or simple returns as fractions. NaN is missing."""

    history: History
    column: int
    numbers: FloatArray
    values: str
    units: str | None
    title: str

    @property
    def extent(self) -> Months:
        """The months over which a return can be had."""
        months = self.history.extent(self.numbers, whole_first_month=self._are_returns)
        return months._replace(first=months.first + self._months_before)

    def log_returns(self, months: Months) -> FloatArray:
        """The log return of each period that touches `months`. A yield compounds continuously."""
        rows = self._checked_rows(months)
        periods = self.history.periods(rows)
        periods -= periods[0]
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
        lines = table.lines[self._checked_rows(months)]
        return SeriesReading(
            source=table.origin.name,
            column=self.title,
            frequency=self.history.frequency.name,
            values=self.values,
            units=self.units,
            lines=(int(lines.min()), int(lines.max())),
        )

    def days_skipped(self, months: Months) -> int:
        return int(np.isnan(self.numbers[self.history.rows_in(months)]).sum())

    @property
    def blank_ends(self) -> int:
        """How many rows before the first value and after the last have none."""
        dates = self.history.dates
        valued = dates[~np.isnan(self.numbers)]
        return int(np.count_nonzero((dates < valued.min()) | (dates > valued.max())))

    @property
    def _are_returns(self) -> bool:
        return self.values not in ("prices", "yields")

    @property
    def _months_before(self) -> int:
        """A period's return needs the price that closed the period before."""
        return self.history.frequency.months if self.values == "prices" else 0

    def _checked_rows(self, months: Months) -> IntArray:
        history, table, columns = self.history, self.history.table, [self.column]
        months = months._replace(first=months.first - self._months_before)
        rows, usable = history.rows_in(months), np.arange(len(table))
        # A day without a price or a yield is a holiday, but a return that is left out is lost.
        if history.frequency.is_finer_than_monthly and not self._are_returns:
            rows, usable = (each[~np.isnan(self.numbers[each])] for each in (rows, usable))
        history.require_no_gap(usable, months)
        numbers = self.numbers[rows]
        table.require(
            ~np.isnan(numbers),
            columns,
            "leaves a gap; fill it, or avoid it with start= or end=",
            rows,
        )
        if self.values == "yields":
            advice = "check " + ", ".join(map(table.options.flag, ("column", "units", "decimal")))
            table.require(np.abs(numbers) <= 1, columns, f"is over 100% a year; {advice}", rows)
            self._refuse_placeholders(rows)
        else:
            units.require_possible(table, columns, numbers, self.values == "prices", rows)
        return rows

    def _refuse_placeholders(self, used: IntArray) -> None:
        rows = np.argsort(self.history.dates, kind="stable")
        rows = rows[~np.isnan(self.numbers[rows])]
        yields = self.numbers[rows]
        edges = np.flatnonzero(np.diff(yields == 0, prepend=False, append=False))
        is_used = np.isin(rows, used)
        for start, stop in edges.reshape(-1, 2):
            beside = np.abs(yields[max(start - 1, 0) : stop + 1]).max()
            if beside > _JUMP_TO_ZERO and is_used[start:stop].any():
                first, last = self.history.dates[rows[[start, stop - 1]]].astype("datetime64[M]")
                advice = (
                    f"end='{month_name(int(first.astype(np.int64)) - 1)}'"
                    if start
                    else f"start='{month_name(int(last.astype(np.int64)) + 1)}'"
                )
                raise self.history.table.cell_error(
                    rows[start],
                    self.column,
                    f"stands for a missing value, it seems, beside a yield of {beside:.2%} "
                    f"(zero from {first} to {last}); avoid it with {advice}",
                )


def stock_series(history: History, values: str | None) -> MarketSeries:
    table = history.table
    column = table.choose_column(
        history.value_columns, _STOCK_NAMES, "the stock's prices or returns"
    )
    numbers, title = _column_numbers(table, column), table.title(column)
    base = next((c for c in history.value_columns if _is_excess_over(table, column, c)), None)
    if base is not None and values in (None, "excess-returns"):
        numbers = numbers._replace(values=numbers.values + _column_numbers(table, base).values)
        values, title = "returns", f"{title} plus {table.title(base)}"
    values = values or _infer_stock_values(history, column, numbers)
    growth, found = units.stock_growth(table, [column], numbers, values, history.frequency.per_year)
    return MarketSeries(history, column, growth[:, 0], values, found, title)


def rate_series(history: History, values: str | None, among: list[int]) -> MarketSeries:
    table = history.table
    column = table.choose_column(among, _RATE_NAMES, "the interest rate")
    numbers = _column_numbers(table, column)
    values = values or _infer_rate_values(history, column)
    per_year = 1 if values == "yields" else history.frequency.per_year
    found = units.rate_units(table, [column], numbers, per_year)
    rates = numbers.values[:, 0] * units.SCALES[found]
    return MarketSeries(history, column, rates, values, found, table.title(column))


def _column_numbers(table: Table, column: int) -> Numbers:
    numbers = table.numbers([column])
    if np.isnan(numbers.values).all():
        raise table.error(
            f"{table.title(column)} has no values; choose another with "
            f"{table.options.flag('column')}"
        )
    return numbers


def _is_excess_over(table: Table, column: int, base: int) -> bool:
    """Whether the names run like 'Mkt-RF' and 'RF'."""
    _, minus, subtrahend = table.names[column].rpartition("-")
    return (
        bool(minus) and fold(subtrahend) == fold(table.names[base]) and matches(_CASH, subtrahend)
    )


def _infer_stock_values(history: History, column: int, numbers: Numbers) -> str:
    table = history.table
    name = fold(" ".join(table.labels(column)))
    series = numbers.values[np.argsort(history.dates, kind="stable"), 0]
    series = series[~np.isnan(series)]
    if table.named(f"{_STOCK_NAMES[0]}|{_CLOSE}|{_PRICE}", [column]):
        return "prices"
    if numbers.percent_signs or 10 * np.count_nonzero(series < 0) > series.size:
        if "excess" in name:
            return "excess-returns"
        return "log-returns" if table.named(units.LOG_RETURN_NAMES, [column]) else "returns"
    if _moves_like_prices(series) and ("return" not in name or np.median(series) > 10):
        return "prices"
    raise table.error(
        f"{table.title(column)} could hold prices or returns; say which with "
        f"{table.options.flag('values')}'prices', 'returns' or 'gross-returns' (1.05 for 5%)"
    )


def _moves_like_prices(series: FloatArray) -> bool:
    """Whether each value stays near the last. Returns start afresh in each period."""
    if series.size < 3:
        return True
    level = np.median(series)
    if 0.8 < level < 1.25 or 90 < level < 115:
        # Gross returns are all near 1, or 100, so only their lack of memory gives them away.
        near = np.clip(series, 0, 10 * level)
        return bool(np.mean(np.diff(near) ** 2) < near.var())
    small_changes = np.abs(np.diff(series.clip(0))) < _LARGEST_USUAL_CHANGE * series[1:]
    return bool(small_changes.mean() > 0.7)


def _infer_rate_values(history: History, column: int) -> str:
    table = history.table
    if table.named(".*returns?", [column]) or any(
        _is_excess_over(table, other, column) for other in history.value_columns
    ):
        return "returns"
    if table.named(_CASH, [column]) and not table.named(".*yield.*", [column]):
        raise table.error(
            f"{table.title(column)} could hold yields per year or returns per period; say which "
            f"with {table.options.flag('values')}'yields' or 'returns'"
        )
    return "yields"
