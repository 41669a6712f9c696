"""What a reader returns says which file it came from, and how that was read."""

import pandas as pd
import pytest
from reader_files import CLOSES, RETURNS, YIELDS, history, workbook, write

import irsdc


def test_both_markets_of_a_calibration_name_their_files(tmp_path):
    prices = write(tmp_path, history(values=["", *CLOSES[1:]]), "index.csv")
    rates = workbook(tmp_path, Bonds=history("Yield", [*YIELDS[:-1], None]))
    fit = irsdc.calibrate(prices, rates, dividend_yield=0.02)
    blank = "rows without a value at the ends of column '{}': 1"
    assert fit.market.sources == (
        irsdc.Source(
            "index.csv",
            "column 'Close': monthly prices, plus a dividend yield of 2.00%",
            "2001-02 to 2003-11",
            (blank.format("Close"),),
            fit.mu_standard_error,
        ),
        irsdc.Source(
            "book.xlsx, sheet 'Bonds'",
            "column 'Yield': monthly yields in percent",
            "2001-02 to 2003-11",
            (blank.format("Yield"),),
        ),
    )
    assert fit.bootstrap(1).sources == fit.market.sources
    irsdc.save(fit, tmp_path / "fit.json")
    assert irsdc.load(tmp_path / "fit.json").market.sources == fit.market.sources


def test_a_scenario_set_names_its_files(tmp_path):
    stock = write(tmp_path, [range(2025, 2037), *(100 * RETURNS).tolist()], "set.csv")
    cash = pd.DataFrame(RETURNS / 50)
    assert irsdc.read_scenarios(stock, cash_returns=cash, cash_units="fraction").sources == (
        irsdc.Source(
            "set.csv",
            "lines 2-25, one scenario a row: the stock's returns in percent",
            "2025 to 2036",
        ),
        irsdc.Source("a pandas object", "rows 1-24, one scenario a row: cash returns as fractions"),
    )


@pytest.mark.parametrize(("steps_per_year", "notes"), [(None, 1), (1, 0)])
def test_a_step_that_is_taken_for_a_year_gets_a_note(steps_per_year, notes):
    frame = pd.DataFrame(RETURNS.T)
    options = {"cash_returns": 0.02, "layout": "columns", "steps_per_year": steps_per_year}
    (source,) = irsdc.read_scenarios(frame, **options).sources
    assert "one scenario a column" in source.content
    assert len(source.notes) == notes


def test_a_population_says_what_was_assumed(tmp_path):
    rows = [
        [land, year, age, 10, 20]
        for land in ("Aland", "Bland")
        for year in (2015, 2020, 2022)
        for age in ("25", "26-27", "999")
    ]
    path = write(tmp_path, [["country", "year", "age", "M", "F"], *rows], "people.csv")
    options = {"country": "Bland", "generations": 2, "horizon": 5, "extend": "cohort"}
    assert irsdc.read_population(path, 2020, **options).sources == (
        irsdc.Source(
            "people.csv",
            "column 'M' and column 'F': headcounts of ages 25-26, for Bland",
            "2020 to 2022",
            (
                "each age group is spread evenly over its ages",
                "years between the table's are interpolated",
                "later years are extended by the rule 'cohort'",
                "left out, as they name no age: '999'",
            ),
        ),
    )
    plain = write(tmp_path, "age,n\n25,4\n")
    (source,) = irsdc.read_population(plain, generations=1, horizon=1).sources
    assert (source.period, source.notes) == ("", ())
