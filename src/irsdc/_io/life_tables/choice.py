"""Narrowing a file of many life tables to one: its column, its sex, and its year or cohort."""

import re

import numpy as np

from ..._errors import Option
from ..populations.interpolation import refuse_duplicates
from ..populations.layouts import ALL_SEXES, BOTH_SEXES, NO_YEAR, AgeTable, sex_in_header, sex_of
from ..tables.table import Table

# The case of l(x) matters, because L(x) is another column of a life table.
NAMES = {
    "death-probabilities": r"(?i)(?<![a-z])n?q[_(]?[xy]?(?![a-z])|prob\w* of (dying|death)"
    r"|(death|mortality)[ _]?prob|sterbewahrsch|sterftekans",
    "survivors": r"(?<![A-Za-z])(l[_(]?[xy]|L[_(]?X)(?![A-Za-z])|^l$"
    r"|(?i:survivors|^.berlebende|of lives)",
    "death-rates": r"(?i)(?<![a-z])(n?m[_(]?x|mu)(?![a-z])|central|death[ _]rate|force|hazard",
}


def mortality_columns(table: Table, among: list[int]) -> dict[int, str]:
    """The columns to read, one for each sex. Death probabilities are preferred to survivors."""
    sexes = {column: sex_in_header(table, column) for column in among if table.is_numeric(column)}
    patterns = [NAMES[table.options.values]] if table.options.values else NAMES.values()
    named = ([c for c in sexes if re.search(p, " ".join(table.name_parts(c)))] for p in patterns)
    by_sex = [c for c, sex in sexes.items() if sex != BOTH_SEXES or sex_of(table.names[c])]
    found = next(filter(None, named), by_sex)
    # One sex beside a nameless table means that the titles do not stand over their first columns.
    is_clear = len(found) == 1 or sorted(sexes[column] for column in found) in ALL_SEXES
    if table.options.column is not None or not is_clear:
        among = found if table.options.column is None and found else among
        found = [table.choose_column(among, (), "the death probabilities")]
    return {column: sex_in_header(table, column) if is_clear else BOTH_SEXES for column in found}


def row_labels(by_age: AgeTable) -> list[str]:
    """The labels of the first record's row, other than its age and year."""
    row = by_age.records["row"].iloc[0]
    return [by_age.table.read_labels(column)[row] for column in by_age.label_columns]


def choose_sex(by_age: AgeTable, sex: str | None) -> AgeTable:
    table, records = by_age.table, by_age.records
    if (records["sex"] == BOTH_SEXES).all():
        # A table for one sex says so in its title, in the name of its sheet, or on every row.
        words = re.findall(r"[^\W_]{3,}", f"{table.caption} {table.origin.short_name}")
        named = set(map(sex_of, words + row_labels(by_age))) & {"male", "female"}
        records = records.assign(sex=named.pop() if len(named) == 1 else BOTH_SEXES)
    sexes = records["sex"].unique().tolist()
    if sex is None and len(sexes) > 1:
        raise table.error("there is a table for each sex", *table.options.ask("sex", *sexes))
    if sex is not None and sex not in sexes:
        found = f"; it has {' and '.join(map(repr, sexes))}"
        raise table.error("no table is marked as being for ", Option("sex", repr(sex)), found)
    sex = sex or sexes[0]
    selection = by_age.selection + ("" if sex == BOTH_SEXES else f", for {sex}s")
    return by_age._replace(records=records[records["sex"] == sex], selection=selection)


def choose_years(
    by_age: AgeTable, year: int | None, cohort: int | None, extend: str | None
) -> AgeTable:
    """The records of one calendar year, or those that a cohort meets, in order of age."""
    table, records, selection = by_age.table, by_age.records, by_age.selection
    first, last = records["year"].min(), records["year"].max()
    years = "names no year" if last == NO_YEAR else f"covers {first} to {last}"
    if cohort is not None and last != NO_YEAR:
        reached = cohort + records["first"]
        if reached.max() > last and not extend:
            raise table.error(
                f"it ends in {last}, and the cohort reaches its last age in {reached.max()}; keep "
                f"the last year's probabilities from then on with ",
                Option("extend", "'constant'"),
            )
        records = records[(records["year"] == np.minimum(reached, last)) | (records["first"] < 0)]
        if records["first"].max() < reached.max() - cohort:
            records = records[:0]  # The cohort's last years are among those that the file skips.
        selection += f", born in {cohort}"
    elif year is None and cohort is None:
        if first < last:
            choices = Option("year"), ", or a year of birth with ", Option("cohort")
            raise table.error(f"it {years}; choose a calendar year with ", *choices)
    elif (
        last != NO_YEAR
        or year is None
        or str(year) not in f"{table.caption} {table.origin.short_name}"
    ):
        records = records[records["year"] == year]
    if records.empty:
        asked = Option("year", str(year)) if cohort is None else Option("cohort", str(cohort))
        raise table.error(f"it {years}, and has no whole table for ", asked)
    refuse_duplicates(by_age, records[records["first"] >= 0])
    return by_age._replace(records=records.sort_values("first", kind="stable"), selection=selection)
