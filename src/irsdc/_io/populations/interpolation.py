"""From a table's records to headcounts for every year and single age."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..._errors import InputError, Option
from ..._inputs.checks import FloatArray
from ..._inputs.membership.population import Population
from ..age_tables.ages import OPEN, AgeGroup
from ..age_tables.records import GROUP, AgeTable, describe, in_year
from ..age_tables.sexes import BOTH_SEXES
from ..age_tables.years import NO_YEAR
from ..tables.numerals import is_missing
from ..tables.options import Part

_AGE_OPTIONS = Option("entry_age"), " or ", Option("generations")


def project(
    by_age: AgeTable, ages: AgeGroup, start_year: int | None, horizon: int, extend: str | None
) -> Population:
    table, known = by_age.table, np.unique(by_age.records["year"].to_numpy())
    undated = known[0] == NO_YEAR
    start = int(known[0]) if start_year is None or undated else start_year
    years = np.arange(start, start + horizon)
    if start < known[0]:
        raise table.error(f"it starts in {known[0]}, after ", Option("start_year", str(start)))
    if years[-1] > known[-1] and extend is None:
        extent = "has only one year" if len(known) == 1 else f"ends in {known[-1]}"
        needed = f"{horizon} years" if undated else f"{start}-{years[-1]}"
        raise table.error(
            f"the table {extent}, and the horizon needs {needed}; keep its last year's headcounts "
            f"('constant') or let its last cohorts age ('cohort')",
            *table.options.ask("extend", "constant", "cohort"),
        )
    # Only the years that the horizon touches have to be sound.
    first = np.searchsorted(known, start, side="right") - 1
    known = known[first : np.searchsorted(known, years[-1]) + 1]
    records = by_age.records
    overlaps = (records["first"] <= ages.last) & (records["last"] >= ages.first)
    records = records[overlaps & records["year"].isin(known)]
    by_age.refuse_duplicates(records)
    if by_age.adds_columns:  # An empty band has no members.
        records = records.loc[[not is_missing(cell) for cell in by_age.cells(records)]]
    records = _counted_once(by_age, records)
    groups = records.groupby(GROUP, as_index=False).agg({"count": "sum", "row": "first"})
    by_year = dict(list(groups.groupby("year")))
    counts = np.array([_spread(by_age, by_year.get(y, groups[:0]), ages, y) for y in known])
    headcounts = np.column_stack([np.interp(years, known, by_year) for by_year in counts.T])
    if extend == "cohort":
        later = years > known[-1]
        service_in_last_year = np.arange(counts.shape[1]) - (years[later, None] - known[-1])
        headcounts[later] = counts[-1][np.maximum(service_in_last_year, 0)]
    if not (populated := headcounts.any(axis=1)).all():
        when = in_year(NO_YEAR if undated else years[populated.argmin()])
        raise table.error(f"there is nobody of {ages}{when}")
    assumptions = {
        "each age group is spread evenly over its ages": (groups["first"] < groups["last"]).any(),
        "the columns are added up": by_age.adds_columns,
        "years between the table's are interpolated": (np.diff(known) > 1).any(),
        f"later years are extended by the rule {extend!r}": years[-1] > known[-1],
    }
    notes = [note for note, applies in assumptions.items() if applies]
    source = by_age.source(records, f"headcounts of {ages}", notes)
    first_year, rule = start_year if undated else start, extend or "cohort"
    return Population(headcounts, ages.first, first_year, extend=rule, sources=(source,))


def with_later_years(population: Population, by_age: AgeTable, ages: AgeGroup) -> Population:
    """Keep what the table says of the years past the horizon, for a longer run."""
    start, horizon = population.start_year, len(population.headcounts)
    last = int(by_age.records["year"].max())
    if start is None or last < start + horizon:
        return population
    try:
        later = project(by_age, ages, start + horizon, last + 1 - start - horizon, None)
    except InputError:
        (source,) = population.sources
        note = f"years after {start + horizon - 1} cannot be read, so a longer run leaves them out"
        return replace(population, sources=(replace(source, notes=(*source.notes, note)),))
    return replace(population, later_headcounts=later.headcounts)


def _gap_error(by_age: AgeTable, year: int, *gap: Part, row: int | None) -> InputError:
    """The refusal of a gap. A label that is no age does no harm unless it may have left the gap."""
    records = by_age.records
    unreadable = records["row"][(records["year"] == year) & (records["first"] < 0)].tolist()
    if unreadable and by_age.age_column is not None:
        complaint = "is not an age such as 25, 25-29 or 100+, and "
        return by_age.table.cell_error(unreadable[0], by_age.age_column, complaint, *gap)
    return by_age.table.error("gap: ", *gap, row=row)


def _counted_once(by_age: AgeTable, records: pd.DataFrame) -> pd.DataFrame:
    """The records, with their counts, of the total if it is given, and else of men and women."""
    is_total = records["sex"] == BOTH_SEXES
    has_total = is_total.groupby([records[name] for name in GROUP]).transform("any")
    records = records[is_total | ~has_total]
    is_lone = records.groupby(GROUP)["sex"].transform("nunique") == 1
    lone = records[is_lone & (records["sex"] != BOTH_SEXES)]
    if not lone.empty:
        record = lone.iloc[0]
        gap = f"{describe(record)} has only {record['sex']}s"
        raise _gap_error(by_age, record["year"], gap, row=record["row"])
    return records.assign(count=by_age.figures(records, "a headcount"))


def _spread(by_age: AgeTable, groups: pd.DataFrame, ages: AgeGroup, year: int) -> FloatArray:
    """One year's headcounts by single age, with each group spread evenly over its ages."""
    table, counts = by_age.table, np.full(OPEN + 1, np.nan)
    rows = zip(*(groups[name].tolist() for name in ("first", "last", "count", "row")), strict=True)
    for first, last, count, row in sorted(rows, key=lambda row: row[1] - row[0]):
        group = AgeGroup(first, last)
        taken = ~np.isnan(counts[max(first, ages.first) : min(last, ages.last) + 1])
        if taken.all():
            continue  # This is a subtotal of finer groups.
        if taken.any():
            raise table.error(f"the group of {group} partly overlaps other groups", row=row)
        if last == OPEN:
            complaint = f"the open group of {group} cannot be split, and the fund needs {ages}"
            raise table.error(complaint, "; lower ", *_AGE_OPTIONS, row=row)
        counts[first : last + 1] = count / (last - first + 1)
    counts = counts[ages.first : ages.last + 1]
    if np.isnan(counts).any():
        age = ages.first + int(np.isnan(counts).argmax())
        gap = f"age {age} is missing{in_year(year)}; the fund needs {ages}, so check "
        before = groups["row"][groups["last"] == age - 1].tolist()
        raise _gap_error(by_age, year, gap, *_AGE_OPTIONS, row=next(iter(before), None))
    return counts
