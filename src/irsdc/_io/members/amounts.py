"""Headcounts, pay and pensions: per head or in total, and in what unit."""

from collections.abc import Iterable

import numpy as np

from ..._errors import Option
from ..._inputs import limits
from ..._inputs.checks import FloatArray, IntArray
from ..tables.numerals import parse_whole_number
from ..tables.table import Table
from .columns import Panel, without
from .headings import (
    identifies_member,
    is_identifier,
    multiple_of,
    payments_a_year,
    role_of,
    says,
    values_of,
)

_FEWEST_ROWS_TO_JUDGE = 5
_CLEARLY_STEADIER = 3  # This is a ratio of standard deviations of logarithms.
_MOST_GROUPS = 2000  # No valuation has more groups, each of a different size.
_PER_PERIOD = "(month|week|quarter|fortnight)ly|per (month|week|quarter|fortnight)"
_OTHER_FIGURES = "year|date|sex|gender|entry|joined|code|section|fte"


def figures(table: Table, column: int, rows: IntArray) -> FloatArray:
    """Numbers that are not negative, and NaN where they are missing."""
    values = np.full(len(rows), np.nan)
    is_filled = (table.cells[:, column] != "")[rows]
    numbers = table.numbers([column], rows[is_filled])
    if numbers.percent_signs:
        raise table.error(f"{table.title(column)} has percent signs, and amounts are needed")
    values[is_filled] = numbers.values[:, 0]
    table.require(~(values < 0), [column], "is negative; correct or remove it", rows=rows)
    table.require(~(values > limits.MAX_AMOUNT), [column], "is too large to be data", rows=rows)
    return values


def added(columns: Iterable[FloatArray]) -> FloatArray:
    """A sum is missing only where all its parts are."""
    parts = np.array(list(columns))
    return np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))


def count_column(panel: Panel, age_column: int, by_birth: bool) -> int | None:
    """The column of headcounts, or None where each row is one member."""
    table, column = panel.table, panel.find("count")
    if panel.is_given("count"):
        return column
    each_is_one = ", or say that each row is one member with ", without("count")
    if column is not None:
        is_vague = not says(r"\w*count|of|members", panel.headings[column])
        could_number = (
            is_vague and table.is_numeric(age_column) and _numbers_the_rows(table, column)
        )
        if could_number or (by_birth and is_vague):
            doubt = f"{table.title(column)} could count members or number them"
            raise panel.ask("count", doubt, [column], *each_is_one)
        return column
    if by_birth:
        return None
    unexplained = [
        c
        for c, heading in enumerate(panel.headings)
        if c != age_column
        and not (role_of(heading) or is_identifier(heading) or says(_OTHER_FIGURES, heading))
        and table.is_numeric(c)
        and not _numbers_the_rows(table, c)
    ]
    has_means = any(values_of(h) == "means" and not says("final|career", h) for h in panel.headings)
    in_bands = not table.is_numeric(age_column)
    # Members share their ages more often than groups do, which differ only by status and sex.
    could_be_groups = len(table) <= 6 * len(table.distinct(age_column)[1])
    could_be_groups &= not any(map(identifies_member, panel.headings))
    if has_means or in_bands or (unexplained and could_be_groups):
        doubt = "the rows may be groups, but no column is named as their headcounts"
        raise panel.ask("count", doubt, unexplained or panel.among, *each_is_one)
    return None


def _numbers_the_rows(table: Table, column: int) -> bool:
    """Whether a column looks like members' numbers: all different, and dense, long or many."""
    cells = list(filter(None, table.distinct(column)[1]))
    if len(cells) < max(int((table.cells[:, column] != "").sum()), 3):
        return False
    if len(cells) > _MOST_GROUPS:
        return True
    numbers = [number for number in map(parse_whole_number, cells) if number is not None]
    if len(numbers) < len(cells):
        return False
    return max(numbers) - min(numbers) < 2 * len(numbers) or min(numbers) >= 100_000


def yearly_means(
    panel: Panel, role: str, column: int, rows: IntArray, counts: FloatArray | None
) -> tuple[FloatArray, str]:
    """Pay or pension a year for each head, and how the column was read."""
    table = panel.table
    amounts, unit = figures(table, column, rows), _unit(panel, role, column)
    content = f"{role} in {table.title(column)}" + (f" times {unit:,.12g}" if unit != 1 else "")
    if counts is None:
        if panel.part.values[role]:
            raise table.error(Option(f"{role}_values"), " has no use: each row is one member")
        return amounts * unit, content
    values = panel.part.values[role] or _values(panel, role, column, amounts, counts)
    if values == "totals":
        table.require(~((counts == 0) & (amounts > 0)), [column], "belongs to nobody", rows=rows)
        amounts /= np.where(counts > 0, counts, 1)
    return amounts * unit, f"{content}, as {values}"


def _unit(panel: Panel, role: str, column: int) -> float:
    if (given := panel.part.units[role]) is not None:
        return float(given)
    table, heading, option = panel.table, panel.headings[column], f"{role}_unit"
    question = f"; say what 1 in {table.title(column)} is worth a year, with "
    multiple, payments = multiple_of(heading), payments_a_year(heading, unstated=0)
    if payments is None:
        raise table.error("a heading's period has no fixed length", question, Option(option))
    if not payments and (periods := _column_of_periods(panel)) is not None:
        doubt = f"{table.title(periods)} says how often amounts are paid; make that alike for all"
        raise table.error(doubt, question, Option(option))
    # A title or a note may speak of other columns, or of something else.
    around = [*table.titles, *table.footnotes]
    multiple_around = multiple_of(" ".join(around)) if multiple == 1 else multiple
    periods_around = (payments_a_year(line) for line in around if says(_PER_PERIOD, line))
    likely = multiple_around * (payments or max(filter(None, periods_around), default=1))
    if likely == multiple * (payments or 1):
        return likely
    doubt = "a title or a note speaks of units"
    raise table.error(doubt, question, Option(option, f"{likely:.12g}"), " or 1")


def _column_of_periods(panel: Panel) -> int | None:
    """One that says how often each row's amount is paid, unless that is always yearly."""
    for column in panel.among:
        if says(r"freq\w*|period\w*|basis|mode", heading := panel.headings[column]):
            labels = filter(None, panel.table.distinct(column)[1][:_MOST_GROUPS])
            # A frequency may also be a code, such as M or 12.
            unstated = None if says(r"freq\w*", heading) else 1
            if any(payments_a_year(label, unstated) != 1 for label in labels):
                return column
    return None


def _values(panel: Panel, role: str, column: int, amounts: FloatArray, counts: FloatArray) -> str:
    """What the heading says, unless the numbers deny it. Totals grow with the headcount."""
    known = (amounts > 0) & (counts > 0)
    if (counts[known] == 1).all():
        return "means"
    named = values_of(panel.headings[column])
    logs = np.log(amounts[known])
    spreads = {"means": logs.std(), "totals": (logs - np.log(counts[known])).std()}
    is_denied = named and spreads[named] > _CLEARLY_STEADIER * min(spreads.values())
    if named and not (is_denied and known.sum() >= _FEWEST_ROWS_TO_JUDGE):
        return named
    doubt = f"{panel.table.title(column)} could hold each group's mean or its total"
    raise panel.table.error(doubt, *panel.table.options.ask(f"{role}_values", "means", "totals"))
