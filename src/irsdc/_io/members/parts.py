"""The tables of one membership: its files, sheets or stretches of lines, each with its options."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ..._errors import InputError, Option
from ..._inputs import checks, limits
from ..tables.loading import read_table, sheet_names
from ..tables.options import FileOptions, is_tabular, optional_choice, same_file
from ..tables.origin import choices
from ..tables.table import Table
from .headings import STATUSES, status_in

ROLES = ("age", "birth", "status", "count", "service", "pay", "pension")
AMOUNTS = ("pay", "pension")
NO_COLUMN = "none"


@dataclass(frozen=True)
class Part:
    """One table, and what the user said of it. The mappings go by role."""

    table: Table
    status: str | None
    columns: Mapping[str, str | int | None]
    values: Mapping[str, str | None]
    units: Mapping[str, float | None]
    notes: tuple[str, ...]


def read_parts(path: Any, options: FileOptions, by_table: dict[str, Any]) -> list[Part]:
    """`path` and each option in `by_table` is one value for all tables, or a list of one each."""
    given, notes = {"path": path, **by_table}, ()
    if is_tabular(path) and given["sheet"] is None and given["rows"] is None:
        given["sheet"], notes = _sheet_for_each_status(path)
    each = _for_each_table(given)
    for index, own in enumerate(each):
        _check(own)
        for other in each[:index]:
            is_alike = all(own[name] == other[name] for name in ("sheet", "rows", "count_column"))
            if is_alike and same_file(own["path"], other["path"]):
                complaint = "one table would be counted twice; give other files, or a list as "
                raise InputError(complaint, Option("sheet"), " or ", Option("rows"))
    tables = [
        read_table(
            "path",
            own["path"],
            replace(options, sheet=own["sheet"], rows=own["rows"]),
            private=True,
        )
        for own in each
    ]
    for name in (f"{role}_column" for role in ROLES):
        if isinstance(given[name], str):
            # One name serves the tables that have it, as a pensioners' file has no pay.
            has_it = [_has_column(table, given[name]) for table in tables]
            for own, has in zip(each, has_it, strict=True):
                own[name] = own[name] if has or not any(has_it) else None
    return [
        Part(
            table,
            own["status"],
            {role: own[f"{role}_column"] for role in ROLES},
            {role: own[f"{role}_values"] for role in AMOUNTS},
            {role: own[f"{role}_unit"] for role in AMOUNTS},
            notes if own is each[0] else (),
        )
        for table, own in zip(_named_apart(tables), each, strict=True)
    ]


def names_in(wanted: str, table: Table) -> list[str]:
    """The columns of a sum such as "Pre-97+Post-97". A heading may have a plus sign of its own."""
    is_heading = any(wanted in table.labels(column) for column in table.columns)
    return [wanted] if is_heading else [name.strip() for name in wanted.split("+")]


def _has_column(table: Table, wanted: str) -> bool:
    return any(table.answering_to(name, table.columns) for name in names_in(wanted, table))


def _sheet_for_each_status(path: Any) -> tuple[list[str] | None, Any]:
    """A workbook's sheets that are named for different statuses, and a note of the others."""
    names = [] if isinstance(path, pd.DataFrame | pd.Series) else sheet_names(path)
    chosen = [name for name in names if status_in(name)]
    if len(chosen) < 2 or len(set(map(status_in, chosen))) < len(chosen):
        return None, ()
    others = choices(name for name in names if name not in chosen)
    return chosen, (f"sheets not read, as they name no status: {others}",) if others else ()


def _for_each_table(given: dict[str, Any]) -> list[dict[str, Any]]:
    lists = {name: value for name, value in given.items() if isinstance(value, list | tuple)}
    if all(isinstance(end, int) for end in lists.get("rows", [None])):
        del lists["rows"]  # These are the first and last line of one table.
    count = max(map(len, lists.values()), default=1)
    for name, values in lists.items():
        if len(values) not in (1, count) or not values:
            complaint = f" must have one value, or one for each of the tables; got {len(values)}"
            raise InputError(Option(name), complaint, f" for {count}" if values else "")
    picks = (
        {name: values[i % len(values)] for name, values in lists.items()} for i in range(count)
    )
    # A study file has no None, so there an empty text leaves a table's option open.
    return [
        given
        | {n: None if n != "path" and isinstance(v, str) and not v else v for n, v in p.items()}
        for p in picks
    ]


def _check(own: dict[str, Any]) -> None:
    optional_choice("status", own["status"], STATUSES[:3])
    for role in ROLES:
        FileOptions(f"{role}_", column=own[f"{role}_column"])
    for role in AMOUNTS:
        optional_choice(f"{role}_values", own[f"{role}_values"], ("means", "totals"))
        if (unit := own[f"{role}_unit"]) is not None:
            checks.number(f"{role}_unit", unit, above=0, maximum=limits.MAX_AMOUNT)


def _named_apart(tables: list[Table]) -> list[Table]:
    """Tables of one name are numbered, so that each has its own line in a summary."""
    names = [table.origin.short_name for table in tables]
    return [
        replace(table, origin=table.origin._replace(short_name=f"{name} (table {number})"))
        if names.count(name) > 1
        else table
        for number, (table, name) in enumerate(zip(tables, names, strict=True), 1)
    ]
