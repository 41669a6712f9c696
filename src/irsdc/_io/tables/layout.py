"""Finding the tables among a grid's titles, headers, notes and empty rows.

A row with a number or a date in it is data, and a run of such rows is a table. Empty rows mean
nothing. Text ends the run, and the text just above a run is its header. There are two exceptions:
a row of years or step numbers can be a header, and "Exported, 2024-01-31" is a note.
"""

import re
from array import array
from bisect import bisect_left
from collections import Counter, deque
from dataclasses import dataclass, field
from itertools import islice, pairwise

import numpy as np

from .cells import Grid, Row, filled_width, form_of, has_digit, has_ordinary_number, is_value
from .dates import is_date, is_year
from .numerals import is_error, is_number, is_void, parse_number, parse_whole_number
from .options import FileOptions
from .origin import listing
from .text_files import SPACE, WIDE_SPACE

_MOST_HEADER_ROWS = 4
_MOST_PROSE_ROWS = 4
_ROWS_THAT_SHOW_A_TABLE = 1000


@dataclass
class Block:
    """Where one table lies. It holds the shape of each row, but not the cells."""

    header: list[list[str]]
    above: list[list[str]]  # These are the nearest rows of text, with the header among them.
    lines: "array[int]" = field(default_factory=lambda: array("i"))
    widths: "array[int]" = field(default_factory=lambda: array("i"))
    filled_widths: "array[int]" = field(default_factory=lambda: array("i"))
    only_notes: bool = True
    footnotes: list[str] = field(default_factory=list)

    @property
    def header_width(self) -> int:
        return max(map(filled_width, self.header), default=0)

    @property
    def width(self) -> int:
        return max(self.header_width, max(self.filled_widths))

    @property
    def titles(self) -> list[str]:
        return [" ".join(filter(None, row)) for row in self.above if row not in self.header]

    def add(self, line: int, cells: list[str], filled: int) -> None:
        self.lines.append(line)
        self.widths.append(len(cells))
        self.filled_widths.append(filled)

    def drop_lines_before(self, first: int) -> None:
        count = bisect_left(self.lines, first)
        del self.lines[:count], self.widths[:count], self.filled_widths[:count]


class _Scanner:
    """Sorts rows into blocks in one pass."""

    def __init__(self) -> None:
        self.blocks: list[Block] = []
        self._open: Block | None = None
        self._text: list[list[str]] = []
        self._recent: deque[list[str]] = deque(maxlen=2 * _MOST_HEADER_ROWS)
        self._rows_since_data = 0
        self._after_gap = False

    def feed(self, row: Row) -> None:
        line, cells = row
        filled = filled_width(cells)
        if not filled:
            self._after_gap = True
            return
        block = self._open
        if block and not block.only_notes:
            is_data = self._continues(block, cells, filled)
        else:
            is_data = any(map(is_value, cells)) and not self._heads_columns(cells[:filled])
        # A row of errors is data that was lost. It stays in the table, to be refused there.
        is_data = is_data or 2 * sum(map(is_error, cells)) >= filled
        if is_data:
            self._add_data(line, cells, filled)
        else:
            self._add_text(cells)
        if self._open and not self._open.only_notes:
            self._recent.clear()
        else:
            self._recent.append(cells)
        self._rows_since_data = 0 if is_data else self._rows_since_data + 1
        self._after_gap = False

    @property
    def text_since_table(self) -> list[str]:
        return [" ".join(filter(None, row)) for row in self._recent]

    def _continues(self, block: Block, cells: list[str], filled: int) -> bool:
        is_inside = filled > 2 and not self._after_gap and cells not in block.header
        if (is_inside and has_ordinary_number(cells)) or is_value(cells[0]):
            return True
        if cells in block.header:
            return False
        width = block.filled_widths[-1]
        if _is_note(cells, filled) and any(map(str.isalpha, cells[0])):
            if self._after_gap or width > 2 or ":" in cells[0]:
                return False
        elif self._after_gap and filled != width and _is_prose(cells):
            return False
        # A damaged row stays in the table, to be refused there and not passed over as a note.
        text = "".join(cells)
        return (
            any(map(is_value, cells))
            or (has_digit(text) and not re.search(r"[^\W\deE_]", text))
            or (filled > 1 and all(map(is_void, cells[1:])))
        )

    def _heads_columns(self, cells: list[str]) -> bool:
        """Whether a row that has values in it is a header all the same."""
        if re.fullmatch(r"\w+ ?\\ ?\w+", cells[0]):  # A corner such as Age\Year names both sides.
            return True
        above = self._open.header if self._open else self._text
        if any(_names_every_column(row, len(cells)) for row in above):
            return False
        if any(map(_is_axis, above)) and sum(not is_value(cell) for cell in cells if cell) > 1:
            return False  # These are labels, and figures that happen to grow evenly.
        return _is_axis(cells) or _is_mostly_numbered_names(cells)

    def _add_data(self, line: int, cells: list[str], filled: int) -> None:
        block = self._open
        if block and not block.only_notes:
            block.add(line, cells, filled)
            return
        rows_so_far = len(block.lines) if block else 0
        is_note = _is_note(cells, filled) or (rows_so_far < _MOST_PROSE_ROWS and _is_prose(cells))
        if block and not is_note and filled > block.header_width and not _is_prose(cells):
            block = None  # The rows so far were a preamble.
        if block is None:
            last = self.blocks[-1] if self.blocks else None
            # A header that is repeated without a title, as on each page, does not start a table.
            if last and last.header == self._text and 0 < len(self._text) == self._rows_since_data:
                block = last
            else:
                block = Block(self._text, list(self._recent))
                self.blocks.append(block)
            self._open, self._text = block, []
        block.only_notes = block.only_notes and is_note
        block.add(line, cells, filled)

    def _add_text(self, cells: list[str]) -> None:
        self._open = None
        if self._after_gap:
            self._text = []
        self._text = [*self._text, cells][-_MOST_HEADER_ROWS:]


def _is_note(cells: list[str], filled: int) -> bool:
    """Whether a row is one cell, or a caption and its value."""
    return filled == 1 or (filled == 2 and not has_digit(cells[0]) and not is_void(cells[0]))


def _is_prose(cells: list[str]) -> bool:
    """Whether a row may be a sentence with a number in it, cut up by the delimiter."""
    words = [cell for cell in cells if is_error(cell) or not is_void(cell)]
    values = [is_value(cell) or is_error(cell) for cell in words]
    return bool(values) and not values[0] and 2 * sum(values) < len(values)


def _names_every_column(row: list[str], width: int) -> bool:
    names = row[1:width]
    return len(row) >= width and all(names) and len(set(names)) == len(names) > 0


def _is_mostly_numbered_names(cells: list[str]) -> bool:
    """Whether a row is like "Sim 1" to "Sim 40", beside which "5%" names a column too."""
    forms = Counter(form_of(c) for c in set(cells) if has_digit(c) and not is_value(c))
    return 2 * max(forms.values(), default=0) > max(len(cells), 4)


def _is_axis(cells: list[str]) -> bool:
    """Whether a row's values count columns off: by dates, years, ages or steps."""
    values = [cell for cell in cells if is_value(cell)]
    if len(values) > 2 and not any(map(is_number, values)):
        return all(map(is_date, values))
    has_corner = len(values) < filled_width(cells)
    numbers = [number for number in map(parse_whole_number, values) if number is not None]
    if not numbers or len(numbers) < len(values):
        return _counts_parts_of_years(values)
    if has_corner and (numbers in ([0], [0, 1], [1, 2]) or all(map(is_year, numbers))):
        return True
    steps = {later - earlier for earlier, later in pairwise(numbers)}
    is_even = len(numbers) > 2 and len(steps) == 1 and steps != {0}
    return is_even and (has_corner or min(numbers) in (0, 1) or is_year(numbers[0]))


def _counts_parts_of_years(values: list[str]) -> bool:
    """Whether values run like 0.25, 0.5, 0.75, 1, to a year or more."""
    times = np.array([parse_number(value.replace(",", "."), ".") for value in values], dtype=float)
    counts = np.arange(len(times)) + (times[:1] != 0)
    return len(times) > 2 and any(
        counts[-1] >= per_year and np.allclose(times, counts / per_year, rtol=0, atol=0.006)
        for per_year in (2, 4, 12)
    )


def find_blocks(grid: Grid, options: FileOptions) -> list[Block]:
    """The tables in a grid, cut to the lines that `rows` asks for. There is at least one."""
    first, last = options.line_range() or (1, None)
    scanner = _Scanner()
    line = 0
    for row in grid.rows_from(1):
        line = row[0]
        if last is not None and line > last:
            break
        scanner.feed(row)
    if last is not None and line < last:
        complaint = f" reaches {grid.origin.unit} {last}, but the last is {line}"
        raise grid.origin.error(options.flag("rows"), complaint)
    for earlier, later in pairwise(scanner.blocks):
        # Sections under one header each have a heading, which is a row of one cell.
        if _ends_in_heading(earlier.header) and [filled_width(row) for row in later.header] == [1]:
            later.header = earlier.header[:-1] + later.header
    for block in scanner.blocks:
        block.drop_lines_before(first)
    blocks = [block for block in scanner.blocks if block.lines]
    if not blocks:
        place = f" in {grid.origin.span(first, last)}" if last else ""
        raise grid.origin.error(f"there are no rows of numbers{place}" if line else "it is empty")
    blocks = [block for block in blocks if not block.only_notes] or blocks
    for block in blocks:
        block.header = _without_titles(block)
    blocks[-1].footnotes = scanner.text_since_table
    whole, *parts = blocks
    if last is None or not whole.header or any(p.header not in ([], whole.header) for p in parts):
        return blocks
    for part in parts:  # The lines that were asked for are one table, despite notes between them.
        whole.lines += part.lines
        whole.widths += part.widths
        whole.filled_widths += part.filled_widths
    return [whole]


def _ends_in_heading(header: list[list[str]]) -> bool:
    return len(header) > 1 and filled_width(header[-1]) == 1 < filled_width(header[-2])


def _without_titles(block: Block) -> list[list[str]]:
    """The header, less rows of one cell and those that a comma or two cut to another width."""
    if max(block.filled_widths) == 1:
        return block.header
    header = [row for row in block.header if filled_width(row) > 1]
    return [row for row in header if len(row) == block.widths[0]] or header


def holds_table(grid: Grid) -> bool:
    scanner = _Scanner()
    for row in islice(grid.rows_from(1), _ROWS_THAT_SHOW_A_TABLE):
        scanner.feed(row)
    return any(not block.only_notes for block in scanner.blocks)


def check_shape(block: Block, grid: Grid, options: FileOptions) -> None:
    """Refuse rows whose cells may have slipped out of their columns."""
    lines, widths, filled = map(np.asarray, (block.lines, block.widths, block.filled_widths))
    origin = grid.origin
    is_ragged = not block.header and np.unique(filled[filled > 1]).size > 1
    # Dated rows of one width are one table, in which a series starts late or ends early.
    if is_ragged and (np.ptp(widths) or not any(map(is_date, next(grid.rows_from(lines[0]))[1]))):
        edges = pairwise([0, *np.flatnonzero(np.diff(filled)) + 1, len(lines)])
        parts = (f"{origin.span(lines[i], lines[j - 1])}: {filled[i]} cells" for i, j in edges)
        raise origin.error(
            f"the rows differ in length ({listing(parts)}); tables may be stacked, even several "
            f"of one width, so give the {origin.unit}s of one with ",
            options.flag("rows"),
        )
    if not block.header or grid.delimiter is None:
        return
    header_width = max(map(len, block.header))
    spaced = grid.delimiter in (SPACE, WIDE_SPACE)
    usual = header_width if spaced else np.bincount(widths).argmax()
    too_long = (widths > header_width) & (filled > block.header_width)
    too_short = (widths < min(usual, block.header_width)) & (filled > 1)
    if (slipped := too_long | too_short).any():
        row = slipped.argmax()
        raise origin.error(
            f"there are {filled[row]} cells under a header of {block.header_width}; a cell that "
            f"holds the separator {grid.delimiter!r} needs quotes, and none may be left out",
            line=lines[row],
        )
