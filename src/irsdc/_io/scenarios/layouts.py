"""The layouts of a scenario table, each brought to one row a scenario and one column a step."""

import re
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from ..._errors import InputError
from ..._inputs.checks import FloatArray, IntArray
from ..tables.cells import has_digit
from ..tables.dates import Refusal, frequency_of, is_date, months_of, read_dates
from ..tables.numerals import is_missing, is_number, parse_number, parse_whole_number
from ..tables.options import Part
from ..tables.origin import quote
from ..tables.table import Table
from ..tables.words import fold, is_summary, matches
from .statistics import statistics_among, without_statistics

_SCENARIO = "(scenario|scen|szenario|path|pad|trial|sim|simulation|run|iteration)s?"
_SCENARIO_NAMES = f"{_SCENARIO}(id|no|nr|number|name)?|id"
_STEPS_PER_YEAR = {"year|jaar|jahr": 1, "quarter|kwartaal|quartal": 4, "month|maand|monat": 12}
_STEP = "|".join([*_STEPS_PER_YEAR, "step|period|time|t|date|datum|week|day"])
_STEP_NAMES = f"(projection|time)?({_STEP})s?"
_KEY_NAMES = f"{_SCENARIO_NAMES}|{_STEP_NAMES}"
_FIRST_ROWS = 100
_STACKED = "; if several variables are stacked, choose one with "
_WEIGHT_NAMES = ".*(weight|probability|gewicht).*|prob"


class Layout(NamedTuple):
    """Where the numbers of a scenario set lie in a table."""

    table: Table
    columns: list[int]
    # For each scenario and step, an index into the flattened `table.numbers(columns)`; None where
    # those are in order already.
    positions: IntArray | None = None
    scenarios: Sequence[str] | None = None  # These are their labels, if the table has any.
    steps_per_year: int | None = None  # This is set where the labels of the steps show it.
    period: str = ""  # This is set where the steps have dates.
    statistics: Sequence[str] = ()  # These label the rows and columns that were left out.

    def arrange(self, numbers: FloatArray) -> FloatArray:
        return numbers if self.positions is None else numbers.ravel()[self.positions]

    def first_row(self, scenario: int) -> int:
        """The row of the table that holds a scenario's first step."""
        places = self.positions
        return scenario if places is None else int(places[scenario, 0]) // len(self.columns)


def find_layout(table: Table, layout: str | None, value_names: Sequence[str], what: str) -> Layout:
    """`value_names` pick the column that holds `what` in a long table."""
    # A "weighted return" is no weight, as its losses show.
    weights = table.named(_WEIGHT_NAMES)
    if weights := [c for c in weights if not (table.numbers([c], lenient=True).values < 0).any()]:
        complaint = f"{table.title(weights[0])} gives weights, but scenarios are equally likely"
        raise table.error(f"{complaint}; resample them, or delete the column")
    table, statistics = without_statistics(table, (table.named(_SCENARIO_NAMES) or [0])[0])
    keys = _long_keys(table)
    layout = layout or ("long" if keys else _wide_layout(table))
    if layout == "long":
        found = _long(table, keys, value_names, what)
    else:
        table.options.refuse_unused(f"the scenarios are in {layout}", "column")
        beside = statistics_among(table.names)
        statistics += beside
        arranged = _in_rows if layout == "rows" else _in_columns
        found = arranged(table, *_labels_and_values(table, beside))
    if not found.period:
        table.options.refuse_unused("the steps have no dates", "date_order")
    return found._replace(statistics=statistics)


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
    return 2 * len(figures) <= len(sample) or all(re.fullmatch(r"\d+([.,]0+)?", f) for f in figures)


def _wide_layout(table: Table) -> str:
    if len(table.named(rf"{_SCENARIO}\d+")) > 1:
        return "columns"
    names_scenarios = bool(table.named(_SCENARIO_NAMES))
    sample = table.sample(0)
    if not names_scenarios and sample and all(map(_names_time, sample)) and _holds_labels(table, 0):
        return "columns"
    steps = [column for column in table.columns if matches(_STEP_NAMES, table.names[column])]
    numbers_rows = bool(table.header) and table.is_numeric(0) and _counts_rows(table)
    if steps and not names_scenarios:
        doubt = f"{table.title(steps[0])} may name the steps along the header or down the rows"
    elif table.header and len(table.columns) > 1 and not any(map(has_digit, table.names)):
        doubt = "the header does not number the steps, so its columns may be something else"
    elif numbers_rows and not names_scenarios and not _names_time(table.names[1]):
        doubt = "both the rows and the columns are numbered"
    else:
        return "rows"
    doubt += ", and each scenario could be a row or a column"
    raise table.error(doubt, *table.options.ask("layout", "rows", "columns"))


def _names_time(label: str) -> bool:
    return is_date(label) or matches(rf"{_STEP_NAMES}\d+", label)


def _labels_and_values(table: Table, statistics: list[str]) -> tuple[list[int], list[int]]:
    """A wide table's columns of labels and of numbers. A summary such as "Mean" is neither."""
    named = [c for c, name in enumerate(table.names) if matches(_KEY_NAMES, name)]
    text = [c for c in table.columns if table.sample(c) and not table.is_numeric(c)]
    margin = takewhile(lambda c: not table.labels(c) and not any(table.texts(c)), table.columns)
    labels = sorted({*named, *text, *margin, *([0] if _counts_rows(table) else [])})
    columns = [c for c in table.columns if c not in labels and not is_summary(table.names[c])]
    columns = [column for column in columns if table.names[column] not in statistics]
    if not columns:
        raise table.error("no column holds returns")
    odd = [table.title(column) for column in columns if not has_digit(table.names[column])]
    if 0 < 2 * len(odd) < len(columns):
        raise table.error(f"{odd[0]} is not numbered like the others; number it or delete it")
    return labels, columns


def _counts_rows(table: Table) -> bool:
    """Whether the first column numbers the rows."""
    if len(table.columns) < 2 or not _holds_labels(table, 0) or _has_time(table.names[0]):
        return False
    if table.header and not table.names[0]:
        return True
    numbers = [parse_whole_number(cell) for cell in table.cells[:_FIRST_ROWS, 0].tolist()]
    if len(set(numbers)) == 1:
        return False  # This is the price that all scenarios start from.
    if any(parse_whole_number(cell) is None for cell in table.sample(1)):
        return True
    # Beside returns in whole percent, only a count in steps of one is a counter.
    return numbers[0] is not None and numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def _in_rows(table: Table, labels: list[int], columns: list[int]) -> Layout:
    names = _scenario_names(table, labels)
    steps = [table.names[column] for column in columns]
    if not all(map(_has_time, steps)):
        return Layout(table, columns, scenarios=names)

    def refuse(step: int, *complaint: Part) -> InputError:
        return table.error(f"{quote(steps[step])} in the header ", *complaint)

    order, times = _order_steps(table, steps, " ".join(table.labels(columns[0])), refuse)
    return Layout(table, [columns[i] for i in order], None, names, *times)


def _scenario_names(table: Table, labels: list[int]) -> list[str] | None:
    """The labels that tell a wide table's rows apart. One that recurs means stacked variables."""
    names = None
    for column in labels:
        codes, cells = table.distinct(column)
        if len(cells) == len(table):
            names = names if names and not table.named(_SCENARIO_NAMES, [column]) else cells
        elif len(set(map(fold, cells)) - {""}) > 1:
            row = np.argmax(codes != np.arange(len(codes)))  # The codes count up until one recurs.
            advice = _STACKED, table.options.flag("rows")
            raise table.cell_error(row, column, "labels more than one row", *advice)
    return names


def _in_columns(table: Table, labels: list[int], columns: list[int]) -> Layout:
    order, starts = np.arange(len(table)), np.arange(len(columns))[:, None]
    if not labels:
        return Layout(table, columns, order * len(columns) + starts)
    step = (table.named(_STEP_NAMES, labels) or labels)[0]
    steps, refuse = table.texts(step), _refusing_cells(table, step, order)
    order, times = _order_steps(table, steps, f"{table.names[step]} {steps[0]}", refuse)
    return Layout(table, columns, order * len(columns) + starts, None, *times)


def _long(table: Table, keys: tuple[int, int] | None, names: Sequence[str], what: str) -> Layout:
    if keys is None:
        raise table.error("a long table needs columns named 'scenario' and 'step'")
    scenario_column, step_column = keys
    among = [column for column in table.columns if column not in keys]
    column = table.choose_column(among, names, what)
    scenario, scenarios = table.distinct(scenario_column)
    step_codes, steps = table.distinct(step_column)
    is_nameless = np.array(list(map(is_missing, scenarios)))[scenario]
    table.require(~is_nameless, [scenario_column], "names no scenario")
    refuse = _refusing_cells(table, step_column, np.unique(step_codes, return_index=True)[1])
    order, times = _order_steps(table, steps, table.names[step_column], refuse)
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
        repeat = f"duplicate: {place} occurs twice", _STACKED, table.options.flag("rows")
        message = repeat if is_repeat else (f"gap: {place} is missing",)
        raise table.error(*message, row=positions[min(at, len(cells) - 1)])
    return Layout(table, [column], positions.reshape(-1, len(steps)), scenarios, *times)


def _refusing_cells(table: Table, column: int, rows: IntArray) -> Refusal:
    return lambda step, *complaint: table.cell_error(rows[step], column, *complaint)


def _has_time(label: str) -> bool:
    return _step_number(label) is not None or is_date(label)


def _step_number(label: str) -> float | None:
    """The number in '7', '0.25' or 'Year 7'."""
    if not re.search(r"[.,]\d{3}$", label) and (whole := parse_whole_number(label)) is not None:
        return whole
    named = re.fullmatch(r"(?!#DIV)\D*?(\d{1,9})\D*", label)
    number = parse_number(label.replace(",", "."), ".")
    return float(named[1]) if number is None and named else number


def _order_steps(
    table: Table, labels: Sequence[str], name: str, refuse: Refusal
) -> tuple[IntArray, tuple[int | None, str]]:
    """The order of the steps in time, with how many make a year and their period, if known."""
    named = (count for unit, count in _STEPS_PER_YEAR.items() if re.search(unit, name.lower()))
    per_year = next(named, None)
    if dated := len(labels) > 1 and is_date(labels[0]) and is_date(labels[-1]):
        dates = read_dates(labels, table.options, refuse)
        frequency = frequency_of(dates)
        if frequency is None or frequency.is_finer_than_monthly:
            raise refuse(0, "starts dates that are not monthly, quarterly, half-yearly or annual")
        times = (months_of(dates) // frequency.months).astype(float)
        per_year = frequency.per_year
    else:
        times = np.array([_step_number(label) for label in labels], dtype=np.float64)
        if (unknown := ~(np.abs(times) < 1e9)).any():
            raise refuse(int(unknown.argmax()), "is not the number or date of a step")
    order = np.argsort(times, kind="stable")
    if (spacing := np.diff(times[order])).size:
        usual = float(np.quantile(spacing, 0.5, method="lower"))
        if (spacing == 0).any():
            raise refuse(int(order[(spacing == 0).argmax() + 1]), "is a duplicate step")
        if (uneven := np.abs(spacing - usual) > usual / 4).any():
            raise refuse(int(order[uneven.argmax() + 1]), "follows a gap in the steps")
        if usual < 1:  # The times are in years, such as 0.25, 0.5, 0.75.
            per_year = round(min((per_year or 1) / spacing.mean(), 1e9))
        elif per_year and usual > 1:
            per_year = per_year // int(usual) if per_year % usual == 0 else None
    return order, (per_year, f"{labels[order[0]]} to {labels[order[-1]]}" if dated else "")
