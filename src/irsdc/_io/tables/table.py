"""A table of text cells that know their lines, and its columns as numbers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._errors import InputError
from ..._inputs.checks import BoolArray, FloatArray, IntArray
from . import numerals
from .dates import parse_date
from .options import FileOptions
from .origin import Origin, listing, quote
from .words import fold, matches

CHUNK_CELLS = 50_000  # held as Python strings at one time
_SAMPLE_ROWS = 100
# These tell the names from a title above them or units below, when the rows are otherwise alike.
_KEY_NAMES = "date|datum|time|year|month|age|scenario"
_LARGEST_NUMBER = 1e30  # leaves sums and squares finite


class Numbers(NamedTuple):
    values: FloatArray  # as written, and NaN where missing
    percent_signs: bool


@dataclass(frozen=True, eq=False)
class Table:
    """Rows and columns count from 0 here; users see lines and column numbers from 1."""

    origin: Origin
    options: FileOptions
    header: list[list[str]]  # several rows where there are group names or units, or none
    cells: NDArray[Any]  # of StringDType, which takes half the memory of Python strings
    lines: IntArray
    is_text: bool  # from a text file, where no cell format can hide a percent sign
    usual_decimal: str | None = None  # for 1.234, where no other cell shows the mark

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def columns(self) -> list[int]:
        return list(range(self.cells.shape[1]))

    @cached_property
    def names(self) -> list[str]:
        """The header row that tells the columns apart best."""

        def merit(row: list[str]) -> tuple[int, bool]:
            return len(set(row) - {""}), any(matches(_KEY_NAMES, name) for name in row)

        return max(self.header, key=merit, default=[""] * len(self.columns))

    def labels(self, column: int) -> list[str]:
        """All that the header says about a column."""
        return [row[column] for row in self.header if row[column]]

    def title(self, column: int) -> str:
        name = self.names[column]
        return f"column {quote(name) if name else column + 1}"

    def error(self, message: str, row: int | np.integer[Any] | None = None) -> InputError:
        return self.origin.error(message, None if row is None else int(self.lines[row]))

    def cell_error(self, row: int | np.integer[Any], column: int, complaint: str) -> InputError:
        cell = self.cells[row, column]
        shown = quote(cell) if cell else "the empty cell"
        return self.error(f"{shown} in {self.title(column)} {complaint}", row)

    def require(
        self, valid: BoolArray, columns: Sequence[int], complaint: str, rows: IntArray | None = None
    ) -> None:
        """Refuse the first cell that is not valid. `valid` has the shape that `numbers` gives."""
        if not valid.all():
            row, column = divmod(int(valid.argmin()), len(columns))
            raise self.cell_error(row if rows is None else rows[row], columns[column], complaint)

    def texts(self, column: int) -> list[str]:
        return list(self.cells[:, column].tolist())

    def distinct(self, column: int) -> tuple[IntArray, list[str]]:
        """A column's different cells in order of appearance, and each row's index into them."""
        codes, cells = pd.factorize(self.cells[:, column].astype(object))
        return codes.astype(np.int64), list(cells)

    def sample(self, column: int) -> list[str]:
        """Cells from all along a column, without the missing ones."""
        cells = self.cells[:: max(1, len(self) // _SAMPLE_ROWS), column].tolist()
        return [cell for cell in cells if not numerals.is_missing(cell)]

    def is_numeric(self, column: int) -> bool:
        sample = self.sample(column)
        if sample and numerals.parse_ordinary_numbers(sample, ".") is not None:
            return True
        return 2 * sum(map(numerals.is_number, sample)) > len(sample)

    def named(self, pattern: str, among: Sequence[int] | None = None) -> list[int]:
        """The columns with a label of the pattern."""
        columns = self.columns if among is None else among
        return [c for c in columns if any(matches(pattern, label) for label in self.labels(c))]

    def choose_column(self, among: Sequence[int], patterns: Sequence[str], what: str) -> int:
        """The column asked for, else the best named by `patterns`, else the only numeric one."""
        if self.options.column is not None:
            return self._asked_column(among)
        numeric = [column for column in among if self.is_numeric(column)]
        # Beside named columns, a nameless one is a row counter.
        numeric = [column for column in numeric if self.labels(column)] or numeric
        by_name = ([c for c in among if matches(each, self.names[c])] for each in patterns)
        candidates = next(filter(None, by_name), numeric)
        if len(candidates) == 1:
            return candidates[0]
        if not candidates:
            raise self.error(f"no column holds numbers that could be {what}")
        raise self.error(f"more than one column could hold {what}; {self._offer(numeric or among)}")

    def _asked_column(self, among: Sequence[int]) -> int:
        wanted = str(self.options.column)
        for found in (
            [c for c in among if wanted in self.labels(c)],
            [c for c in among if fold(wanted) and fold(wanted) in map(fold, self.labels(c))],
            [c for c in among if wanted == str(c + 1)],
        ):
            if len(found) == 1:
                return found[0]
            if found:
                raise self.error(
                    f"columns {listing(str(c + 1) for c in found)} are all named {quote(wanted)}; "
                    f"give the number of one with {self.options.flag('column')}"
                )
        raise self.error(f"there is no column {quote(wanted)} of values; {self._offer(among)}")

    def _offer(self, columns: Sequence[int]) -> str:
        titles = (self.title(column).removeprefix("column ") for column in columns)
        return f"choose with {self.options.flag('column')} from {listing(titles) or 'none'}"

    def numbers(self, columns: Sequence[int], rows: IntArray | None = None) -> Numbers:
        """Some columns as an array of shape (rows, columns). Text that is no number is refused."""
        decimal = self._decimal_mark(columns)
        length = len(self) if rows is None else len(rows)
        values = np.empty(length * len(columns))
        signed = np.zeros(values.shape, dtype=bool)
        start = 0
        for cells in self._chunks(columns, rows):
            chunk = slice(start, start + len(cells))
            ordinary = numerals.parse_ordinary_numbers(cells, decimal)
            if ordinary is None:
                values[chunk] = [_number_or_mark(cell, decimal) for cell in cells]
                signed[chunk] = list(map(numerals.has_percent_sign, cells))
            else:
                values[chunk] = ordinary
            start = chunk.stop
        complaint = f"is not a number with {self.options.flag('decimal')}{decimal!r}"
        self.require(~np.isinf(values), columns, complaint, rows)
        too_large = (values > _LARGEST_NUMBER) | (values < -_LARGEST_NUMBER)
        self.require(~too_large, columns, "is too large to be data", rows)
        if signed.any():
            bare = ~signed & (np.abs(values) > 0)
            self.require(~bare, columns, "lacks the percent sign that others have", rows)
        return Numbers(values.reshape(length, len(columns)), bool(signed.any()))

    def _chunks(self, columns: Sequence[int], rows: IntArray | None = None) -> Iterator[list[str]]:
        """The cells, row by row. NumPy 2.0 fails on indexing StringDType with arrays."""
        if rows is not None:
            yield [self.cells[row, column] for row in rows.tolist() for column in columns]
            return
        first, stop = min(columns), max(columns) + 1
        step, offsets = max(1, CHUNK_CELLS // (stop - first)), np.subtract(columns, first)
        for start in range(0, len(self), step):
            cells = self.cells[start : start + step, first:stop].astype(object)
            yield cells[:, offsets].ravel().tolist()

    def _every_cell(self, columns: Sequence[int]) -> Iterator[str]:
        return chain.from_iterable(self._chunks(columns))

    @cached_property
    def _general_decimal_mark(self) -> str | None:
        """The mark shown anywhere in the table, though not by a month such as 01.2024."""
        marked = (cell for cell in self._every_cell(self.columns) if "." in cell or "," in cell)
        shown = numerals.shown_decimal_mark(cell for cell in marked if not parse_date(cell))
        return shown or self.usual_decimal

    def _decimal_mark(self, columns: Sequence[int]) -> str:
        mark = self.options.decimal or numerals.shown_decimal_mark(self._every_cell(columns))
        if mark:
            return mark
        doubtful = (i for i, c in enumerate(self._every_cell(columns)) if numerals.is_ambiguous(c))
        position = next(doubtful, None)
        if position is None:
            return "."
        if mark := self._general_decimal_mark:
            return mark
        row, column = divmod(position, len(columns))
        raise self.cell_error(
            row,
            columns[column],
            f"may have a decimal mark or a thousands separator; say which mark is the decimal "
            f"one with {self.options.flag('decimal')}'.' or ','",
        )


def _number_or_mark(cell: str, decimal: str) -> float:
    """The number, NaN for a missing one, or infinity for anything else."""
    number = numerals.parse_number(cell, decimal)
    if number is not None:
        return number
    return np.nan if numerals.is_missing(cell) else np.inf
