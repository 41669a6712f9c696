"""From one life table's records, in order of age, to its death probabilities."""

import warnings

import numpy as np

from ..._errors import EstimateWarning, Option
from ..._inputs.checks import BoolArray, FloatArray
from ..._inputs.membership.life_table import LifeTable
from ..age_tables.ages import OPEN, AgeGroup
from ..age_tables.records import AgeTable
from ..tables.numerals import is_missing, is_number
from .meaning import implausibility, in_words, inferred_values, stated_scale

_MOST_AT_LAST_AGE = 0.05  # Of those who retire, some 3% reach 100, where many tables stop.


def life_table(by_age: AgeTable, retirement_age: int) -> LifeTable:
    by_age, notes = _without_blank_ends(by_age)
    table, records = by_age.table, by_age.records
    _require_every_age(by_age, retirement_age)
    cells = by_age.cells(records)
    # Cells may be empty beyond the age at which everyone has died.
    count = max((i for i, cell in enumerate(cells, 1) if not is_missing(cell)), default=1)
    figures = by_age.figures(records[:count], "0 or more")
    figures /= [100 if "%" in cell else 1 for cell in cells[:count]]
    if figures[-1] not in (0, 1):
        by_age.figures(records[count:], "0 or more")

    if (values := table.options.values) is None:
        values, guesses = inferred_values(by_age, figures)
        notes += guesses
    scale = 1 if values == "survivors" else stated_scale(by_age, figures)
    figures /= scale
    if values == "survivors":
        chances = _from_survivors(by_age, figures)
    elif values == "death-rates":
        chances = -np.expm1(-figures)
    else:
        remedy = "if the figures are scaled, say so in the heading, as in 'qx per 1000' or 'qx (%)'"
        _require(by_age, figures <= 1, f"is not a death probability, from 0 to {scale}; {remedy}")
        chances = figures
    ages = AgeGroup(records["first"].iloc[0], records["first"].iloc[len(chances) - 1])
    if chances[-1] < 1:
        notes.append(f"some live beyond the last age, {ages.last}, but the table is closed there")
    if values == "survivors":
        chances[-1] = 1
    if suspicion := _suspicion(chances, ages, retirement_age):
        warnings.warn(f"{table.origin.name} {suspicion}", EstimateWarning, stacklevel=3)
    per = f" per {scale:,}" if scale > 1 else ""
    source = by_age.source(records, f"{in_words(values)}{per} at {ages}", notes)
    return LifeTable(chances, ages.first, sources=(source,))


def _suspicion(chances: FloatArray, ages: AgeGroup, retirement_age: int) -> str:
    if fault := implausibility(chances, ages.first):
        return f"says that {fault}; check that it holds one-year death probabilities or survivors"
    alive = np.prod(1 - chances[retirement_age - ages.first : -1])
    if alive > _MOST_AT_LAST_AGE and ages.last >= retirement_age:
        return (
            f"stops at age {ages.last}, so the {alive:.0%} of pensioners who reach it all die in "
            f"that year, and pensions look too cheap; use a longer table"
        )
    return ""


def _without_blank_ends(by_age: AgeTable) -> tuple[AgeTable, list[str]]:
    """A column may start later than those beside it, or end sooner. Gives a note if it does."""
    table, records = by_age.table, by_age.records
    filled = np.flatnonzero([not is_missing(cell) for cell in by_age.cells(records)])
    if not filled.size:
        return by_age, []
    start, stop = filled[0], filled[-1] + 1
    beside = [c for c in table.columns if c not in (by_age.age_column, by_age.year_column)]
    # A last row without any figure has lost it.
    if not all(any(is_number(table.cells[r, c]) for c in beside) for r in records["row"][stop:]):
        stop = len(records)
    blank = len(records) - (stop - start)
    notes = [f"ages without a figure at the ends of the table are left out: {blank}"]
    return by_age._replace(records=records[start:stop]), notes if blank else []


def _require(by_age: AgeTable, valid: BoolArray, complaint: str) -> None:
    if not valid.all():
        record = by_age.records.iloc[int(valid.argmin())]
        raise by_age.table.cell_error(record["row"], record["column"], complaint)


def _require_every_age(by_age: AgeTable, retirement_age: int) -> None:
    table = by_age.table
    first, last, rows = by_age.records[["first", "last", "row"]].to_numpy().T
    if first[0] < 0 and by_age.age_column is not None:
        raise table.cell_error(rows[0], by_age.age_column, "is not an age such as 65 or 110+")
    is_group = (first < last) & ((last < OPEN) | (first < first[-1]))
    if is_group.any():
        at = is_group.argmax()
        group = AgeGroup(first[at], last[at])
        raise table.error(f"{group} are a group, and single ages are needed", row=rows[at])
    if (gaps := np.flatnonzero(np.diff(first) != 1)).size:
        complaint = f"gap: age {first[gaps[0]]} is followed by age {first[gaps[0] + 1]}"
        raise table.error(complaint, row=rows[gaps[0] + 1])
    if first[0] > retirement_age:
        complaint = f"it starts at age {first[0]}, after "
        remedy = "; use a table that starts earlier, or give the plan's own retirement age"
        option = Option("retirement_age", str(retirement_age))
        raise table.error(complaint, option, remedy, row=rows[0])


def _from_survivors(by_age: AgeTable, living: FloatArray) -> FloatArray:
    if by_age.records["year"].nunique() > 1:
        raise by_age.table.error(
            "survivors of different years cannot be read for ", Option("cohort")
        )
    _require(by_age, living[:1] > 0, "leaves nobody alive")
    _require(by_age, np.diff(living, prepend=np.inf) <= 0, "is more survivors than a year before")
    # Unless the table runs down to 0, it does not say that anyone dies at its last age.
    following = np.append(living[1:], living[-1])
    return 1 - following[living > 0] / living[living > 0]
