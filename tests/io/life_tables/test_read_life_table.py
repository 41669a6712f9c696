"""Life tables in many layouts, all made from one formula."""

import gzip
import math

import numpy as np
import pandas as pd
import pytest
from reader_files import asked, refusal, text, workbook, write

import irsdc
from irsdc import read_life_table

# These tables are short on purpose.
pytestmark = pytest.mark.filterwarnings("ignore:.* stops at age")

AGES, YEARS = range(63, 69), range(2020, 2028)
SEXES = ("male", "female")


def q(age, sex="female", year=2022):
    return round((age - 60) * (0.07 if sex == "male" else 0.05) - (year - 2020) / 1000, 4)


def living(age, sex="female"):
    return 100_000 * math.prod(1 - q(younger, sex) for younger in range(AGES[0], age))


EXPECTED = [q(age) for age in AGES]
PLAIN = [["age", "qx"], *([age, q(age)] for age in AGES)]
STACKED = [
    ["Year", "Age", "mx", "qx", "Lx"],
    *([y, a, 0.9, q(a, year=y), 7] for y in YEARS for a in AGES),
]
FEMALE, IN_2022 = {"sex": "female"}, {"year": 2022}
LAYOUTS = {
    "plain": (PLAIN, {}),
    "oldest first, with an open age": ([PLAIN[0], ["68+", q(68)], *PLAIN[-2:0:-1]], {}),
    "percent signs": ([PLAIN[0], *([a, f"{q(a):.2%}"] for a in AGES)], {}),
    "a title for one sex": ([["Life table, Females, 2022"], [], *PLAIN], FEMALE | IN_2022),
    "years stacked": (STACKED, IN_2022),
    "years across": (
        [["x", *YEARS], *([a, *(q(a, year=y) for y in YEARS)] for a in AGES)],
        IN_2022,
    ),
    "ages across": (
        [["Year", *AGES], *([y, *(q(a, year=y) for a in AGES)] for y in YEARS)],
        IN_2022,
    ),
    "sexes as columns": ([["Age", "M", "F"], *([a, q(a, "male"), q(a)] for a in AGES)], FEMALE),
    "sexes in the names": (
        [["Age", "qx (male)", "qx (female)"], *([a, q(a, "male"), q(a)] for a in AGES)],
        FEMALE,
    ),
    "sexes in rows": (
        [["sex", "age", "q(x)"], *([s, a, q(a, s)] for s in SEXES for a in AGES)],
        FEMALE,
    ),
    "side by side": (
        [
            ["Life table, Males", "", "", "", "Life table, Females", "", ""],
            ["age", "qx", "lx", "", "age", "qx", "lx"],
            *([a, q(a, "male"), living(a, "male"), "", a, q(a), living(a)] for a in AGES),
        ],
        FEMALE,
    ),
    "stacked header with flags": (
        [
            ["", "männlich", "", "weiblich", ""],
            ["", *["Sterbewahrscheinlichkeit [q(x)]", ""] * 2],
            ["", *["Ziffer"] * 4],
            *([f"{a} Jahre", q(a, "male"), "e", q(a), "e"] for a in AGES),
        ],
        FEMALE,
    ),
    "spans of years": (
        [
            ["Period", "Age", "qx"],
            *([f"{y - 1}-{y + 1}", a, q(a, year=y)] for y in (2022, 2025) for a in AGES),
        ],
        {"select": "2021-2023"},
    ),
}


@pytest.mark.parametrize(("rows", "options"), LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(tmp_path, rows, options):
    european = write(tmp_path, text(rows, ";").replace(".", ","), "european.csv", "cp1252")
    for path in (write(tmp_path, rows), european, workbook(tmp_path, Data=rows)):
        table = read_life_table(path, **options)
        assert table.first_age == 63
        assert table.death_probabilities.tolist() == pytest.approx(EXPECTED)


@pytest.mark.parametrize("layout", [name for name in LAYOUTS if len(LAYOUTS[name][1]) == 1])
def test_a_choice_is_never_made_unasked(tmp_path, layout):
    rows, options = LAYOUTS[layout]
    assert [asked(read_life_table, write(tmp_path, rows))] == list(options)


def test_titles_over_the_wrong_end_of_a_table_never_swap_the_sexes(tmp_path):
    path = write(tmp_path, [row[::-1] for row in LAYOUTS["side by side"][0]])
    assert asked(read_life_table, path, sex="female") == "column"
    table = read_life_table(path, column=6)
    assert table.death_probabilities.tolist() == [q(age, "male") for age in AGES]
    assert "females" not in table.sources[0].content


def test_a_table_is_closed_at_its_last_age_with_a_note():
    series = pd.Series(EXPECTED, pd.Index(AGES, name="age"), name="qx")
    table = read_life_table(series)
    note = "some live beyond the last age, 68, but the table is closed there"
    content = "column 'qx': death probabilities at ages 63-68"
    assert table.sources == (irsdc.Source("a pandas object", content, "", (note,)),)
    series[68] = 1
    closed = read_life_table(series)
    assert closed.sources[0].notes == ()
    plans = [irsdc.Plan(horizon=3, pension=irsdc.Pension(each)) for each in (table, closed)]
    ours, theirs = (
        irsdc.simulate_fund("M2", irsdc.Policy(0.3, 0.1), plan=p, paths=8) for p in plans
    )
    np.testing.assert_array_equal(ours.benefits, theirs.benefits)


@pytest.mark.parametrize("names", [["Lx", "lx"], ["L(x)", "l(x)"], ["DX", "LX"], ["M", "F"]])
@pytest.mark.parametrize("tail", [[], [[69, 0, 0], [70, 0, ""]]])
def test_survivors(tmp_path, names, tail):
    rows = [["age", *names], *([a, living(a, "male"), living(a)] for a in AGES), *tail]
    table = read_life_table(write(tmp_path, rows), **(FEMALE if "F" in names else {}))
    assert table.death_probabilities.tolist() == pytest.approx([*EXPECTED[:-1], 1])
    assert any("closed" in note for note in table.sources[0].notes) == (not tail)


@pytest.mark.parametrize("header", [[["age", "mx"]], [["Death rates"], [], ["age", "Total"]]])
def test_central_death_rates_are_not_taken_for_probabilities(tmp_path, header):
    path = write(tmp_path, [*header, *([a, -math.log1p(-q(a))] for a in AGES)])
    assert asked(read_life_table, path) == "values"
    table = read_life_table(path, values="death-rates")
    assert table.death_probabilities.tolist() == pytest.approx(EXPECTED)


def test_other_columns_of_a_life_table_are_asked(tmp_path):
    rows = [["age", "px"], *([a, 1 - q(a)] for a in AGES)]
    assert asked(read_life_table, write(tmp_path, rows)) == "values"
    path = write(tmp_path, [["age", "qx", "qy"], *([a, q(a, "male"), q(a)] for a in AGES)])
    assert asked(read_life_table, path) == "column"
    assert read_life_table(path, column="qy").death_probabilities.tolist() == EXPECTED


@pytest.mark.parametrize("layout", ["years stacked", "years across", "ages across"])
def test_a_cohort_is_read_along_the_diagonal(tmp_path, layout):
    path = write(tmp_path, LAYOUTS[layout][0])
    table = read_life_table(path, cohort=1956)
    assert (table.first_age, table.sources[0].period) == (64, "2020 to 2024")
    assert table.death_probabilities.tolist() == [q(a, year=1956 + a) for a in AGES[1:]]
    assert asked(read_life_table, path, cohort=1961) == "extend"
    young = read_life_table(path, cohort=1961, extend="constant").death_probabilities
    assert young.tolist() == [q(a, year=min(1961 + a, 2027)) for a in AGES]
    assert "starts at age 66" in refusal(read_life_table, path, cohort=1954)


def test_a_cohort_needs_every_year_and_probabilities(tmp_path):
    path = write(tmp_path, [row for row in STACKED if row[0] != 2025])
    assert "no whole table for cohort=1957" in refusal(read_life_table, path, cohort=1957)
    assert "age 66 is followed by age 68" in refusal(read_life_table, path, cohort=1958)
    rows = [["year", "age", "lx"], *([y, a, living(a)] for y in YEARS for a in AGES)]
    assert "survivors of different" in refusal(read_life_table, write(tmp_path, rows), cohort=1957)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ([], "line 6: gap: age 65 is followed by age 67"),
        ([66, 1.2], "line 5: '1.2' in column 'qx' is not a death probability"),
        ([66, -0.1], "line 5: '-0.1' in column 'qx' is not 0 or more"),
        ([66, ""], "line 5: the empty cell in column 'qx' leaves a gap"),
        ([65, 0.3], "line 5: duplicate of line 4: age 65"),
        (["66-67", 0.3], "line 5: ages 66-67 are a group"),
        (["66+", 0.3], "line 5: ages 66+ are a group"),
        (["old", 0.3], "line 5: 'old' in column 'age' is not an age"),
    ],
)
def test_faults_are_reported_with_their_line(tmp_path, row, words):
    assert words in refusal(read_life_table, write(tmp_path, [*PLAIN[:4], row, *PLAIN[5:]]))


def test_survivors_cannot_grow_and_a_last_cell_cannot_be_empty(tmp_path):
    rising = write(tmp_path, "age,lx\n65,1000\n66,900\n67,950\n")
    assert "line 4: '950' in column 'lx' is more survivors" in refusal(read_life_table, rising)
    assert "line 8: the empty cell" in refusal(read_life_table, write(tmp_path, [*PLAIN, [69, ""]]))


def test_a_table_must_reach_back_to_the_retirement_age(tmp_path):
    path = write(tmp_path, [PLAIN[0], *PLAIN[4:]])
    assert "line 2: it starts at age 66, after retirement_age=65" in refusal(read_life_table, path)
    assert read_life_table(path, retirement_age=67).first_age == 66


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"sex": "male"}, "no table is marked as being for sex='male'; it has 'female'"),
        ({"sex": "femail"}, "did you mean 'female'"),
        ({"year": 2021}, "it names no year, and has no whole table for year=2021"),
        ({"cohort": 1957}, "it names no year"),
        ({"year": 2022, "cohort": 1957}, "not both"),
        ({"extend": "constant"}, "extend= has no use without cohort="),
        ({"values": "qx"}, "values must be one of"),
        ({"retirement_age": 65.5}, "retirement_age must be"),
    ],
)
def test_arguments_are_checked(tmp_path, options, words):
    path = write(tmp_path, LAYOUTS["a title for one sex"][0])
    assert words in refusal(read_life_table, path, **options)


def xtbml(*tables, content="Annuitant Mortality"):
    return (
        f'<?xml version="1.0" encoding="utf-8"?>\n<XTbML><ContentClassification>'
        f"<ContentType>{content}</ContentType><TableName>Invented – Female</TableName>"
        f"</ContentClassification>{''.join(tables)}</XTbML>"
    )


def xml_table(axes, values):
    definitions = "".join(f'<AxisDef id="{axis}"/>' for axis in axes)
    return f"<Table><MetaData>{definitions}</MetaData><Values>{values}</Values></Table>"


def xml_axis(chances):
    return "<Axis>{}</Axis>".format("".join(f'\n<Y t="{t}">{y}</Y>' for t, y in chances.items()))


BY_AGE = xml_table(["Age"], xml_axis({a: q(a) for a in AGES}))
NESTED = "".join(f'<Axis t="{a}">{xml_axis({y: q(a, year=y) for y in YEARS})}</Axis>' for a in AGES)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_xtbml(tmp_path, encoding):
    content = xtbml(BY_AGE).encode(encoding)
    for each in (content, gzip.compress(content)):
        table = read_life_table(write(tmp_path, each), sex="female")
        assert (table.first_age, table.death_probabilities.tolist()) == (63, EXPECTED)


def test_xtbml_projections_and_select_tables(tmp_path):
    projection = write(tmp_path, xtbml(xml_table(["Age", "Year"], NESTED)))
    assert read_life_table(projection, year=2022).death_probabilities.tolist() == EXPECTED
    path = write(tmp_path, xtbml(xml_table(["Age", "Duration"], NESTED), BY_AGE))
    for sheet in (None, 1, 3):
        message = refusal(read_life_table, path, sheet=sheet)
        assert "(1 is by age and duration, 2 is by age); choose with sheet=" in message
    assert read_life_table(path, sheet=2).death_probabilities.tolist() == EXPECTED


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (xtbml(BY_AGE.replace(str(q(65)), "2.5")), "line 5: '2.5'"),
        (xtbml(BY_AGE)[:-20], "not valid XML"),
        (xtbml(BY_AGE, content="Projection Scale"), "'Projection Scale', and not a life table"),
        (xtbml(BY_AGE.replace("<AxisDef", "<ScalingFactor>3</ScalingFactor><AxisDef")), "Scaling"),
        (xtbml(xml_table(["Age"], "")), "no rows of numbers"),
    ],
    ids=range(5),
)
def test_xtbml_that_is_no_life_table(tmp_path, content, words):
    assert words in refusal(read_life_table, write(tmp_path, content))
