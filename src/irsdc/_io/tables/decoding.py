"""From the bytes of a text file to its lines."""

import codecs
from collections.abc import Iterator
from pathlib import Path

from .limits import MAX_LINE_CHARACTERS
from .options import FileOptions
from .origin import Origin

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Bytes that are not UTF-8 are read as Windows-1252. Digits and separators are the same in every
# legacy code page, so the wrong page can garble a label but never a number.
_REPAIRS = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)
} | dict.fromkeys((0, 0xFEFF), "")


def read_lines(path: Path, origin: Origin, options: FileOptions) -> Iterator[str]:
    """The lines with their ends, numbered as an editor would."""
    encoding = options.encoding or _detect_encoding(path)
    lenient = options.encoding is None and encoding == "utf-8"
    try:
        errors = "surrogateescape" if lenient else "strict"
        with path.open(encoding=encoding, errors=errors, newline="") as file:
            previous = ""
            while line := file.readline(MAX_LINE_CHARACTERS):
                if len(line) == MAX_LINE_CHARACTERS:
                    raise origin.error(f"a line has over {MAX_LINE_CHARACTERS:,} characters")
                # CR CR LF, which Windows text mode makes of CR LF, is one line end.
                if not (line == "\r\n" and previous.endswith("\r")):
                    yield line if line.isascii() and "\0" not in line else line.translate(_REPAIRS)
                previous = line
    except UnicodeError:
        raise origin.error(
            f"the text is not valid {encoding}; name its encoding with {options.flag('encoding')}"
        ) from None


def is_unicode(path: Path) -> bool:
    """False where `read_lines` has to guess a code page."""
    try:
        path.read_text(_detect_encoding(path))
    except UnicodeError:
        return False
    return True


def _detect_encoding(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(1024)
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside each ASCII character.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"
