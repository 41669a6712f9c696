"""Invented population tables in the layouts of real downloads."""

from pathlib import Path

import pytest
from reader_files import refusal, write

from irsdc import read_population

FILES = Path(__file__).parent / "files"


def test_a_year_with_a_change_of_borders_is_read_after_the_change():
    population = read_population(FILES / "year_plus_minus.txt", 2011, extend="constant")
    assert population.headcounts[0, 0] == pytest.approx(10683 / 5)
    assert "left out, as before a change of borders: '2011-'" in population.sources[0].notes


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


def counts(tmp_path, header, **options):
    path = write(tmp_path, [header, ["25-26", 2, 4, ""], ["27-28", 10, 20, 30], [29, 1, 1, 1]])
    return read_population(path, generations=4, horizon=1, **options).headcounts.tolist()


@pytest.mark.parametrize(
    "header",
    [
        ["Age", "0-9", "10-19", "20+"],
        ["Band", "under 5", "5 to 9", "10 to 14"],
        ["Age / pay", 1500, 2000, 2500],
        ["Age / pay", 1000, 2000, 3000],
    ],
)
def test_bands_are_added_up(tmp_path, header):
    assert counts(tmp_path, header) == [[3, 3, 30, 30]]


@pytest.mark.parametrize(
    "names",
    [[15000, 25000, 35000], ["2020-2024", "2025-2029", "2030-2034"], ["Low", "Medium", "High"]],
)
def test_columns_that_may_be_no_bands_are_asked(tmp_path, names):
    assert "add them up with column='sum'" in refusal(counts, tmp_path, ["Age", *names])
    assert counts(tmp_path, ["Age", *names], column="sum") == [[3, 3, 30, 30]]
    assert counts(tmp_path, ["Age", *names], column=3) == [[2, 2, 10, 10]]


def test_serial_dates_at_the_turn_of_a_year_are_years(tmp_path):
    path = write(tmp_path, "Age,44561,44926,45291\n25,1,2,3\n")
    population = read_population(path, generations=1, horizon=3)
    assert (population.start_year, population.headcounts.tolist()) == (2021, [[1], [2], [3]])


def test_groups_that_share_their_ends_exclude_the_upper_one(tmp_path):
    path = write(tmp_path, "Age,N\n25-27,2\n27-29,4\n29-31,6\n")
    population = read_population(path, generations=6, horizon=1)
    assert population.headcounts.tolist() == [[1, 1, 2, 2, 3, 3]]
