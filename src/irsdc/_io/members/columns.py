"""Which column holds what."""

from dataclasses import dataclass, replace

import numpy as np

from ..._errors import InputError, Option
from ..age_tables.ages import parse_age
from ..age_tables.sexes import BOTH_SEXES, sex_in_title
from ..tables.origin import quote
from ..tables.table import Table
from .headings import role_of, says, status_in, status_of, values_of
from .parts import AMOUNTS, NO_COLUMN, ROLES, Part, names_in

_WHAT = {
    "age": "the ages",
    "birth": "the dates of birth",
    "status": "the status",
    "count": "the headcounts",
    "service": "the years of service",
    "pay": "pay",
    "pension": "the pensions",
}
_SUMMED = ("count", *AMOUNTS)
_TOTALS_AGREE = 0.02  # A total and its mean differ by their rounding.


@dataclass(frozen=True)
class Panel:
    """The columns of one kind of member. Most tables are a single panel."""

    part: Part
    table: Table  # Its header has only the rows that a message may quote.
    headings: list[str]
    among: list[int]
    status: str | None = None

    def is_given(self, role: str) -> bool:
        return self.part.columns[role] is not None

    def addends(self, role: str) -> list[int]:
        """The role's column, or all those that were asked for as a sum."""
        if self.is_given(role):
            return _asked_for(self, role)
        return [] if (column := self.find(role)) is None else [column]

    def find(self, role: str) -> int | None:
        """The first column that was asked for, or else the one that is named for the role."""
        if self.is_given(role):
            return next(iter(_asked_for(self, role)), None)
        taken = {c for other in ROLES if self.is_given(other) for c in _asked_for(self, other)}
        free = [column for column in self.among if column not in taken]
        found = [column for column in free if role_of(self.headings[column]) == role]
        if role == "status":
            found = [c for c in free if _holds_statuses(self.table, c)] or found
        if len(found) > 1:
            found = _preferred(self, role, found)
        if len(found) > 1:
            added = repr("+".join(str(column + 1) for column in found))
            remedy = (", or add them up with ", Option(f"{role}_column", added)) * (role in _SUMMED)
            raise self.ask(role, f"more than one column could hold {_WHAT[role]}", found, *remedy)
        return next(iter(found), None)

    def require(self, role: str, *remedy: object) -> int:
        if (column := self.find(role)) is None:
            raise self.ask(role, f"no column is named as {_WHAT[role]}", self.among, *remedy)
        return column

    def ask(self, role: str, doubt: str, columns: list[int], *remedy: object) -> InputError:
        return self.table.origin.error(doubt, *self.table.offer(columns, f"{role}_column"), *remedy)


def panels_of(part: Part) -> list[Panel]:
    """Statuses or sexes may stand side by side, each with its own headcounts."""
    table = _with_headings_only(part.table)
    headings = _headings(part.table)
    whole = Panel(part, table, headings, table.columns)
    roles = list(map(role_of, headings))
    kinds = [(status_in(heading), sex_in_title(heading)) for heading in headings]
    counted = [kind for kind, role in zip(kinds, roles, strict=True) if role == "count"]
    apart = [
        (status, sex)
        for status, sex in counted
        if (status or not any(other for other, _ in counted))
        and (sex != BOTH_SEXES or not {(status, "male"), (status, "female")} <= set(counted))
    ]
    with_amounts = {kind for kind, role in zip(kinds, roles, strict=True) if role in AMOUNTS}
    if whole.is_given("count") or len(set(apart)) < max(2, len(apart)) or set(apart) - with_amounts:
        return [whole]
    shared = [c for c in table.columns if roles[c] not in ("count", *AMOUNTS)]
    shared = [c for c in shared if kinds[c] not in apart]
    return [
        replace(
            whole, among=shared + [c for c in table.columns if kinds[c] == kind], status=kind[0]
        )
        for kind in apart
    ]


def refuse_member_in_header(panel: Panel, age_column: int) -> None:
    """A first row without any number passes for a row of units."""
    if len(header := panel.part.table.header) > max(1, len(panel.table.header)):
        row = header[-1]
        if parse_age(row[age_column]) or any(map(status_of, row)):
            complaint = "the row above this one has no number; fill in its figures, or remove it"
            raise panel.table.error(complaint, row=0)


def _with_headings_only(table: Table) -> Table:
    """A member's row can pass for a header, so only rows down to a sure one may be quoted."""

    def is_sure(row: list[str]) -> bool:
        return sum(bool(role_of(c) or values_of(c)) and not status_of(c) for c in row) > 1

    last = max((i for i, row in enumerate(table.header, 1) if is_sure(row)), default=0)
    return replace(table, header=table.header[:last])


def _headings(table: Table) -> list[str]:
    """Each column's labels together. One in an upper row also heads empty cells to its right."""
    labels: list[list[str]] = [[] for _ in table.columns]
    names = _with_headings_only(table).header or table.header
    for index, row in enumerate(table.header):
        above = ""
        for column, label in enumerate(row):
            spans = index < len(names) - 1 and names[-1][column]
            above = label or (above if spans else "")
            labels[column].append(above)
    return [" ".join(filter(None, each)) for each in labels]


def _asked_for(panel: Panel, role: str) -> list[int]:
    wanted, table = str(panel.part.columns[role]), panel.part.table
    if wanted == NO_COLUMN and not table.answering_to(wanted, panel.among):
        return []
    columns = []
    for name in names_in(wanted, table) if role in _SUMMED else [wanted]:
        if len(found := table.answering_to(name, panel.among)) != 1:
            doubt = "several columns are named" if found else "there is no column"
            raise panel.ask(role, f"{doubt} {quote(name)}", found or panel.among)
        if found[0] in columns:
            raise panel.ask(role, f"{table.title(found[0])} would be counted twice", panel.among)
        columns += found
    return columns


def _holds_statuses(table: Table, column: int) -> bool:
    sample = table.sample(column)
    return 2 * sum(status_of(cell) is not None for cell in sample) > len(sample)


def _preferred(panel: Panel, role: str, found: list[int]) -> list[int]:
    """Of several columns that say the same in different ways, the most exact."""
    table, values = panel.table, [values_of(panel.headings[column]) for column in found]
    if role == "status":
        return [c for c in found if role_of(panel.headings[c]) == role] or found
    if role == "age":  # Bands say more than their mean ages, and single ages more than their bands.
        found = [c for c, kind in zip(found, values, strict=True) if kind != "means"] or found
        return [c for c in found if table.is_numeric(c)] or found
    if role == "service":
        return [c for c in found if table.is_numeric(c)] or found
    if role == "count":
        totals = [c for c in found if says("total|all", panel.headings[c])]
        return totals if len(totals) == 1 else found
    if role in AMOUNTS and sorted(map(str, values)) == ["means", "totals"]:
        mean, total = found if values[0] == "means" else found[::-1]
        if (count := panel.find("count")) is not None:
            means, totals, counts = table.numbers([mean, total, count], lenient=True).values.T
            with np.errstate(all="ignore"):
                ratios = totals / (means * counts)
            ratios = ratios[np.isfinite(ratios) & (ratios > 0)]
            if ratios.size and np.median(np.abs(ratios - 1)) < _TOTALS_AGREE:
                return [total]
            if ratios.size and np.median(np.abs(ratios / np.median(ratios) - 1)) < _TOTALS_AGREE:
                return [mean]  # The totals are in thousands or the like.
    return found


def without(role: str) -> Option:
    return Option(f"{role}_column", repr(NO_COLUMN))
