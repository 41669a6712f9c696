"""Members' tables in their usual layouts, against sums done by hand."""

import datetime

import numpy as np
import pandas as pd
import pytest
from reader_files import asked, refusal, workbook, write

import irsdc
from irsdc import read_membership

HEADER = ["Status", "Age", "Number", "Average pay", "Average pension"]
GROUPS = [
    ["Active", "40-41", 10, 30000, 2000],
    ["Active", "42-43", 20, 40000, 6000],
    ["Deferred", "50-51", 4, "", 3000],
    ["Retired", "70-71", 6, "", 10000],
]
MEMBERS = irsdc.Membership(
    ages=[40, 41, 42, 43, 50, 51, 70, 71],
    counts=np.repeat([5, 10, 2, 3], 2),
    pensions=np.repeat([2000, 6000, 3000, 10000], 2),
    pay=np.repeat([30000, 40000, 0, 0], 2),
    retired=np.repeat([False, False, False, True], 2),
)
ACTIVES = [HEADER[1:], *(row[1:] for row in GROUPS[:2])]
DEFERREDS = [["Age", "Number", "Average pension"], ["50-51", 4, 3000]]
PENSIONERS = [["Age band", "No. of pensioners", "Total pensions (£000)"], ["70-71", 6, 60]]

LAYOUTS = {
    "means": [HEADER, *GROUPS],
    "totals in thousands, and a month": [
        ["Category", "Age group", "Headcount", "Payroll ($000)", "Total monthly benefit"],
        *(
            [s, age, n, n * (pay or 0) / 1000, n * pension / 12]
            for s, age, n, pay, pension in GROUPS
        ),
    ],
    "means beside totals": [
        [*HEADER, "Total pay", "Total pension"],
        *([*row, row[2] * (row[3] or 0), row[2] * row[4]] for row in GROUPS),
    ],
    "a stacked header": [
        ["", "", "", "Average", ""],
        ["Status", "Age", "Members", "Salary", "Pension"],
        *GROUPS,
    ],
    "merged cells and subtotals": [
        HEADER,
        GROUPS[0],
        ["", *GROUPS[1][1:]],
        ["", "Total", 30, 36667, 4667],
        ["Total actives", "", 30, 36667, 4667],
        *GROUPS[2:],
        ["", "95-96", "-", "-", "-"],
        ["All members", "All ages", 40, "", ""],
    ],
    "sexes and their total down the rows": [
        ["Sex", *HEADER],
        *([sex, *row[:2], row[2] / 2, *row[3:]] for row in GROUPS for sex in "MF"),
        *(["Total", *row] for row in GROUPS),
    ],
    "sexes side by side": [
        ["", "", "Men", "", "", "Women", "", "", "Total", "", ""],
        [*HEADER, *HEADER[2:], *HEADER[2:]],
        *([*row[:2], *[row[2] / 2, *row[3:]] * 2, *row[2:]] for row in GROUPS),
    ],
    "statuses side by side": [
        ["", "Actives", "", "", "Deferred pensioners", "", "Pensioners", ""],
        [*HEADER[1:], *["Number", "Average pension"] * 2],
        *([*row[1:], "", "", "", ""] for row in GROUPS[:2]),
        ["50-51", "", "", "", 4, 3000, "", ""],
        ["70-71", "", "", "", "", "", 6, 10000],
    ],
    "a row for each member": [
        [
            "First name",
            "Member no",
            "Member status",
            "Age",
            "Pensionable salary",
            "Accrued pension",
        ],
        *(
            ["Max" if status == "Retired" else "x", 7000 + 50 * g + i, status, age, pay, pension]
            for g, (status, band, count, pay, pension) in enumerate(GROUPS)
            for i, age in enumerate(int(band[:2]) + np.arange(count) % 2 + 0.7)
        ),
    ],
}


def assert_same(found, expected=MEMBERS):
    for name in ("ages", "counts", "pensions", "pay", "retired"):
        np.testing.assert_allclose(getattr(found, name), getattr(expected, name), err_msg=name)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, layout):
    assert_same(read_membership(write(tmp_path, LAYOUTS[layout])))
    assert_same(read_membership(workbook(tmp_path, Data=LAYOUTS[layout])))


def test_a_data_frame_and_the_money_beside_it():
    frame = pd.DataFrame(GROUPS, columns=HEADER).replace("", np.nan)
    found = read_membership(frame, 2e6, entrants=3, entrant_pay=25000)
    assert_same(found)
    assert (found.assets, found.entrants, found.entrant_pay) == (2e6, 3, 25000)


def test_a_file_a_sheet_or_some_lines_for_each_status(tmp_path):
    tables = {"actives": ACTIVES, "Deferred_2024": DEFERREDS, "Retirees": PENSIONERS}
    assert_same(read_membership([write(tmp_path, t, f"{n}.csv") for n, t in tables.items()]))

    found = read_membership(workbook(tmp_path, **tables, Assets=[["Stock", "Cash"], [1, 2]]))
    assert_same(found)
    assert "not read, as they name no status: 'Assets'" in found.summary()

    stacked = [row for name, table in tables.items() for row in ([name], *table, [])]
    path = write(tmp_path, stacked)
    assert "lines 3-4, line 8, line 12" in refusal(read_membership, path)
    assert_same(read_membership(path, rows=[(3, 4), "8-8", "12-12"]))

    paths = [write(tmp_path, table, f"{i}.csv") for i, table in enumerate(tables.values())]
    assert asked(read_membership, paths) == "status"
    statuses = ["", "deferred", "pensioner"]
    assert_same(read_membership(paths, status=statuses, pay_column="Average pay"))
    assert "one for each of the tables" in refusal(read_membership, paths, status=statuses[1:])
    assert "counted twice" in refusal(read_membership, [paths[0], paths[0]])


def test_a_name_that_the_columns_deny_is_not_believed(tmp_path):
    assert asked(read_membership, write(tmp_path, ACTIVES, "pensioners.csv")) == "status"
    assert asked(read_membership, write(tmp_path, DEFERREDS, "non-active.csv")) == "status"


def test_without_a_status_the_plan_decides_who_is_retired(tmp_path):
    found = read_membership(write(tmp_path, [row[1:] for row in [HEADER, *GROUPS]]))
    assert found.retired is None
    assert found.pay.tolist() == MEMBERS.pay.tolist()


@pytest.mark.parametrize(
    ("low", "high"), [("Under 25", "35+"), ("<25", "Over 34"), ("24 and under", "35 or more")]
)
def test_an_open_band_is_as_wide_as_its_neighbour(tmp_path, low, high):
    bands = {low: 8, "25-28": 4, "29-32": 4, "33-34": 6, high: 10}
    rows = [["Active", band, count, 1000, 100] for band, count in bands.items()]
    found = read_membership(write(tmp_path, [HEADER, *rows]))
    assert found.ages.tolist() == list(range(21, 37))
    assert found.counts.tolist() == [2] * 4 + [1] * 8 + [3, 3, 5, 5]
    assert "taken as 21-24, 35-36" in found.summary()


def test_service_earns_a_pension_only_where_none_is_given(tmp_path):
    rows = [
        ["Status", "Age", "Service", "Number", "Mean pay", "Mean pension"],
        ["Active", 50, "0-4", 9, 1000, ""],
        ["Active", 51, "5-14", 2, 2000, ""],
        ["Active", 52, "15+", 3, 3000, ""],
        ["Active", 53, 7.5, 3, 3000, ""],
        ["Active", 54, "5-14", 2, 2000, 77],
        ["Retired", 70, "All", 4, 9999, 500],
    ]
    path = write(tmp_path, rows)
    assert asked(read_membership, path) == "accrual"
    found = read_membership(path, accrual=0.02)
    np.testing.assert_allclose(found.pensions, [20 * 2, 40 * 9.5, 60 * 19.5, 60 * 7.5, 77, 500])
    assert found.pay[-1] == 0
    assert "2.5% is 0.025" in refusal(read_membership, path, accrual=2.5)
    rows[2][2] = "14-May"
    assert "line 3" in refusal(read_membership, write(tmp_path, rows), accrual=0.02)


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d-%b-%y", "%Y%m%d"])
def test_ages_are_those_of_the_last_birthday(tmp_path, form):
    births = [(1985, 3, 31), (1985, 4, 1), (1960, 2, 29), (1931, 12, 25)]
    rows = [[datetime.date(*birth).strftime(form), 0, 100] for birth in births]
    path = write(tmp_path, [["Date of birth", "Salary", "Pension"], *rows])
    assert asked(read_membership, path) == "valuation_date"
    assert read_membership(path, valuation_date="2025-03-31").ages.tolist() == [39, 40, 65, 93]
    found = read_membership(path, valuation_date=datetime.date(2025, 2, 28))
    assert found.ages.tolist() == [39, 64, 93]


def test_doubtful_dates_of_birth(tmp_path):
    def ages(born, **options):
        path = write(tmp_path, [["DOB", "Pay", "Pension"], [born, 1, 1]])
        return read_membership(path, **{"valuation_date": "2025-03-31"} | options).ages.tolist()

    assert asked(ages, "01/06/1980") == "date_order"
    assert ages("01/06/1980", date_order="month-first") == [45]
    assert ages("01/06/1980", date_order="day-first") == ages(1980) == [44]
    assert "either century" in refusal(ages, "25/06/23")
    assert "years before" in refusal(ages, "2026-01-01")
    assert "such as 2025-03-31" in refusal(ages, 1980, valuation_date="01/03/2025")


def test_a_mean_that_grows_with_the_headcount_is_doubted(tmp_path):
    counts = [3, 400, 25, 90, 7, 1200]
    rows = [["Active", 30 + i, n, n * (30000 + 500 * i), 900] for i, n in enumerate(counts)]
    path = write(tmp_path, [HEADER, *rows])
    assert asked(read_membership, path) == "pay_values"
    assert read_membership(path, pay_values="totals").pay[1] == 30500


def test_numbers_of_members_are_not_taken_for_headcounts(tmp_path):
    rows = [[101 + i, 30 + i, 1000, 100] for i in range(9)]
    path = write(tmp_path, [["Number", "Age", "Pay", "Pension"], *rows])
    assert asked(read_membership, path) == "count_column"
    assert read_membership(path, count_column="none").counts.sum() == 9
    rows = [[7 * i % 5 + 1, 30 + i, 1000, 100] for i in range(9)]
    path = write(tmp_path, [["Liczba", "Age", "Pay", "Pension"], *rows])
    assert asked(read_membership, path) == "count_column"


def test_two_valuations_are_not_added_up(tmp_path):
    rows = [[year, *row] for year in (2023, 2024) for row in GROUPS]
    path = write(tmp_path, [["Year", *HEADER], *rows])
    assert asked(read_membership, path) == "select"
    assert_same(read_membership(path, select="Year=2024"))


def test_own_labels_for_the_status(tmp_path):
    rows = [*GROUPS[:3], ["W", *GROUPS[3][1:]], ["Died", "80-81", 9, "", ""]]
    path = write(tmp_path, [HEADER, *rows])
    assert asked(read_membership, path) == "statuses"
    unclear = write(tmp_path, [HEADER, *GROUPS, ["Total disability", 60, 1, "", 5]], "other.csv")
    assert asked(read_membership, unclear) == "statuses"
    assert_same(read_membership(path, statuses={"w": "pensioner", "Died": "ignore"}))
    assert_same(read_membership(path, statuses=["W=pensioner", "Died=ignore"]))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["Active", "44-45", -3, 1, 1], "line 6: the cell in column 'Number' is negative"),
        (["Active", "44-45", "", 1, 1], "'Number' leaves a gap"),
        (["Active", "44-45", 3, "", 1], "'Average pay' leaves a gap"),
        (["Retired", "74-75", 3, "", ""], "'Average pension' leaves a gap"),
        (["Active", "Unknown", 3, 1, 1], "is not an age"),
        (["Active", 400, 3, 1, 1], "is not an age"),
        (["Active", 4, 3, 1, 1], "no working age"),
        (["Active", "40-43", 30, 1, 1], "spans other rows' ages"),
    ],
)
def test_bad_rows(tmp_path, row, message):
    assert message in refusal(read_membership, write(tmp_path, [HEADER, *GROUPS, row]))


@pytest.mark.parametrize(
    "option", [{"accrual": 0.01}, {"valuation_date": "2025-01-01"}, {"status": "active"}]
)
def test_an_idle_option_is_refused(tmp_path, option):
    assert "has no use" in refusal(read_membership, write(tmp_path, [HEADER, *GROUPS]), **option)


def test_pay_and_pensions_in_different_units_are_noticed(tmp_path):
    with pytest.warns(irsdc.EstimateWarning, match="check their units"):
        read_membership(write(tmp_path, [HEADER, *GROUPS]), pay_unit=1000)
