"""Columns that are not plain q(x) or l(x), all worked out from one Makeham law."""

import numpy as np
import pytest
from reader_files import asked, refusal, workbook, write

from irsdc import EstimateWarning, read_life_table

pytestmark = pytest.mark.filterwarnings("error::irsdc.EstimateWarning")

AGES = np.arange(111)
FORCE = 6e-4 + 2.4e-5 * np.exp(0.098 * AGES)
Q = 1 - np.exp(-FORCE)
LIVING = 100_000 * np.exp(FORCE - np.cumsum(FORCE))
YEARS_LIVED = LIVING * (1 - Q / 2)
YEARS_LEFT = np.cumsum(YEARS_LIVED[::-1])[::-1]
WITHIN_FIVE = 1 - np.append(LIVING[5:], [0] * 5) / LIVING
OTHER_FIGURES = {
    "px": 1 - Q,
    "Survival rate": 1 - Q,
    "Lx": YEARS_LIVED,
    "Tx": YEARS_LEFT,
    "ex": YEARS_LEFT / LIVING,
    "Dx": LIVING / 1.04**AGES,
    "Population": LIVING / 1.01**AGES,
    "Exposure": LIVING / 1.01**AGES,
    "5qx": WITHIN_FIVE,
    "Probability of dying within 5 years": WITHIN_FIVE,
    "Cumulative probability of death": 1 - LIVING / 100_000,
    "Monthly probability of death": 1 - np.exp(-FORCE / 12),
    "Pensioner": WITHIN_FIVE,
}


def rows(columns, first=0):
    figures = (column[first:].tolist() for column in columns.values())
    return [["Age", *columns], *zip(range(first, 111), *figures, strict=True)]


def assert_right(table):
    np.testing.assert_allclose(table.death_probabilities[:-1], Q[table.first_age : -1])


@pytest.mark.parametrize("first", [0, 60])
@pytest.mark.parametrize("name", OTHER_FIGURES)
def test_other_figures_are_refused_with_a_conversion_and_no_wrong_offer(tmp_path, name, first):
    message = refusal(read_life_table, write(tmp_path, rows({name: OTHER_FIGURES[name]}, first)))
    assert "convert it to one-year death probabilities" in message
    assert message.endswith("values=")


def test_no_column_is_offered_where_none_would_do(tmp_path):
    path = write(tmp_path, rows({"Lx": YEARS_LIVED, "Tx": YEARS_LEFT}))
    assert refusal(read_life_table, path).endswith("column= and values=")
    assert asked(read_life_table, path, column="Tx") == "values"


@pytest.mark.parametrize(
    ("name", "figures", "first"),
    [
        *((name, Q, 60) for name in ("Pensioner", "General population", "qx, 5 year average")),
        ("qx (%)", Q, 0),  # A spreadsheet's percentages are fractions once their format is lost.
        ("1qx", Q, 0),
        ("Tx de mortalité", Q, 0),
        ("TH 00-02", LIVING, 60),
        ("Lx", LIVING, 0),
        ("Total population", LIVING, 0),
        ("S(x)", LIVING / 100_000, 0),
        ("Survivors per 100,000", LIVING, 0),
    ],
)
def test_true_figures_under_an_odd_name_are_read(tmp_path, name, figures, first):
    assert_right(read_life_table(write(tmp_path, rows({name: figures}, first))))


@pytest.mark.parametrize(
    ("name", "scale"),
    [
        ("qx (%)", 100),
        ("q per 1000", 1000),
        ("1000qx", 1000),
        ("qx ‰", 1000),
        ("Probability of dying per 100,000", 100_000),
    ],
)
def test_a_heading_scales_its_probabilities(tmp_path, name, scale):
    content = rows({name: Q * scale})
    for path in (write(tmp_path, content), workbook(tmp_path, Data=content)):
        table = read_life_table(path)
        assert_right(table)
        assert f"death probabilities per {scale:,} at" in table.sources[0].content


def test_scaled_deaths_may_be_rates(tmp_path):
    path = write(tmp_path, rows({"Deaths per 1000": FORCE * 1000}))
    assert "values='death-rates'" in refusal(read_life_table, path)
    assert_right(read_life_table(path, values="death-rates"))


@pytest.mark.parametrize("name", ["qx", "qx (%)", "qx per 100000"])
def test_a_scale_that_is_missing_or_does_not_fit_is_not_guessed(tmp_path, name):
    path = write(tmp_path, rows({name: Q * 1000}))
    assert "as in 'qx per 1000'" in refusal(read_life_table, path)


@pytest.mark.parametrize(
    ("name", "figures", "values"),
    [
        ("px", 1 - Q, "death-probabilities"),
        ("Tx", YEARS_LEFT, "survivors"),
        ("qx", WITHIN_FIVE, None),
        ("Survivors at 4% interest", LIVING / 1.04**AGES, None),
    ],
)
def test_mortality_unlike_that_of_people_draws_a_warning(tmp_path, name, figures, values):
    with pytest.warns(EstimateWarning, match="die within the year"):
        read_life_table(write(tmp_path, rows({name: figures})), values=values)
