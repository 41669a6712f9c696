"""Which rows hold members, whether each is one or a group, and their status."""

from collections.abc import Callable, Mapping

import numpy as np

from ..._errors import InputError, Option
from ..._inputs import checks
from ..._inputs.checks import BoolArray, IntArray
from ..age_tables.sexes import BOTH_SEXES, sex_of
from ..tables.origin import choices, quote
from ..tables.table import Table
from ..tables.words import fold, is_summary, matches
from .columns import Panel, without
from .headings import ACTIVE, IGNORE, STATUSES, is_total, role_of, says, status_in, status_of

UNSTATED = -1  # Any other status is an index into STATUSES.
# A label is quoted only if it is plainly a class of members, and not somebody's name.
_FEWEST_ROWS_TO_QUOTE, _MOST_CLASSES = 3, 12
_VALUATIONS = "(valuation|fiscal|plan|scheme)?year|valuation(date)?|as(at|of)(date)?|jahr|jaar"


def labels_down(table: Table, column: int, *, merged: bool) -> tuple[IntArray, list[str]]:
    """As `Table.distinct`. If cells may be `merged`, an empty one takes the label above it."""
    codes, labels = table.distinct(column)
    if merged and "" in labels:
        is_labelled = codes != labels.index("")
        codes = codes[np.maximum.accumulate(np.where(is_labelled, np.arange(len(codes)), 0))]
    return codes, labels


def _where(table: Table, column: int, test: Callable[[str], bool], merged: bool) -> BoolArray:
    codes, labels = labels_down(table, column, merged=merged)
    found: BoolArray = np.fromiter(map(test, labels), bool)[codes]
    return found


def _sums_up(label: str) -> bool:
    return not label[:1].isdigit() and (is_summary(label) or is_total(label))


def member_rows(panel: Panel, age_column: int, grouped: bool) -> IntArray:
    """The rows that `select` asks for, less those that add others up."""
    table, wanted = panel.table, selected(panel, grouped)
    wanted &= ~_where(table, age_column, _sums_up, grouped)
    # The caption of a total may stand in another column. Somebody called Max has an age.
    for row in np.flatnonzero(wanted & (table.cells[:, age_column] == "")):
        caption = next(filter(None, table.cells[row].tolist()), "")
        wanted[row] = not is_total(caption) or (grouped and not table.cells[row, 0])
    if not wanted.any():
        raise table.error("there are only totals, and no ages")
    for column in table.named(_VALUATIONS, table.columns):
        codes, _ = labels_down(table, column, merged=True)
        if len(np.unique(codes[wanted])) > 1 and table.options.select is None:
            example = Option("select", repr(f"{table.names[column]}=..."))
            raise table.error(f"{table.title(column)} has several dates; keep one with ", example)
    return np.flatnonzero(wanted)


def without_subtotals(panel: Panel, rows: IntArray, statuses: IntArray) -> BoolArray:
    """False for a group such as "All" in a column where others of its status have a label."""
    table, kept = panel.table, np.ones(len(rows), dtype=bool)
    labels = (
        c for c in panel.among if not table.is_numeric(c) or role_of(panel.headings[c]) == "service"
    )
    for column in (c for c in labels if not says(r"\w*name", panel.headings[c])):
        is_sum = _where(table, column, lambda c: is_total(c) or _is_both_sexes(c), True)[rows]
        for status in np.unique(statuses[is_sum]):
            if not is_sum[statuses == status].all():
                kept &= ~(is_sum & (statuses == status))
    return kept


def _is_both_sexes(label: str) -> bool:
    return len(label) > 1 and sex_of(label) == BOTH_SEXES


def selected(panel: Panel, grouped: bool) -> BoolArray:
    table, wanted = panel.table, np.ones(len(panel.table), dtype=bool)
    select = table.options.select
    for request in () if select is None else checks.several("select", select, str):
        name, _, label = request.rpartition("=")
        if len(columns := panel.part.table.answering_to(name, table.columns)) != 1:
            form = " must have the form 'column=label', with the name or number of one column"
            raise table.error(Option("select"), form)
        wanted &= _where(table, columns[0], _is_same_as(label), grouped)
    if not wanted.any():
        raise table.error("no row has all of the labels asked for; check ", Option("select"))
    return wanted


def _is_same_as(label: str) -> Callable[[str], bool]:
    return lambda cell: fold(cell) == fold(label)


def checked_statuses(given: object) -> dict[str, str]:
    """The user's own labels, folded, from a mapping or from texts such as "W=pensioner"."""
    if given is None:
        return {}
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        pairs = [text.rpartition("=")[::2] for text in checks.several("statuses", given, str)]
    return {fold(str(label)): checks.choice("statuses", s, STATUSES) for label, s in pairs}


def statuses_down(
    panel: Panel, rows: IntArray, own: Mapping[str, str], grouped: bool
) -> tuple[IntArray, str]:
    """Each row's status, and where it was found."""
    table, column = panel.table, panel.find("status")
    if column is None:
        status, place = _status_of_all(panel)
        return np.full(len(rows), STATUSES.index(status) if status else UNSTATED), place
    if panel.part.status is not None:
        complaint = f" has no use beside {table.title(column)}; to overrule that, add "
        raise table.error(Option("status"), complaint, without("status"))

    def index(label: str) -> int:
        status = own.get(fold(label)) or (IGNORE if is_total(label) else status_of(label))
        return STATUSES.index(status) if status else UNSTATED

    codes, labels = labels_down(table, column, merged=grouped)
    statuses = np.fromiter(map(index, labels), np.int64)[codes[rows]]
    if (unknown := statuses == UNSTATED).any():
        raise _unknown_status(table, column, rows[unknown], codes, labels)
    return statuses, f"status in {table.title(column)}"


def _status_of_all(panel: Panel) -> tuple[str | None, str]:
    if status := panel.part.status or panel.status:
        return status, f"all {status}"
    table = panel.table
    titles = [*table.origin.short_name.split(", sheet ")[::-1], *table.titles[::-1]]
    named = set(filter(None, map(status_in, titles)))
    has_pay = panel.find("pay") is not None
    if len(named) == 1 and has_pay == (ACTIVE in named):
        status = named.pop()
        return status, f"all {status}, by the table's name"
    if not named and has_pay:
        return None, "no status, so those without pay are retired from the retirement age on"
    raise status_question(panel)


def status_question(panel: Panel) -> InputError:
    question = panel.table.options.ask("status", *STATUSES[:3])
    doubt = "the members' status is not clear"
    return panel.table.error(
        doubt, *question, ", or name its column with ", Option("status_column")
    )


def _unknown_status(
    table: Table, column: int, rows: IntArray, codes: IntArray, labels: list[str]
) -> InputError:
    sizes = np.bincount(codes)
    common = [
        labels[code]
        for code in np.unique(codes[rows])
        if sizes[code] >= _FEWEST_ROWS_TO_QUOTE and len(labels) <= _MOST_CLASSES and labels[code]
    ]
    is_named = matches(".*(status|statut|type|category|class|group).*", table.names[column])
    shown = common if is_named else []
    example = Option("statuses", quote(f"{shown[0] if shown else 'LABEL'}=pensioner"))
    remedy = "; say which, as in ", example, ", where 'ignore' leaves the rows out"
    complaint = "is not known as active, deferred or pensioner"
    if shown:
        return table.error(f"the status {choices(shown)} {complaint}", *remedy, row=rows[0])
    return table.cell_error(rows[0], column, complaint, *remedy)
