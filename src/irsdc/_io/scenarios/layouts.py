"""The layouts of a scenario table, each brought to one row a scenario and one column a step."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np
import pandas as pd

from ..._errors import InputError
from ..._inputs.checks import FloatArray, IntArray
from ..tables.cells import has_digit
from ..tables.dates import is_date
from ..tables.frequency import Refusal, frequency_of, read_dates
from ..tables.numerals import is_missing, is_number, parse_number, parse_whole_number
from ..tables.options import refuse_unused
from ..tables.origin import quote
from ..tables.table import Table
from ..tables.words import fold, is_summary, matches

_SCENARIO = "(scenario|scen|szenario|path|pad|trial|sim|simulation|run|iteration)s?"
_SCENARIO_NAMES = f"{_SCENARIO}(id|no|nr|number|name)?|id"
_STEPS_PER_YEAR = {"year|jaar|jahr": 1, "quarter|kwartaal|quartal": 4, "month|maand|monat": 12}
_STEP_NAMES = (
    f"(projection|time)?({'|'.join(_STEPS_PER_YEAR)}|step|period|time|t|date|datum|week|day)s?"
)
_FIRST_ROWS = 100
_WEIGHT_NAMES = ".*(weight|probability|gewicht).*|prob"


@dataclass(frozen=True, eq=False)
class Layout:
    """Where the numbers of a scenario set lie in a table."""

    table: Table
    columns: list[int]
    # For each scenario and step, an index into the flattened `table.numbers(columns)`; None where
    # those are in order already.
    positions: IntArray | None = None
    steps_per_year: int | None = None  # where the labels of the steps show it
    scenarios: Sequence[str] | None = None  # their labels, if the table has any

    def arrange(self, numbers: FloatArray) -> FloatArray:
        return numbers if self.positions is None else numbers.ravel()[self.positions]

    def first_row(self, scenario: int) -> int:
        """The row of the table that holds a scenario's first step."""
        if self.positions is None:
            return scenario
        return int(self.positions[scenario, 0]) // len(self.columns)


def find_layout(table: Table, layout: str | None, value_names: Sequence[str], what: str) -> Layout:
    """`value_names` pick the column that holds `what` in a long table."""
    if weights := table.named(_WEIGHT_NAMES):
        raise table.error(
            f"{table.title(weights[0])} gives weights, but scenarios count as equally likely; "
            f"resample them, or delete the column"
        )
    keys = _long_keys(table)
    layout = layout or ("long" if keys else _wide_layout(table))
    if layout == "long":
        return _long(table, keys, value_names, what)
    refuse_unused(table.options.given("column"), f"the scenarios are in {layout}")
    return _in_rows(table) if layout == "rows" else _in_columns(table)


def _long_keys(table: Table) -> tuple[int, int] | None:
    """The columns that give the scenario and the step, if the table is in long form."""
    scenarios, steps = table.named(_SCENARIO_NAMES), table.named(_STEP_NAMES)
    if scenarios and set(steps) - set(scenarios):
        step = max(set(steps) - set(scenarios), key=lambda c: (len(table.distinct(c)[1]), -c))
        return scenarios[0], step
    if len(table.columns) < 3 or not all(_holds_labels(table, column) for column in (0, 1)):
        return None
    counts = [len(table.distinct(column)[1]) for column in (0, 1)]
    if min(counts) == 1 or max(counts) == len(table):
        return None
    dated = [all(map(is_date, table.sample(column))) for column in (0, 1)]
    return (1, 0) if 0 in steps or 1 in scenarios or dated == [True, False] else (0, 1)


def _holds_labels(table: Table, column: int) -> bool:
    """Whether a column holds names, dates or whole numbers, as opposed to returns."""
    sample = table.sample(column)
    figures = [cell for cell in sample if is_number(cell)]
    if 2 * len(figures) <= len(sample):
        return True
    return all(re.fullmatch(r"\d+([.,]0+)?", cell) for cell in figures)


def _wide_layout(table: Table) -> str:
    if len(table.named(rf"{_SCENARIO}\d+")) > 1:
        return "columns"
    names_scenarios = bool(table.named(_SCENARIO_NAMES))
    sample = table.sample(0)
    if not names_scenarios and sample and all(map(is_date, sample)) and _holds_labels(table, 0):
        return "columns"
    steps = [column for column in table.columns if matches(_STEP_NAMES, table.names[column])]
    if steps and not names_scenarios:
        doubt = f"{table.title(steps[0])} may name the steps along the header or down the rows"
    elif table.header and len(table.columns) > 1 and not any(map(has_digit, table.names)):
        doubt = "the header does not number the steps, so its columns may be something else"
    else:
        return "rows"
    raise table.error(f"{doubt}; say where each scenario lies with layout='rows' or 'columns'")


def _label_columns(table: Table, names: str) -> list[int]:
    """The columns beside a wide table's numbers."""
    by_name = [c for c in table.columns if matches(names, table.names[c])]
    text = [c for c in table.columns if table.sample(c) and not table.is_numeric(c)]
    margin = takewhile(lambda c: not table.labels(c) and not table.sample(c), table.columns)
    counter = [0] if _counts_rows(table) else []
    return sorted({*by_name, *text, *margin, *counter})


def _counts_rows(table: Table) -> bool:
    """Whether the first column numbers the rows."""
    if len(table.columns) < 2 or not _holds_labels(table, 0) or _has_time(table.names[0]):
        return False
    if table.header and not table.names[0]:
        return True
    numbers = [parse_whole_number(cell) for cell in table.cells[:_FIRST_ROWS, 0].tolist()]
    if len(set(numbers)) == 1:
        return False  # the price that all scenarios start from
    if any(parse_whole_number(cell) is None for cell in table.sample(1)):
        return True
    # Beside returns in whole percent, only a count in steps of one is a counter.
    return numbers[0] is not None and numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def _in_rows(table: Table) -> Layout:
    labels = _label_columns(table, f"{_SCENARIO_NAMES}|{_STEP_NAMES}")
    columns = _value_columns(table, labels)
    names = _scenario_names(table, labels)
    steps = [table.names[column] for column in columns]
    if not all(map(_has_time, steps)):
        refuse_unused(table.options.given("date_order"), "the steps have no dates")
        return Layout(table, columns, scenarios=names)

    def refuse(step: int, complaint: str) -> InputError:
        return table.error(f"{quote(steps[step])} in the header {complaint}")

    order, per_year = _order_steps(table, steps, " ".join(table.labels(columns[0])), refuse)
    return Layout(table, [columns[i] for i in order], None, per_year, names)


def _value_columns(table: Table, labels: list[int]) -> list[int]:
    """The columns of a wide table that are neither labels nor a summary such as "Mean"."""
    columns = [c for c in table.columns if c not in labels and not is_summary(table.names[c])]
    if not columns:
        raise table.error("no column holds returns")
    odd = [column for column in columns if not has_digit(table.names[column])]
    if 0 < 2 * len(odd) < len(columns):
        raise table.error(
            f"{table.title(odd[0])} is not numbered like the others; number it or delete it"
        )
    return columns


def _scenario_names(table: Table, labels: list[int]) -> list[str] | None:
    """The labels that tell a wide table's rows apart. One that recurs means stacked variables."""
    names = None
    for column in labels:
        codes, cells = table.distinct(column)
        if len(cells) == len(table):
            names = names if names and not table.named(_SCENARIO_NAMES, [column]) else cells
        elif len(set(map(fold, cells)) - {""}) > 1:
            row = int(pd.Series(codes).duplicated().to_numpy().argmax())
            raise table.cell_error(
                row,
                column,
                f"labels more than one row; if several variables are stacked, choose one with "
                f"{table.options.flag('rows')}",
            )
    return names


def _in_columns(table: Table) -> Layout:
    labels = _label_columns(table, f"{_STEP_NAMES}|{_SCENARIO_NAMES}")
    columns = _value_columns(table, labels)
    order, per_year = np.arange(len(table)), None
    if labels:
        step = (table.named(_STEP_NAMES, labels) or labels)[0]
        order, per_year = _order_steps(
            table,
            table.texts(step),
            table.names[step],
            lambda row, why: table.cell_error(row, step, why),
        )
    else:
        refuse_unused(table.options.given("date_order"), "the steps have no dates")
    positions = order * len(columns) + np.arange(len(columns))[:, None]
    return Layout(table, columns, positions, per_year)


def _long(table: Table, keys: tuple[int, int] | None, names: Sequence[str], what: str) -> Layout:
    if keys is None:
        raise table.error(
            "a long table needs columns named 'scenario' and 'step' beside the returns"
        )
    scenario_column, step_column = keys
    among = [column for column in table.columns if column not in keys]
    column = table.choose_column(among, names, what)
    scenario, scenarios = table.distinct(scenario_column)
    step_codes, steps = table.distinct(step_column)
    table.require(
        ~np.array(list(map(is_missing, scenarios)))[scenario],
        [scenario_column],
        "names no scenario",
    )

    def refuse(step: int, complaint: str) -> InputError:
        return table.cell_error((step_codes == step).argmax(), step_column, complaint)

    order, per_year = _order_steps(table, steps, table.names[step_column], refuse)
    if all(name.isdecimal() and len(name) < 19 for name in scenarios):
        ranks = np.argsort(np.argsort([int(name) for name in scenarios], kind="stable"))
        scenario, scenarios = ranks[scenario], sorted(scenarios, key=int)
    cells = scenario * len(steps) + np.argsort(order)[step_codes]
    positions = np.argsort(cells, kind="stable")
    wrong = np.append(cells[positions] != np.arange(len(cells)), len(cells) % len(steps) > 0)
    if wrong.any():
        at = int(wrong.argmax())
        is_repeat = at < len(cells) and cells[positions[at]] < at
        which, step = divmod(at - is_repeat, len(steps))
        place = f"step {quote(steps[order[step]])} of scenario {quote(scenarios[which])}"
        stacked = f"; if variables are stacked, choose one with {table.options.flag('rows')}"
        message = (
            f"duplicate: {place} occurs twice{stacked}" if is_repeat else f"gap: {place} is missing"
        )
        raise table.error(message, positions[min(at, len(cells) - 1)])
    return Layout(table, [column], positions.reshape(-1, len(steps)), per_year, scenarios)


def _has_time(label: str) -> bool:
    return _step_number(label) is not None or is_date(label)


def _step_number(label: str) -> float | None:
    """The number in '7', '0.25' or 'Year 7'."""
    whole = parse_whole_number(label) if not re.search(r"[.,]\d{3}$", label) else None
    if whole is not None:
        return whole
    named = re.fullmatch(r"\D*?(\d{1,9})\D*", label)
    number = parse_number(label.replace(",", "."), ".")
    return float(named[1]) if number is None and named else number


def _order_steps(
    table: Table, labels: Sequence[str], name: str, refuse: Refusal
) -> tuple[IntArray, int | None]:
    """The order of the steps in time, and how many make a year if the labels or name show it."""
    per_year = next(
        (count for unit, count in _STEPS_PER_YEAR.items() if re.search(unit, name.lower())), None
    )
    if len(labels) > 1 and is_date(labels[0]) and is_date(labels[-1]):
        dates = read_dates(labels, table.options, refuse)
        frequency = frequency_of(dates)
        if frequency is None or frequency.is_finer_than_monthly:
            raise refuse(0, "starts dates that are not monthly, quarterly, half-yearly or annual")
        times = (dates.astype("datetime64[M]").astype(np.int64) // frequency.months).astype(float)
        per_year = frequency.per_year
    else:
        refuse_unused(table.options.given("date_order"), "the steps have no dates")
        times = np.array([_step_number(label) for label in labels], dtype=np.float64)
        if (unknown := ~(np.abs(times) < 1e9)).any():
            raise refuse(int(unknown.argmax()), "is not the number or date of a step")
    order = np.argsort(times, kind="stable")
    spacing = np.diff(times[order])
    if spacing.size:
        usual = float(np.quantile(spacing, 0.5, method="lower"))
        if (spacing == 0).any():
            raise refuse(int(order[(spacing == 0).argmax() + 1]), "is a duplicate step")
        if (uneven := np.abs(spacing - usual) > usual / 4).any():
            raise refuse(int(order[uneven.argmax() + 1]), "follows a gap in the steps")
        if usual < 1:  # times in years, such as 0.25, 0.5, 0.75
            per_year = round(min((per_year or 1) / spacing.mean(), 1e9))
        elif per_year and usual > 1:
            per_year = per_year // int(usual) if per_year % usual == 0 else None
    return order, per_year
