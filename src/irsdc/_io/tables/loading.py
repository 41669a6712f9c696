"""From a path or a pandas object to tables: the one way in for every reader."""

import contextlib
import os
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.dtypes import StringDType
from numpy.typing import NDArray

from ..._errors import InputError
from .cells import Grid, cell_text
from .layout import Block, check_shape, find_blocks
from .limits import MAX_FILE_BYTES, MAX_TABLE_CELLS
from .options import FileOptions, Source, refuse_unused
from .origin import Origin, listing
from .splitting import text_grid
from .table import CHUNK_CELLS, Table
from .words import is_summary
from .workbooks import is_workbook, workbook_grid

_OTHER_FORMATS = {
    b"\x1f\x8b": "a gzip archive; unpack it",
    b"%PDF": "a PDF; save its table as CSV or xlsx",
    b"PAR1": "a Parquet file; pass pandas.read_parquet(path)",
    b"\x93NUMPY": "a NumPy file; pass pandas.DataFrame(numpy.load(path))",
}
_MOST_SUMMARY_ROWS = 8


def read_table(
    argument: str,
    source: Source,
    options: FileOptions,
    is_digest: Callable[[Table, Table], bool] | None = None,
) -> Table:
    """The table in `source`, which the user passed as `argument`.

    A file with several tables is refused, unless it has two and `is_digest(first, second)` says
    that the second only sums up the first.
    """
    if isinstance(source, pd.DataFrame | pd.Series):
        return _pandas_table(Origin(argument, "row"), source, options)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"{argument} must be a path or a pandas object, got {type(source).__name__}"
        )
    with _refusing_unreadable(Origin(str(source))):
        grid = _open_grid(source, options)
        blocks = find_blocks(grid, options)
        if len(blocks) == 1:
            return _load(blocks[0], grid, options)
        if is_digest and len(blocks) == 2 and blocks[0].header == blocks[1].header != []:
            first, second = (_load(block, grid, options) for block in blocks)
            if is_digest(first, second):
                return first
    spans = listing(grid.origin.span(block.lines[0], block.lines[-1]) for block in blocks)
    raise grid.origin.error(
        f"text divides the numbers into {len(blocks)} tables ({spans}); "
        f"choose one with {options.flag('rows')}"
    )


@contextlib.contextmanager
def _refusing_unreadable(origin: Origin) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise origin.error(f"cannot read it: {error.strerror or error}") from None


def _open_grid(source: str | os.PathLike[str], options: FileOptions) -> Grid:
    name = os.fsdecode(source)
    origin, path = Origin(name or "''"), Path(os.path.expanduser(name))  # noqa: PTH111 (never raises)
    if not path.is_file():
        if "://" in name:
            raise origin.error("addresses are not fetched; download the file first")
        raise origin.error("it is not a regular file" if path.exists() else "there is no such file")
    if path.stat().st_size > MAX_FILE_BYTES:
        raise origin.error(f"it is over the limit of {MAX_FILE_BYTES / 1e9:g} GB")
    with path.open("rb") as file:
        first_bytes = file.read(8)
    for signature, description in _OTHER_FORMATS.items():
        if first_bytes.startswith(signature):
            raise origin.error(f"this is {description}")
    if is_workbook(first_bytes):
        refuse_unused(options.given("encoding"), f"{path.name!r} is a workbook")
        return workbook_grid(path, options)
    refuse_unused(options.given("sheet"), f"{path.name!r} is a text file")
    return text_grid(path, options)


def _load(block: Block, grid: Grid, options: FileOptions) -> Table:
    check_shape(block, grid, options)
    width = block.width
    cells = _allocate(len(block.lines), width, grid.origin, options)
    rows = _rows_of(block, grid, width)
    step = max(1, CHUNK_CELLS // width)
    for start in range(0, len(cells), step):
        cells[start : start + step] = list(islice(rows, step))
    length = _length_without_summary(cells)
    return Table(
        grid.origin,
        options,
        [_to_width(row, width) for row in block.header],
        cells[:length],
        np.array(block.lines[:length], dtype=np.int64),
        is_text=grid.delimiter is not None,
        usual_decimal="." if grid.delimiter == "," else None,
    )


def _rows_of(block: Block, grid: Grid, width: int) -> Iterator[list[str]]:
    rows = grid.rows_from(block.lines[0])
    for wanted in block.lines:
        for line, cells in rows:
            if line == wanted:
                yield cells if len(cells) == width else _to_width(cells, width)
                break
        else:
            raise grid.origin.error("the file changed while it was being read")


def _to_width(cells: list[str], width: int) -> list[str]:
    return cells[:width] + [""] * (width - len(cells))


def _allocate(length: int, width: int, origin: Origin, options: FileOptions) -> NDArray[Any]:
    if length * width > MAX_TABLE_CELLS:
        raise origin.error(
            f"the table has {length * width:,} cells, over the limit of {MAX_TABLE_CELLS:,}; "
            f"read a part with {options.flag('rows')}"
        )
    return np.empty((length, width), dtype=StringDType())


def _length_without_summary(cells: NDArray[Any]) -> int:
    """Leave out closing rows such as "Total", unless the same caption also labels other rows."""
    length = len(cells)
    while length > max(1, len(cells) - _MOST_SUMMARY_ROWS):
        row = cells[length - 1].tolist()
        column = next((i for i, cell in enumerate(row) if cell), 0)
        if not is_summary(row[column]) or (cells[: length - 1, column] == row[column]).any():
            break
        length -= 1
    return length


def _pandas_table(
    origin: Origin, data: "pd.DataFrame | pd.Series[Any]", options: FileOptions
) -> Table:
    refuse_unused(options.given("sheet", "encoding"), f"{origin.name} is a pandas object")
    frame = data.to_frame(data.name or "") if isinstance(data, pd.Series) else data
    if frame.empty:
        raise origin.error("it is empty")
    first, last = options.line_range() or (1, len(frame))
    if last > len(frame):
        raise origin.error(
            f"{options.flag('rows')} reaches row {last}, but the last is {len(frame)}"
        )
    only_counts_rows = frame.index.name is None and frame.index.equals(pd.RangeIndex(len(frame)))
    frame = frame.iloc[first - 1 : last]
    levels = range(0 if only_counts_rows else frame.index.nlevels)
    index = [frame.index.get_level_values(level) for level in levels]
    columns = [*index, *(frame.iloc[:, i] for i in range(frame.shape[1]))]
    cells = _allocate(len(frame), len(columns), origin, options)
    for i, column in enumerate(columns):
        cells[:, i] = list(map(cell_text, column.tolist()))
        cells[pd.isna(column.to_numpy()), i] = ""
    header = [
        [
            *(cell_text(each.name) for each in index),
            *map(cell_text, frame.columns.get_level_values(i)),
        ]
        for i in range(frame.columns.nlevels)
    ]
    lines = np.arange(first, last + 1)[: _length_without_summary(cells)]
    return Table(
        origin, options, header, cells[: len(lines)], lines, is_text=False, usual_decimal="."
    )
