"""The layouts of a population table, brought to one record for each cell of headcounts."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._inputs.checks import BoolArray, IntArray
from ..tables.dates import is_year, parse_date
from ..tables.numerals import parse_whole_number
from ..tables.options import refuse_unused
from ..tables.origin import listing, quote
from ..tables.table import Table
from ..tables.words import TOTAL, fold, is_summary, matches
from .ages import AgeGroup, is_no_age, parse_age

NO_YEAR = -1
BOTH_SEXES = "total"

_PEOPLE = "(pop|population|persons|people|headcounts?|counts?|members|number|bevolkerung|bevolking)"
_SEXES = {
    "male": "m|males?|men|man|mannen|manner|mannlich|h|hommes?",
    "female": "f|females?|women|woman|w|v|vrouwen|frauen|weiblich|femmes?",
    BOTH_SEXES: f"t|b|both|bothsexes|allsexes|persons|totaalmannenenvrouwen|{TOTAL}",
}
_COUNT_NAMES = f"{_PEOPLE}(in)?(thousands?|millions?|1000)?|value|obsvalue|anzahl|aantal|n"
_AGE_NAMES = ("ages?|age(groups?|grp|class|band|range|years)|alter.*|leeftijd.*", "age.*")
_YEAR_NAMES = (
    "years?|jahr|jaar|annee|time|timeperiod|period(en?)?|date|datum|stichtag",
    "(?!.*birth).*year",
)
_COUNTRY_NAMES = "country.*|location|region.*|geo|area|refarea|entity|land"
_SEX_NAMES = "sex|sexe|gender|geschlecht|geslacht"


@dataclass(frozen=True, eq=False)
class Census:
    """`records` has the columns row, column (of the table), year, first, last (ages) and sex."""

    table: Table
    records: pd.DataFrame
    label_columns: list[int]


def read_census(table: Table, country: str | None, select: Sequence[str]) -> Census:
    if not table.header:
        raise table.error("there is no header to say which columns hold ages, years and headcounts")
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
        refuse_unused(table.options.given("column"), "the headcounts fill many columns")
        sexes = {column: _sex_in_header(table, column) for column in across}
    else:
        sexes = _count_columns(table, [column for column in rest if column != sex_column])
    labels = [column for column in rest if column not in sexes]

    wanted = _selected_rows(table, labels, country, select)
    _require_one_country(table, labels, wanted)
    by_row, by_column = (
        pd.DataFrame({"row": np.flatnonzero(wanted)}),
        pd.DataFrame({"column": list(sexes)}),
    )
    if age_column is None:
        by_column[["first", "last"]] = list(across_ages.values())
    else:
        by_row = _with_ages(table, age_column, by_row)
    rows = by_row["row"].to_numpy()
    if across_years:
        by_column["year"] = list(across_years.values())
    else:
        by_row["year"] = NO_YEAR if year_column is None else _years_down(table, year_column, rows)
    if sex_column is None or len(set(sexes.values())) > 1:
        by_column["sex"] = list(sexes.values())
    else:
        by_row["sex"] = _sexes_down(table, sex_column, rows)
    return Census(table, by_row.merge(by_column, how="cross"), labels)


def _parse_year(label: str) -> int | None:
    number = parse_whole_number(label)
    if number is not None and is_year(number):
        return number
    date = parse_date(label, True) or parse_date(label, False)
    return date.year if date else None


def _year_in_name(label: str) -> int | None:
    """The year of a column named like 'Y2021' or 'males 2021'."""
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


def _sex_of(label: str) -> str | None:
    return next((sex for sex in _SEXES if matches(_sex_names(sex), label)), None)


def _sex_in_header(table: Table, column: int) -> str:
    """The sex that is named above a column, or to its left as the name of a group of columns."""
    for row in table.header:
        label = next(filter(None, reversed(row[: column + 1])), "")
        if sex := next(filter(None, map(_sex_of, label.replace("_", " ").split())), None):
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
    if len(found) != 1:
        titles = listing(map(table.title, found))
        cause = f"{titles} could each hold the ages" if found else "no column holds ages"
        raise table.error(f"{cause}; name exactly one column 'age'")
    return found[0]


def _find_year_column(table: Table, among: list[int]) -> int | None:
    def holds_years(column: int) -> bool:
        sample = table.sample(column)
        years = [
            cell for cell in sample if _parse_year(cell) and not (cell.isdigit() and len(cell) > 4)
        ]
        return len(years) == len(sample) > 0

    for pattern in _YEAR_NAMES:
        if found := table.named(pattern, among):
            return found[0]
    counts = table.named(_COUNT_NAMES) + table.named(".*(birth|cohort).*")
    others = (c for c in among if c not in counts and not any(map(_sex_of, table.labels(c))))
    return next(filter(holds_years, others), None)


def _find_sex_column(table: Table, among: list[int]) -> int | None:
    def holds_sexes(column: int) -> bool:
        return not table.is_numeric(column) and {"male", "female"} <= set(
            map(_sex_of, table.distinct(column)[1][:10])
        )

    return next(iter(table.named(_SEX_NAMES, among) or filter(holds_sexes, among)), None)


def _count_columns(table: Table, among: list[int]) -> dict[int, str]:
    """The columns of headcounts, each with its sex."""
    figures = [column for column in among if table.is_numeric(column) or not table.sample(column)]
    sexes = {c: sex for c in figures for sex in map(_sex_of, table.labels(c)) if sex}
    is_open = table.options.column is None
    if (
        is_open
        and {"male", "female"} <= set(sexes.values())
        and len(set(sexes.values())) == len(sexes)
    ):
        return sexes
    column = table.choose_column(among, (_COUNT_NAMES, _sex_names(BOTH_SEXES)), "the headcounts")
    if is_open and sexes.get(column, BOTH_SEXES) != BOTH_SEXES:
        raise table.error(f"{table.title(column)} counts only one sex; to use it, pass column=")
    return {column: BOTH_SEXES}


def _selected_rows(
    table: Table, labels: list[int], country: str | None, select: Sequence[str]
) -> BoolArray:
    wanted = np.ones(len(table), dtype=bool)
    requests = [("select", each) for each in select]
    for option, request in requests if country is None else [("country", country), *requests]:
        name, equals, label = request.rpartition("=")
        columns = [c for c in labels if not equals or fold(name) in map(fold, table.labels(c))]
        found = [rows for c in columns if (rows := _rows_labelled(table, c, label)).any()]
        if not found:
            raise table.error(f"no row has {option}={request!r}; {_describe_labels(table, labels)}")
        if any((rows != found[0]).any() for rows in found):
            raise table.error(
                f"{request!r} occurs in several columns; pass select='column name={label}'"
            )
        wanted &= found[0]
    if not wanted.any():
        raise table.error("no row has all that country= and select= ask for")
    return wanted


def _filled_down(table: Table, column: int) -> tuple[IntArray, list[str]]:
    """As `Table.distinct`, with an empty cell taking the label above it, as merged cells do."""
    codes, cells = table.distinct(column)
    is_labelled = np.array(list(map(bool, cells)))[codes]
    return codes[np.maximum.accumulate(np.where(is_labelled, np.arange(len(codes)), 0))], cells


def _rows_labelled(table: Table, column: int, label: str) -> BoolArray:
    codes, cells = _filled_down(table, column)
    return np.isin(codes, [i for i, cell in enumerate(cells) if fold(cell) == fold(label) != ""])


def _describe_labels(table: Table, labels: list[int]) -> str:
    columns = table.named(_COUNTRY_NAMES, labels)
    columns += [c for c in labels if c not in columns and not table.is_numeric(c)]
    found = [
        f"{table.title(c)} has {listing(map(quote, table.distinct(c)[1]))}" for c in columns[:3]
    ]
    text = "; ".join(found) or "the table has no labels to choose from"
    return text if text.isascii() else f"{text} (if these are garbled, pass encoding=)"


def varying_labels(table: Table, column: int, rows: IntArray) -> list[str]:
    """The different labels that some rows have in a column, if there are several."""
    codes, cells = _filled_down(table, column)
    labels = {fold(cells[code]): cells[code] for code in pd.unique(codes[rows]) if cells[code]}
    return list(labels.values()) if len(labels) > 1 else []


def _require_one_country(table: Table, labels: list[int], wanted: BoolArray) -> None:
    for column in sorted(table.named(_COUNTRY_NAMES, labels), key=table.is_numeric):
        if countries := varying_labels(table, column, np.flatnonzero(wanted)):
            raise table.error(
                f"{table.title(column)} has several countries; choose with country= from "
                f"{listing(map(quote, countries))}"
            )


def _with_ages(table: Table, column: int, by_row: pd.DataFrame) -> pd.DataFrame:
    """The rows that are of some age, with its first and last year."""
    codes, cells = _filled_down(table, column)
    by_row = by_row[~np.array(list(map(is_no_age, cells)))[codes[by_row["row"]]]]
    rows = by_row["row"].to_numpy()
    ages = np.array([parse_age(cell) or (-1, -1) for cell in cells])[codes[rows]]
    table.require(ages[:, 0] >= 0, [column], "is not an age such as 25, 25-29 or 100+", rows)
    return by_row.assign(first=ages[:, 0], last=ages[:, 1])


def _years_down(table: Table, column: int, rows: IntArray) -> IntArray:
    codes, cells = _filled_down(table, column)
    years = np.array([_parse_year(cell) or NO_YEAR for cell in cells], dtype=np.int64)[codes[rows]]
    table.require(years != NO_YEAR, [column], "is not a year", rows)
    return years


def _sexes_down(table: Table, column: int, rows: IntArray) -> list[str]:
    codes, cells = _filled_down(table, column)
    present = pd.unique(codes[rows])
    sexes = {code: _sex_of(cells[code]) for code in present}
    if len(present) == 1:
        return [BOTH_SEXES] * len(rows)
    if {parse_whole_number(cells[code]) for code in present} == {1, 2}:  # ISO 5218
        sexes = {c: "male" if parse_whole_number(cells[c]) == 1 else "female" for c in present}
    known = np.isin(codes[rows], [code for code, sex in sexes.items() if sex])
    advice = f"keep one label with select='{table.names[column]}=...'"
    table.require(known, [column], f"is not male, female or total; {advice}", rows)
    return [str(sexes[code]) for code in codes[rows]]
