"""Nothing about any one member reaches a message or a result."""

import pickle

import pytest
from reader_files import refusal, write

from irsdc import InputError, read_membership
from irsdc._io.results.encoding import encode

HEADER = ["Name", "Member id", "Status", "Date of birth", "Salary", "Pension"]
ROWS = [
    [
        f"Secret{'abcdefghijkl'[i]}",
        f"QX{9170 + i}",
        "Active" if i < 8 else "Pensioner",
        f"{1971 if i < 8 else 1946}-01-{13 + i}",
        41377 + 2 * i if i < 8 else "",
        8713 + 2 * i,
    ]
    for i in range(12)
]
SECRETS = {str(cell) for row in ROWS for cell in (*row[:2], *row[3:]) if cell} | {"Secret"}
DATE = {"valuation_date": "2025-03-31"}
COLUMNS = [f"{r}_column" for r in ("age", "birth", "status", "count", "service", "pay", "pension")]


def assert_discreet(text):
    assert not [secret for secret in SECRETS if secret.lower() in text.lower()], text


def said(path, **options):
    try:
        return " ".join(map(repr, read_membership(path, **options).sources))
    except InputError as error:
        return f"{error} {error.parts}".replace(str(path), "")


def test_what_is_kept_has_no_members_cell(tmp_path):
    members = read_membership(write(tmp_path, [HEADER, *ROWS]), select="Status=Active", **DATE)
    assert members.counts.tolist() == [8]
    assert_discreet(f"{members!r} {members.summary()} {encode(members)} {pickle.dumps(members)}")


def test_a_member_who_is_alone_at_an_age_is_pointed_out(tmp_path):
    assert "alone" not in said(write(tmp_path, [HEADER, *ROWS]), **DATE)
    assert "alone at their age and status: 1;" in said(write(tmp_path, [HEADER, *ROWS[:9]]), **DATE)


@pytest.mark.parametrize("row", [0, 5, 11])
@pytest.mark.parametrize("column", range(2, 6))
def test_a_spoilt_cell_is_located_and_not_quoted(tmp_path, row, column):
    for junk in ("Secretz", "-41377", "41377%", "1971-01-13 ?", "41377e999"):
        rows = [list(each) for each in ROWS]
        rows[row][column] = junk
        assert_discreet(said(write(tmp_path, [HEADER, *rows]), **DATE))
    if rows[row][2] == "Active":
        assert f"line {row + 2}" in said(write(tmp_path, [HEADER, *rows]), **DATE)


@pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
@pytest.mark.parametrize("option", COLUMNS)
def test_a_wrong_column_is_not_listed(tmp_path, option):
    path = write(tmp_path, [HEADER, *ROWS * 3])
    for column in (*range(1, 8), "nothing"):
        assert_discreet(said(path, **DATE, **{option: column}))
    assert_discreet(said(path, **DATE, select="Name=nobody"))


@pytest.mark.parametrize("header", [[], [HEADER]])
def test_a_member_without_numbers_is_not_quoted_as_a_header(tmp_path, header):
    path = write(tmp_path, [*header, ["Secretz", "Secrety", "Active", "n/a", "n/a", "n/a"], *ROWS])
    for options in ({}, DATE, DATE | {"pay_column": "nothing"}, DATE | {"birth_column": 4}):
        assert_discreet(refusal(read_membership, path, **options).replace(str(path), ""))
