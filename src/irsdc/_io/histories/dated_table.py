"""A table with a date on each row, and the stretch of it that covers some months.

Months are counted from January 1970, as NumPy does.
"""

from typing import Any, NamedTuple

import numpy as np

from ..._errors import InputError, Option
from ..._inputs.checks import IntArray
from ..tables.dates import DateArray, Frequency, frequency_of, is_date, months_of, read_dates
from ..tables.loading import read_table
from ..tables.numerals import parse_whole_number
from ..tables.options import FileOptions, Part, Tabular
from ..tables.origin import listing, quote
from ..tables.selection import how_to_tell_apart, selected_rows
from ..tables.table import Table

_DATE_NAMES = (
    "date|dates|datum|datetime|observationdate",
    ".*date|timestamp|time|(time)?period|month|monat|maand|quarter|year|jahr|jaar|yyyymm.*",
)
# Holidays can leave this many days between closes, as Japan's Golden Week did in 2019.
LONGEST_HOLIDAY = np.timedelta64(11, "D")
AVOID_GAP = "; fill it, or avoid it with ", Option("start"), " or ", Option("end")


class Months(NamedTuple):
    """A run of months, both ends included."""

    first: int
    last: int

    def __str__(self) -> str:
        return f"{month_name(self.first)} to {month_name(self.last)}"


def month_name(month: int) -> str:
    return str(np.datetime64(month, "M"))


class History(NamedTuple):
    """A table whose rows are in order of date, oldest first."""

    table: Table
    value_columns: list[int]
    dates: DateArray
    frequency: Frequency

    @property
    def periods(self) -> IntArray:
        """The calendar month, quarter, half or year that each row falls in."""
        return months_of(self.dates) // self.frequency.months

    def extent(self, dates: DateArray, *, whole_first_month: bool) -> Months:
        """The months that some of the dates cover. An unfinished last month does not count."""
        start = self._month_beside(dates, -1) + 1 if whole_first_month else months_of(dates)
        length = self.frequency.months
        return Months(int(start[0]) // length * length, int(self._month_beside(dates, 1)[-1]) - 1)

    def rows_in(self, months: Months) -> IntArray:
        """The rows of the periods that touch `months`. No date may come twice."""
        first, last = np.array(months) // self.frequency.months
        rows = np.flatnonzero((self.periods >= first) & (self.periods <= last))
        keys = (self.dates if self.frequency.is_finer_than_monthly else self.periods)[rows]
        if (repeats := np.flatnonzero(keys[1:] == keys[:-1])).size:
            earlier, later = rows[repeats[0]], rows[repeats[0] + 1]
            raise self.table.error(
                f"duplicate date in {self.frequency.name} data: {self.dates[later]}, after "
                f"{self.dates[earlier]} in {self.table.origin.unit} {self.table.lines[earlier]}",
                row=later,
            )
        return rows

    def require_no_gap(self, rows: IntArray, months: Months, *, are_returns: bool) -> None:
        """Refuse a hole among `rows` that costs one of `months` its value.

        A month of prices needs only its close, but a month of returns needs every one of them.
        """
        before, after = self.dates[rows[:-1]], self.dates[rows[1:]]
        first_lost, last_lost = self._month_beside(before, 1), self._month_beside(after, -1)
        if self.frequency.is_finer_than_monthly and not are_returns:
            # The last price before a closure is the month's close, if it is recent enough.
            first_lost, last_lost = months_of(before + LONGEST_HOLIDAY), months_of(after) - 1
        gaps = np.maximum(first_lost, months.first) <= np.minimum(last_lost, months.last)
        if (gaps := gaps & (after - before > LONGEST_HOLIDAY)).any():
            at = gaps.argmax()
            gap = f"gap in {self.frequency.name} data between {before[at]} and {after[at]}"
            raise self.table.error(gap, *AVOID_GAP, row=rows[at + 1])

    def _month_beside(self, dates: DateArray, side: int) -> IntArray:
        """The month in which the next value is due (side 1), or the one before was (side -1)."""
        if self.frequency.name == "daily":  # One weekday may be a holiday, such as 31 December.
            roll: Any = "backward" if side > 0 else "forward"
            return months_of(np.busday_offset(dates, 2 * side, roll))
        if self.frequency.name == "weekly":
            return months_of(dates + np.timedelta64(7 * side, "D"))
        start = months_of(dates) // self.frequency.months * self.frequency.months
        return start + self.frequency.months if side > 0 else start - 1


def read_history(argument: str, data: Tabular, options: FileOptions) -> History:
    table = read_table(argument, data, options, _is_annual_digest)
    columns = _date_columns(table)
    others = [column for column in table.columns if column not in columns]
    table = table.only(selected_rows(table, others))
    cells = table.texts(columns[0])
    if len(columns) > 1:
        rows = zip(*map(table.texts, columns), strict=True)
        cells = ["-".join(str(parse_whole_number(cell) or cell) for cell in row) for row in rows]

    def refuse(row: int, *complaint: Part) -> InputError:
        if row in (0, len(table) - 1) and not is_date(cells[row]):
            complaint += "; if this is no data, leave it out with ", options.flag("rows")
        cell = f"{quote(cells[row])} in {table.title(columns[0])} "
        return table.error(cell, *complaint, row=row)

    dates = read_dates(cells, options, refuse)
    distinct, counts = np.unique(dates, return_counts=True)
    if len(distinct) == 1:
        raise table.error(f"the history is too short: its only date is {dates[0]}")
    repeats = np.flatnonzero(dates == distinct[counts.argmax()])
    if counts.mean() > 1.2 and (advice := how_to_tell_apart(table, others, repeats)):
        raise table.error("the dates repeat, so there are several series", *advice)
    if (frequency := frequency_of(dates)) is None:
        allowed = "daily, weekly, monthly, quarterly, half-yearly or annual"
        raise table.error(f"the dates in {table.title(columns[0])} are not {allowed}")
    order = np.argsort(dates, kind="stable")
    return History(table.only(order), others, dates[order], frequency)


def _is_annual_digest(first: Table, second: Table) -> bool:
    years = [all(len(cell) == 4 and is_date(cell) for cell in t.texts(0)) for t in (first, second)]
    return years == [False, True]


def _date_columns(table: Table) -> list[int]:
    """The column of dates, or those of the year, the month and perhaps the day."""
    parts = [table.named(name) for name in ("year|jahr|jaar", "month|monat|maand", "day|tag|dag")]
    if parts[0] and parts[1] and not any(map(is_date, table.sample(parts[1][0]))):
        return [found[0] for found in parts if found]
    samples = {column: table.sample(column) for column in table.key_columns}
    dated = [c for c, cells in samples.items() if 2 * sum(map(is_date, cells)) > len(cells)]
    # A price of 2019 or 43210 passes for a date too, so a bare number needs a name or first place.
    spelled_out = [column for column in dated if not table.is_numeric(column)]
    leading = [column for column in dated if column == 0]
    named = [table.named(pattern, dated) for pattern in _DATE_NAMES]
    compact = [c for c in dated if all(len(cell) in (6, 8) for cell in samples[c])]
    misspelt = [table.named(pattern) for pattern in _DATE_NAMES]
    if not (found := next(filter(None, (*named, spelled_out, leading, *misspelt, compact)), [])):
        raise table.error("no column holds dates, such as 2024-01-31, 31/01/2024 or 202401")
    if any(table.texts(column) != table.texts(found[0]) for column in found[1:]):
        which = listing(str(column + 1) for column in found)
        raise table.error(f"columns {which} hold different dates; name only one of them 'date'")
    return found[:1]
