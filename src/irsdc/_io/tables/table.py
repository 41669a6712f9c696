"""A table of text cells that know their lines, and its columns as numbers."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple, Self, SupportsIndex

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._errors import InputError
from ..._inputs.checks import BoolArray, FloatArray, IntArray
from . import numerals
from .dates import parse_date
from .options import FileOptions, Part
from .origin import LONGEST_CHOICE, Origin, listing, quote
from .words import fold, matches

CHUNK_CELLS = 50_000  # No more than these are held as Python strings at one time.
_SAMPLE_ROWS = 100
# These tell the names from a title above them or units below, when the rows are otherwise alike.
_KEY_NAMES = "date|datum|time|year|month|age|scenario"
_UNITS = "|(in)?(percent|pct|points|index|thousands?|millions?|number|usd|eur|gbp|jpy|chf)"
_LARGEST_NUMBER = 1e30  # This leaves sums and squares finite.


class Numbers(NamedTuple):
    values: FloatArray  # These are as written, and NaN where missing.
    percent_signs: bool


@dataclass(frozen=True, eq=False)
class Table:
    """Rows and columns count from 0 here; users see lines and column numbers from 1."""

    origin: Origin
    options: FileOptions
    header: list[list[str]]  # It may have no rows, or several where there are groups or units.
    cells: NDArray[Any]  # StringDType takes half the memory of Python strings.
    lines: IntArray
    is_text: bool  # In a text file, no cell format can hide a percent sign.
    usual_decimal: str | None = None  # This settles 1.234 where no other cell shows the mark.
    titles: Sequence[str] = ()  # These are the lines of text above the table, but for its header.
    footnotes: Sequence[str] = ()
    private: bool = False  # Its rows are people, so no message may quote a cell.

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def columns(self) -> list[int]:
        return list(range(self.cells.shape[1]))

    @cached_property
    def column_by_position(self) -> int | None:
        """The column that was asked for by its number. A column of that name comes first."""
        wanted = str(self.options.column)
        is_name = any(fold(label) == wanted for row in self.header for label in row)
        return next((c for c in self.columns if wanted == str(c + 1) and not is_name), None)

    @property
    def key_columns(self) -> list[int]:
        """Those that may label the rows. One asked for by number does not, whatever its name.

        The first always may, since asking for it is more often a slip in counting.
        """
        return [c for c in self.columns if c == 0 or c != self.column_by_position]

    @property
    def caption(self) -> str:
        """All the text that speaks of the table as a whole."""
        return " ".join([*self.titles, *(row[0] for row in self.header[:-1])])

    @cached_property
    def names(self) -> list[str]:
        """The header row that tells the columns apart best."""

        def merit(row: list[str]) -> tuple[int, bool]:
            return len(set(row) - {""}), any(matches(_KEY_NAMES, name) for name in row)

        return max(self.header, key=merit, default=[""] * len(self.columns))

    def labels(self, column: int) -> list[str]:
        """All that the header says about a column."""
        return [row[column] for row in self.header if row[column]]

    def name_parts(self, column: int) -> list[str]:
        """The labels that make up a column's whole name, without a title that spans all columns."""

        def spans_all(row: list[str]) -> bool:
            return row is not self.names and all(row[1:2]) and len(set(row[1:]) - {""}) <= 1

        return [row[column] for row in self.header if row[column] and not spans_all(row)]

    def title(self, column: int) -> str:
        name = " ".join(self.name_parts(column))
        return f"column {quote(name) if name else column + 1}"

    def only(self, rows: slice | IntArray) -> Self:
        """NumPy 2.0 fails on indexing StringDType with an array, so that goes through objects."""
        cells = (self.cells if isinstance(rows, slice) else self.cells.astype(object))[rows]
        return replace(self, cells=np.asarray(cells, self.cells.dtype), lines=self.lines[rows])

    def error(self, *parts: Part, row: SupportsIndex | None = None) -> InputError:
        return self.origin.error(*parts, line=None if row is None else int(self.lines[row]))

    def cell_error(self, row: SupportsIndex, column: int, *complaint: Part) -> InputError:
        cell = self.cells[row, column]
        shown = "the empty cell" if not cell else "the cell" if self.private else quote(cell)
        return self.error(f"{shown} in {self.title(column)} ", *complaint, row=row)

    def require(
        self, valid: BoolArray, columns: list[int], *complaint: Part, rows: IntArray | None = None
    ) -> None:
        """Refuse the first cell that is not valid. `valid` has the shape that `numbers` gives."""
        if not valid.all():
            raise self.cell_error(*locate(valid.argmin(), columns, rows), *complaint)

    def texts(self, column: int) -> list[str]:
        return list(self.cells[:, column].tolist())

    def distinct(self, column: int) -> tuple[IntArray, list[str]]:
        """A column's different cells in order of appearance, and each row's index into them."""
        codes, cells = pd.factorize(self.cells[:, column].astype(object))
        return codes.astype(np.int64), list(cells)

    def read_labels(self, column: int, parse: Callable[[str], object] = str) -> NDArray[Any]:
        """Each row's label, parsed. An empty cell takes the label above it, as merged cells do."""
        codes, cells = self.distinct(column)
        is_labelled = np.array(list(map(bool, cells)))[codes]
        codes = codes[np.maximum.accumulate(np.where(is_labelled, np.arange(len(codes)), 0))]
        return np.fromiter(map(parse, cells), object)[codes]

    def sample(self, column: int) -> list[str]:
        """Cells from all along a column, without missing ones and errors."""
        cells = self.cells[:: max(1, len(self) // _SAMPLE_ROWS), column].tolist()
        return [cell for cell in cells if not numerals.is_void(cell)]

    def is_numeric(self, column: int) -> bool:
        sample = self.sample(column)
        is_ordinary = bool(sample) and numerals.parse_ordinary_numbers(sample, ".") is not None
        return is_ordinary or 2 * sum(map(numerals.is_number, sample)) > len(sample)

    def named(self, pattern: str, among: Sequence[int] | None = None) -> list[int]:
        """The columns with a label of the pattern, by default among the `key_columns`."""
        columns = self.key_columns if among is None else among
        return [c for c in columns if any(matches(pattern, label) for label in self.labels(c))]

    def choose_column(
        self, among: Sequence[int], patterns: Sequence[str], what: str, remedy: Sequence[Part] = ()
    ) -> int:
        """The column asked for, else the best named by `patterns`, else the only numeric one."""
        numeric = [column for column in among if self.is_numeric(column)]
        # Beside named columns, a nameless one is a row counter.
        numeric = [column for column in numeric if self.labels(column)] or numeric
        by_name = [[c for c in among if self._is_called(each, c)] for each in patterns]
        usable = ([column for column in found if column in numeric] for found in by_name)
        found = next(filter(None, (self._asked_for(among), *usable, *by_name)), numeric)
        if not found:
            raise self.error(f"no column holds numbers that could be {what}")
        if len(found) > 1:
            complaint = f"more than one column could hold {what}"
            raise self.error(complaint, *self.offer(numeric), *remedy)
        if all(map(numerals.is_void, self.cells[:, found[0]])):
            raise self.error(f"{self.title(found[0])} has no values", *self.offer(numeric))
        return found[0]

    def _is_called(self, pattern: str, column: int) -> bool:
        """Whether the whole name fits the pattern, so that "Real" above "Price" is not a price."""
        parts = [part for part in self.name_parts(column) if not matches(_UNITS, part)]
        says_it_twice = len(parts) > 1 and all(matches(pattern, part) for part in parts)
        return says_it_twice or matches(pattern, " ".join(parts) or self.names[column])

    def _asked_for(self, among: Sequence[int]) -> list[int]:
        if self.options.column is None:
            return []
        wanted = str(self.options.column)
        if not (found := self.answering_to(wanted, among)):
            raise self.error(f"there is no column {quote(wanted)} of values", *self.offer(among))
        if len(found) > 1:
            raise self.error(f"several columns are named {quote(wanted)}", *self.offer(found))
        return found

    def answering_to(self, wanted: str, among: Sequence[int]) -> list[int]:
        """The columns of that name, or else of that number."""
        names = {c: [*self.labels(c), " ".join(self.name_parts(c))] for c in among}
        exact = [c for c in among if wanted and wanted in names[c]]
        loose = [c for c in among if fold(wanted) and fold(wanted) in map(fold, names[c])]
        return exact or loose or [c for c in among if wanted == str(c + 1)]

    def offer(self, columns: Sequence[int], option: str = "column") -> tuple[Part, ...]:
        """Advice to choose a column: by its name if that tells it apart, and else by its number."""
        names = {column: " ".join(self.name_parts(column)) for column in self.columns}
        uses = Counter(label for c, name in names.items() for label in {name, *self.labels(c)})

        def choice(column: int) -> str:
            name = names[column]
            if 0 < len(name) <= LONGEST_CHOICE and uses[name] == 1:
                return repr(name)
            return f"{column + 1} (headed {quote(name)})" if name else str(column + 1)

        found = listing(map(choice, columns))
        return ("; choose with ", self.options.flag(option), f" from {found}") if found else ()

    def numbers(
        self, columns: list[int], rows: IntArray | None = None, *, lenient: bool = False
    ) -> Numbers:
        """Some columns as an array of shape (rows, columns).

        Text that is no number is refused. If `lenient`, a minority of such cells become NaN, and
        the caller has to read the rows that it uses again.
        """
        decimal = self._decimal_mark(columns)
        length = len(self) if rows is None else len(rows)
        values = np.empty(length * len(columns))
        signed = np.zeros(values.shape, dtype=bool)
        start = 0
        for cells in self._chunks(columns, rows):
            chunk = slice(start, start + len(cells))
            if (ordinary := numerals.parse_ordinary_numbers(cells, decimal)) is None:
                values[chunk] = [_number_or_mark(cell, decimal) for cell in cells]
                signed[chunk] = ["%" in cell or "％" in cell for cell in cells]
            else:
                values[chunk] = ordinary
            start = chunk.stop
        unusable = (values > _LARGEST_NUMBER) | (values < -_LARGEST_NUMBER)
        if unusable.any() and not (lenient and 2 * unusable.sum() < unusable.size):
            raise self._unusable_cell(*locate(unusable.argmax(), columns, rows), decimal)
        values[unusable] = np.nan
        if signed.any():
            bare = ~signed & (np.abs(values) > 0)
            self.require(~bare, columns, "lacks the percent sign that others have", rows=rows)
        return Numbers(values.reshape(length, len(columns)), bool(signed.any()))

    def _unusable_cell(self, row: int, column: int, decimal: str) -> InputError:
        cell = self.cells[row, column]
        if numerals.is_error(cell):
            return self.cell_error(row, column, "marks a calculation that failed; correct it")
        if numerals.parse_number(cell, decimal) is not None:
            return self.cell_error(row, column, "is too large to be data")
        mark = (" with ", self.options.flag("decimal", decimal)) if numerals.is_number(cell) else ()
        return self.cell_error(row, column, "is not a number", *mark)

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
        if mark := self.options.decimal or numerals.shown_decimal_mark(self._every_cell(columns)):
            return mark
        doubtful = (i for i, c in enumerate(self._every_cell(columns)) if numerals.is_ambiguous(c))
        if (position := next(doubtful, None)) is None:
            return "."
        if mark := self._general_decimal_mark:
            return mark
        doubt = "depends on whether the decimal mark is a point or a comma"
        raise self.cell_error(*locate(position, columns), doubt, *self.options.ask("decimal"))


def locate(position: Any, columns: Sequence[int], rows: IntArray | None = None) -> tuple[int, int]:
    """The table's row and column for a position in the flattened result of `Table.numbers`."""
    row, column = divmod(int(position), len(columns))
    return row if rows is None else int(rows[row]), columns[column]


def _number_or_mark(cell: str, decimal: str) -> float:
    """The number, NaN for a missing one, or infinity for anything else."""
    if (number := numerals.parse_number(cell, decimal)) is not None:
        return number
    return np.nan if numerals.is_missing(cell) else np.inf
