"""From a census's records to headcounts for every year and single age."""

import numpy as np
import pandas as pd

from ..._inputs.checks import FloatArray, IntArray
from ..tables.origin import listing, quote
from ..tables.table import Table
from .ages import OPEN, AgeGroup
from .layouts import BOTH_SEXES, NO_YEAR, Census, varying_labels

_GROUP = ["year", "first", "last"]


def project(
    census: Census, ages: AgeGroup, start_year: int | None, horizon: int, extend: str | None
) -> tuple[FloatArray, int | None]:
    """Headcounts of shape (horizon, ages), and the first year if the table or the user gives it."""
    table = census.table
    known = np.unique(census.records["year"].to_numpy())
    if not known.size:
        raise table.error("there are only totals, and no ages")
    undated = known[0] == NO_YEAR
    start = int(known[0]) if start_year is None or undated else start_year
    years = np.arange(start, start + horizon)
    if start < known[0]:
        raise table.error(f"the table starts in {known[0]}, after start_year={start}")
    if years[-1] > known[-1] and extend is None:
        extent = "has only one year" if len(known) == 1 else f"ends in {known[-1]}"
        needed = f"{horizon} years" if undated else f"{start}-{years[-1]}"
        raise table.error(
            f"the table {extent}, and the horizon needs {needed}; pass extend='constant' to keep "
            f"its last year's headcounts, or extend='cohort' to let its last cohorts age"
        )
    # Only the years that the horizon touches have to be sound.
    first = np.searchsorted(known, start, side="right") - 1
    known = known[first : np.searchsorted(known, years[-1]) + 1]
    counts = _by_year_and_age(census, known, ages)
    headcounts = np.column_stack([np.interp(years, known, by_year) for by_year in counts.T])
    if extend == "cohort":
        later = years > known[-1]
        service_in_last_year = np.arange(counts.shape[1]) - (years[later, None] - known[-1])
        headcounts[later] = counts[-1][np.maximum(service_in_last_year, 0)]
    if not (populated := headcounts.any(axis=1)).all():
        raise table.error(
            f"there is nobody of {ages}{_in_year(years[populated.argmin()], undated)}"
        )
    return headcounts, start_year if undated else start


def _by_year_and_age(census: Census, years: IntArray, ages: AgeGroup) -> FloatArray:
    records = census.records
    overlaps = (records["first"] <= ages.last) & (records["last"] >= ages.first)
    records = records[overlaps & records["year"].isin(years)]
    _refuse_duplicates(census, records)
    groups = _sum_sexes(census.table, records)
    by_year = dict(list(groups.groupby("year")))
    return np.array(
        [_spread(census.table, by_year.get(year, groups[:0]), ages, year) for year in years]
    )


def _refuse_duplicates(census: Census, records: pd.DataFrame) -> None:
    table, key = census.table, [*_GROUP, "sex"]
    repeats = records[records.duplicated(key)]
    if repeats.empty:
        return
    repeat = repeats.iloc[0]
    rows = records.loc[(records[key] == repeat[key]).all(axis=1), "row"].to_numpy()
    advice = ""
    # A label column that tells the repeats apart has few values; a column of figures has many.
    for column in sorted(census.label_columns, key=table.is_numeric):
        labels = varying_labels(table, column, rows)
        if labels and len(table.distinct(column)[1]) <= max(len(table) // 2, 2):
            advice = (
                f"; choose with select= from {table.title(column)}: {listing(map(quote, labels))}"
            )
            break
    raise table.error(
        f"duplicate of {table.origin.unit} {table.lines[rows[0]]}: "
        f"{_describe(repeat)} occurs twice{advice}",
        repeat["row"],
    )


def _sum_sexes(table: Table, records: pd.DataFrame) -> pd.DataFrame:
    """One record for each year and age group: the total if it is given, else men and women."""
    is_total = records["sex"] == BOTH_SEXES
    has_total = is_total.groupby([records[name] for name in _GROUP]).transform("any")
    records = records[is_total | ~has_total]
    lone = records[(records["sex"] != BOTH_SEXES) & ~records.duplicated(_GROUP, keep=False)]
    if not lone.empty:
        record = lone.iloc[0]
        raise table.error(f"{_describe(record)} has only {record['sex']}s", record["row"])
    records = records.assign(count=_read_counts(table, records))
    return records.groupby(_GROUP, as_index=False).agg(count=("count", "sum"), row=("row", "first"))


def _read_counts(table: Table, records: pd.DataFrame) -> FloatArray:
    counts = np.empty(len(records))
    every_row, every_column = records["row"].to_numpy(), records["column"].to_numpy()
    for column in np.unique(every_column).tolist():
        rows = every_row[every_column == column]
        values = table.numbers([column], rows).values[:, 0]
        table.require(~np.isnan(values), [column], "leaves a gap", rows)
        table.require(values >= 0, [column], "is not a headcount", rows)
        counts[every_column == column] = values
    return counts


def _spread(table: Table, groups: pd.DataFrame, ages: AgeGroup, year: int) -> FloatArray:
    """One year's headcounts by single age, with each group spread evenly over its ages."""
    counts = np.full(OPEN + 1, np.nan)
    narrowest_first = groups.iloc[
        np.argsort((groups["last"] - groups["first"]).to_numpy(), kind="stable")
    ]
    for first, last, count, row in zip(
        *(narrowest_first[name].tolist() for name in ("first", "last", "count", "row")), strict=True
    ):
        group = AgeGroup(first, last)
        taken = ~np.isnan(counts[max(first, ages.first) : min(last, ages.last) + 1])
        if taken.all():
            continue  # a subtotal of finer groups
        if taken.any():
            raise table.error(f"the group of {group} partly overlaps other groups", row)
        if last == OPEN:
            raise table.error(
                f"the open group of {group} cannot be split into single ages, and the fund needs "
                f"{ages}; lower entry_age= or generations=",
                row,
            )
        counts[first : last + 1] = count / (last - first + 1)
    counts = counts[ages.first : ages.last + 1]
    if np.isnan(counts).any():
        age = ages.first + int(np.isnan(counts).argmax())
        before = groups.loc[groups["last"] == age - 1, "row"].tolist()
        raise table.error(
            f"gap: age {age} is missing{_in_year(year, year == NO_YEAR)}, and entry_age= and "
            f"generations= ask for {ages}",
            before[0] if before else None,
        )
    return counts


def _describe(record: "pd.Series[int]") -> str:
    group = AgeGroup(record["first"], record["last"])
    return f"{group}{_in_year(record['year'], record['year'] == NO_YEAR)}"


def _in_year(year: int, undated: bool) -> str:
    return "" if undated else f" in {year}"
