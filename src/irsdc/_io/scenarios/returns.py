"""The numbers of a scenario table as simple returns, and the signs that they are something else."""

from typing import NamedTuple

import numpy as np

from ..._errors import Option
from ..._inputs.checks import FloatArray
from ..._inputs.source import Source
from ..histories import return_names
from ..notes import UNITS
from ..tables import units
from ..tables.origin import listing, quote
from ..tables.table import Table
from .layouts import Layout, find_layout
from .statistics import warn_of_other_statistics

_STOCK_NAMES = (
    "(stocks?|equity|equities|aandelen|aktien)(total|log)?(returns?|rendement|rendite|index|prices?)?",
    "(total|log)?returns?|rendement|rendite|value",
)
_CASH_NAMES = ("(cash|rf|riskfree)(returns?)?", "returns?|value")
_SHORT_STEP_NAMES = r"(day|week)s?\d*|[dwmq]1"
_FEWEST_TO_JUDGE = 10  # A break in volatility needs this many scenarios on each side.
_BREAK_IN_VOLATILITY = 2.5


class StockReturns(NamedTuple):
    layout: Layout
    returns: FloatArray
    units: str | None
    steps_per_year: int | None
    source: Source


def read_stock(table: Table, layout: str | None, steps_per_year: int | None) -> StockReturns:
    found = find_layout(table, layout, _STOCK_NAMES, "the stock's returns")
    table = found.table
    if found.steps_per_year and steps_per_year not in (None, found.steps_per_year):
        complaint = f"the labels of the steps show {found.steps_per_year} a year, against "
        raise table.error(complaint, Option("steps_per_year", str(steps_per_year)))
    steps_per_year = steps_per_year or found.steps_per_year
    if steps_per_year is None and (short := table.named(_SHORT_STEP_NAMES)):
        complaint = f"{table.title(short[0])} may be less than a year; pass "
        raise table.error(complaint, Option("steps_per_year"))
    numbers = table.numbers(found.columns)
    table.require(~np.isnan(numbers.values), found.columns, "leaves a gap")
    if not table.header:
        _refuse_header_among_numbers(table, numbers.values)
    if (values := table.options.values) is None:
        _require_look_of_returns(found, found.arrange(numbers.values), numbers.percent_signs)
        values = return_names.named_kind(table, found.columns)
        if return_names.may_be_excess(table, found.columns):
            complaint = "the returns are labelled as in excess of cash; add the return on cash to "
            remedy = "them, or if they are total returns, say of which kind with "
            raise table.error(complaint, remedy, table.options.flag("values"))
    growth, unit = units.stock_growth(table, found.columns, numbers, values, steps_per_year or 1)
    returns = found.arrange(growth)
    notes = [] if steps_per_year else ["the steps have no stated length, and are taken as years"]
    if values == "prices":
        table.require(growth > 0, found.columns, "is not a price above 0")
        if returns.shape[1] < 2:
            raise table.error("one price for each scenario gives no return")
        with np.errstate(over="ignore"):
            returns = returns[:, 1:] / returns[:, :-1] - 1
    else:
        units.require_returns(table, found.columns, growth)
        if _starts_at_time_zero(returns):
            returns = returns[:, 1:]
            notes.append("no scenario moves in the first step, which is taken as time 0")
    is_vouched_for = table.options.rows is not None and table.options.values is not None
    if found.positions is None and found.scenarios is None and not is_vouched_for:
        _refuse_stacked_variables(table, returns)
    in_header = [] if found.positions is None else [table.names[c] for c in found.columns]
    if names := found.scenarios or in_header:
        warn_of_other_statistics(table, names, returns)
    source = _source(found, f"the stock's {values}{UNITS[unit]}", notes)
    return StockReturns(found, returns, unit, steps_per_year, source)


def read_cash(table: Table, layout: str | None, stock: StockReturns) -> tuple[FloatArray, Source]:
    found = find_layout(table, layout, _CASH_NAMES, "the cash returns")
    table = found.table
    numbers = table.numbers(found.columns)
    if_small = "" if stock.units == "percent" else "fraction"
    unit = units.rate_units(table, found.columns, numbers, stock.steps_per_year or 1, if_small)
    returns = numbers.values * units.SCALES[unit]
    kind, notes = "returns", []
    if return_names.is_named_as_log(table, found.columns):
        with np.errstate(over="ignore"):
            kind, returns = "log-returns", np.expm1(returns)
    elif "log-returns" in return_names.kinds_in_title(table, found.columns):
        notes = ["a title speaks of log returns, but those of cash are taken as simple returns"]
    units.require_returns(table, found.columns, returns)
    returns = found.arrange(returns)
    if returns.shape[1] > stock.returns.shape[1] and _starts_at_time_zero(returns):
        returns = returns[:, 1:]
    advice = table.options.any_of("sheet", "rows", "column")
    if returns.shape != stock.returns.shape:
        sizes = "cash has {} scenarios of {} steps, and the stock {} of {}; check "
        raise table.error(sizes.format(*returns.shape, *stock.returns.shape), *advice)
    if np.array_equal(returns, stock.returns):
        raise table.error("cash and the stock are the same numbers; choose with ", *advice)
    ours, theirs = found.scenarios, stock.layout.scenarios
    if ours and theirs and list(ours) != list(theirs):
        row = next(i for i, name in enumerate(ours) if name != theirs[i])
        complaint = f"scenario {ours[row]!r} stands where the stock has {theirs[row]!r}"
        raise table.error(complaint, row=found.first_row(row))
    return returns, _source(found, f"cash {kind}{UNITS[unit]}", notes)


def _source(layout: Layout, what: str, notes: list[str]) -> Source:
    table = layout.table
    place = table.origin.span(*table.lines[[0, -1]])
    how = f"one scenario a {'row' if layout.positions is None else 'column'}"
    how = table.title(layout.columns[0]) if len(layout.columns) == 1 else how
    if layout.statistics:
        notes = [*notes, f"left out, as statistics: {listing(map(quote, layout.statistics))}"]
    return table.origin.source(f"{place}, {how}: {what}", layout.period, notes)


def _starts_at_time_zero(returns: FloatArray) -> bool:
    """A first step in which no scenario moves is the starting point, and not a step."""
    return min(returns.shape) > 1 and not returns[:, 0].any() and bool(returns[:, 1].any())


def _refuse_header_among_numbers(table: Table, numbers: FloatArray) -> None:
    """Steps such as 1, 2, 5, 10 are too uneven to have been taken for a header."""
    whole = (numbers[:2] % 1 == 0).all(axis=1).tolist()
    if whole == [True, False] and numbers.shape[1] > 1 and (numbers[0, 1:] > numbers[0, :-1]).all():
        complaint = "this looks like a header of steps, but they do not run 1, 2, 3; fill any gap"
        raise table.error(complaint, ", or leave it out with ", table.options.flag("rows"), row=0)


def _require_look_of_returns(layout: Layout, numbers: FloatArray, percent_signs: bool) -> None:
    table, options = layout.table, layout.table.options
    repeats = np.count_nonzero(numbers[1:] == numbers[:-1], axis=0) / max(len(numbers) - 1, 1)
    start_alike = len(numbers) > 1 and repeats[0] > 0.5 > repeats[-1]
    are_large = not percent_signs and numbers.min() > 0 and np.median(numbers) > 0.5
    if not are_large and not (start_alike and len(numbers) > 2):
        return
    doubt = "no number is negative"
    if start_alike:
        doubt = f"the scenarios all start from the same value, {numbers[0, 0]:g}"
    if not are_large:
        doubt += ", as a model's state does; choose other numbers with "
        remedy = *options.any_of("rows", "sheet"), ", or pass ", options.flag("values", "returns")
        raise table.error(doubt, *remedy, row=layout.first_row(0))
    likely = "prices" if units.moves_like_prices(numbers) else "gross-returns"
    doubt += f", and they move like {likely.replace('-', ' ')}"
    raise table.error(doubt, *options.ask("values", likely, "returns"))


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
            f"variables are stacked; choose the stock's with ",
            table.options.flag("rows"),
            ", and if they are all the stock's, add ",
            table.options.flag("values"),
            row=split,
        )
