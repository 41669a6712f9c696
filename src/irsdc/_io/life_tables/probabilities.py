"""From one life table's records, in order of age, to its death probabilities."""

import re
import warnings

import numpy as np

from ..._errors import EstimateWarning, InputError, Option
from ..._inputs.checks import BoolArray, FloatArray
from ..._inputs.membership.life_table import LifeTable
from ..age_tables.ages import OPEN, AgeGroup
from ..age_tables.records import AgeTable
from ..tables.numerals import is_missing, is_number
from .choice import NAMES, row_labels

_SMALLEST_RADIX = 1000  # Survivors start from 1, 100, or at least this many.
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

    values = table.options.values or _named_values(by_age, figures)
    if values is None:
        values = _values_by_shape(by_age, figures)
        notes.append(f"the numbers have no telling name, and are taken as {_words(values)}")
    if values == "survivors":
        chances = _from_survivors(by_age, figures)
    elif values == "death-rates":
        chances = -np.expm1(-figures)
    else:
        _require(by_age, figures <= 1, "is not a death probability, which lies from 0 to 1")
        chances = figures
    ages = AgeGroup(records["first"].iloc[0], records["first"].iloc[len(chances) - 1])
    if chances[-1] < 1:
        notes.append(f"some live beyond the last age, {ages.last}, but the table is closed there")
    if values == "survivors":
        chances[-1] = 1
    alive = np.prod(1 - chances[retirement_age - ages.first : -1])
    if alive > _MOST_AT_LAST_AGE and ages.last >= retirement_age:
        warnings.warn(
            f"{table.origin.name} stops at age {ages.last}, so the {alive:.0%} of pensioners who "
            f"reach it all die in that year, and pensions look too cheap; use a longer table",
            EstimateWarning,
            stacklevel=3,
        )
    source = by_age.source(records, f"{_words(values)} at {ages}", notes)
    return LifeTable(chances, ages.first, sources=(source,))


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


def _words(values: str) -> str:
    return values.replace("-", " ")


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


def _named_values(by_age: AgeTable, figures: FloatArray) -> str | None:
    """What the header, or a label on the rows, says that the numbers are, if they agree."""
    table = by_age.table
    labels = [*table.labels(by_age.records["column"].iloc[0]), *row_labels(by_age)]
    disagrees = {
        "death-probabilities": figures[0] > max(figures[-1], 0.5),
        "survivors": figures[0] < figures[-1] <= 1,
    }
    for values, is_doubtful in disagrees.items():
        if any(re.search(NAMES[values], label) for label in labels):
            if is_doubtful:
                what = f"other than the {_words(values)} that their name says"
                raise _doubt(by_age, what, "survivors")
            return values
    # Publishers write "death rate" for both m(x) and q(x), which look alike and differ in old age.
    if any(re.search(NAMES["death-rates"], label) for label in [*labels, table.caption]):
        raise _doubt(by_age, "central death rates or probabilities", "death-rates")
    return None


def _values_by_shape(by_age: AgeTable, figures: FloatArray) -> str:
    if figures[0] < figures[-1]:
        return "death-probabilities"
    if figures[0] in (1, 100) or figures[0] >= _SMALLEST_RADIX:
        return "survivors"
    raise _doubt(by_age, "survivors or something else", "survivors")


def _doubt(by_age: AgeTable, what: str, likely: str) -> InputError:
    question = by_age.table.options.ask("values", likely, "death-probabilities")
    return by_age.table.error(f"the numbers could be {what}", *question)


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
