"""The layouts of a table by age, year and sex, brought to one record for each cell of figures."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._inputs.checks import IntArray
from ..._inputs.source import Source
from ..tables.dates import is_year, parse_date
from ..tables.numerals import parse_whole_number
from ..tables.origin import listing, quote
from ..tables.selection import describe_selection, selected_rows
from ..tables.table import Table
from ..tables.words import TOTAL, is_summary, matches
from .ages import AgeGroup, is_no_age, parse_age

NO_YEAR = -1
BOTH_SEXES = "total"
ALL_SEXES = (["female", "male"], ["female", "male", BOTH_SEXES])

_PEOPLE = "(pop|population|persons|people|headcounts?|counts?|members|number|bevolkerung|bevolking)"
_SEXES = {
    "male": "m|males?|men|man|mannen|manner|mannlich|h|hommes?",
    "female": "f|females?|women|woman|w|v|vrouwen|frauen|weiblich|femmes?",
    BOTH_SEXES: f"t|b|both|bothsexes|allsexes|persons|totaalmannenenvrouwen|{TOTAL}",
}
_COUNT_NAMES = f"{_PEOPLE}(in)?(thousands?|millions?|1000)?|value|obsvalue|anzahl|aantal|n"
_AGE_NAMES = (
    "ages?|age(groups?|grp|class|band|range|years)|alter.*|leeftijd.*",
    "age.*|(exact|attained)age|x",
)
_YEAR_NAMES = (
    "years?|jahr|jaar|annee|time|timeperiod|period(en?)?|date|datum|stichtag",
    "(?!.*birth).*year",
)
_SEX_NAMES = "sex|sexe|gender|geschlecht|geslacht"


class AgeTable(NamedTuple):
    """`records` has the columns row, column (of the table), year, first, last (ages) and sex.

    The ages are -1 where a label could not be read.
    """

    table: Table
    records: pd.DataFrame
    label_columns: list[int]
    age_column: int | None
    selection: str

    def source(self, records: pd.DataFrame, content: str, notes: list[str]) -> Source:
        """Where some of the records came from."""
        titles = list(map(self.table.title, records["column"].unique()))
        columns = " and ".join(titles) if len(titles) < 3 else f"{titles[0]} to {titles[-1]}"
        years = sorted({records["year"].min(), records["year"].max()} - {NO_YEAR})
        if self.age_column is not None:
            rows = self.records["row"][self.records["first"] < 0].to_numpy()
            if labels := list(pd.unique(self.table.read_labels(self.age_column)[rows])):
                notes = [*notes, f"left out, as they name no age: {listing(map(quote, labels))}"]
        content = f"{columns}: {content}{self.selection}"
        return self.table.origin.source(content, " to ".join(map(str, years)), notes)


def read_by_age(
    table: Table,
    figure_columns: Callable[[Table, list[int]], dict[int, str]],
    country: str | None = None,
    country_option: str = "select",
) -> AgeTable:
    """In a long table, `figure_columns` picks the columns to read and gives each one's sex."""
    if not table.header:
        raise table.error("there is no header to say which columns hold ages, years and figures")
    across_years = _years_across(table)
    across_ages = {} if across_years else _ages_across(table)
    across = [*across_years, *across_ages]
    rest = [column for column in table.columns if column not in across]
    if across_years:
        _refuse_intruder(table, list(across_years))
    age_column = None if across_ages else _find_age_column(table, rest)
    rest = [column for column in rest if column != age_column]
    year_column = None if across_years else _find_year_column(table, rest)
    rest = [column for column in rest if column != year_column]
    sex_column = _find_sex_column(table, rest)
    if across:
        table.options.refuse_unused("the figures fill many columns", "column")
        sexes = {column: sex_in_header(table, column) for column in across}
    else:
        sexes = figure_columns(table, [column for column in rest if column != sex_column])
    labels = [column for column in rest if column not in sexes]

    rows = selected_rows(table, labels, country, country_option)
    if age_column is not None:
        rows = rows[~table.read_labels(age_column, is_no_age).astype(bool)[rows]]
    if not rows.size:
        raise table.error("there are only totals, and no ages")
    by_row, by_column = pd.DataFrame({"row": rows}), pd.DataFrame({"column": list(sexes)})
    if age_column is None:
        by_column[["first", "last"]] = list(across_ages.values())
    else:
        ages = table.read_labels(age_column, lambda label: parse_age(label) or (-1, -1))
        by_row[["first", "last"]] = np.array(ages[rows].tolist())
    if across_years:
        by_column["year"] = list(across_years.values())
    else:
        by_row["year"] = NO_YEAR if year_column is None else _years_down(table, year_column, rows)
    if sex_column is None or len(set(sexes.values())) > 1:
        by_column["sex"] = list(sexes.values())
    else:
        by_row["sex"] = _sexes_down(table, sex_column, rows)
    records = by_row.merge(by_column, how="cross")
    return AgeTable(table, records, labels, age_column, describe_selection(table, country))


def _parse_year(label: str) -> int | None:
    number = parse_whole_number(label)
    if number is not None and is_year(number):
        return number
    date = parse_date(label, True) or parse_date(label, False)
    return date.year if date else None


def _year_in_name(label: str) -> int | None:
    """The year in a label such as 'Y2021', 'males 2021' or '2021+'."""
    named = re.fullmatch(r"\D*(\d{4})\D*", label)
    return _parse_year(named[1] if named else label)


def _years_across(table: Table) -> dict[int, int]:
    for row in reversed(table.header):
        years = {c: year for c, label in enumerate(row) if (year := _year_in_name(label))}
        if len(years) > 1 or (row is table.header[-1] and any(map(_parse_year, row))):
            return years
    return {}


def _refuse_intruder(table: Table, years: list[int]) -> None:
    """A misspelt year would otherwise pass for a missing one, and be interpolated."""
    for column in sorted(set(range(years[0], years[-1])) - set(years)):
        if table.is_numeric(column) and not is_summary(table.names[column]):
            raise table.error(f"{table.title(column)} stands among the years but names none")


def _ages_across(table: Table) -> dict[int, AgeGroup]:
    for row in table.header:
        ages = {c: age for c, label in enumerate(row) if (age := parse_age(label))}
        if len(set(ages.values())) > 1 and not table.named(_AGE_NAMES[0]):
            return ages
    return {}


def _sex_names(sex: str) -> str:
    return f"{_PEOPLE}?({_SEXES[sex]}){_PEOPLE}?"


def sex_of(label: str) -> str | None:
    return next((sex for sex in _SEXES if matches(_sex_names(sex), label)), None)


def sex_in_header(table: Table, column: int) -> str:
    """The sex that is named above a column, or to its left as the name of a group of columns."""
    for row in table.header:
        label = next(filter(None, reversed(row[: column + 1])), "")
        # The brackets of "qx (male)" hold a word, and those of "m(x)" are part of one.
        words = re.split(r"[\s_]|[()](?=\w\w)|(?<=\w\w)[()]", label.replace("(x)", "x"))
        if sex := next(filter(None, map(sex_of, words)), None):
            return sex
    return BOTH_SEXES


def _find_age_column(table: Table, among: list[int]) -> int:
    def holds_ages(column: int) -> bool:
        ages = list(map(parse_age, table.sample(column)))
        return 2 * ages.count(None) < len(ages) and len(set(ages)) > 2

    by_content = [column for column in among if holds_ages(column)]
    named = [table.named(pattern, among) for pattern in _AGE_NAMES]
    in_words = [column for column in by_content if not table.is_numeric(column)]
    found = next(filter(None, (named[0], in_words, named[1], by_content)), [])
    # Of "AgeGroup" and "Age", the one that gives ranges says more.
    found = [column for column in found if column in in_words] or found
    # Tables that stand side by side each have a copy of the ages.
    if len({tuple(table.texts(column)) for column in found}) != 1:
        titles = listing(map(table.title, found))
        cause = f"{titles} could each hold the ages" if found else "no column holds ages"
        raise table.error(f"{cause}; name exactly one column 'age'")
    return found[0]


def _find_year_column(table: Table, among: list[int]) -> int | None:
    def holds_years(column: int) -> bool:
        sample = table.sample(column)
        is_count = any(cell.isdigit() and len(cell) > 4 for cell in sample)
        return bool(sample) and all(map(_parse_year, sample)) and not is_count

    for pattern in _YEAR_NAMES:
        if found := table.named(pattern, among):
            # Spans such as 2018-2020 are labels to choose from.
            spans = [re.fullmatch(r"\d{4}\D+\d{4}", cell) for cell in table.sample(found[0])]
            return None if spans and all(spans) else found[0]
    counts = table.named(_COUNT_NAMES) + table.named(".*(birth|cohort).*")
    others = (c for c in among if c not in counts and not any(map(sex_of, table.labels(c))))
    return next(filter(holds_years, others), None)


def _find_sex_column(table: Table, among: list[int]) -> int | None:
    def holds_sexes(column: int) -> bool:
        sexes = [] if table.is_numeric(column) else map(sex_of, table.distinct(column)[1][:10])
        return {"male", "female"} <= set(sexes)

    return next(iter(table.named(_SEX_NAMES, among) or filter(holds_sexes, among)), None)


def headcount_columns(table: Table, among: list[int]) -> dict[int, str]:
    """The columns of headcounts, each with its sex."""
    figures = [column for column in among if table.is_numeric(column) or not table.sample(column)]
    sexes = {c: sex for c in figures for sex in map(sex_of, table.labels(c)) if sex}
    is_open = table.options.column is None
    if is_open and sorted(sexes.values()) in ALL_SEXES:
        return sexes
    column = table.choose_column(among, (_COUNT_NAMES, _sex_names(BOTH_SEXES)), "the headcounts")
    if is_open and sexes.get(column, BOTH_SEXES) != BOTH_SEXES:
        complaint = f"{table.title(column)} counts only one sex; to use it, pass "
        raise table.error(complaint, table.options.flag("column"))
    return {column: BOTH_SEXES}


def _years_down(table: Table, column: int, rows: IntArray) -> IntArray:
    years = table.read_labels(column, lambda label: _year_in_name(label) or NO_YEAR)[rows]
    table.require(years != NO_YEAR, [column], "is not a year", rows=rows)
    return years.astype(np.int64)


def _sexes_down(table: Table, column: int, rows: IntArray) -> list[str]:
    labels = table.read_labels(column)[rows].tolist()
    sexes = {label: sex_of(label) for label in set(labels)}
    if len(sexes) == 1:
        return [BOTH_SEXES] * len(rows)
    if set(map(parse_whole_number, sexes)) == {1, 2}:  # These are the codes of ISO 5218.
        sexes = {label: "male" if parse_whole_number(label) == 1 else "female" for label in sexes}
    found = [sexes[label] or "" for label in labels]
    advice = "; keep one label with ", table.options.flag("select", f"{table.names[column]}=...")
    is_known = np.array(found) != ""
    table.require(is_known, [column], "is not male, female or total", *advice, rows=rows)
    return found
