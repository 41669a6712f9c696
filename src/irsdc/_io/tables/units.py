"""What a column's numbers mean: prices or returns, percent or fractions."""

import math
from collections.abc import Sequence

import numpy as np

from ..._errors import InputError
from ..._inputs.checks import FloatArray, IntArray
from .options import refuse_unused
from .table import Numbers, Table
from .words import plain

LOG_RETURN_NAMES = "log.*|.*(log|ln)ret.*"
SCALES = {"percent": 0.01, "fraction": 1.0}

# A stock's typical yearly move is about 0.12, or 12 in percent. Between these two it is doubtful.
_LARGEST_FRACTION_MOVE, _SMALLEST_PERCENT_MOVE = 0.5, 1.5
# No market pays this for long, so such rates are percent. Smaller ones can be either: several
# countries' yields stayed near 0.05% for years.
_LARGEST_FRACTION_RATE = 0.5
_MISSING_RETURN = -0.9999


def _stated_units(table: Table, columns: Sequence[int], numbers: Numbers) -> str | None:
    """The units that the user or the cells give."""
    options = table.options
    if numbers.percent_signs and options.units == "fraction":
        raise table.error(
            f"the numbers have percent signs, against {options.flag('units')}'fraction'"
        )
    return options.units or ("percent" if numbers.percent_signs else None)


def _header_says_percent(table: Table, columns: Sequence[int]) -> bool:
    header = plain(" ".join(table.labels(columns[0])))
    return any(mark in header for mark in ("%", "percent", "per cent", "pct", "prozent"))


def _stock_units(table: Table, columns: Sequence[int], numbers: Numbers, per_year: int) -> str:
    """The units of stock returns, which their size gives away."""
    if units := _stated_units(table, columns, numbers):
        return units
    sizes = np.abs(numbers.values)
    sizes = sizes[sizes > 0]
    yearly_move = float(np.median(sizes)) * math.sqrt(per_year) if sizes.size else 0.0
    marked = _header_says_percent(table, columns)
    if yearly_move <= _LARGEST_FRACTION_MOVE and not marked:
        return "fraction"
    if yearly_move > (_LARGEST_FRACTION_MOVE if marked else _SMALLEST_PERCENT_MOVE):
        return "percent"
    raise _doubt(table, columns, numbers)


def rate_units(
    table: Table,
    columns: Sequence[int],
    numbers: Numbers,
    per_year: int,
    if_small: str | None = None,
) -> str:
    """The units of rates that are each earned over 1/per_year of a year."""
    if units := _stated_units(table, columns, numbers):
        return units
    sizes = np.abs(numbers.values[~np.isnan(numbers.values)])
    if 10 * np.count_nonzero(sizes > _LARGEST_FRACTION_RATE / per_year) > sizes.size:
        return "percent"
    if not _header_says_percent(table, columns):
        if if_small:
            return if_small
    elif table.is_text:  # a workbook stores 4% as 0.04, whatever the header says
        return "percent"
    raise _doubt(table, columns, numbers)


def _doubt(table: Table, columns: Sequence[int], numbers: Numbers) -> InputError:
    first = int(np.argmax(np.abs(numbers.values.ravel()) > 0))
    row, column = divmod(first, len(columns))
    return table.cell_error(
        row,
        columns[column],
        f"could be percent or a fraction; say which with "
        f"{table.options.flag('units')}'percent' or 'fraction'",
    )


def stock_growth(
    table: Table, columns: Sequence[int], numbers: Numbers, values: str, per_year: int
) -> tuple[FloatArray, str | None]:
    """Prices as they are, or else simple returns as fractions; and the units that they had."""
    if values in ("prices", "gross-returns"):
        refuse_unused(table.options.given("units"), f"{values} have no units")
        if numbers.percent_signs:
            raise table.error(
                f"{values} have no percent signs; check {table.options.flag('values')}"
            )
        return (numbers.values if values == "prices" else numbers.values - 1), None
    units = _stock_units(table, columns, numbers, per_year)
    returns = numbers.values * SCALES[units]
    if values == "log-returns":
        with np.errstate(over="ignore"):
            returns = np.expm1(returns)
    return returns, units


def require_possible(
    table: Table,
    columns: Sequence[int],
    numbers: FloatArray,
    are_prices: bool,
    rows: IntArray | None = None,
) -> None:
    """Refuse the first price or simple return that is missing or cannot be."""
    table.require(~np.isnan(numbers), columns, "leaves a gap", rows)
    if are_prices:
        table.require(numbers > 0, columns, "is not a price above 0", rows)
        return
    advice = f"if the returns are percent, pass {table.options.flag('units')}'percent'"
    table.require(numbers > -1, columns, f"is a return of -100% or less; {advice}", rows)
    is_placeholder = np.abs(numbers - _MISSING_RETURN) < 1e-9
    table.require(~is_placeholder, columns, "is a common mark for a missing return", rows)
    table.require(np.isfinite(numbers), columns, "is too large for a return", rows)
