"""Population tables in many layouts, all made from one formula."""

import numpy as np
import pandas as pd
import pytest
from reader_files import refusal, text, workbook, write

from irsdc._io.populations.read import read_population

YEARS, AGES = range(2020, 2024), range(23, 32)


def men(year, age):
    return 3000 + 7 * age + 40 * (year - 2020)


def women(year, age):
    return 4000 + age**2 + (year - 2020) * age


def people(year, age):
    return men(year, age) + women(year, age)


EXPECTED = [[people(year, age) for age in range(25, 30)] for year in YEARS]
CELLS = [(year, age) for year in YEARS for age in AGES]
SEXES = {"männlich": men, "weiblich": women, "Insgesamt": people}
LONG = [["year", "age", "population"], *([y, a, people(y, a)] for y, a in CELLS)]


def read(source, **options):
    return read_population(source, **{"generations": 5, "horizon": 4, **options})


LAYOUTS = {
    "long": LONG,
    "long, reversed": [LONG[0][::-1], *(row[::-1] for row in LONG[:0:-1])],
    "sexes in columns": [
        ["Time", "Age", "M", "F"],
        *([y, a, men(y, a), women(y, a)] for y, a in CELLS),
    ],
    "sexes and total in columns": [
        ["Year", "AgeGrp", "PopMale", "PopFemale", "PopTotal"],
        *([y, a, men(y, a), women(y, a), people(y, a)] for y, a in CELLS),
    ],
    "sexes in rows": [
        ["TIME_PERIOD", "age", "sex", "OBS_VALUE"],
        *([y, f"Y{a}", s, f(y, a)] for y, a in CELLS for s, f in (("M", men), ("F", women))),
        [2020, "TOTAL", "T", 99999],
        [2020, "UNK", "M", 5],
    ],
    "sexes as codes": [
        ["year", "age", "sex", "n"],
        *([y, a, s, f(y, a)] for y, a in CELLS for s, f in ((1, men), (2, women))),
    ],
    "subtotals": [
        *LONG,
        *([y, group, 99999] for y in YEARS for group in ("25-29", "18+", "Total")),
    ],
    "merged cells": [
        ["Sex", "Year", "Age", "N"],
        *(
            [s if (y, a) == CELLS[0] else "", y if a == 23 else "", a, f(y, a)]
            for s, f in (("M", men), ("F", women))
            for y, a in CELLS
        ),
    ],
    "sex and year in each name": [
        ["age", *(f"{sex}_{y}" for y in YEARS for sex in ("male", "female"))],
        *([a, *(f(y, a) for y in YEARS for f in (men, women))] for a in AGES),
    ],
    "years across": [["Age", *YEARS], *([a, *(people(y, a) for y in YEARS)] for a in AGES)],
    "ages across": [
        ["Year", *AGES, "Total"],
        *([y, *(people(y, a) for a in AGES), 1] for y in YEARS),
    ],
    "sexes above years": [
        ["", "Men", "", "", "", "Women", "", "", ""],
        ["Age", *YEARS, *YEARS],
        *([a, *(f(y, a) for f in (men, women) for y in YEARS)] for a in AGES),
    ],
    "nameless blocks by sex": [
        ["Bevölkerung: Stichtag"],
        ["", "", "", *["Stichtag"] * 4],
        ["", "", "", *(f"31.12.{y}" for y in YEARS)],
        *(
            ["V-01", s, f"{a}-Jährige", *(f(y, a) for y in YEARS)]
            for s, f in SEXES.items()
            for a in AGES
        ),
        ["______"],
        ["Stand: 19.07.2023"],
    ],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, layout):
    rows = LAYOUTS[layout]
    legacy = write(tmp_path, text(rows, ";"), "legacy.csv", "cp1252")
    for path in (write(tmp_path, rows), legacy, workbook(tmp_path, Data=rows)):
        population = read(path)
        assert population.headcounts.tolist() == EXPECTED
        assert (population.start_year, population.entry_age) == (2020, 25)


def test_pandas_objects():
    frame = pd.DataFrame(LONG[1:], columns=LONG[0])
    wide = frame.pivot(index="age", columns="year", values="population")
    series = frame.set_index(["year", "age"])["population"]
    for source in (frame, frame[frame.age > 23], wide, wide.T, series):
        assert read(source).headcounts.tolist() == EXPECTED


def test_start_year_and_entry_age(tmp_path):
    population = read_population(write(tmp_path, LONG), 2022, 30, generations=2, horizon=2)
    assert population.headcounts.tolist() == [[people(y, 30), people(y, 31)] for y in (2022, 2023)]
    assert (population.start_year, population.entry_age) == (2022, 30)


def test_missing_years_are_interpolated(tmp_path):
    path = write(tmp_path, [row for row in LONG if row[0] not in (2021, 2022)])
    np.testing.assert_allclose(read(path).headcounts, EXPECTED)  # the formula is linear in the year
    np.testing.assert_allclose(read(path, start_year=2021, horizon=2).headcounts, EXPECTED[1:3])


def test_groups_are_spread_evenly(tmp_path):
    path = write(tmp_path, "Age,M,F\n20-26,30,40\n27 to 29,20,40\n30+,5,5\n")
    population = read(path, extend="constant")
    assert population.headcounts.tolist() == [[10, 10, 20, 20, 20]] * 4
    assert population.start_year is None
    assert read(path, start_year=2019, extend="constant").start_year == 2019
    assert "only one year" in refusal(read, path)
    assert "line 4: the open group of ages 30+" in refusal(read, path, generations=6, horizon=1)


def test_extension(tmp_path):
    path = write(tmp_path, LONG)
    message = refusal(read, path, horizon=6)
    assert "ends in 2023, and the horizon needs 2020-2025" in message
    assert "extend=" in message
    a, b, c, d, _ = last = EXPECTED[-1]
    assert read(path, horizon=6, extend="constant").headcounts.tolist() == [*EXPECTED, last, last]
    aged = [[a, a, b, c, d], [a, a, a, b, c]]
    assert read(path, horizon=6, extend="cohort").headcounts.tolist() == [*EXPECTED, *aged]
    assert read(path, start_year=2024, horizon=2, extend="cohort").headcounts.tolist() == aged


def test_country_and_other_labels(tmp_path):
    places = [
        (7, "Côte d'Or", "Medium", 1),
        (7, "Côte d'Or", "High", 2),
        (9, "Erewhon", "Medium", 3),
    ]
    rows = [[*place, y, a, scale * people(y, a)] for *place, scale in places for y, a in CELLS]
    path = write(tmp_path, [["LocID", "Location", "Variant", *LONG[0]], *rows])
    assert "country= from \"Côte d'Or\", 'Erewhon'" in refusal(read, path)
    assert "no row has country='Narnia'" in refusal(read, path, country="Narnia")
    assert "select= from column 'Variant': 'Medium', 'High'" in refusal(read, path, country="7")
    assert "no row has all" in refusal(read, path, country="Erewhon", select="High")
    for select in ("medium", ["Variant=Medium"]):
        assert read(path, country="cote d'or", select=select).headcounts.tolist() == EXPECTED
    assert (read(path, country="EREWHON").headcounts / 3).tolist() == EXPECTED


def test_one_sex_only_on_request(tmp_path):
    expected = [[men(year, age) for age in range(25, 30)] for year in YEARS]
    path = write(tmp_path, [row[:3] for row in LAYOUTS["sexes in columns"]])
    assert "only one sex" in refusal(read, path)
    assert read(path, column="M").headcounts.tolist() == expected
    rows = LAYOUTS["sexes in rows"]
    assert read(write(tmp_path, rows), select="sex=M").headcounts.tolist() == expected
    assert "age 25 in 2020 has only females" in refusal(read, write(tmp_path, rows[:5] + rows[6:]))


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ([], "line 4: gap: age 26 is missing in 2020"),
        ([2020, 25, 10], "line 5: duplicate of line 4: age 25 in 2020"),
        ([2020, 26, -10], "line 5: '-10' in column 'population' is not a headcount"),
        ([2020, 26, ""], "line 5: the empty cell in column 'population' leaves a gap"),
        ([2020, "old", 10], "line 5: 'old' in column 'age' is not an age"),
        ([20, 26, 10], "line 5: '20' in column 'year' is not a year"),
        ([2020, "26-27", 10], "line 5: the group of ages 26-27 partly overlaps"),
    ],
)
def test_faults_are_reported_with_their_line(tmp_path, row, words):
    assert words in refusal(read, write(tmp_path, [*LONG[:4], row, *LONG[5:]]))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"start_year": 2019}, "starts in 2020, after start_year=2019"),
        ({"entry_age": 20}, "age 20 is missing"),
        ({"country": "Erewhon"}, "no row has country="),
        ({"country": 7}, "country must be a str"),
        ({"extend": "cohorts"}, "did you mean 'cohort'"),
        ({"horizon": 0}, "horizon must be"),
        ({"generations": 2.5}, "generations must be"),
    ],
)
def test_arguments_are_checked(tmp_path, options, words):
    assert words in refusal(read, write(tmp_path, LONG), **options)


def test_a_header_is_needed(tmp_path):
    assert "no header" in refusal(read, write(tmp_path, LONG[1:]))


def test_a_misspelt_year_is_not_interpolated(tmp_path):
    rows = [["Age", 2020, "2O21", 2022, 2023], *LAYOUTS["years across"][1:]]
    assert "column '2O21' stands among the years" in refusal(read, write(tmp_path, rows))
