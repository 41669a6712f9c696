"""A table with a date on each row, and the stretch of it that covers some months.

Months are counted from January 1970, as NumPy does.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._errors import InputError
from ..._inputs.checks import FloatArray, IntArray
from ..tables.dates import is_date
from ..tables.frequency import DateArray, Frequency, frequency_of, read_dates
from ..tables.loading import read_table
from ..tables.numerals import parse_whole_number
from ..tables.options import FileOptions, Source
from ..tables.origin import listing, quote
from ..tables.table import Table

_DATE_NAMES = (
    "date|dates|datum|datetime|observationdate",
    ".*date|timestamp|time|(time)?period|month|monat|maand|quarter|year|jahr|jaar|yyyymm.*",
)
_LONGEST_CLOSURE = 11  # days between closes, as over Japan's Golden Week of 2019


class Months(NamedTuple):
    """A run of months, both ends included."""

    first: int
    last: int

    def __str__(self) -> str:
        return f"{month_name(self.first)} to {month_name(self.last)}"


def month_name(month: int) -> str:
    return str(np.datetime64(month, "M"))


@dataclass(frozen=True, eq=False)
class History:
    table: Table
    date_columns: list[int]
    dates: DateArray  # in the table's order
    frequency: Frequency

    @property
    def value_columns(self) -> list[int]:
        return [column for column in self.table.columns if column not in self.date_columns]

    def periods(self, rows: IntArray) -> IntArray:
        """The calendar month, quarter, half or year that each row falls in."""
        return self.dates[rows].astype("datetime64[M]").astype(np.int64) // self.frequency.months

    def extent(self, values: FloatArray, *, whole_first_month: bool) -> Months:
        """The months for which there are values. An unfinished last month does not count."""
        dates = self.dates[~np.isnan(values)]
        first, last = dates.min(), dates.max()
        if self.frequency.is_finer_than_monthly:
            last = (last + self._slack + np.timedelta64(1, "D")).astype("datetime64[M]")
            last -= np.timedelta64(1, "M")
            if whole_first_month:
                first = (first - self._slack - np.timedelta64(1, "D")).astype("datetime64[M]")
                first += np.timedelta64(1, "M")
        length = self.frequency.months
        start, end = (
            int(d.astype("datetime64[M]").astype(np.int64)) // length for d in (first, last)
        )
        return Months(start * length, (end + 1) * length - 1)

    def rows_in(self, months: Months) -> IntArray:
        """The rows of the periods that touch `months`, oldest first. No date may come twice."""
        rows = np.argsort(self.dates, kind="stable")
        periods, length = self.periods(rows), self.frequency.months
        rows = rows[(periods >= months.first // length) & (periods <= months.last // length)]
        keys = self.dates[rows] if self.frequency.is_finer_than_monthly else self.periods(rows)
        if (repeats := np.flatnonzero(keys[1:] == keys[:-1])).size:
            earlier, later = rows[repeats[0]], rows[repeats[0] + 1]
            raise self.table.error(
                f"duplicate date in {self.frequency.name} data: {self.dates[later]}, after "
                f"{self.dates[earlier]} in {self.table.origin.unit} {self.table.lines[earlier]}",
                later,
            )
        return rows

    def require_no_gap(self, usable: IntArray, months: Months) -> None:
        """Refuse a hole in the dates of the `usable` rows that reaches into `months`."""
        rows = usable[np.argsort(self.dates[usable], kind="stable")]
        if self.frequency.is_finer_than_monthly:
            times = self.dates[rows].astype(np.int64)
            edges = np.array([months.first, months.last + 1], dtype="datetime64[M]")
            start, stop = edges.astype("datetime64[D]").astype(np.int64)
            slack = self.frequency.most_days
            first, last, longest = start + slack, stop - 1 - slack, _LONGEST_CLOSURE
        else:
            times, length = self.periods(rows), self.frequency.months
            first, last, longest = months.first // length, months.last // length, 1
        gaps = (np.diff(times) > longest) & (times[1:] > first) & (times[:-1] < last)
        if gaps.any():
            before, after = rows[gaps.argmax()], rows[gaps.argmax() + 1]
            raise self.table.error(
                f"gap in {self.frequency.name} data between {self.dates[before]} and "
                f"{self.dates[after]}; fill it, or avoid it with start= or end=",
                after,
            )

    @property
    def _slack(self) -> np.timedelta64:
        """How far from a month's edge its first or last observation may lie."""
        return np.timedelta64(self.frequency.most_days, "D")


def read_history(argument: str, source: Source, options: FileOptions) -> History:
    table = read_table(argument, source, options, _is_annual_digest)
    columns, cells = _date_cells(table)

    def refuse(row: int, complaint: str) -> InputError:
        if row in (0, len(table) - 1) and not is_date(cells[row]):
            complaint += f"; if this is no data, leave it out with {options.flag('rows')}"
        return table.error(f"{quote(cells[row])} in {table.title(columns[0])} {complaint}", row)

    dates = read_dates(cells, options, refuse)
    if dates.min() == dates.max():
        raise table.error(f"the history is too short: its only date is {dates[0]}")
    frequency = frequency_of(dates)
    if frequency is None:
        raise table.error(
            f"the dates in {table.title(columns[0])} are not daily, weekly, monthly, quarterly, "
            f"half-yearly or annual"
        )
    return History(table, columns, dates, frequency)


def _is_annual_digest(first: Table, second: Table) -> bool:
    def holds_years(table: Table) -> bool:
        return all(len(cell) == 4 and is_date(cell) for cell in table.texts(0))

    return holds_years(second) and not holds_years(first)


def _date_cells(table: Table) -> tuple[list[int], list[str]]:
    """The columns that give the date, and each row's date as text."""
    parts = [table.named(name) for name in ("year|jahr|jaar", "month|monat|maand", "day|tag|dag")]
    if parts[0] and parts[1] and not any(map(is_date, table.sample(parts[1][0]))):
        columns = [found[0] for found in parts if found]
        rows = zip(*map(table.texts, columns), strict=True)
        return columns, ["-".join(str(parse_whole_number(c) or c) for c in row) for row in rows]
    column = _date_column(table)
    return [column], table.texts(column)


def _date_column(table: Table) -> int:
    dated = [column for column in table.columns if _holds_dates(table.sample(column))]
    # A price of 2019 or 43210 passes for a date too, so a bare number needs a name or first place.
    spelled_out = [column for column in dated if not table.is_numeric(column)]
    leading = [column for column in dated if column == 0]
    named = [table.named(pattern, dated) for pattern in _DATE_NAMES]
    compact = [c for c in dated if all(len(cell) in (6, 8) for cell in table.sample(c))]
    misspelt = [table.named(pattern) for pattern in _DATE_NAMES]
    found = next(filter(None, (*named, spelled_out, leading, *misspelt, compact)), None)
    if found is None:
        raise table.error("no column holds dates, such as 2024-01-31, 31/01/2024 or 202401")
    if any(table.texts(column) != table.texts(found[0]) for column in found[1:]):
        raise table.error(
            f"columns {listing(str(column + 1) for column in found)} hold different dates; "
            f"name only one of them 'date'"
        )
    return found[0]


def _holds_dates(sample: list[str]) -> bool:
    return 2 * sum(map(is_date, sample)) > len(sample)
