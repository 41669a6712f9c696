"""From a path or a pandas object to tables: the one way in for every reader."""

import bz2
import contextlib
import gzip
import lzma
import os
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._errors import InputError
from .cells import MAX_FILE_BYTES, MAX_TABLE_CELLS, Grid, cell_text
from .layout import Block, check_shape, find_blocks
from .options import FileOptions, Tabular
from .origin import Origin, listing, quote
from .table import CHUNK_CELLS, Table
from .text_files import first_bytes, text_grid
from .words import is_summary
from .workbooks import refusing_damage, visible_sheets, workbook_grid

# A format is known by the first bytes of its files.
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_COMPRESSED: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
_OTHER_FORMATS = {
    b"%PDF": "a PDF; save its table as CSV or xlsx",
    b"PAR1": "a Parquet file; pass pandas.read_parquet(path)",
    b"\x93NUMPY": "a NumPy file; pass pandas.DataFrame(numpy.load(path))",
}
_MOST_SUMMARY_ROWS = 8


def read_table(
    argument: str,
    data: Tabular,
    options: FileOptions,
    is_digest: Callable[[Table, Table], bool] | None = None,
    *,
    private: bool = False,
) -> Table:
    """The table in `data`, which the user passed as `argument`.

    A file with several tables is refused, unless it has two and `is_digest(first, second)` says
    that the second only sums up the first. A `private` table is of people. Its refusals quote no
    cell, and it keeps its closing rows, since "Max" may be one of them.
    """
    table = _whole_table(argument, data, options, is_digest, private)
    return replace(table, private=True) if private else _tidied(table)


def sheet_names(file: str | os.PathLike[str]) -> list[str]:
    """The visible sheets of a workbook. Any other file has none."""
    with unpacked(file) as (path, origin):
        is_workbook = first_bytes(path).startswith((_ZIP, _OLD_EXCEL))
        return visible_sheets(path, origin) if is_workbook else []


def _tidied(table: Table) -> Table:
    return _split_joined_keys(_without_summary(table))


def _whole_table(
    argument: str,
    data: Tabular,
    options: FileOptions,
    is_digest: Callable[[Table, Table], bool] | None,
    private: bool,
) -> Table:
    if isinstance(data, pd.DataFrame | pd.Series):
        return _pandas_table(Origin(argument, "row"), data, options)
    if not isinstance(data, str | os.PathLike):
        complaint = f"must be a path or a pandas object, got {type(data).__name__}"
        raise InputError(f"{argument} {complaint}", option=argument)
    with unpacked(data) as (path, origin):
        grid = _open_grid(path, origin, options)
        blocks = find_blocks(grid, options)
        if len(blocks) == 1:
            return _load(blocks[0], grid, options)
        if is_digest and len(blocks) == 2 and blocks[0].header == blocks[1].header != []:
            first, second = (_load(block, grid, options) for block in blocks)
            if is_digest(_tidied(first), _tidied(second)):
                return first
    spans = listing(grid.origin.span(block.lines[0], block.lines[-1]) for block in blocks)
    complaint = f"text divides the numbers into {len(blocks)} tables ({spans}); choose one with "
    # People are often listed in a table for each status.
    several = ", or give it a list of them all" if private else ""
    raise grid.origin.error(complaint, options.flag("rows"), several)


@contextlib.contextmanager
def unpacked(file: str | os.PathLike[str]) -> Iterator[tuple[Path, Origin]]:
    """The file itself or, if it is an archive, a temporary copy of the one file in it."""
    name = os.fsdecode(file)
    path = Path(os.path.expanduser(name))  # noqa: PTH111 (Path.expanduser can raise)
    origin = Origin(str(path) if name else "''", short_name=path.name)
    try:
        if not path.is_file():
            reason = "it is not a regular file" if path.exists() else "there is no such file"
            remote = "addresses are not fetched; download the file first"
            raise Origin(name or "''").error(remote if "://" in name else reason)
        with contextlib.ExitStack() as stack:
            if packed := _open_packed(path, origin):
                path = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "unpacked"
                with refusing_damage(origin), packed, path.open("wb") as copy:
                    while copy.tell() <= MAX_FILE_BYTES and copy.write(packed.read(2**20)):
                        pass
            if path.stat().st_size > MAX_FILE_BYTES:
                raise origin.error(f"it holds over the limit of {MAX_FILE_BYTES / 1e9:g} GB")
            yield path, origin
    except OSError as error:
        raise origin.error(f"cannot read it: {error.strerror or error}") from None


def _open_packed(path: Path, origin: Origin) -> IO[bytes] | None:
    start = first_bytes(path)
    if not start.startswith(_ZIP):
        kinds = [kind for signature, kind in _COMPRESSED.items() if start.startswith(signature)]
        return kinds[0].open(path) if kinds else None
    with refusing_damage(origin), zipfile.ZipFile(path) as archive:
        names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX" not in n]
        if {"[Content_Types].xml", "mimetype"} & set(names):
            return None  # A workbook is a zip archive too.
        if len(names) != 1:
            raise origin.error(f"it holds {listing(map(quote, names))}; unpack the one to read")
        return archive.open(names[0])


def _open_grid(path: Path, origin: Origin, options: FileOptions) -> Grid:
    start = first_bytes(path)
    for signature, description in _OTHER_FORMATS.items():
        if start.startswith(signature):
            raise origin.error(f"this is {description}")
    if start.startswith((_ZIP, _OLD_EXCEL)):
        options.refuse_unused(f"{origin.name!r} is a workbook", "encoding")
        return workbook_grid(path, origin, options)
    options.refuse_unused(f"{origin.name!r} is a text file", "sheet")
    return text_grid(path, origin, options)


def _load(block: Block, grid: Grid, options: FileOptions) -> Table:
    check_shape(block, grid, options)
    width = block.width
    cells = _allocate(len(block.lines), width, grid.origin, options)
    rows = _rows_of(block, grid, width)
    step = max(1, CHUNK_CELLS // width)
    for start in range(0, len(cells), step):
        cells[start : start + step] = list(islice(rows, step))
    header, lines = [_to_width(row, width) for row in block.header], np.array(block.lines, np.int64)
    is_text, decimal = grid.delimiter is not None, "." if grid.delimiter == "," else None
    around = block.titles, block.footnotes
    return Table(grid.origin, options, header, cells, lines, is_text, decimal, *around)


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
        size = f"the table has {length * width:,} cells, over the limit of {MAX_TABLE_CELLS:,}"
        raise origin.error(f"{size}; read a part with ", options.flag("rows"))
    return np.empty((length, width), dtype="T")  # "T" is StringDType.


def _split_joined_keys(table: Table) -> Table:
    """Make columns of a first one that joins keys, like "Y25,F,DE" under "age,sex,geo\\time"."""
    names = table.names[0].partition("\\")[0].split(",")
    if len(table.header) != 1 or len(names) < 2 or " " in "".join(names):
        return table
    keys = [cell.split(",") for cell in table.texts(0)]
    if any(len(row) != len(names) for row in keys):
        return table
    cells = np.hstack([np.array(keys, dtype="T"), table.cells[:, 1:]])
    return replace(table, header=[names + table.names[1:]], cells=cells)


def _without_summary(table: Table) -> Table:
    """Leave out closing rows such as "Total", unless the same caption also labels other rows."""
    cells, length = table.cells, len(table)
    while length > max(1, len(table) - _MOST_SUMMARY_ROWS):
        row = cells[length - 1].tolist()
        column = next((i for i, cell in enumerate(row) if cell), 0)
        if not is_summary(row[column]) or (cells[: length - 1, column] == row[column]).any():
            break
        length -= 1
    return table.only(slice(length))


def _pandas_table(
    origin: Origin, data: "pd.DataFrame | pd.Series[Any]", options: FileOptions
) -> Table:
    options.refuse_unused(f"{origin.name} is a pandas object", "sheet", "encoding")
    frame = data.to_frame(data.name or "") if isinstance(data, pd.Series) else data
    if frame.empty:
        raise origin.error("it is empty")
    first, last = options.line_range() or (1, len(frame))
    if last > len(frame):
        raise origin.error(options.flag("rows"), f" reaches row {last}, past the {len(frame)} rows")
    only_counts_rows = frame.index.name is None and frame.index.equals(pd.RangeIndex(len(frame)))
    frame = frame.iloc[first - 1 : last]
    levels = range(0 if only_counts_rows else frame.index.nlevels)
    index = [frame.index.get_level_values(level) for level in levels]
    columns = [*index, *(frame.iloc[:, i] for i in range(frame.shape[1]))]
    cells = _allocate(len(frame), len(columns), origin, options)
    for i, column in enumerate(columns):
        cells[:, i] = list(map(cell_text, column.tolist()))
        cells[pd.isna(column.to_numpy()), i] = ""
    names = map(frame.columns.get_level_values, range(frame.columns.nlevels))
    header = [list(map(cell_text, [*(each.name for each in index), *row])) for row in names]
    lines = np.arange(first, last + 1)
    return Table(origin, options, header, cells, lines, False, ".")
