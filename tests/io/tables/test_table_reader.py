"""The table reader: a file as people save it gives the same table as a clean one."""

import gzip
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from reader_files import refusal, text, workbook, write

from irsdc._io.tables import loading
from irsdc._io.tables.options import FileOptions

HEADER = ["Tag", "Börse", "Umsatz"]
ROWS = [["2020-01-31", 1234.5, 7], ["2020-02-29", -0.25, 8], ["2020-03-31", 99.125, 9]]
NUMBERS = [row[1:] for row in ROWS]
CLEAN = text([HEADER, *ROWS])


def read(source, **options):
    return loading.read_table("path", source, FileOptions(**options))


def numbers(source, **options):
    table = read(source, **options)
    return table.numbers(table.columns[1:]).values.tolist()


@pytest.mark.parametrize(
    "content",
    [
        *(
            CLEAN.encode(encoding)
            for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        *(text([HEADER, *ROWS], end=end) for end in ("\r\n", "\r", "\r\r\n", ",\n", "\n\n,,\n")),
        *(text([HEADER, *ROWS], delimiter) for delimiter in (";", "\t", "|", " ", "    ", " , ")),
        text([HEADER, *ROWS], ";").replace(".", ",").replace("1234", "1.234"),
        text([HEADER, *ROWS], " ").replace(".", ","),
        CLEAN.replace("1234.5", '"1,234.5"'),
        CLEAN.rstrip(),
        f"Prices, monthly, in euros, Frankfurt\n{CLEAN}",
        f"sep=,\n{CLEAN}",
        f"```csv\n{CLEAN}```\n",
        f"Prices, monthly, 2020\nExported,2024-01-31\nRows,3\n\n{CLEAN}",
        f'{CLEAN}Total,1333.375,24\n"A note\nof 2 lines"\nSource,2024\n\nBank, Ltd, 2024, London\n',
        text([["", "Market", ""], HEADER, ["", "EUR", "EUR"], *ROWS]),
        text([HEADER, *ROWS[:2], HEADER, ROWS[2]]),
        "Last modified: 21 Jan 2021\n\n" + text([HEADER, *ROWS], "   "),
    ],
    ids=lambda content: ascii(content[:24]),
)
def test_spellings_of_one_table(tmp_path, content):
    path = write(tmp_path, content)
    assert read(path).names == HEADER
    assert numbers(path) == NUMBERS


def test_lines_count_titles_blanks_and_breaks_inside_cells(tmp_path):
    path = write(tmp_path, 'Title\n\na,b,c\n1,"two\nlines",3\n\n4,x,6\n'.replace("\n", "\r\r\n"))
    assert read(path).lines.tolist() == [4, 7]


def test_a_named_code_page_is_used_and_checked(tmp_path):
    path = write(tmp_path, CLEAN.replace("Börse", "Цена"), encoding="cp1251")
    assert numbers(path) == NUMBERS
    assert read(path, encoding="cp1251").names[1] == "Цена"
    assert "encoding=" in refusal(read, path, encoding="utf-8")


def test_a_lone_separator_before_three_digits_needs_evidence(tmp_path):
    path = write(tmp_path, "a;b\nx1;1.234\nx2;2.345\n")
    assert "line 2: '1.234'" in refusal(numbers, path)
    assert "decimal=" in refusal(numbers, path)
    assert numbers(path, decimal=",") == [[1234], [2345]]
    assert numbers(path, decimal=".") == [[1.234], [2.345]]
    table = read(write(tmp_path, "a;b;c\nx1;1.234;0,5\nx2;2.345;1,5\n"))
    assert table.numbers([1]).values.tolist() == [[1234], [2345]]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("-0.25", "about 3", "line 3: 'about 3' in column 'Börse' is not a number"),
        ("-0.25", "inf", "line 3: 'inf'"),
        ("-0.25", "1e999", "line 3: '1e999'"),
        ("-0.25", '"-0,25"', "line 3: '-0,25'"),
        ("1234.5", "1,234.5", "line 2: there are 4 cells under a header of 3"),
        ("-0.25,", "", "line 3: there are 2 cells"),
        ("1234.5", "1234.5%", "lacks the percent sign"),
        ("2020-02-29", '"2020-02-29', "line 3: a cell runs on"),
        (
            "2020-02-29",
            "Revised\n2020-02-29",
            "2 tables (line 2, lines 4-5); choose one with rows=",
        ),
    ],
)
def test_damage_is_refused_with_its_line(tmp_path, old, new, words):
    assert words in refusal(numbers, write(tmp_path, CLEAN.replace(old, new)))


@pytest.mark.parametrize("rows", [(3, 4), [3, 4], "3-4"])
def test_rows_are_lines_and_keep_the_header(tmp_path, rows):
    path = write(tmp_path, CLEAN)
    assert numbers(path, rows=rows) == NUMBERS[1:]
    assert read(path, rows=rows).names == HEADER


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"rows": (2, 9)}, "reaches line 9, but the last is 4"),
        ({"rows": (0, 2)}, "the first of rows"),
        ({"rows": (3, 2)}, "the last of rows"),
        ({"rows": range(2)}, "rows must be the first and last line"),
        ({"rows": (1, 1)}, "no rows of numbers in line 1"),
        ({"sheet": "Data"}, "sheet= has no use"),
        ({"column": 0}, "column must be"),
        ({"decimal": ";"}, "decimal must be"),
        ({"units": "percents"}, "did you mean 'percent'"),
        ({"encoding": "klingon"}, "encoding must name"),
        ({"encoding": "hex"}, "encoding must name"),
    ],
)
def test_options_are_checked(tmp_path, options, words):
    assert words in refusal(read, write(tmp_path, CLEAN), **options)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "it is empty"),
        (b"Path,Year 1,Year 2,Year 3\n", "no rows of numbers"),
        (b"Date,Close\n", "no rows of numbers"),
        (gzip.compress(b"1,2", mtime=0)[:-3], "not a readable workbook or archive"),
        (b"<!DOCTYPE html><p>1,2</p>", "HTML"),
        (b'[{"a": 1}]', "JSON"),
        (b"PK\x03\x04 cut short", "not a readable workbook"),
    ],
)
def test_files_that_hold_no_table(tmp_path, content, words):
    assert words in refusal(read, write(tmp_path, content))


def test_sources_that_are_no_file(tmp_path):
    assert "no such file" in refusal(read, tmp_path / "absent\n.csv")
    assert "not a regular file" in refusal(read, tmp_path)
    assert "path must be a path or a pandas object" in refusal(read, [1, 2])


def test_size_limits(tmp_path, monkeypatch):
    path = write(tmp_path, CLEAN)
    monkeypatch.setattr(loading, "MAX_TABLE_CELLS", 6)
    assert "9 cells, over the limit of 6; read a part with rows=" in refusal(read, path)
    assert len(read(path, rows=(2, 3))) == 2
    monkeypatch.setattr(loading, "MAX_FILE_BYTES", 10)
    assert "over the limit" in refusal(read, path, rows=(2, 3))


def test_workbook_skips_notes_and_counts_rows_as_excel_does(tmp_path):
    indented = [[None, *row] for row in [HEADER, *ROWS]]
    path = workbook(tmp_path, "book.dat", Notes=[["Made in", 2024]], Data=[[], [], *indented])
    assert numbers(path) == NUMBERS
    assert read(path).lines.tolist() == [4, 5, 6]
    assert "encoding= has no use" in refusal(read, path, encoding="cp1252")


def test_choice_of_sheet(tmp_path):
    path = workbook(tmp_path, Old=[HEADER, *ROWS[:2]], New=[HEADER, *ROWS])
    assert "sheet= from 'Old', 'New'" in refusal(read, path)
    assert "no sheet 3" in refusal(read, path, sheet=3)
    assert [len(read(path, sheet=sheet)) for sheet in ("new", 1, "2")] == [3, 2, 3]


def test_a_workbooks_own_number_is_never_thousands(tmp_path):
    path = workbook(tmp_path, Data=[["a", "b"], ["x1", 1.234], ["x2", 2.345]])
    assert numbers(path) == [[1.234], [2.345]]
    assert "row 2" in refusal(numbers, path, decimal=",")


def test_a_stray_cell_far_away_is_refused_before_it_takes_all_memory(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    book.active["A1"], book.active["ZZ90000"] = 1, 2
    book.save(tmp_path / "sparse.xlsx")
    assert "cell ZZ90000" in refusal(read, tmp_path / "sparse.xlsx")


def test_a_far_cell_in_a_sheet_that_hides_its_size_does_not_end_the_process(tmp_path):
    with (
        zipfile.ZipFile(workbook(tmp_path, Data=[[1, 2], [3, 4]])) as book,
        zipfile.ZipFile(tmp_path / "far.xlsx", "w") as far,
    ):
        for name in book.namelist():
            far.writestr(name, book.read(name).replace(b'<c r="B2"', b'<c r="XFD1048576"'))
    assert "delete stray cells" in refusal(read, tmp_path / "far.xlsx")


def test_pandas_objects_keep_index_and_every_digit():
    values = [1 / 3, np.nan, 1.234]
    table = read(pd.Series(values, pd.period_range("2020-01", periods=3, freq="M"), name="x"))
    assert table.texts(0) == ["2020-01", "2020-02", "2020-03"]
    np.testing.assert_array_equal(table.numbers([1]).values[:, 0], values)
    frame = pd.DataFrame({"a": pd.array([1, None, 3], dtype="Int64"), "b": [4, 5, 6]})
    assert read(frame, rows=(2, 3)).cells.tolist() == [["", "5"], ["3", "6"]]
    assert "it is empty" in refusal(read, pd.DataFrame())


def test_importing_the_readers_loads_nothing_heavy():
    code = (
        "import sys, irsdc._io.histories.calibrate, irsdc._io.populations.read, "
        "irsdc._io.scenarios.read; print({'pandas', 'python_calamine'} & set(sys.modules))"
    )
    result = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert result.stdout.strip() == "set()"
