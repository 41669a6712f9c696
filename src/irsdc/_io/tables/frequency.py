"""The dates along a table, and how far apart they lie."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from .dates import needs_order, parse_date
from .options import FileOptions, refuse_unused

DateArray: TypeAlias = NDArray[np.datetime64]
# Makes the refusal of the cell at a position, given the complaint.
Refusal: TypeAlias = Callable[[int, str], InputError]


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


def frequency_of(dates: DateArray) -> Frequency | None:
    """The frequency that most neighbouring dates keep to, if there is one."""
    days = _days_apart(dates)
    return next((each for each in FREQUENCIES if 2 * _kept(each, days) > len(days)), None)


def read_dates(cells: Sequence[str], options: FileOptions, refuse: Refusal) -> DateArray:
    """Every cell as a date. Whether the day or the month comes first is settled once for all."""
    if any(re.fullmatch(r"\d{4}\.0\d", cell) for cell in cells):
        # Held as a number, October 2001 loses its last digit.
        cells = [re.sub(r"^(\d{4}\.1)$", r"\g<1>0", cell) for cell in cells]
    doubtful = any(map(needs_order, cells))
    if not doubtful:
        refuse_unused(options.given("date_order"), "no date is written like 01/02/2024")
    if not doubtful or options.date_order:
        readings = [_parse(cells, options.date_order != "month-first")]
    else:
        readings = [_parse(cells, day_first) for day_first in (True, False)]
    valid = [dates for dates in readings if not np.isnat(dates).any()]
    if not valid:
        failures = min((np.isnat(dates) for dates in readings), key=np.count_nonzero)
        order = f" with {options.flag('date_order')}{options.date_order!r}"
        raise refuse(int(failures.argmax()), f"is not a date{order if options.date_order else ''}")
    if len(valid) == 1 or np.array_equal(valid[0], valid[1]):
        return valid[0]
    # The first of each month, read the wrong way, is twelve days of each January.
    regular = [dates for dates in valid if _is_regular(dates)]
    if len(regular) == 1:
        return regular[0]
    raise refuse(
        int((valid[0] != valid[1]).argmax()),
        f"may have the day or the month first; say which with "
        f"{options.flag('date_order')}'day-first' or 'month-first'",
    )


def _parse(cells: Sequence[str], day_first: bool) -> DateArray:
    return np.array([parse_date(cell, day_first) for cell in cells], dtype="datetime64[D]")


def _is_regular(dates: DateArray) -> bool:
    days = _days_apart(dates)
    return any(_kept(frequency, days) == len(days) for frequency in FREQUENCIES)


def _days_apart(dates: DateArray) -> NDArray[np.int64]:
    return np.diff(np.unique(dates)).astype(np.int64)


def _kept(frequency: Frequency, days: NDArray[np.int64]) -> int:
    return int(np.count_nonzero((days >= frequency.fewest_days) & (days <= frequency.most_days)))
