"""The layouts of a table by age, year and sex, brought to one record for each cell of figures."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._inputs.checks import FloatArray
from ..._inputs.source import Source
from ..tables.numerals import is_missing
from ..tables.origin import listing, quote
from ..tables.selection import describe_selection, how_to_tell_apart, selected_rows
from ..tables.table import Table
from . import years
from .ages import AgeGroup, ages_across, find_age_column, is_no_age, parse_age, parse_ages
from .printed import with_headings_as_labels, with_panels_stacked
from .sexes import find_sex_column, sex_in_header, sexes_down
from .years import NO_YEAR

GROUP = ["year", "first", "last"]


class AgeTable(NamedTuple):
    """`records` has the columns row, column (of the table), year, first, last (ages) and sex.

    The ages are -1 where a label could not be read.
    """

    table: Table
    records: pd.DataFrame
    label_columns: list[int]
    age_column: int | None
    year_column: int | None
    selection: str
    adds_columns: bool  # The columns are parts of one figure, such as bands of service.

    def cells(self, records: pd.DataFrame) -> list[str]:
        places = zip(records["row"], records["column"], strict=True)
        return [self.table.cells[place] for place in places]

    def figures(self, records: pd.DataFrame, what: str) -> FloatArray:
        """The number in each record's cell, which must not be negative."""
        table, figures = self.table, np.empty(len(records))
        every_row, every_column = records["row"].to_numpy(), records["column"].to_numpy()
        for column in np.unique(every_column).tolist():
            rows = every_row[every_column == column]
            values = table.numbers([column], rows).values[:, 0]
            table.require(~np.isnan(values), [column], "leaves a gap", rows=rows)
            table.require(values >= 0, [column], f"is not {what}", rows=rows)
            figures[every_column == column] = values
        return figures

    def refuse_duplicates(self, records: pd.DataFrame) -> None:
        table, key = self.table, [*GROUP, "sex", *(["column"] if self.adds_columns else [])]
        if (repeats := records[records.duplicated(key)]).empty:
            return
        repeat = repeats.iloc[0]
        alike = records[(records[key] == repeat[key]).all(axis=1)]
        rows, columns = alike["row"].to_numpy(), alike["column"].unique().tolist()
        if len(columns) > 1 and self.age_column is not None:
            raise table.error(f"several columns give {describe(repeat)}", *table.offer(columns))
        advice = how_to_tell_apart(table, self.label_columns, rows)
        raise table.error(
            f"duplicate of {table.origin.unit} {table.lines[rows[0]]}: "
            f"{describe(repeat)} occurs twice",
            *(advice or ("; delete one, or leave it out with ", table.options.flag("rows"))),
            row=repeat["row"],
        )

    def source(self, records: pd.DataFrame, content: str, notes: list[str]) -> Source:
        """Where some of the records came from."""
        table = self.table
        titles = list(map(table.title, records["column"].unique()))
        columns = " and ".join(titles) if len(titles) < 3 else f"{titles[0]} to {titles[-1]}"
        period = sorted({records["year"].min(), records["year"].max()} - {NO_YEAR})
        if self.age_column is not None:
            rows = self.records["row"][self.records["first"] < 0].to_numpy()
            if labels := list(pd.unique(table.read_labels(self.age_column)[rows])):
                notes = [*notes, f"left out, as they name no age: {listing(map(quote, labels))}"]
        if self.year_column is not None and (old := years.superseded(table, self.year_column)):
            notes = [*notes, f"left out, as before a change of borders: {listing(map(quote, old))}"]
        content = f"{columns}: {content}{self.selection}"
        return table.origin.source(content, " to ".join(map(str, period)), notes)


def read_by_age(
    table: Table,
    figure_columns: Callable[[Table, list[int]], dict[int, str]],
    country: str | None = None,
    country_option: str = "select",
) -> AgeTable:
    """Unless years or ages run along the header, `figure_columns` picks columns and their sexes."""
    is_open = table.options.column is None
    if is_open and not table.header:
        complaint = "there is no header to name the column of figures; give its number with "
        raise table.error(complaint, table.options.flag("column"))
    table = with_panels_stacked(with_headings_as_labels(table))
    header_years = years.years_across(table)
    header_ages = {} if header_years else ages_across(table)
    if header_ages:
        table.options.refuse_unused("the ages run along the header", "column")
    elif header_years and is_open:
        years.refuse_intruder(table, list(header_years))
    across = [*header_years, *header_ages]

    keys = [column for column in table.key_columns if column not in across]
    age_column = None if header_ages else find_age_column(table, keys)
    if age_column is not None and len(table.header) > 1:
        _refuse_row_in_header(table, age_column)
    keys = [column for column in keys if column != age_column]
    year_column = None
    if not (header_years and is_open):
        year_column = years.find_year_column(table, keys, ages_run_down=not header_ages)
    sex_column = find_sex_column(table, [column for column in keys if column != year_column])
    rest = [column for column in table.columns if column not in (age_column, year_column)]
    if across and is_open:
        sexes = {column: sex_in_header(table, column) for column in across}
    else:
        sexes = figure_columns(table, [column for column in rest if column != sex_column])
    labels = [column for column in rest if column not in sexes and column not in across]

    rows = selected_rows(table, labels, country, country_option)
    if age_column is not None:
        rows = rows[~table.read_labels(age_column, is_no_age).astype(bool)[rows]]
        # A table may be shorter than one beside it.
        is_filled = np.any([table.cells[:, c] != "" for c in (age_column, *sexes)], axis=0)
        rows = rows[is_filled[rows]]
    if year_column is not None:
        old = years.superseded(table, year_column)
        rows = rows[~np.isin(table.read_labels(year_column)[rows], old)]
    if not rows.size:
        raise table.error("there are only totals, and no ages")

    by_row, by_column = pd.DataFrame({"row": rows}), pd.DataFrame({"column": list(sexes)})
    if age_column is None:
        by_column[["first", "last"]] = list(header_ages.values())
    else:
        groups = parse_ages(table.distinct(age_column)[1])
        ages = table.read_labels(age_column, lambda label: groups.get(label, (-1, -1)))
        by_row[["first", "last"]] = np.array(ages[rows].tolist())
    if year_column is None:
        by_column["year"] = [header_years.get(column, NO_YEAR) for column in sexes]
    else:
        by_row["year"] = years.years_down(table, year_column, rows)
    if sex_column is None or len(set(sexes.values())) > 1:
        by_column["sex"] = list(sexes.values())
    else:
        by_row["sex"] = sexes_down(table, sex_column, rows)
    records, selection = by_row.merge(by_column, how="cross"), describe_selection(table, country)
    adds_columns = not (across and is_open) and len(set(sexes.values())) < len(sexes)
    return AgeTable(table, records, labels, age_column, year_column, selection, adds_columns)


def _refuse_row_in_header(table: Table, age_column: int) -> None:
    """A first row whose figures are all spoilt has no number, and passes for a row of units."""
    row = table.header[-1]
    label = row[age_column]
    age, following = parse_age(label), parse_age(table.cells[0, age_column])
    is_spoilt = not all(map(is_missing, row[age_column + 1 :]))
    if is_spoilt and age and following and following.first - age.last in (0, 1):
        raise table.error(f"the row of {quote(label)}, above this one, has no number", row=0)


def describe(record: "pd.Series[int]") -> str:
    return f"{AgeGroup(record['first'], record['last'])}{in_year(record['year'])}"


def in_year(year: int) -> str:
    return "" if year == NO_YEAR else f" in {year}"
