"""Seeded property tests: a right table or an InputError of one line, and nothing else."""

import contextlib

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from reader_files import CLOSES, MONTH_ENDS, RETURNS, YIELDS, text, workbook, write

from irsdc._errors import InputError
from irsdc._io.histories.calibrate import calibrate
from irsdc._io.life_tables.read import read_life_table
from irsdc._io.members.read import read_membership
from irsdc._io.populations.read import read_population
from irsdc._io.scenarios.read import read_scenarios

pytestmark = pytest.mark.filterwarnings("ignore:.* stops at age", "ignore:.* their units")

fuzz = settings(
    max_examples=20,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)


def read_history(path):
    """The first month is returned too, so that a shortened history can be checked."""
    result = calibrate(path, path)
    first = int(np.datetime64(result.start) - np.datetime64("2001-01"))
    return first, np.column_stack([result.stock_returns, np.log1p(result.cash_returns)])


def read_counts(path):
    return 0, read_population(path, generations=4, horizon=3).headcounts


def read_returns(path):
    return 0, read_scenarios(path, cash_returns=0.01).stock_returns


def read_chances(path):
    table = read_life_table(path, sex="female")
    return table.first_age - 65, table.death_probabilities


def read_members(path):
    found = read_membership(path)
    return 0, np.column_stack([found.ages, found.counts, found.pay, found.pensions])


MEMBERS = [[40 + 7 * k, 1200 + 37 * k**2, 30000.25 * (k < 4), 1500.5 * (k + 1)] for k in range(6)]
CHANCES = np.linspace(0.125, 1, 8)
COUNTS = np.arange(12).reshape(3, 4) ** 2 * 1371.25 + 812.5
SET = RETURNS[:5, :4]
# A reader, a clean table, and what the table says.
CASES = {
    "history": (
        read_history,
        [["Date", "Close", "Yield"], *zip(MONTH_ENDS[:15], CLOSES, YIELDS, strict=False)],
        np.column_stack([np.diff(CLOSES[:15]) / CLOSES[:14], np.divide(YIELDS[1:15], 1200)]),
    ),
    "long population": (
        read_counts,
        [
            ["Year", "Age", "Population"],
            *([2020 + t, 25 + k, float(n)] for (t, k), n in np.ndenumerate(COUNTS)),
        ],
        COUNTS,
    ),
    "wide population": (
        read_counts,
        [["Age", 2020, 2021, 2022], *([25 + k, *row] for k, row in enumerate(COUNTS.T.tolist()))],
        COUNTS,
    ),
    "life table": (
        read_chances,
        [["Age", "Male", "Female"], *([65 + k, q**0.5, q] for k, q in enumerate(CHANCES.tolist()))],
        CHANCES,
    ),
    "members": (
        read_members,
        [
            ["Status", "Age", "Number", "Mean pay", "Mean pension"],
            *(["Active" if row[2] else "Retired", *row] for row in MEMBERS),
        ],
        np.array(MEMBERS),
    ),
    "bare scenarios": (read_returns, SET.tolist(), SET),
    "long scenarios": (
        read_returns,
        [
            ["Scenario", "Year", "Return"],
            *([i + 1, t + 1, float(x)] for (i, t), x in np.ndenumerate(SET)),
        ],
        SET,
    ),
}
every_case = pytest.mark.parametrize(("reader", "rows", "truth"), CASES.values(), ids=CASES)

JUNK = st.sampled_from(
    ["", "null", "n/a", "x", "#DIV/0!", "inf", "1e999", "1.2.3", "1-2-3-4", '"', "?", "\x00", "é"]
)


@contextlib.contextmanager
def refusals_allowed():
    try:
        yield
    except InputError as error:
        if len(str(error).splitlines()) != 1:
            pytest.fail(f"a refusal of several lines: {error}")


@st.composite
def saved(draw, rows):
    """The rows as some program in some country might save them."""
    delimiter = draw(st.sampled_from(",;\t|"))
    decimal, grouping = draw(
        st.sampled_from([(".", ""), (".", ","), (",", ""), (",", "."), (",", "\xa0")])
    )
    minus = draw(st.sampled_from(["-{}", "({})", "{}-"]))
    date_form = draw(st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d %b %Y", "%Y%m%d"]))
    case = draw(st.sampled_from([str, str.upper, str.lower]))

    def spell(cell):
        if isinstance(cell, float):
            digits = f"{abs(cell):,}".translate({ord(","): grouping, ord("."): decimal})
            return minus.format(digits) if cell < 0 else digits
        return cell.strftime(date_form) if hasattr(cell, "strftime") else case(str(cell))

    table = [list(map(spell, row)) for row in rows]
    for _ in range(draw(st.integers(0, 2))):
        table.insert(draw(st.integers(0, len(table))), [""] * draw(st.integers(0, 4)))
    notes = st.sampled_from([[], [["Übersicht"]], [["Report of 3 May 2024"], ["Rows", 12]]])
    table = [*draw(notes), [], *table, [], *draw(notes)]
    content = text(table, delimiter, draw(st.sampled_from(["\n", "\r\n", "\r", f"{delimiter}\n"])))
    return content.encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))


@every_case
@fuzz
@given(data=st.data())
def test_every_spelling_gives_the_right_table(tmp_path, reader, rows, truth, data):
    first, found = reader(write(tmp_path, data.draw(saved(rows))))
    assert first == 0
    np.testing.assert_allclose(found, truth, rtol=1e-9)


@every_case
@fuzz
@given(data=st.data(), junk=JUNK)
def test_a_spoilt_cell_never_changes_another_number(tmp_path, reader, rows, truth, data, junk):
    spoilt = [list(row) for row in rows]
    row = data.draw(st.sampled_from(spoilt))
    row[data.draw(st.integers(0, len(row) - 1))] = junk
    with refusals_allowed():
        first, found = reader(write(tmp_path, spoilt))
        # A history may start later or end sooner, and reports the period that it used.
        expected = truth[first : first + len(found)] if reader is read_history else truth
        np.testing.assert_allclose(found, expected, rtol=1e-9)


@every_case
@fuzz
@given(data=st.data())
def test_damaged_bytes_raise_nothing_else(tmp_path, reader, rows, truth, data):
    content = bytearray(text(rows).encode())
    for _ in range(data.draw(st.integers(1, 4))):
        start = data.draw(st.integers(0, len(content)))
        patch = st.binary(max_size=3) | st.text('0123456789,;.-+e%"\n ', max_size=4).map(str.encode)
        content[start : start + data.draw(st.integers(0, 12))] = data.draw(patch)
    with refusals_allowed():
        assert np.isfinite(reader(write(tmp_path, bytes(content)))[1]).all()


WORDS = [
    "date",
    "close",
    "rf",
    "age",
    "year",
    "sex",
    "m",
    "f",
    "total",
    "scenario",
    "step",
    "return",
    "qx",
    "lx",
    "status",
    "active",
    "number",
    "mean pay",
    "pension",
]
FIGURES = [
    "0",
    "1",
    "2",
    "25",
    "26",
    "25-29",
    "2020",
    "2021",
    "2020-01",
    "0.1",
    "-0.2",
    "1e308",
    "5%",
]


@fuzz
@given(
    st.lists(
        st.lists(st.sampled_from(WORDS + FIGURES) | JUNK | st.text(max_size=4), max_size=5),
        max_size=6,
    )
)
def test_arbitrary_tables_raise_nothing_else(tmp_path, rows):
    path = write(tmp_path, rows)
    for reader in (read_history, read_counts, read_returns, read_chances, read_members):
        with refusals_allowed():
            assert np.isfinite(reader(path)[1]).all()


@fuzz
@given(st.floats(0, 1), st.binary(min_size=1, max_size=8))
def test_a_damaged_workbook_is_right_or_refused(tmp_path, place, patch):
    content = bytearray(workbook(tmp_path, Data=SET.tolist()).read_bytes())
    start = int(place * len(content))
    content[start : start + len(patch)] = patch
    with refusals_allowed():
        np.testing.assert_array_equal(read_returns(write(tmp_path, bytes(content)))[1], SET)


@fuzz
@given(st.data())
def test_damaged_xtbml_raises_nothing_else(tmp_path, data):
    cells = "".join(f'<Y t="{65 + k}">{q}</Y>\n' for k, q in enumerate(CHANCES))
    content = (
        f'<XTbML><TableName>Female</TableName><Table><AxisDef id="Age"/><Values><Axis>{cells}'
        f"</Axis></Values></Table></XTbML>"
    )
    np.testing.assert_array_equal(read_chances(write(tmp_path, content))[1], CHANCES)
    start, length = data.draw(st.integers(0, len(content))), data.draw(st.integers(0, 4))
    damaged = content[:start] + data.draw(JUNK) + content[start + length :]
    with refusals_allowed():
        assert np.isfinite(read_chances(write(tmp_path, damaged))[1]).all()
