"""Life tables whose labels mislead when only a part of them is read."""

import warnings
from pathlib import Path

import pytest
from reader_files import asked, refusal, write

from irsdc import EstimateWarning, read_life_table
from irsdc._cli.main import main

FILES = Path(__file__).parent / "files"
AGES, YEARS = range(65, 69), range(1960, 2030)


def q(age, year=1960):
    return round(0.7 + (age - 65) / 20 - (year - 1960) / 1000, 4)


def chances(path, **options):
    return read_life_table(path, **options).death_probabilities.tolist()


ROWS = [[year, age, q(age, year)] for year in YEARS for age in AGES]
ACROSS = [["Age", *YEARS], *([a, *(q(a, y) for y in YEARS)] for a in AGES)]
OF_1960 = [q(age) for age in AGES]
BIRTH_NAMES = ["Cohort", "Generation", "Génération", "Jahrgang", "Año de nacimiento", "Geb.-Jahr"]


@pytest.mark.parametrize(
    "rows",
    [
        [["Year of birth", "Age", "qx"], *ROWS],
        *([[name, "Age", "qx"], *ROWS] for name in BIRTH_NAMES),
        [["Generation", *AGES], *([y, *(q(a, y) for a in AGES)] for y in YEARS)],
        [["Birth", "", "Deaths"], ["Year", "Age", "qx"], *ROWS],
        [["Age / year of birth", *YEARS], *([a, *(q(a, y) for y in YEARS)] for a in AGES)],
    ],
)
def test_years_of_birth_are_not_read_along_the_diagonal(tmp_path, rows):
    path = write(tmp_path, rows)
    assert chances(path, cohort=1960) == OF_1960
    assert asked(read_life_table, path, year=2025) == "cohort"
    assert "years of birth 1960 to 2029" in refusal(read_life_table, path, cohort=1959)


@pytest.mark.parametrize(
    "rows",
    [
        [["Cohort life tables"], ["Year", "Age", "qx"], *ROWS],
        [["Generation life tables"], *ACROSS],
        [["Tables de génération"], *ACROSS],
        [["Generatietafel"], *ACROSS],
        [["Age", *(f"b. {year}" for year in YEARS)], *ACROSS[1:]],
        [["Födelseår", "Age", "qx"], *ROWS],
    ],
)
def test_years_that_could_be_of_either_kind_are_asked(tmp_path, rows):
    path = write(tmp_path, rows)
    assert asked(read_life_table, path, cohort=1960) == "years"
    assert chances(path, cohort=1960, years="birth") == OF_1960
    assert chances(path, cohort=1960, years="calendar") == [q(a, 1960 + a) for a in AGES]
    assert "no use" in refusal(read_life_table, FILES / "two_panels.csv", years="birth")


def test_a_calendar_year_is_read_from_a_column_of_unknown_name(tmp_path):
    assert chances(write(tmp_path, [["Év", "Age", "qx"], *ROWS]), year=1960) == OF_1960


@pytest.mark.parametrize(
    "header",
    [
        *([[name, "Age", "qx", "Other"]] for name in ("Año", "År", "Projection year", "")),
        [["Generated from the census"], ["Year", "Age", "qx", "Other"]],
        [["Esperanza de vida al nacimiento"], ["Year", "Age", "qx", "Other"]],
        [["Expectation of life at birth"], ["Year", "Age", "qx", "Other"]],
        [["Cohort life tables"], ["Calendar year", "Age", "qx", "Other"]],
        [["Year", "Age", "qx", "Year of birth"]],
    ],
)
def test_calendar_years_are_not_taken_for_years_of_birth(tmp_path, header):
    path = write(tmp_path, [*header, *([*row, row[0] - row[1]] for row in ROWS)])
    assert chances(path, cohort=1960) == [q(a, 1960 + a) for a in AGES]


@pytest.mark.parametrize(
    ("title", "sex"),
    [
        ("Males", "male"),
        ("Males and females", "total"),
        ("80% female", "total"),
        ("60\xa0%\xa0male", "total"),
        ("100% female", "female"),
        ("Unisex from the male table", "total"),
        ("Women at 4% interest", "female"),
    ],
)
def test_a_sex_is_named_by_the_whole_of_a_title_or_a_name(tmp_path, title, sex):
    for header in ([[title], ["Age", "qx"]], [["Age", f"qx {title}"]]):
        path = write(tmp_path, [*header, *([a, q(a)] for a in AGES)])
        assert chances(path, sex=sex) == OF_1960


def test_the_name_of_another_column_does_not_give_the_sex(tmp_path):
    path = write(tmp_path, [["Age", "qx", "Male lives"], *([a, q(a), 500] for a in AGES)])
    assert "it has 'total'" in refusal(read_life_table, path, sex="male")


@pytest.mark.parametrize("header", [["Age (men)", "qx 2022"], ["Age", "qx/men/2022"]])
def test_the_header_of_a_lone_table_gives_its_sex_and_year(tmp_path, header):
    path = write(tmp_path, [header, *([a, q(a)] for a in AGES)])
    assert chances(path, sex="male", year=2022) == OF_1960


def test_a_spoilt_first_row_does_not_vanish_into_the_header(tmp_path):
    rows = [["Age", "qx"], ["64 years", "about 0.6"], *([f"{a} years", q(a)] for a in AGES)]
    assert "line 3: the row of '64 years'" in refusal(read_life_table, write(tmp_path, rows))


def test_a_name_that_the_numbers_contradict_is_asked(tmp_path):
    path = write(tmp_path, [["Age", "Survivors"], *([a, q(a)] for a in AGES)])
    assert asked(read_life_table, path) == "values"
    path = write(tmp_path, [["Age", "qx"], *([a, q(133 - a)] for a in AGES)])
    assert asked(read_life_table, path) == "values"


def test_a_column_may_end_before_those_beside_it(tmp_path):
    rows = [["Age", "A", "B"], *([a, q(a), 0.5] for a in AGES), [69, "", 1]]
    table = read_life_table(write(tmp_path, rows), column="A")
    assert table.death_probabilities.tolist() == OF_1960
    assert "at the ends of the table are left out: 1" in table.sources[0].notes[0]


def test_tables_of_different_ages_side_by_side_keep_their_own(tmp_path):
    rows = [
        ["Age", "Male", "Age", "Female"],
        *([a - 1, 0.9, a, q(a)] for a in AGES),
        [68, 1, "", ""],
    ]
    path = write(tmp_path, rows)
    assert asked(read_life_table, path) == "column"
    assert chances(path, column=4, sex="female") == OF_1960
    assert read_life_table(path, column=2).first_age == 64
    swapped = write(tmp_path, [row[2:] + row[:2] for row in rows])
    assert chances(swapped, column=2) == OF_1960


def test_a_column_that_was_asked_for_keeps_the_sex_of_its_group(tmp_path):
    header = [["Males", "", "", "Females", "", ""], ["Age", "qx", "qy", "Age", "qx", "qy"]]
    path = write(tmp_path, [*header, *([a, 0.9, 0.9, a, q(a), 0.9] for a in AGES)])
    assert asked(read_life_table, path, sex="female") == "column"
    assert chances(path, sex="female", column=5) == OF_1960
    assert "it has 'female'" in refusal(read_life_table, path, sex="male", column=5)


def test_sections_under_one_header_keep_it(tmp_path):
    males, females = ([[a, q(a, year), 7] for a in AGES] for year in (1960, 2000))
    path = write(tmp_path, [["Age", "qx", "ex"], ["Males"], *males, ["Females"], *females])
    assert "(lines 3-6, lines 8-11)" in refusal(read_life_table, path)
    assert chances(path, rows=(8, 11), sex="female") == [q(a, 2000) for a in AGES]


def test_a_table_that_stops_early_draws_a_warning(capsys):
    path = FILES / "stops_at_85.csv"
    with pytest.warns(EstimateWarning, match="stops at age 85, so the 56% of pensioners"):
        read_life_table(path)
    fund = ["--market", "M2", "--pi", ".3", "--theta", ".1", "--paths", "16"]
    with pytest.raises(SystemExit, match="0"):
        main(["simulate", *fund, "--life-table", str(path)])
    assert "stops at age 85" in capsys.readouterr().err
    with warnings.catch_warnings(action="error"):
        read_life_table(FILES / "age_intervals.csv")
