"""Invented population tables in the layouts of real downloads."""

from pathlib import Path

import pytest
from reader_files import refusal, write

from irsdc import read_population

FILES = Path(__file__).parent / "files"


@pytest.mark.parametrize(
    ("name", "year", "country", "count"),
    [
        ("year_plus_minus.txt", 2012, None, 2022.2),
        ("keys_and_flags.tsv", 2023, "AA", 7870),
        ("age_999.csv", 2019, None, 8042),
        ("open_age_class.csv", 2019, None, 8808),
    ],
)
def test_headcount_at_25(name, year, country, count):
    population = read_population(FILES / name, year, country=country, extend="constant")
    assert population.headcounts[0, 0] == pytest.approx(count)


def test_a_year_that_is_given_twice_is_refused_where_it_is_needed():
    message = refusal(read_population, FILES / "year_plus_minus.txt", 2011, extend="constant")
    assert "ages 25-29 in 2011 occurs twice" in message


def test_a_colon_is_a_missing_value():
    path = FILES / "keys_and_flags.tsv"
    assert "':' in column '2022' leaves a gap" in refusal(
        read_population, path, 2022, country="BB", extend="constant"
    )


def test_a_year_whose_ages_are_all_unreadable_is_not_interpolated(tmp_path):
    path = write(tmp_path, "year,age,n\n2020,25,1\n2021,XXV,9\n2022,25,3\n")
    assert "line 3: 'XXV'" in refusal(read_population, path, generations=1, horizon=3)


def test_an_unreadable_age_is_named_where_it_leaves_one_sex_alone(tmp_path):
    path = write(tmp_path, "year,age,sex,n\n2020,#REF!,M,1\n2020,25,F,9\n")
    assert "line 2: '#REF!'" in refusal(read_population, path, generations=1, horizon=1)
