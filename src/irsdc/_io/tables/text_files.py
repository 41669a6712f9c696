"""From the bytes of a text file to its lines, and on to rows of cells."""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from .cells import Grid, Row, filled_width, has_digit, is_value
from .options import FileOptions
from .origin import Origin

WIDE_SPACE, SPACE = "  ", " "
# These never occur inside a number or a date, so their presence settles the matter.
_PLAIN_DELIMITERS = ("\t", ";", "|")
_DOUBTFUL_DELIMITERS = (",", WIDE_SPACE, SPACE)
_MARKUP = r'(?i)\s*(<([!?]|html|head|body|table|div)|[{\[]\s*($|["{\[]))'
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 120, 400  # The delimiter is chosen from this much of the file.
_LONGEST_LINE = 10_000_000
# Bytes that are not UTF-8 are read as Windows-1252. Digits and separators are the same in every
# legacy code page, so the wrong page can garble a label but never a number.
_REPAIRS = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)
} | dict.fromkeys((0, 0xFEFF), "")


def read_lines(path: Path, origin: Origin, options: FileOptions) -> Iterator[str]:
    """The lines with their ends, numbered as an editor would."""
    encoding = options.encoding or detect_encoding(path)
    errors = "surrogateescape" if options.encoding is None and encoding == "utf-8" else "strict"
    try:
        with path.open(encoding=encoding, errors=errors, newline="") as file:
            previous = ""
            while line := file.readline(_LONGEST_LINE):
                if len(line) == _LONGEST_LINE:
                    raise origin.error(f"a line has over {_LONGEST_LINE:,} characters")
                # CR CR LF, which Windows text mode makes of CR LF, is one line end.
                if not (line == "\r\n" and previous.endswith("\r")):
                    yield line if line.isascii() and "\0" not in line else line.translate(_REPAIRS)
                previous = line
    except UnicodeError:
        complaint = f"the text is not valid {encoding}; name its encoding with "
        raise origin.error(complaint, options.flag("encoding")) from None


def first_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(1024)


def detect_encoding(path: Path) -> str:
    start = first_bytes(path)
    # UTF-32 comes first because its little-endian mark begins with that of UTF-16.
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a mark, UTF-16 shows in the zero byte beside each ASCII character.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def text_grid(path: Path, origin: Origin, options: FileOptions) -> Grid:
    lines = filter(str.strip, read_lines(path, origin, options))
    sample = [line[:_SAMPLE_CHARACTERS].strip("\r\n") for line in islice(lines, _SAMPLE_LINES)]
    if sample and re.match(_MARKUP, sample[0]):
        raise origin.error("this is HTML, XML or JSON, not a table; save it as CSV or xlsx")
    delimiter = _detect_delimiter(sample)

    def rows_from(first: int) -> Iterator[Row]:
        lines = islice(read_lines(path, origin, options), first - 1, None)
        return _split(lines, first, delimiter, origin)

    return Grid(origin, rows_from, delimiter)


def _detect_delimiter(sample: list[str]) -> str:
    fits = {each: _fit(sample, each) for each in _PLAIN_DELIMITERS + _DOUBTFUL_DELIMITERS}
    most_rows = max(rows for rows, _ in fits.values())
    for delimiter in _PLAIN_DELIMITERS:
        if 2 * fits[delimiter][0] >= most_rows:
            return delimiter if most_rows else ","
    return max(_DOUBTFUL_DELIMITERS, key=fits.__getitem__)


def _fit(sample: list[str], delimiter: str) -> tuple[int, float]:
    """How many lines split into the usual number of cells, and how cleanly the values come out."""
    rows = [_split_line(line, delimiter) for line in sample]
    widths = Counter(len(row) for row in rows if len(row) > 1 and any(map(is_value, row)))
    values = [is_value(cell) for row in rows for cell in row if has_digit(cell)]
    # Spaces also cut a stray number out of a header such as "Year 1,Year 2,Year 3".
    if not widths or (delimiter == SPACE and 2 * sum(values) < len(values) and len(rows) == 1):
        return 0, 0.0
    usual = widths.most_common(1)[0][0]
    # Lines cut short for the sample vary in width whatever the delimiter.
    regular = sum(
        len(row) == usual or (len(row) > 1 and len(line) == _SAMPLE_CHARACTERS and is_value(row[1]))
        for line, row in zip(sample, rows, strict=True)
    )
    return regular, sum(values) / len(values)


def _split_line(line: str, delimiter: str) -> list[str]:
    if delimiter == WIDE_SPACE:
        cells = re.split(r"\s{2,}", line.strip())
    elif delimiter == SPACE:
        cells = re.findall(r'"[^"]*"|[^ \t\r\n]+', line)
    else:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip().strip('"') for cell in cells]


def _split(lines: Iterable[str], first: int, delimiter: str, origin: Origin) -> Iterator[Row]:
    if delimiter in (WIDE_SPACE, SPACE):
        yield from enumerate((_split_line(line, delimiter) for line in lines), first)
        return
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = first
    try:
        for cells in reader:
            following = first + reader.line_num
            if following > line + 1 and _swallows_rows(cells, delimiter):
                raise csv.Error
            yield line, list(map(str.strip, cells))
            line = following
    except csv.Error:
        complaint = "a cell runs on and on; is a quotation mark left open?"
        raise origin.error(complaint, line=line) from None


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a quoted cell of several lines holds rows of data, where a note holds prose."""
    inner_lines = (line for cell in cells for line in cell.splitlines()[1:])
    rows = (_split_line(line, delimiter) for line in inner_lines)
    return any(2 * sum(map(is_value, row)) >= filled_width(row) > 1 for row in rows)
