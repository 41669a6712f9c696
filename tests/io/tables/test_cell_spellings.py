"""Single cells: numbers, dates and ages."""

from datetime import date

import pytest

from irsdc._io.age_tables.ages import OPEN, parse_age
from irsdc._io.tables.dates import parse_date
from irsdc._io.tables.numerals import is_ambiguous, is_missing, parse_number


@pytest.mark.parametrize(
    ("cell", "decimal", "number"),
    [
        ("1,234,567.5", ".", 1234567.5),
        ("1.234.567,5", ",", 1234567.5),
        ("1\u00a0234,5", ",", 1234.5),
        ("1\u202f234,5", ",", 1234.5),
        ("1'234.5", ".", 1234.5),
        ("−0.25", ".", -0.25),
        ("(0.25)", ".", -0.25),
        ("0.25-", ".", -0.25),
        ("(2.5%)", ".", -2.5),
        ("+4,5 %", ",", 4.5),
        ("$1,200.50", ".", 1200.5),
        ("12,50 €", ",", 12.5),
        ("1,5E-03", ",", 0.0015),
        (".5", ".", 0.5),
        ("7870 ep", ".", 7870),
        ("１２.５", ".", 12.5),
    ],
)
def test_numbers(cell, decimal, number):
    assert parse_number(cell, decimal) == number


@pytest.mark.parametrize(
    "cell", ["1,5", "12,34.5", "1.2.3", "1_000", "inf", "1e999", "--1", "5%5", "12¹", "1-2", "()"]
)
def test_near_numbers_are_none(cell):
    assert parse_number(cell, ".") is None


@pytest.mark.parametrize("cell", ["3 m", "25 bp", "2 bn", "5 k", "4 pc"])
def test_letters_that_scale_a_number_are_no_flags(cell):
    assert parse_number(cell, ".") is None


def test_only_three_digits_after_a_short_number_are_ambiguous():
    cells = ["1.234", "12,345", "0.234", "1234.567", "1.23", "1,234.5", "1234"]
    assert [cell for cell in cells if is_ambiguous(cell)] == ["1.234", "12,345"]


def test_missing_marks():
    assert all(map(is_missing, ["", ".", "-", "null", "NaN", "n/a", "#N/A", "ND", "n.a.", ": c"]))
    assert not any(map(is_missing, ["0", "#DIV/0!", "no", "inf"]))


@pytest.mark.parametrize(
    "cell",
    [
        "2023-08-21",
        "2023/8/21",
        "20230821",
        "21.08.2023",
        "21/08/23",
        "Aug 21, 2023",
        "21-Aug-23",
        "21 août 2023",
        "Monday, August 21st, 2023",
        "2023-08-21T23:30:00-05:00",
        "21/08/2023 4:00 PM",
        "2023年8月21日",
        "45159",
    ],
)
def test_days(cell):
    assert parse_date(cell) == date(2023, 8, 21)


@pytest.mark.parametrize(
    "cell", ["1992-10", "199210", "10/1992", "Oct-92", "Okt 1992", "1992M10", "1992Q4", "Q4 1992"]
)
def test_months_and_quarters(cell):
    assert parse_date(cell) == date(1992, 10, 1)


def test_order_of_day_and_month():
    assert parse_date("01/02/2024", day_first=True) == date(2024, 2, 1)
    assert parse_date("01/02/2024", day_first=False) == date(2024, 1, 2)


@pytest.mark.parametrize("cell", ["2023-02-30", "202313", "1992Q5", "10-14", "Marble 2020", "12"])
def test_near_dates_are_none(cell):
    assert parse_date(cell) is None


@pytest.mark.parametrize(
    ("label", "ages"),
    [
        ("25", (25, 25)),
        ("25.0", (25, 25)),
        ("25-Jährige", (25, 25)),
        ("Y25", (25, 25)),
        ("25–29", (25, 29)),
        ("From 25 to 29 years", (25, 29)),
        ("25 bis unter 30 Jahre", (25, 29)),
        ("25 tot 30 jaar", (25, 29)),
        ("[25, 30)", (25, 29)),
        ("unter 1 Jahr", (0, 0)),
        ("Y_LT5", (0, 4)),
        ("110+", (110, OPEN)),
        ("100 Jahre und mehr", (100, OPEN)),
        ("65 and over", (65, OPEN)),
        ("over 64", (65, OPEN)),
        ("Y_GE85", (85, OPEN)),
        ("25.5", None),
        ("29-25", None),
        ("2021", None),
        ("young", None),
        ("#DIV/0!", None),
    ],
)
def test_ages(label, ages):
    assert parse_age(label) == ages
