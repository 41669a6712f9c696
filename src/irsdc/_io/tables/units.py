"""What a column's numbers mean: prices or returns, percent or fractions."""

import math
import re

import numpy as np

from ..._errors import Option
from ..._inputs.checks import FloatArray, IntArray
from .table import Numbers, Table, locate
from .words import plain

SCALES = {"percent": 0.01, "fraction": 1.0}

# A stock's typical yearly move is about 0.12, or 12 in percent. Between these two it is doubtful.
_LARGEST_FRACTION_MOVE, _SMALLEST_PERCENT_MOVE = 0.5, 1.5
# No market pays this for long, so such rates are percent. Smaller ones can be either: several
# countries' yields stayed near 0.05% for years.
_LARGEST_FRACTION_RATE = 0.5
_MISSING_RETURN = -0.9999
_LARGEST_USUAL_CHANGE = 0.35  # A price seldom moves by more, even over a year.


def _units(table: Table, columns: list[int], numbers: Numbers, bare: str, marked: str) -> str:
    """The units that the user or the cells give, or else a guess from the size of the numbers.

    The guess is `marked` if the header speaks of percent, and `bare` if not. An empty one is doubt.
    """
    given = table.options.units
    if numbers.percent_signs and given == "fraction":
        raise table.error("there are percent signs, against ", table.options.flag("units", given))
    is_marked = re.search("%|per ?cent|pct|prozent", plain(" ".join(table.labels(columns[0]))))
    if units := given or ("percent" if numbers.percent_signs else marked if is_marked else bare):
        return units
    first = locate(np.argmax(np.abs(numbers.values) > 0), columns)
    raise table.cell_error(*first, "could be percent or a fraction", *table.options.ask("units"))


def stock_units(table: Table, columns: list[int], numbers: Numbers, per_year: int) -> str:
    """The units of stock returns, which their size gives away."""
    sizes = np.abs(numbers.values)
    sizes = sizes[sizes > 0]
    move = float(np.median(sizes)) * math.sqrt(per_year) if sizes.size else 0.0
    if move <= _LARGEST_FRACTION_MOVE:
        return _units(table, columns, numbers, "fraction", marked="")
    bare = "percent" if move > _SMALLEST_PERCENT_MOVE else ""
    return _units(table, columns, numbers, bare, marked="percent")


def rate_units(
    table: Table, columns: list[int], numbers: Numbers, per_year: int, if_small: str = ""
) -> str:
    """The units of rates that are each earned over 1/per_year of a year."""
    sizes = np.abs(numbers.values[~np.isnan(numbers.values)])
    if 10 * np.count_nonzero(sizes > _LARGEST_FRACTION_RATE / per_year) > sizes.size:
        return _units(table, columns, numbers, "percent", marked="percent")
    # A workbook stores 4% as 0.04, whatever the header says.
    return _units(table, columns, numbers, if_small, marked="percent" if table.is_text else "")


def moves_like_prices(series: FloatArray) -> bool:
    """Whether each value stays near the last, along the last axis. Returns start afresh."""
    if series.shape[-1] < 3:
        return True
    level = np.median(series)
    if 0.8 < level < 1.25 or 90 < level < 115:
        # Gross returns are all near 1, or 100, so only their lack of memory gives them away.
        near = np.clip(series, 0, 10 * level)
        return bool(np.mean(np.diff(near) ** 2) < near.var())
    small_changes = np.abs(np.diff(series.clip(0))) < _LARGEST_USUAL_CHANGE * series[..., 1:]
    return bool(small_changes.mean() > 0.7)


def stock_growth(
    table: Table, columns: list[int], numbers: Numbers, values: str, per_year: int
) -> tuple[FloatArray, str | None]:
    """Prices as they are, or else simple returns as fractions; and the units that they had."""
    if values in ("prices", "gross-returns"):
        table.options.refuse_unused(f"{values} have no units", "units")
        if numbers.percent_signs:
            raise table.error("there are percent signs, against ", Option("values", repr(values)))
        return (numbers.values if values == "prices" else numbers.values - 1), None
    units = stock_units(table, columns, numbers, per_year)
    returns = numbers.values * SCALES[units]
    with np.errstate(over="ignore"):
        return np.expm1(returns) if values == "log-returns" else returns, units


def require_returns(
    table: Table, columns: list[int], returns: FloatArray, rows: IntArray | None = None
) -> None:
    """Refuse the first simple return that is missing or cannot be."""
    table.require(~np.isnan(returns), columns, "leaves a gap", rows=rows)
    loss = "is a return of -100% or less; if the returns are percent, pass "
    table.require(returns > -1, columns, loss, table.options.flag("units", "percent"), rows=rows)
    is_placeholder = np.abs(returns - _MISSING_RETURN) < 1e-9
    table.require(~is_placeholder, columns, "is a common mark for a missing return", rows=rows)
    table.require(np.isfinite(returns), columns, "is too large for a return", rows=rows)
