"""Headcounts, pay and pensions: per head or in total, and in what unit."""

import numpy as np

from ..._errors import Option
from ..._inputs import limits
from ..._inputs.checks import FloatArray, IntArray
from ..tables.numerals import parse_whole_number
from ..tables.table import Table
from .columns import Panel, without
from .headings import is_identifier, multiple_of, payments_a_year, role_of, says, values_of

_FEWEST_ROWS_TO_JUDGE = 5
_CLEARLY_STEADIER = 3  # This is a ratio of standard deviations of logarithms.
_MOST_GROUPS = 2000  # No valuation has more groups, each of a different size.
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
    heading, above = panel.headings[column], " ".join(panel.table.titles)
    multiple, payments = multiple_of(heading), payments_a_year(heading)
    # A title may speak of other columns, or of something else.
    if multiple == 1 and multiple_of(above) != 1:
        likely = multiple_of(above) * payments
    elif payments == 1 and says("monthly|per month", above) and not says("annual|yearly", heading):
        likely = 12 * multiple
    else:
        return multiple * payments
    doubt = f"a title speaks of units; say what 1 in {panel.table.title(column)} is worth a year, "
    raise panel.table.error(doubt, "with ", Option(f"{role}_unit", f"{likely:.0f}"), " or 1")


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
