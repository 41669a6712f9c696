"""Numbers as people write them: 1,234.5, 1.234,5, 1 234,5, (0.3), −0.3, 4.5%."""

import contextlib
import math
import re
import unicodedata
from collections.abc import Iterable
from itertools import islice
from statistics import multimode

import numpy as np

from ..._inputs.checks import FloatArray

# Statistical offices put letters after a number, such as "7870 p" for a provisional one. Letters
# that could scale it, as in "3 m" and "25 bp", are not taken for such flags.
_FLAGS = " +(?!bn|bp|pc|pp)[bcdefnprsuz]{1,3}"
_MISSING = re.compile(rf"[-–—.…:]{{0,3}}|:{_FLAGS}|(?i:#?n[/.]?[adv]\.?|nan|null|none)")
_ERROR = re.compile(r"#\S+[!?]|##+|#N/?[AVD]|Err:\d+|[-+]?(?i:inf|nan)")
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "’": "'"} | dict.fromkeys("$€£¥"))
_SIGNED = re.compile(r"\((?P<bracketed>.*)\)|(?P<trailing>.*\d)-|(?P<sign>[-+]?) ?(?P<digits>.*)")
_FLAGGED = re.compile(rf"(?<=\d){_FLAGS}$")
_CELLS_THAT_VOTE = 200
_DIGITS = r"(?:(?:[1-9]\d?\d?(?:[{1} ']\d\d\d)+|\d+)(?:[{0}]\d*)?|[{0}]\d+)(?:[eE][-+]?\d+)?"
# For each decimal mark, the pattern of a number whose thousands the other mark may separate.
_UNSIGNED = {marks[0]: re.compile(_DIGITS.format(*marks), re.ASCII) for marks in (".,", ",.")}
_ORDINARY = {mark: re.compile(rf"[-+0-9eE{mark}]*") for mark in ".,"}


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell) is not None


def is_error(cell: str) -> bool:
    """Whether a cell is what a failed calculation leaves, such as #DIV/0! or inf."""
    return _ERROR.fullmatch(cell) is not None


def is_void(cell: str) -> bool:
    """Whether a cell stands in for a number that is missing or could not be calculated."""
    return is_missing(cell) or is_error(cell)


def is_number(cell: str) -> bool:
    """Whether a cell is a number under either decimal mark."""
    return parse_number(cell, ".") is not None or parse_number(cell, ",") is not None


def parse_number(cell: str, decimal: str) -> float | None:
    """The finite number as written, so 4.5 for '4.5%', or None if the cell is not one."""
    if not cell.isascii() or "$" in cell:
        if any(letter.isdigit() and not letter.isdecimal() for letter in cell):
            return None  # a footnote mark such as ¹, which would be normalised to a digit
        cell = unicodedata.normalize("NFKC", cell).translate(_TYPOGRAPHY)
    parts = _SIGNED.fullmatch(_FLAGGED.sub("", cell).replace("%", "", 1).strip())
    if parts is None:
        return None
    digits = (parts["bracketed"] or parts["trailing"] or parts["digits"] or "").strip()
    if not _UNSIGNED[decimal].fullmatch(digits) or re.search(r"%.*\d", cell):
        return None
    for grouping in " '.,".replace(decimal, ""):
        digits = digits.replace(grouping, "")
    size = float(digits.replace(",", "."))
    return None if math.isinf(size) else size if parts["sign"] in ("", "+") else -size


def parse_whole_number(cell: str) -> int | None:
    """A year, age or counter, for which '2,016' and '2016.0' are both 2016."""
    for decimal in ".,":
        number = parse_number(cell, decimal)
        if number is not None and number.is_integer() and abs(number) < 2**53:
            return int(number)
    return None


def parse_ordinary_numbers(cells: list[str], decimal: str) -> FloatArray | None:
    """The fast path for many cells: None unless all are numbers such as -0.25 or 1e-3."""
    if _ORDINARY[decimal].fullmatch("".join(cells)):
        if decimal == ",":
            cells = [cell.replace(",", ".") for cell in cells]
        with contextlib.suppress(ValueError):
            values = np.fromiter(map(float, cells), np.float64, len(cells))
            return values if np.isfinite(values).all() else None
    return None


def is_ambiguous(cell: str) -> bool:
    """Whether a cell is a different number under each decimal mark, as 1.234 is."""
    has_mark = "." in cell or "," in cell
    return has_mark and all(parse_number(cell, decimal) is not None for decimal in ".,")


def shown_decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most of the first unambiguous cells use, if there are any."""
    marks = (
        "." if parse_number(cell, ".") is not None else ","
        for cell in cells
        if ("." in cell or "," in cell) and is_number(cell) and not is_ambiguous(cell)
    )
    return next(iter(multimode(islice(marks, _CELLS_THAT_VOTE))), None)
