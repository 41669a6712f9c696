"""The years of a table, along its header or down a column."""

import datetime
import re

import numpy as np

from ..._inputs.checks import IntArray
from ..tables.dates import is_year, parse_date
from ..tables.numerals import parse_whole_number
from ..tables.table import Table
from ..tables.words import is_summary
from .sexes import PEOPLE, sex_of

NO_YEAR = -1
COUNT_NAMES = f"{PEOPLE}(in)?(thousands?|millions?|1000)?|value|obsvalue|anzahl|aantal|n"
BIRTH = (
    r"(?<!at )birth|born|yob|\bb\. ?\d{4}|cohort|kohort|coorte|genera(tion|tie|cion|zion)|jahrgang"
    r"|geburt|geboorte|geb\W*ja|naissance|(?<!al )nacimiento|(?<!alla )nascita|nascimento"
)

_YEAR_NAMES = "years?|jahr|jaar|annee|time|timeperiod|period(en?)?|date|datum|stichtag"
_LONGEST_STEP = 100  # Numbers such as 1500, 2000 and 2500 are amounts.


def parse_year(label: str) -> int | None:
    number = parse_whole_number(label)
    if number is not None and is_year(number):
        return number
    date = parse_date(label, True) or parse_date(label, False)
    return date.year if date else None


def _year_in_name(label: str) -> int | None:
    """The year in a label such as 'Y2021', 'males 2021' or '2021+'."""
    named = re.fullmatch(r"\D*(\d{4})\D*", label)
    return parse_year(named[1] if named else label)


def years_across(table: Table) -> dict[int, int]:
    """The columns that the header gives a year, each with its year."""
    for row in reversed(table.header):
        years = {c: year for c, label in enumerate(row) if (year := _year_in_name(label))}
        if len(years) > 1 or (row is table.header[-1] and any(map(parse_year, row))):
            steps = np.diff(np.unique(list(years.values())))
            are_amounts = any(map(_is_amount, row)) or (steps.size and steps.min() >= _LONGEST_STEP)
            return {} if are_amounts else years
    return {}


def _is_amount(label: str) -> bool:
    """Any five digits could be a spreadsheet's date, but people are counted at a month's turn."""
    number = parse_whole_number(label)
    if number is None or is_year(number) or number < 1000:
        return False
    date = parse_date(label)
    return date is None or 1 not in (date.day, (date + datetime.timedelta(1)).day)


def refuse_intruder(table: Table, years: list[int]) -> None:
    """A misspelt year would otherwise pass for a missing one, and be interpolated."""
    for column in sorted(set(range(years[0], years[-1])) - set(years)):
        if table.is_numeric(column) and not is_summary(table.names[column]):
            complaint = f"{table.title(column)} stands among the years but names none; correct it"
            raise table.error(complaint, ", or read one year with ", table.options.flag("column"))


def find_year_column(table: Table, among: list[int], *, ages_run_down: bool) -> int | None:
    """A column that is named for years and holds them, or else one that can hold nothing else."""

    def holds_years(column: int) -> bool:
        years = list(map(_year_in_name, table.sample(column)))
        return 2 * years.count(None) < len(years)

    def holds_only_years(column: int) -> bool:
        sample = table.sample(column)
        is_count = any(cell.isdigit() and len(cell) > 4 for cell in sample)
        recur = not ages_run_down or 2 * len(table.distinct(column)[1]) <= len(table) + 1
        return bool(sample) and all(map(parse_year, sample)) and recur and not is_count

    births = table.named(f".*({BIRTH}).*")
    named = table.named(_YEAR_NAMES, among) + table.named(f"(?!.*({BIRTH})).*year", among)
    figures = table.named(COUNT_NAMES) + [c for c in among if any(map(sex_of, table.labels(c)))]
    others = [column for column in among if column not in births + figures]
    return next(iter([*filter(holds_years, named)] or filter(holds_only_years, others)), None)


def years_down(table: Table, column: int, rows: IntArray) -> IntArray:
    years = table.read_labels(column, lambda label: _year_in_name(label) or NO_YEAR)[rows]
    table.require(years != NO_YEAR, [column], "is not a year", rows=rows)
    return years.astype(np.int64)


def superseded(table: Table, column: int) -> list[str]:
    """Labels such as '2015-' beside '2015+': the same day, before and after a change of borders."""
    labels = table.distinct(column)[1]
    return [each for each in labels if each.endswith(("-", "−")) and f"{each[:-1]}+" in labels]
