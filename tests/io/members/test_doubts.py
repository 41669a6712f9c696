"""Members' tables that could be misread: each gives the right figures, or a question."""

import pytest
from reader_files import asked, refusal, workbook, write

import irsdc
from irsdc import read_membership


def with_pensions(tmp_path, heading, *below):
    rows = [
        ["Status", "Age", "Number", "Average pay", heading],
        ["Active", 40, 100, 4000, 300],
        ["Pensioner", 70, 100, "", 200],
    ]
    return write(tmp_path, [*rows, *below])


@pytest.mark.filterwarnings("ignore:the mean pension")
@pytest.mark.parametrize(
    ("words", "times"),
    [
        ("p.a.", 1),
        ("last 12 months", 1),
        ("annualised monthly", 1),
        ("semi-annual", 2),
        ("half-yearly", 2),
        ("quarterly", 4),
        ("pcm", 12),
        ("p.m.", 12),
        ("$/mo", 12),
        ("mthly", 12),
        ("4-weekly", 13),
        ("semi-monthly", 24),
        ("bi-weekly", 26),
        ("pw", 52),
        ("pence", 0.01),
        ("pence per week", 0.52),
    ],
)
def test_a_heading_gives_the_period_and_the_unit(tmp_path, words, times):
    found = read_membership(with_pensions(tmp_path, f"Average pension ({words})"))
    assert found.pensions == pytest.approx([300 * times, 200 * times])


@pytest.mark.parametrize("words", ["bi-monthly", "3-monthly", "daily", "per pay period"])
def test_a_period_of_doubtful_length_is_asked_about(tmp_path, words):
    path = with_pensions(tmp_path, f"Average benefit ({words})")
    assert asked(read_membership, path, pension_column=5, pay_column=4) == "pension_unit"
    found = read_membership(path, pension_column=5, pay_column=4, pension_unit=6)
    assert found.pensions.tolist() == [1800, 1200]


@pytest.mark.parametrize("note", ["Note: amounts in thousands of dollars", "Amounts are per month"])
def test_a_note_on_units_under_the_table_is_asked_about(tmp_path, note):
    path = with_pensions(tmp_path, "Average pension", [], [note], [], ["Source: the actuary"])
    assert asked(read_membership, path) == "pay_unit"
    assert read_membership(path, pay_unit=12, pension_unit=12).pay[0] == 48000
    harmless = with_pensions(tmp_path, "Average pension", [], ["Source: the actuary"])
    assert read_membership(harmless).pay[0] == 4000


def people(tmp_path, *rows, last="Other", pension="Pension"):
    return write(tmp_path, [["Member ID", "Status", "Age", "Salary", pension, last], *rows])


@pytest.mark.parametrize("often", ["Monthly", "M"])
def test_a_column_of_frequencies_is_not_passed_over(tmp_path, often):
    rows = [["A1", "Retired", 70, "", 900, often], ["A2", "Retired", 71, "", 800, "Annual"]]
    assert asked(read_membership, people(tmp_path, *rows, last="Frequency")) == "pension_unit"
    stated = people(tmp_path, *rows, last="Frequency", pension="Annual pension")
    assert read_membership(stated).pensions.tolist() == [900, 800]
    assert read_membership(people(tmp_path, rows[1], last="Frequency")).pensions.tolist() == [800]


def test_a_member_with_two_rows_is_not_two_members(tmp_path):
    first, second = ["QX71", "Active", 40, 3000, 50, "a"], ["QX72", "Active", 41, 3000, 60, "a"]
    path = people(tmp_path, first, second, first)
    message = refusal(read_membership, path)
    assert "line 4" in message
    assert "QX71" not in message
    assert asked(read_membership, path) == "count_column"
    assert read_membership(path, count_column="none").counts.sum() == 3

    earlier_spell, unnumbered = ["QX71", "Deferred", 40, "", 9, "a"], ["", *second[1:]]
    path = people(tmp_path, first, earlier_spell, unnumbered, unnumbered, last="Employer ID")
    assert read_membership(path).counts.sum() == 4


@pytest.mark.parametrize(
    ("heading", "dead", "alive"), [("Date of death", "2024-02-01", ""), ("Deceased", "Y", "N")]
)
def test_the_dead_are_not_paid(tmp_path, heading, dead, alive):
    rows = [["A1", "Retired", 70, "", 900, alive], ["A2", "Retired", 91, "", 800, dead]]
    path = people(tmp_path, *rows, last=heading)
    assert "line 3" in refusal(read_membership, path)
    assert asked(read_membership, path) == "status_column"
    assert read_membership(path, status_column=2).counts.sum() == 2
    assert read_membership(people(tmp_path, rows[0], last=heading)).counts.sum() == 1


@pytest.mark.parametrize(
    "heading", ["Pension pot", "Pension value", "Death benefit", "Widow's pension"]
)
def test_other_sums_are_not_taken_for_the_yearly_pension(tmp_path, heading):
    row = ["A1", "Retired", 70, "", 90000, 4000]
    assert asked(read_membership, people(tmp_path, row, pension=heading)) == "pension_column"
    beside = people(tmp_path, row, pension=heading, last="Pension")
    assert read_membership(beside).pensions.tolist() == [4000]


@pytest.mark.parametrize("caption", [["Active", "Total"], ["Total actives", ""]])
def test_groups_that_fall_short_of_their_total_are_warned_of(tmp_path, caption):
    path = with_pensions(tmp_path, "Average pension", [*caption, 150, 4000, 300])
    with pytest.warns(
        irsdc.EstimateWarning, match="line 4 is 150, but its groups come to only 100"
    ):
        assert "some may be missing" in read_membership(path).sources[0].notes[0]
    totals = [*caption, 100, 4000, 300], ["Total", "", 200, "", ""]
    whole = read_membership(with_pensions(tmp_path, "Average pension", *totals))
    assert "missing" not in whole.summary()


def test_an_age_at_a_birthday_is_no_date_of_birth(tmp_path):
    def table(heading):
        return write(tmp_path, [["Status", heading, "Pension"], ["Retired", 70, 900]])

    assert read_membership(table("Age last birthday")).ages.tolist() == [70]
    # This one is a year more than the age that is needed.
    assert asked(read_membership, table("Age next birthday")) == "age_column"


def test_columns_are_added_up_when_asked(tmp_path):
    rows = [
        ["Status", "Age", "Males", "Females", "Mean pay", "Mean accrued pension", "Mean pension"],
        ["Active", 40, 10, 30, 5000, 700, ""],
        ["Retired", 70, "", 5, "", 200, 1000],
    ]
    for path in (write(tmp_path, rows), workbook(tmp_path, Data=rows)):
        assert "count_column='3+4'" in refusal(read_membership, path)
        assert "pension_column='6+7'" in refusal(read_membership, path, count_column="3+4")
        found = read_membership(path, count_column="Males + Females", pension_column="6+7")
        assert (found.counts.tolist(), found.pensions.tolist()) == ([40, 5], [700, 1200])
        assert "counted twice" in refusal(read_membership, path, count_column="Males+3")
