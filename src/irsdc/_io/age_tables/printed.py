"""Tables that are laid out for the page, with headings or in panels, brought to plain rows."""

import re
from dataclasses import replace

import numpy as np

from ..tables.table import Table
from .ages import age_columns
from .years import parse_year

_PERIOD = re.compile(r"\d{4}(\D{1,3}\d{2,4})?")


def with_headings_as_labels(table: Table) -> Table:
    """A period that stands alone in a row, such as 2019/21, labels the rows below it."""
    if not (is_alone := (table.cells[:, 1:] == "").all(axis=1)).any():
        return table
    firsts = table.texts(0)
    is_heading = is_alone & [_PERIOD.fullmatch(cell) is not None for cell in firsts]
    others = (cell for cell, alone in zip(firsts, is_alone, strict=True) if cell and not alone)
    if not is_heading[:-1].any() or all(map(parse_year, others)):
        return table
    labels = np.where(is_heading, firsts, "").astype(object)
    titles = table.titles
    if titles and _PERIOD.fullmatch(titles[-1]) and not labels[0]:
        *titles, labels[0] = titles  # The first heading was taken for a title.
    header = [[*row, ""] for row in table.header]
    cells = np.column_stack([table.cells, labels.astype("T")])
    table = replace(table, header=header, cells=cells, titles=titles)
    cells[:, -1] = table.read_labels(-1).tolist()
    return table.only(np.flatnonzero(~is_heading))


def with_panels_stacked(table: Table) -> Table:
    """A long table may go on beside itself, under the same header and with further ages."""
    starts = age_columns(table, table.key_columns)
    if len(starts) < 2 or (table.column_by_position or 0) >= starts[1]:
        return table
    width = len(table.columns) - starts[-1]
    panels = [slice(start, start + width) for start in starts]
    headers = [[row[panel] for row in table.header] for panel in panels]
    ages = [set(table.texts(start)) - {""} for start in starts]
    others = set(table.columns) - {c for panel in panels for c in table.columns[panel]}
    if (
        any(header != headers[0] for header in headers)
        or len(set().union(*ages)) < sum(map(len, ages))
        or any(any(table.texts(column)) for column in others)
    ):
        return table
    # The margin stays, so that the columns keep their numbers.
    cells = np.vstack([np.hstack([table.cells[:, : starts[0]], table.cells[:, p]]) for p in panels])
    header = [row[: panels[0].stop] for row in table.header]
    table = replace(table, header=header, cells=cells, lines=np.tile(table.lines, len(panels)))
    return table.only(np.flatnonzero((cells != "").any(axis=1)))
