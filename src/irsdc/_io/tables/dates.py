"""Dates as people write them. A month, quarter or year stands for its first day."""

import datetime
import re

from .words import plain

# The beginnings of the months' names in English, German, Dutch and French.
_MONTH_NAMES = (
    "jan(uary?|uari|v|vier)?",
    "feb(ruary?|ruari)?|fevr?(ier)?",
    "mar(ch|z|s)?|mrz|mrt|maart",
    "apr(il)?|avr(il)?",
    "may|mai|mei",
    "jun[ei]?|juin",
    "jul[yi]?|juil(let)?",
    "aug(ust|ustus)?|aout",
    "sep(t|tember|tembre)?",
    "o[ck]t(ober|obre)?",
    "nov(ember|embre)?",
    "de[cz](ember|embre)?",
)
_MONTH = re.compile("|".join(f"(?P<m{i}>{name})" for i, name in enumerate(_MONTH_NAMES, 1)))
_TIME_OF_DAY = re.compile(r"(t|,? +)\d{1,2}:\d{2}[\d:.]* ?([ap]m)? ?(z|utc|gmt|[-+][\d:]{2,5})?$")
_ISO_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_SPREADSHEET_DAY_ZERO = datetime.date(1899, 12, 30)
_LONGEST_DATE = 60
_FIRST_YEAR, _LAST_YEAR = 1500, 2500
_CENTURY_PIVOT = 50  # '49 is 2049 and '50 is 1950


def parse_date(cell: str, day_first: bool = True) -> datetime.date | None:
    """The date, or None. `day_first` matters only for the likes of 01/02/2024."""
    if len(cell) > _LONGEST_DATE:
        return None
    try:
        if _ISO_DATE.fullmatch(cell):
            date: datetime.date | None = datetime.date.fromisoformat(cell)
        else:
            date = _assemble(_date_part(cell), day_first)
    except (ValueError, OverflowError):
        return None
    return date if date and _FIRST_YEAR <= date.year <= _LAST_YEAR else None


def is_date(cell: str) -> bool:
    return parse_date(cell, True) is not None or parse_date(cell, False) is not None


def needs_order(cell: str) -> bool:
    """Whether a date starts with its day and month, both in figures."""
    if len(cell) > _LONGEST_DATE or _ISO_DATE.fullmatch(cell):
        return False
    return re.fullmatch(r"\d\d?[-/. ]+\d\d?[-/. ]+(\d\d|\d{4})", _date_part(cell)) is not None


def is_year(number: float) -> bool:
    return _FIRST_YEAR <= number <= _LAST_YEAR


def _date_part(cell: str) -> str:
    return _WEEKDAY.sub("", _TIME_OF_DAY.sub("", plain(cell)))


def _assemble(text: str, day_first: bool) -> datetime.date | None:
    if figures := re.fullmatch(r"(\d{4,8})([.,]0)?", text):
        return _from_figures(figures[1])
    if not re.fullmatch(r"[a-z0-9][-a-z0-9/.,' 年月日]*", text):
        return None
    match re.findall(r"\d+|[a-z]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text)):
        case [year, "q", quarter] | ["q", quarter, year] if len(year) == 4:
            return datetime.date(int(year), 3 * int(quarter) - 2, 1)
        case [year, "m", month] | [year, month] if _digits(year) == 4:
            return datetime.date(int(year), _month(month), 1)
        case [month, year] if _digits(year) == 4 or month.isalpha():
            return datetime.date(_year(year), _month(month), 1)
        case [year, month, day] if _digits(year) == 4:
            return datetime.date(int(year), _month(month), int(day))
        case [day, month, year]:
            if day.isalpha() or not (day_first or month.isalpha()):
                day, month = month, day
            return datetime.date(_year(year), _month(month), int(day))
    return None


def _from_figures(figures: str) -> datetime.date | None:
    """YYYY, YYYYMM, YYYYMMDD, or a spreadsheet's five-digit count of days."""
    if len(figures) == 5:
        return _SPREADSHEET_DAY_ZERO + datetime.timedelta(int(figures))
    if len(figures) == 7:
        return None
    return datetime.date(int(figures[:4]), int(figures[4:6] or 1), int(figures[6:] or 1))


def _digits(token: str) -> int:
    return len(token) if token.isdigit() else 0


def _month(token: str) -> int:
    name = _MONTH.fullmatch(token)
    if name and name.lastgroup:
        return int(name.lastgroup[1:])
    return int(token) if len(token) <= 2 else 0


def _year(token: str) -> int:
    year = int(token)
    if len(token) == 2:
        return year + (2000 if year < _CENTURY_PIVOT else 1900)
    return year
