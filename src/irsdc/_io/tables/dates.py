"""Dates as people write them, and their spacing. A month or a year stands for its first day."""

import datetime
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from ..._inputs.checks import IntArray
from .options import FileOptions
from .words import plain

DateArray: TypeAlias = NDArray[np.datetime64]
# Makes the refusal of a cell, given its position and the parts of the complaint.
Refusal: TypeAlias = Callable[..., InputError]

# A pattern for each month's name in English, German, Dutch and French.
_MONTH_NAMES = (
    "jan(uary?|uari|v|vier)? feb(ruary?|ruari)?|fevr?(ier)? mar(ch|z|s)?|mrz|mrt|maart "
    "apr(il)?|avr(il)? may|mai|mei jun[ei]?|juin jul[yi]?|juil(let)? aug(ust|ustus)?|aout "
    "sep(t|tember|tembre)? o[ck]t(ober|obre)? nov(ember|embre)? de[cz](ember|embre)?"
)
_MONTHS = dict(enumerate(map(re.compile, _MONTH_NAMES.split()), 1))
_TIME_OF_DAY = re.compile(r"(t|,? +)\d{1,2}:\d{2}[\d:.]* ?([ap]m)? ?(z|utc|gmt|[-+][\d:]{2,5})?$")
_FULL_YEAR = re.compile(r"[0-9]{4}")
_ISO_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_SPREADSHEET_DAY_ZERO = datetime.date(1899, 12, 30)
_LONGEST_DATE = 60
_CENTURY_PIVOT = 50  # '49 is 2049 and '50 is 1950


class Frequency(NamedTuple):
    name: str
    per_year: int
    fewest_days: int
    most_days: int

    @property
    def months(self) -> int:
        """The length of a period, with days and weeks gathered into months."""
        return max(1, 12 // self.per_year)

    @property
    def is_finer_than_monthly(self) -> bool:
        return self.per_year > 12


FREQUENCIES = (
    Frequency("daily", 252, 1, 4),
    Frequency("weekly", 52, 6, 8),
    Frequency("monthly", 12, 26, 35),
    Frequency("quarterly", 4, 85, 97),
    Frequency("half-yearly", 2, 175, 190),
    Frequency("annual", 1, 358, 372),
)


def frequency_of(dates: DateArray, *, strict: bool = False) -> Frequency | None:
    """The frequency that most neighbouring dates keep to, or all of them if `strict`."""
    days = np.diff(np.unique(dates)).astype(np.int64)
    for each in FREQUENCIES:
        kept = (days >= each.fewest_days) & (days <= each.most_days)
        if kept.all() if strict else 2 * kept.sum() > len(days):
            return each
    return None


def months_of(dates: DateArray) -> IntArray:
    """Each date's month, counted from January 1970 as NumPy does."""
    return dates.astype("datetime64[M]").astype(np.int64)


def read_dates(cells: Sequence[str], options: FileOptions, refuse: Refusal) -> DateArray:
    """Every cell as a date. Whether the day or the month comes first is settled once for all."""
    if any(re.fullmatch(r"\d{4}\.0\d", cell) for cell in cells):
        # A spreadsheet that holds months as numbers shows October 2001 as 2001.1.
        cells = [re.sub(r"^(\d{4}\.1)$", r"\g<1>0", cell) for cell in cells]
    order = options.date_order
    if not (doubtful := any(map(needs_order, cells))):
        options.refuse_unused("no date is written like 01/02/2024", "date_order")
    readings = [
        np.array([parse_date(cell, day_first) for cell in cells], dtype="datetime64[D]")
        for day_first in ((True, False) if doubtful and not order else (order != "month-first",))
    ]
    valid = [dates for dates in readings if not np.isnat(dates).any()]
    if not valid:
        failures = min((np.isnat(dates) for dates in readings), key=np.count_nonzero)
        given = (" with ", options.flag("date_order", order)) if order else ()
        raise refuse(failures.argmax(), "is not a date", *given)
    if np.array_equal(valid[0], valid[-1]):
        return valid[0]
    # Read the wrong way, the first days of twelve months are twelve days of January.
    regular = [dates for dates in valid if frequency_of(dates, strict=True)]
    if len(regular) == 1:
        return regular[0]
    doubt = "may have the day or the month first"
    raise refuse((valid[0] != valid[1]).argmax(), doubt, *options.ask("date_order"))


def parse_date(cell: str, day_first: bool = True) -> datetime.date | None:
    """The date, or None. `day_first` matters only for the likes of 01/02/2024."""
    if len(cell) > _LONGEST_DATE:
        return None
    try:
        is_iso = _ISO_DATE.fullmatch(cell)
        date = datetime.date.fromisoformat(cell) if is_iso else _assemble(cell, day_first)
    except (ValueError, OverflowError):
        return None
    return date if date and is_year(date.year) else None


def is_date(cell: str) -> bool:
    return parse_date(cell, True) is not None or parse_date(cell, False) is not None


def needs_order(cell: str) -> bool:
    """Whether a date starts with its day and month, both in figures."""
    if len(cell) > _LONGEST_DATE or _ISO_DATE.fullmatch(cell):
        return False
    return re.fullmatch(r"\d\d?[-/. ]+\d\d?[-/. ]+(\d\d|\d{4})", _date_part(cell)) is not None


def is_year(number: float) -> bool:
    return 1500 <= number <= 2500


def _date_part(cell: str) -> str:
    return _WEEKDAY.sub("", _TIME_OF_DAY.sub("", plain(cell)))


def _assemble(cell: str, day_first: bool) -> datetime.date | None:
    text = _date_part(cell)
    if figures := re.fullmatch(r"(\d{4,6}|\d{8})([.,]0)?", text):
        return _from_figures(figures[1])
    if not re.fullmatch(r"[a-z0-9][-a-z0-9/.,' 年月日]*", text):
        return None
    match re.findall(r"\d+|[a-z]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text)):
        case [year, "q", quarter] | ["q", quarter, year] if len(year) == 4:
            return datetime.date(int(year), 3 * int(quarter) - 2, 1)
        case [year, "m", month] | [year, month] if _FULL_YEAR.fullmatch(year):
            return datetime.date(int(year), _month(month), 1)
        case [month, year] if _FULL_YEAR.fullmatch(year) or month.isalpha():
            return datetime.date(_year(year), _month(month), 1)
        case [year, month, day] if _FULL_YEAR.fullmatch(year):
            return datetime.date(int(year), _month(month), int(day))
        case [day, month, year]:
            if day.isalpha() or not (day_first or month.isalpha()):
                day, month = month, day
            return datetime.date(_year(year), _month(month), int(day))
    return None


def _from_figures(figures: str) -> datetime.date:
    """YYYY, YYYYMM, YYYYMMDD, or a spreadsheet's five-digit count of days."""
    if len(figures) == 5:
        return _SPREADSHEET_DAY_ZERO + datetime.timedelta(int(figures))
    return datetime.date(int(figures[:4]), int(figures[4:6] or 1), int(figures[6:] or 1))


def _month(token: str) -> int:
    if token.isdigit():
        return int(token) if len(token) <= 2 else 0
    return next((month for month, name in _MONTHS.items() if name.fullmatch(token)), 0)


def _year(token: str) -> int:
    century = 0 if len(token) != 2 else 2000 if int(token) < _CENTURY_PIVOT else 1900
    return century + int(token)
