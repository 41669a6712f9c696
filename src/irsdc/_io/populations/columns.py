"""The columns of a population table that hold its headcounts."""

import re

from ..age_tables.sexes import ALL_SEXES, BOTH_SEXES, SEX_NAMES, sex_of
from ..age_tables.years import COUNT_NAMES, parse_year
from ..tables.cells import has_digit
from ..tables.numerals import parse_whole_number
from ..tables.table import Table
from ..tables.words import is_summary

_SUM = "sum"
_RANGE = r"(\d[\d,.]*) ?(-|–|to) ?\d"
_SECOND_AXIS = ".*(pay|salary|wage|earnings|income|service|tenure).*"


def headcount_columns(table: Table, among: list[int]) -> dict[int, str]:
    """The columns of headcounts, each with its sex. Several of one sex are to be added up."""
    figures = [column for column in among if table.is_numeric(column) or not table.sample(column)]
    sexes = {c: sex for c in figures for sex in map(sex_of, table.labels(c)) if sex}
    is_open = table.options.column is None
    if is_open and sorted(sexes.values()) in ALL_SEXES:
        return sexes
    parts = [c for c in figures if table.sample(c) and not is_summary(table.names[c])]
    is_asked = table.options.column == _SUM and not table.named(_SUM)
    if parts and (is_asked or (is_open and not sexes and _are_bands(table, parts))):
        return dict.fromkeys(parts, BOTH_SEXES)
    names = COUNT_NAMES, SEX_NAMES[BOTH_SEXES]
    remedy = ", or add them up with ", table.options.flag("column", _SUM)
    column = table.choose_column(among, names, "the headcounts", remedy)
    if is_open and sexes.get(column, BOTH_SEXES) != BOTH_SEXES:
        complaint = f"{table.title(column)} counts only one sex; to use it, pass "
        raise table.error(complaint, table.options.flag("column", table.names[column]))
    return {column: BOTH_SEXES}


def _are_bands(table: Table, columns: list[int]) -> bool:
    """Whether the header names bands of something other than time, and the cells count people."""
    names = [table.names[column] for column in columns]
    if len(columns) < 2 or len(set(names)) < len(names) or not all(map(has_digit, names)):
        return False
    starts = [found[1] for name in names if (found := re.match(_RANGE, name))]
    are_ranges = 2 * len(starts) >= len(names) and not any(map(parse_year, starts))
    names_axis = bool(table.named(_SECOND_AXIS, [0]))
    counts = [parse_whole_number(cell) for column in columns for cell in table.sample(column)]
    return (are_ranges or names_axis) and None not in counts
