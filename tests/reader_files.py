"""Small files of invented numbers, and what a right reading of them gives."""

import datetime
import math
import re
import statistics

import numpy as np
import openpyxl
import pytest

from irsdc._errors import InputError

_RANDOM = np.random.default_rng(7)
MONTH_ENDS = [
    datetime.date(2001 + month // 12, month % 12 + 1, 1) - datetime.timedelta(1)
    for month in range(37)
]
CLOSES = (1000 * np.exp(np.cumsum(_RANDOM.normal(0.005, 0.04, 37)))).round(2).tolist()
YIELDS = _RANDOM.uniform(2, 5, 37).round(2).tolist()
RETURNS = _RANDOM.normal(0.06, 0.17, (24, 12)).round(4)


def text(rows, delimiter=",", end="\n"):
    def field(cell):
        return f'"{cell}"' if delimiter in str(cell) else str(cell)

    return "".join(delimiter.join(map(field, row)) + end for row in rows)


def write(folder, content, name="table.csv", encoding="utf-8"):
    """`content` is bytes, text, or rows of cells."""
    path = folder / name
    if not isinstance(content, str | bytes):
        content = text(content)
    path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return path


def workbook(folder, name="book.xlsx", **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    book.save(folder / name)
    return folder / name


def history(name="Close", values=CLOSES, dates=MONTH_ENDS):
    return [["Date", name], *map(list, zip(dates, values, strict=True))]


def moments(closes, per_year=12):
    """μ and σ by the textbook, without NumPy."""
    logs = [math.log(closes[i + 1] / closes[i]) for i in range(len(closes) - 1)]
    sigma = statistics.stdev(logs) * math.sqrt(per_year)
    return statistics.fmean(logs) * per_year + sigma**2 / 2, sigma


def refusal(reader, *args, **options):
    """The message of the refusal, which must be one line."""
    with pytest.raises(InputError) as caught:
        reader(*args, **options)
    error = caught.value
    assert len(str(error).splitlines()) == 1
    # An option in the prose would reach the command line in Python's spelling.
    prose = "".join(part for part in error.parts if isinstance(part, str))
    assert not re.search(r"(?<![\w'/])[a-z_]+=", prose)
    return str(error)


def asked(reader, *args, **options):
    """The option that the refusal asks for."""
    with pytest.raises(InputError) as caught:
        reader(*args, **options)
    return caught.value.option


def life_expectancy(table):
    """At 65: half a year, plus the chances of surviving up to the table's last age."""
    return 0.5 + np.cumprod(1 - table.death_probabilities[65 - table.first_age : -1]).sum()
