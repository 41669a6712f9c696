"""Narrowing a file of many life tables to one: its column, its sex, and its year or cohort."""

import re
from itertools import chain

import numpy as np
import pandas as pd

from ..._errors import Option
from ..age_tables.records import AgeTable
from ..age_tables.sexes import ALL_SEXES, BOTH_SEXES, sex_in_header, sex_in_title, sex_of
from ..age_tables.years import BIRTH, NO_YEAR, parse_year, years_down
from ..tables.table import Table
from ..tables.words import matches, plain

# The case of l(x) matters, because L(x) is another column of a life table.
NAMES = {
    "death-probabilities": r"(?i)(?<![a-z])n?q[_(]?[xy]?(?![a-z])|prob\w* of (dying|death)"
    r"|(death|mortality)[ _]?prob|sterbewahrsch|sterftekans",
    "survivors": r"(?<![A-Za-z])(l[_(]?[xy]|L[_(]?X)(?![A-Za-z])|^l$"
    r"|(?i:survivors|^.berlebende|of lives)",
    "death-rates": r"(?i)(?<![a-z])(n?m[_(]?x|mu)(?![a-z])|central|death[ _]rate|force|hazard",
}
OTHER_SYMBOLS = r"(?<![A-Za-z])n?[DLNPTdep][_(]?x(?![A-Za-z])"
_PLAIN_YEAR_NAMES = (
    ".*(year|jahr|jaar|time|date|datum).*|stichtag|yr?|t|an|annees?|an[nio]?os?|aa?r|rok|vuosi"
)


def mortality_columns(table: Table, among: list[int]) -> dict[int, str]:
    """The columns to read, one for each sex. Death probabilities are preferred to survivors."""
    sexes = {column: sex_in_header(table, column) for column in among if table.is_numeric(column)}
    patterns = [NAMES[table.options.values]] if table.options.values else NAMES.values()
    named = ([c for c in sexes if re.search(p, " ".join(table.name_parts(c)))] for p in patterns)
    by_sex = [c for c, sex in sexes.items() if sex != BOTH_SEXES or sex_of(table.names[c])]
    found = next(filter(None, named), by_sex)
    others = [c for c in sexes if re.search(OTHER_SYMBOLS, " ".join(table.name_parts(c)))]
    if len(others) == len(sexes) > 1 and not found and table.options.column is None:
        complaint = "no column is named as death probabilities (qx) or survivors (lx); add one, "
        remedy = "or point one out with ", Option("column"), " and ", Option("values")
        raise table.error(complaint, *remedy)
    is_clear = len(found) == 1 or sorted(sexes[column] for column in found) in ALL_SEXES
    # One sex beside a nameless table means that the titles do not stand over their first columns.
    in_groups = is_clear or all(sexes[column] != BOTH_SEXES for column in found)
    if table.options.column is not None or not is_clear:
        among = found if table.options.column is None and found else among
        found = [table.choose_column(among, (), "the death probabilities")]
    return {column: sex_in_header(table, column, in_groups=in_groups) for column in found}


def row_labels(by_age: AgeTable) -> list[str]:
    """The labels of the first record's row, other than its age and year."""
    row = by_age.records["row"].iloc[0]
    return [by_age.table.read_labels(column)[row] for column in by_age.label_columns]


def _title(by_age: AgeTable) -> str:
    """All that is said of the figures: in the file's name, above the table and in their header."""
    table = by_age.table
    columns = (by_age.age_column, by_age.records["column"].iloc[0])
    labels = (label for column in columns if column is not None for label in table.labels(column))
    return " ".join([table.origin.short_name, table.caption, *labels])


def choose_sex(by_age: AgeTable, sex: str | None) -> AgeTable:
    table, records = by_age.table, by_age.records
    in_header = {sex_in_header(table, column) for column in table.columns}
    if (records["sex"] == BOTH_SEXES).all() and not {"male", "female"} <= in_header:
        # A table for one sex says so in its title, in the name of its sheet, or on every row.
        on_rows = filter(None, map(sex_of, row_labels(by_age)))
        records = records.assign(sex=sex_in_title(" ".join([_title(by_age), *on_rows])))
    sexes = records["sex"].unique().tolist()
    if sex is None and len(sexes) > 1:
        question = table.options.ask("sex", *sexes)
        blend = (", or blend them with ", Option("male_share")) * ({"male", "female"} <= set(sexes))
        raise table.error("there is a table for each sex", *question, *blend)
    if sex is not None and sex not in sexes:
        found = f"; it has {' and '.join(map(repr, sexes))}"
        raise table.error("no table is marked as being for ", Option("sex", repr(sex)), found)
    sex = sex or sexes[0]
    selection = by_age.selection + ("" if sex == BOTH_SEXES else f", for {sex}s")
    return by_age._replace(records=records[records["sex"] == sex], selection=selection)


def choose_years(
    by_age: AgeTable, year: int | None, cohort: int | None, extend: str | None, years: str | None
) -> AgeTable:
    """The records of one calendar year, or those that a cohort meets, in order of age."""
    by_age = _dated_by_birth_column(by_age)
    table, records = by_age.table, by_age.records
    first, last = records["year"].min(), records["year"].max()
    extent = "names no year" if last == NO_YEAR else f"covers {first} to {last}"
    if last == NO_YEAR and years:
        raise table.error(Option("years"), f" has no use here: the table {extent}")
    if year is None and cohort is None and first == last:
        pass  # There is nothing to choose.
    elif last == NO_YEAR:
        if cohort is not None or str(year) not in _title(by_age):
            records = records[:0]
    elif (years or _kind_of_years(by_age, cohort)) == "birth":
        extent = f"covers the years of birth {first} to {last}"
        if cohort is None:
            raise table.error(f"it {extent}; choose one with ", Option("cohort"))
        records = records[records["year"] == cohort]
    elif cohort is not None:
        records = _diagonal(by_age, cohort, extend)
    elif year is not None:
        records = records[records["year"] == year]
    else:
        choices = Option("year"), ", or a year of birth with ", Option("cohort")
        raise table.error(f"it {extent}; choose a calendar year with ", *choices)
    if records.empty:
        asked = Option("year", str(year)) if cohort is None else Option("cohort", str(cohort))
        raise table.error(f"it {extent}, and has no whole table for ", asked)
    by_age.refuse_duplicates(records[records["first"] >= 0])
    selection = by_age.selection + ("" if cohort is None else f", born in {cohort}")
    return by_age._replace(records=records.sort_values("first", kind="stable"), selection=selection)


def _dated_by_birth_column(by_age: AgeTable) -> AgeTable:
    """A table without other years may have a column such as "Year of birth"."""
    table, records = by_age.table, by_age.records
    for column in table.named(f".*({BIRTH}).*", by_age.label_columns):
        sample = table.sample(column)
        if records["year"].max() == NO_YEAR and sample and all(map(parse_year, sample)):
            born = years_down(table, column, records["row"].to_numpy())
            return by_age._replace(records=records.assign(year=born), year_column=column)
    return by_age


def _kind_of_years(by_age: AgeTable, cohort: int | None) -> str:
    """Both kinds have the same numbers, so only the words can tell "birth" from "calendar"."""
    table, column = by_age.table, by_age.year_column
    labels = list(chain(*table.header)) if column is None else table.labels(column)
    # A name of two lines, "Birth" over "Year", begins with what looks like a title.
    if column == 0 and table.titles and matches(BIRTH, table.titles[-1]):
        labels.append(table.titles[-1])
    name = plain(" ".join(labels))
    of_birth, of_calendar = re.search(BIRTH, name), re.search("calendar|kalender|period", name)
    if of_birth and not of_calendar and (column is not None or re.search("birth|born", name)):
        return "birth"
    is_unknown = column is not None and labels and not table.named(_PLAIN_YEAR_NAMES, [column])
    # Whoever asks for a `year` says that the years are calendar years, but a cohort fits both.
    is_doubtful = re.search(BIRTH, plain(table.caption)) or (is_unknown and cohort is not None)
    if of_birth or (is_doubtful and not of_calendar):
        doubt = "the years could be years of birth or calendar years"
        raise table.error(doubt, *table.options.ask("years", "birth", "calendar"))
    return "calendar"


def _diagonal(by_age: AgeTable, cohort: int, extend: str | None) -> pd.DataFrame:
    """The records of the calendar years in which a cohort reaches each age."""
    records, last = by_age.records, by_age.records["year"].max()
    reached = cohort + records["first"]
    if reached.max() > last and not extend:
        raise by_age.table.error(
            f"it ends in {last}, and the cohort reaches its last age in {reached.max()}; keep "
            f"the last year's probabilities from then on with ",
            Option("extend", "'constant'"),
        )
    is_met = (records["year"] == np.minimum(reached, last)) | (records["first"] < 0)
    met: pd.DataFrame = records[is_met]
    # The cohort's last years may be among those that the file skips.
    return met if met["first"].max() >= reached.max() - cohort else met[:0]
