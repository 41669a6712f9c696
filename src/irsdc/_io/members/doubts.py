"""Signs that a table's rows are not the scheme's members, each of them once."""

import warnings

import numpy as np
import pandas as pd

from ..._errors import EstimateWarning, Option
from ..._inputs.checks import IntArray
from ..tables.numerals import is_missing
from .amounts import added
from .columns import Panel, without
from .headings import IGNORE, STATUSES, identifies_member, is_total, says, status_in
from .rows import UNSTATED, selected

_DEATH = "(date|year) of death|death (date|year)|dod|died|deceased"
_ALIVE = "n", "no", "false", "0", "alive"
_ROUNDING_OF_TOTALS = 0.02


def refuse_repeated_members(panel: Panel, rows: IntArray, statuses: IntArray) -> None:
    """One person may rightly have two statuses, after two spells of service."""
    table = panel.table
    for column in panel.among:
        if identifies_member(panel.headings[column]) and not panel.is_given("count"):
            codes, labels = table.distinct(column)
            repeats = pd.Index(codes[rows] * len(STATUSES) + statuses).duplicated()
            repeats &= codes[rows] != (labels.index("") if "" in labels else -1)
            complaint = "is that of an earlier row; give each member one row, or count every row "
            table.require(~repeats, [column], complaint, "with ", without("count"), rows=rows)


def refuse_the_dead(panel: Panel, rows: IntArray) -> None:
    """The date may instead be that of the member whose widow has the row."""
    table = panel.table
    if panel.is_given("status") or panel.part.status:
        return
    for column in panel.among:
        if says(_DEATH, panel.headings[column]):
            codes, labels = table.distinct(column)
            alive = np.array([is_missing(cell) or cell.lower() in _ALIVE for cell in labels])
            vouch = Option("status")
            if (stated_in := panel.find("status")) is not None:
                vouch = Option("status_column", str(stated_in + 1))
            complaint = "speaks of a death; remove such rows or, to count them all the same, pass "
            table.require(alive[codes[rows]], [column], complaint, vouch, rows=rows)


def unmet_totals(panel: Panel, rows: IntArray, statuses: IntArray) -> list[str]:
    """Warn of each total that is above the sum of its groups, and give the same as notes."""
    table, notes = panel.table, []
    counts = added(table.numbers([c], lenient=True).values[:, 0] for c in panel.addends("count"))
    could_be_total = selected(panel, True) & (counts > 0)
    could_be_total[rows[statuses != STATUSES.index(IGNORE)]] = False
    for row in np.flatnonzero(could_be_total):
        cells = table.cells[row].tolist()
        if not any(map(is_total, cells)):
            continue
        groups = rows[rows != row]
        if (status := status_in(" ".join(cells))) and UNSTATED not in statuses:
            groups = rows[statuses == STATUSES.index(status)]
        if counts[row] > (1 + _ROUNDING_OF_TOTALS) * (found := np.nansum(counts[groups])):
            notes.append(
                f"the total in {table.origin.unit} {table.lines[row]} is {counts[row]:,.10g}, but "
                f"its groups come to only {found:,.10g}; some may be missing"
            )
            warnings.warn(f"{table.origin.short_name}: {notes[-1]}", EstimateWarning, stacklevel=1)
    return notes
