"""Rows of text cells, the form that every kind of file is brought into."""

import datetime
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

from .dates import is_date
from .numerals import is_number
from .origin import Origin

# A line number and the trimmed cells. A plain tuple, since a file can have millions.
Row: TypeAlias = tuple[int, list[str]]

# The largest input accepted. Time and memory grow linearly up to it.
MAX_FILE_BYTES = 4 * 10**9  # A workbook or an archive counts as unpacked.
MAX_TABLE_CELLS = 50_000_000  # These are counted after `rows` has cut the table.

_ORDINARY_NUMBER = re.compile(r"-?[0-9]+([.,][0-9]+)?")
_LONGEST_VALUE = 60


class Grid(NamedTuple):
    """Rows that can be gone through more than once, so that a large file is never held whole."""

    origin: Origin
    rows_from: Callable[[int], Iterator[Row]]  # Gives the rows from a line on.
    delimiter: str | None = None


def is_value(cell: str) -> bool:
    """Whether a cell is a number or a date, as opposed to a label."""
    if _ORDINARY_NUMBER.fullmatch(cell):
        return True
    return len(cell) <= _LONGEST_VALUE and has_digit(cell) and (is_number(cell) or is_date(cell))


def has_ordinary_number(cells: list[str]) -> bool:
    """A quick test that most rows of data pass. Figures tend to stand to the right of labels."""
    return any(map(_ORDINARY_NUMBER.fullmatch, reversed(cells)))


def has_digit(text: str) -> bool:
    return re.search(r"\d", text) is not None


def form_of(label: str) -> str:
    """What numbered labels have in common: "Run 7" and "Run 12" both become "Run 1"."""
    return re.sub(r"\d+", "1", label)


def filled_width(cells: list[str]) -> int:
    """The number of cells up to the last that is not empty."""
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width


def cell_text(value: object) -> str:
    """A typed value from a workbook or pandas, as text that reads back to the same value."""
    if isinstance(value, float):
        text = float.__repr__(value)
        # A fourth decimal keeps 1.234 from being taken for a thousand and more.
        return f"{text}0" if text[-4:-3] == "." and "e" not in text else text.removesuffix(".0")
    if isinstance(value, datetime.datetime):
        return str(value.date())
    return "" if value is None else str(value).encode(errors="replace").decode().strip()
