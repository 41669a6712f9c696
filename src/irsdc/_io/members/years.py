"""Ages and years of service: as numbers, in bands, or from dates of birth."""

import datetime
import re
from typing import NamedTuple

import numpy as np

from ..._errors import InputError, Option
from ..._inputs import checks, limits
from ..._inputs.checks import FloatArray, IntArray
from ..age_tables.ages import OPEN, AgeGroup, parse_ages
from ..tables.dates import is_date, months_of, needs_order, parse_date, read_dates
from ..tables.numerals import is_missing, is_number
from ..tables.table import Table
from .rows import labels_down

_YOUNGEST_MEMBER = 14
_TWO_DIGIT_YEAR = re.compile(r"(?!\d{4}).*\D\d\d")


class Span(NamedTuple):
    """Each row's first and last year. They are equal for a single number, and NaN if missing."""

    first: FloatArray
    last: FloatArray
    notes: list[str]


def checked_date(given: object) -> datetime.date | None:
    if given is None:
        return None
    text = str(given)
    is_whole = len(re.findall(r"\d+|[A-Za-z]+", text)) >= 3
    if not is_whole or needs_order(text) or (date := parse_date(text)) is None:
        raise checks.refusal("valuation_date", f"must be a date such as 2025-03-31, got {text!r}")
    return date


def years_down(
    table: Table, column: int, rows: IntArray, statuses: IntArray, what: str, merged: bool
) -> Span:
    """`what` is "age" or "service". An open band is as wide as the next one of its status."""
    codes, labels = labels_down(table, column, merged=merged)
    codes = codes[rows]
    used, first_rows = np.unique(codes, return_index=True)
    texts = [labels[code] for code in used if not is_number(labels[code])]
    bands = parse_ages(text for text in texts if not _is_spoilt_band(text))
    is_known = [is_number(labels[c]) or is_missing(labels[c]) or labels[c] in bands for c in used]
    example = "an age such as 42 or 40-44" if what == "age" else "service such as 7.5 or 5-9"
    table.require(np.array(is_known), [column], f"is not {example}", rows=rows[first_rows])

    ends = np.full((len(labels), 2), np.nan)
    numeric = [code for code in used.tolist() if is_number(labels[code])]
    if numeric:
        _, places = np.unique(table.distinct(column)[0], return_index=True)
        ends[numeric] = table.numbers([column], places[numeric]).values
    first, last = ends[codes].T
    closings: set[AgeGroup] = set()
    for status in np.unique(statuses) if bands else ():
        own = np.unique(codes[statuses == status]).tolist()
        beside = [bands[labels[code]] for code in own if labels[code] in bands]
        beside += [AgeGroup(int(age), int(age)) for age in ends[own, 0] if not np.isnan(age)]
        for code in (code for code in own if labels[code] in bands):
            band, here = bands[labels[code]], (codes == code) & (statuses == status)
            row = rows[here.argmax()]
            if what == "age" and any(_lies_within(other, band) for other in beside):
                raise table.cell_error(row, column, "spans other rows' ages; delete it if a total")
            if _is_open(band, what):
                band = _closed(band, what, beside, [*bands.values()]) or _refuse(table, row, column)
                closings.add(band)
            first[here], last[here] = band
    is_possible = ~((first < 0) | (last > limits.MAX_AGE))
    table.require(is_possible, [column], f"is not {example}", rows=rows)
    taken_as = ", ".join(f"{band.first}-{band.last}" for band in sorted(closings))
    return Span(first, last, [f"open bands of {what} are taken as {taken_as}"] if closings else [])


def _is_spoilt_band(text: str) -> bool:
    """A spreadsheet turns the band 5-9 into a date, such as 9-May."""
    return is_date(text) or (any(map(str.isalpha, text)) and is_date(f"{text} 2000"))


def _lies_within(inner: AgeGroup, outer: AgeGroup) -> bool:
    return inner != outer and outer.first <= inner.first and inner.last <= outer.last


def _is_open(band: AgeGroup, what: str) -> bool:
    """Service does start at 0, but "under 25" is no band of children."""
    return band.last == OPEN or (what == "age" and band.first == 0 and band.last > 17)


def _closed(band: AgeGroup, what: str, *choices: list[AgeGroup]) -> AgeGroup | None:
    end = band.first if band.last == OPEN else band.last
    for others in choices:
        if closed := [other for other in others if not _is_open(other, what)]:
            nearest = min(closed, key=lambda other: abs(other.first + other.last - 2 * end))
            width = nearest.last - nearest.first
            if band.last == OPEN:
                return AgeGroup(end, end + width)
            return AgeGroup(max(0, end - width), end)
    return None


def _refuse(table: Table, row: int, column: int) -> AgeGroup:
    raise table.cell_error(row, column, "is an open band with no neighbour; give it both ends")


def ages_from_births(table: Table, column: int, rows: IntArray, on: datetime.date) -> Span:
    """The age at the last birthday."""
    codes, labels = table.distinct(column)
    used, first_rows, codes = np.unique(codes[rows], return_index=True, return_inverse=True)
    cells = [labels[code] for code in used]

    def refuse(position: int, *complaint: str | Option) -> InputError:
        return table.cell_error(rows[first_rows[position]], column, *complaint)

    born = read_dates(cells, table.options, refuse)
    months = months_of(born)
    days = (born - born.astype("datetime64[M]")).astype(np.int64) + 1
    is_year = np.array([len(cell) == 4 for cell in cells])
    months[is_year] += 6
    ages = (12 * (on.year - 1970) + on.month - 1 - months - (days > on.day)) // 12
    is_short = np.array([_TWO_DIGIT_YEAR.fullmatch(cell) is not None for cell in cells])
    ages[is_short] %= 100
    if (doubtful := is_short & (ages < _YOUNGEST_MEMBER)).any():
        raise refuse(int(doubtful.argmax()), "could be in either century; write years in full")
    if (wrong := (ages < 0) | (ages > limits.MAX_AGE)).any():
        complaint = f"is not a birth in the {limits.MAX_AGE} years before "
        raise refuse(int(wrong.argmax()), complaint, Option("valuation_date"))
    notes = ["a year of birth alone is taken as 1 July"] if is_year.any() else []
    return Span(ages[codes].astype(float), ages[codes].astype(float), notes)
