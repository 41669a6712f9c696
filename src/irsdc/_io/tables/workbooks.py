"""From a workbook (xlsx, xls, xlsb or ods) to rows of cells."""

import contextlib
import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ..._errors import InputError
from .cells import MAX_FILE_BYTES, MAX_TABLE_CELLS, Grid, Row, cell_text
from .layout import holds_table
from .options import FileOptions
from .origin import Origin, choices, quote

_STATED_SIZE = re.compile(rb'<dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"')
_CELL_WITH_CONTENT = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,9})"[^<>]*(?<!/)>(?!</c>)')
_ERROR_TYPE, _TEXT_TYPE = b' t="e"', b' t="str"'


def workbook_grid(path: Path, origin: Origin, options: FileOptions) -> Grid:
    """The sheet that was asked for, or else the only visible one that holds a table."""
    # Given bytes and not a path, calamine goes by the content and not by the extension.
    with refusing_damage(origin):
        is_zipped = zipfile.is_zipfile(path)
        book = CalamineWorkbook.from_filelike(
            _with_errors_as_text(path, origin) if is_zipped else io.BytesIO(path.read_bytes())
        )
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    advice = "; choose with ", options.flag("sheet"), f" from {choices(names)}"
    if options.sheet is not None:
        known = {str(position): name for position, name in enumerate(names, 1)}
        known |= {name.strip().casefold(): name for name in reversed(names)}
        if (name := known.get(str(options.sheet).strip().casefold())) is None:
            raise origin.error(f"there is no sheet {options.sheet!r}", *advice)
        return _sheet_grid(book, name, origin)
    visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    grids = (_sheet_grid(book, name, origin) for name in visible)
    with_tables = grids if len(visible) == 1 else filter(holds_table, grids)
    if (grid := next(with_tables, None)) is None:
        raise origin.error("no visible sheet holds a table of numbers", *advice)
    if next(with_tables, None) is not None:
        raise origin.error("several sheets hold a table", *advice)
    return grid


def visible_sheets(path: Path, origin: Origin) -> list[str]:
    with refusing_damage(origin), path.open("rb") as file:
        sheets = CalamineWorkbook.from_filelike(file).sheets_metadata
    return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]


def _sheet_grid(book: CalamineWorkbook, name: str, file: Origin) -> Grid:
    with refusing_damage(file):
        sheet = book.get_sheet_by_name(name)
        values = sheet.to_python()
    first_row = sheet.start[0] + 1 if sheet.start else 1

    def rows_from(first: int) -> Iterator[Row]:
        first = max(first, first_row)
        return enumerate((list(map(cell_text, row)) for row in values[first - first_row :]), first)

    place = f", sheet {quote(name)}"
    return Grid(Origin(file.name + place, "row", file.short_name + place), rows_from)


def _with_errors_as_text(path: Path, origin: Origin) -> io.BytesIO:
    """The workbook, with errors such as #NUM! retyped as text. Calamine would show them as empty.

    A sheet that is too large is refused here, because calamine lays a sheet out in full, and its
    own limit is higher than ours.
    """
    with zipfile.ZipFile(path) as book:
        if sum(part.file_size for part in book.infolist()) > MAX_FILE_BYTES:
            raise origin.error(f"unpacked, it is over the limit of {MAX_FILE_BYTES / 1e9:g} GB")
        has_errors = False
        for xml in map(book.read, book.namelist()):
            has_errors |= _ERROR_TYPE in xml
            # The stated size is quick to find, but it also counts cells that have only a style.
            if _far_corner(_STATED_SIZE, xml[:4096]) and (
                corner := _far_corner(_CELL_WITH_CONTENT, xml)
            ):
                raise origin.error(
                    f"a sheet reaches to cell {corner}, over the limit of {MAX_TABLE_CELLS:,} "
                    f"cells; delete stray cells or save the sheet as CSV"
                )
        if not has_errors:
            return io.BytesIO(path.read_bytes())
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as retyped:
            for name in book.namelist():
                retyped.writestr(name, book.read(name).replace(_ERROR_TYPE, _TEXT_TYPE))
    return io.BytesIO(copy.getvalue())


def _far_corner(cells: re.Pattern[bytes], xml: bytes) -> str | None:
    """The corner, such as ZZ90000, of the range that holds these cells, if it is too large."""
    column, row = b"", 0
    for cell in cells.finditer(xml):
        column = max(column, cell[1], key=lambda letters: (len(letters), letters))
        row = max(row, int(cell[2]))
    width = sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(column[::-1]))
    return f"{column.decode()}{row}" if width * row > MAX_TABLE_CELLS else None


@contextlib.contextmanager
def refusing_damage(origin: Origin) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # A panic in calamine's Rust is not an Exception.
        remedy = "download it again, or save it again without a password"
        if "Cell limit" in str(error):
            remedy = "delete stray cells or save the sheet as CSV"
        raise origin.error(
            f"this is not a readable workbook or archive ({error}); {remedy}"
        ) from None
