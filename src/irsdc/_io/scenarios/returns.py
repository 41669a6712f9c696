"""The numbers of a scenario table as simple returns, and the signs that they are something else."""

from typing import NamedTuple

import numpy as np

from ..._inputs.checks import FloatArray
from ..tables import units
from ..tables.table import Table
from .layouts import Layout, find_layout

_STOCK_NAMES = (
    "(stocks?|equity|equities|aandelen|aktien)(total|log)?(returns?|rendement|rendite|index|prices?)?",
    "(total|log)?returns?|rendement|rendite|value",
)
_CASH_NAMES = ("(cash|rf|riskfree)(returns?)?", "returns?|value")
_SHORT_STEP_NAMES = r"(day|week)s?\d*|[dwmq]1"
_FEWEST_TO_JUDGE = 10  # scenarios, on each side of a break
_BREAK_IN_VOLATILITY = 2.5


class StockReturns(NamedTuple):
    layout: Layout
    returns: FloatArray
    units: str | None
    steps_per_year: int | None


def read_stock(
    table: Table, layout: str | None, values: str | None, steps_per_year: int | None
) -> StockReturns:
    found = find_layout(table, layout, _STOCK_NAMES, "the stock's returns")
    if found.steps_per_year and steps_per_year not in (None, found.steps_per_year):
        raise table.error(
            f"the labels of the steps show {found.steps_per_year} a year, against "
            f"steps_per_year={steps_per_year}"
        )
    steps_per_year = steps_per_year or found.steps_per_year
    if steps_per_year is None and (short := table.named(_SHORT_STEP_NAMES)):
        raise table.error(f"{table.title(short[0])} may be less than a year; pass steps_per_year=")
    numbers = table.numbers(found.columns)
    table.require(~np.isnan(numbers.values), found.columns, "leaves a gap")
    if not table.header:
        _refuse_header_among_numbers(table, numbers.values)
    if values is None:
        values = "log-returns" if table.named(units.LOG_RETURN_NAMES, found.columns) else "returns"
        _require_look_of_returns(found, found.arrange(numbers.values), numbers.percent_signs)
    growth, unit = units.stock_growth(table, found.columns, numbers, values, steps_per_year or 1)
    units.require_possible(table, found.columns, growth, values == "prices")
    returns = found.arrange(growth)
    if values == "prices":
        if returns.shape[1] < 2:
            raise table.error("one price for each scenario gives no return")
        with np.errstate(over="ignore"):
            returns = returns[:, 1:] / returns[:, :-1] - 1
    if found.positions is None and found.scenarios is None:
        _refuse_stacked_variables(table, returns)
    return StockReturns(found, returns, unit, steps_per_year)


def read_cash(table: Table, layout: str | None, stock: StockReturns) -> FloatArray:
    found = find_layout(table, layout, _CASH_NAMES, "the cash returns")
    numbers = table.numbers(found.columns)
    if_small = None if stock.units == "percent" else "fraction"
    unit = units.rate_units(table, found.columns, numbers, stock.steps_per_year or 1, if_small)
    returns = numbers.values * units.SCALES[unit]
    units.require_possible(table, found.columns, returns, are_prices=False)
    returns = found.arrange(returns)
    if returns.shape != stock.returns.shape:
        raise table.error(
            "cash has {} scenarios of {} steps, and the stock {} of {}; check cash_rows= and "
            "cash_sheet=".format(*returns.shape, *stock.returns.shape)
        )
    if np.array_equal(returns, stock.returns):
        raise table.error(
            "cash and the stock are the same numbers; choose with cash_sheet=, cash_rows= or "
            "cash_column="
        )
    ours, theirs = found.scenarios, stock.layout.scenarios
    if ours and theirs and list(ours) != list(theirs):
        row = next(i for i, name in enumerate(ours) if name != theirs[i])
        raise table.error(
            f"scenario {ours[row]!r} stands where the stock has {theirs[row]!r}",
            found.first_row(row),
        )
    return returns


def _refuse_header_among_numbers(table: Table, numbers: FloatArray) -> None:
    """Steps such as 1, 2, 5, 10 are too uneven to have been taken for a header."""
    whole = (numbers[:2] % 1 == 0).all(axis=1).tolist()
    if whole == [True, False] and numbers.shape[1] > 1 and (numbers[0, 1:] > numbers[0, :-1]).all():
        raise table.error(
            f"this looks like a header of steps, but they do not run 1, 2, 3; fill any gap, or "
            f"leave the {table.origin.unit} out with {table.options.flag('rows')}",
            0,
        )


def _require_look_of_returns(layout: Layout, numbers: FloatArray, percent_signs: bool) -> None:
    table, flag = layout.table, layout.table.options.flag
    repeats = np.count_nonzero(numbers[1:] == numbers[:-1], axis=0) / max(len(numbers) - 1, 1)
    if len(numbers) > 2 and repeats[0] > 0.5 > repeats[-1]:
        raise table.error(
            f"the scenarios all start from the same value, {numbers[0, 0]:g}, as prices or a "
            f"model's state do and returns do not; choose other numbers with {flag('rows')} or "
            f"{flag('sheet')}, delete a column for time 0, or pass values='prices' or 'returns'",
            layout.first_row(0),
        )
    if not percent_signs and numbers.min() > 0 and np.median(numbers) > 0.5:
        raise table.error(
            "no number is negative, so they may not be returns; say what they are with "
            "values='prices', 'gross-returns' (1.05 for 5%) or 'returns'"
        )


def _refuse_stacked_variables(table: Table, returns: FloatArray) -> None:
    """Unlabelled rows of one width can still be two variables: look for a break in volatility."""
    side = _FEWEST_TO_JUDGE
    if len(returns) < 2 * side or returns.shape[1] < side:
        return
    volatility = np.log(np.abs(np.diff(np.clip(returns, -1, 10))).mean(axis=1) + 1e-12)
    # The cumulated deviation from the mean peaks where the level changes.
    split = int(np.abs(np.cumsum(volatility - volatility.mean())).argmax()) + 1
    before, after = volatility[:split][-5 * side :], volatility[split:][: 5 * side]
    if min(len(before), len(after)) < side:
        return
    shift = abs(np.median(before) - np.median(after))
    if shift > max(np.log(_BREAK_IN_VOLATILITY), 2 * (before.std() + after.std())):
        spans = (table.origin.span(*table.lines[[i, j]]) for i, j in ((0, split - 1), (split, -1)))
        raise table.error(
            f"the volatility changes abruptly between {' and '.join(spans)}, as where two "
            f"variables are stacked; choose the stock's with {table.options.flag('rows')}",
            split,
        )
