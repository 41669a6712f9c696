"""From a workbook (xlsx, xls, xlsb or ods) to rows of cells."""

import contextlib
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ..._errors import InputError
from .cells import Grid, Row, cell_text
from .layout import holds_table
from .limits import MAX_FILE_BYTES, MAX_TABLE_CELLS
from .options import FileOptions
from .origin import Origin, listing, quote

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_LAST_CELL = re.compile(rb'<dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"')


def is_workbook(first_bytes: bytes) -> bool:
    return first_bytes.startswith((_ZIP, _OLD_EXCEL))


def workbook_grid(path: Path, options: FileOptions) -> Grid:
    """The sheet that was asked for, or else the only visible one that holds a table."""
    origin = Origin(str(path))
    # Given an open file, calamine goes by the content and not by the extension.
    with _refusing_damage(origin), path.open("rb") as file:
        _check_size(path, origin)
        book = CalamineWorkbook.from_filelike(file)
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    advice = f"choose with {options.flag('sheet')} from {listing(map(quote, names))}"
    if options.sheet is not None:
        name = _find_sheet(options.sheet, names)
        if name is None:
            raise origin.error(f"there is no sheet {options.sheet!r}; {advice}")
        return _sheet_grid(book, name, origin)
    visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    grids = (_sheet_grid(book, name, origin) for name in visible)
    with_tables = grids if len(visible) == 1 else filter(holds_table, grids)
    grid = next(with_tables, None)
    if grid is None:
        raise origin.error(f"no visible sheet holds a table of numbers; {advice}")
    if next(with_tables, None) is not None:
        raise origin.error(f"several sheets hold a table; {advice}")
    return grid


def _find_sheet(wanted: str | int, names: list[str]) -> str | None:
    for name in names:
        if name.strip().casefold() == str(wanted).strip().casefold():
            return name
    return {str(position): name for position, name in enumerate(names, 1)}.get(str(wanted))


def _sheet_grid(book: CalamineWorkbook, name: str, file: Origin) -> Grid:
    with _refusing_damage(file):
        sheet = book.get_sheet_by_name(name)
        values = sheet.to_python()
    first_row = sheet.start[0] + 1 if sheet.start else 1

    def rows_from(first: int) -> Iterator[Row]:
        first = max(first, first_row)
        return enumerate((list(map(cell_text, row)) for row in values[first - first_row :]), first)

    return Grid(Origin(f"{file.name}, sheet {quote(name)}", "row"), rows_from)


def _check_size(path: Path, origin: Origin) -> None:
    """Calamine lays a sheet out in full, and ends the process if memory does not allow it."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_FILE_BYTES:
            raise origin.error(f"unpacked, it is over the limit of {MAX_FILE_BYTES / 1e9:g} GB")
        for name in archive.namelist():
            with archive.open(name) as part:
                last = _LAST_CELL.search(part.read(4096))
            if last and _column_number(last[1]) * int(last[2]) > MAX_TABLE_CELLS:
                raise origin.error(
                    f"a sheet reaches to cell {(last[1] + last[2]).decode()}, over the limit of "
                    f"{MAX_TABLE_CELLS:,} cells; delete stray cells or save the sheet as CSV"
                )


def _column_number(letters: bytes) -> int:
    digits = (letter - ord("A") + 1 for letter in reversed(letters))
    return sum(digit * pow(26, place) for place, digit in enumerate(digits))


@contextlib.contextmanager
def _refusing_damage(origin: Origin) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a panic in calamine's Rust is not an Exception
        raise origin.error(
            f"this is not a readable workbook ({error}); unpack it if it is an archive, "
            f"or save it again as xlsx without a password"
        ) from None
