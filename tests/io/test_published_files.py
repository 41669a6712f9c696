"""Files as their publishers wrote them, against plain pandas. They are not in the repository."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from reader_files import moments, refusal

from irsdc._io.histories.calibrate import calibrate
from irsdc._io.life_tables.read import read_life_table
from irsdc._io.members.read import read_membership
from irsdc._io.populations.read import read_population
from irsdc._io.scenarios.read import read_scenarios

SP500 = "market/yahoo_GSPC_daily_1990on.csv"


@pytest.fixture
def data():
    def find(name):
        folder = os.environ.get("IRSDC_TEST_DATA")
        if not folder or not (Path(folder) / name).is_file():
            pytest.skip("IRSDC_TEST_DATA does not name a folder that holds the published files")
        return Path(folder) / name

    return find


def test_the_papers_us_market(data):
    result = calibrate(data(SP500), data("market/fred_GS10.csv"), 1992, 2021)
    found = result.market.mu, result.market.sigma, result.market.r, result.paper_sharpe_ratio
    assert found == pytest.approx((0.0918, 0.1454, 0.0404, 0.2806), abs=5e-5)


def test_null_rows_and_negative_yields(data):
    prices = data("market/yahoo_GDAXI_daily.csv")
    rates = data("market/fred_IRLTLT01DEM156N_2000-2021.csv")
    closes = pd.read_csv(prices, index_col=0, parse_dates=True)["Adj Close"].resample("ME").last()
    expected = (
        *moments(closes["1999-12":"2021-07"].tolist()),
        pd.read_csv(rates).iloc[:, 1].mean() / 100,
    )
    market = calibrate(prices, rates).market
    assert (market.mu, market.sigma, market.r) == pytest.approx(expected)


def test_web_copy_is_too_short(data):
    message = refusal(calibrate, data("market/yahoo_GDAXI_webcopy.csv"), 0.02)
    assert "too short: it runs from 2023-07-24 to 2023-08-08" in message


def test_shiller(data):
    path = data("market/shiller_sp500_data.csv")
    assert "end='2023-09'" in refusal(calibrate, path, path, column="SP500")
    frame = pd.read_csv(path, index_col=0, parse_dates=True)[:"2023-09"]
    expected = *moments(frame["SP500"].tolist()), frame["Long Interest Rate"].iloc[1:].mean() / 100
    market = calibrate(path, path, end="2023-09", column="SP500").market
    assert (market.mu, market.sigma, market.r) == pytest.approx(expected)


def test_french(data):
    path = data("market/F-F_Research_Data_Factors.CSV")
    frame = pd.read_csv(path, skiprows=3, nrows=1174) / 100
    result = calibrate(path, path)
    np.testing.assert_allclose(result.stock_returns, frame["Mkt-RF"] + frame["RF"], atol=1e-12)
    np.testing.assert_allclose(result.cash_returns, frame["RF"], atol=1e-12)


def test_day_first_yields(data):
    path = data("market/investing_China_10y_monthly.csv")
    frame = pd.read_csv(path)
    expected = frame.loc[frame["Date"].str.endswith("2021"), "Price"][::-1] / 1200
    result = calibrate(data(SP500), path, 2021, 2021)
    np.testing.assert_allclose(np.log1p(result.cash_returns), expected)


@pytest.mark.parametrize(
    ("name", "cut"),
    [
        ("germany_population",) * 2,
        ("japan_population",) * 2,
        ("gapminder_wpp2024_deu", "germany_population"),
    ],
)
def test_projections(data, name, cut):
    frame = pd.read_csv(data(f"population/{cut}.csv"))
    expected = frame.pivot(index="year", columns="age", values="population").loc[:, 25:64]
    population = read_population(data(f"population/{name}.csv"), 2021)
    np.testing.assert_array_equal(population.headcounts, expected)


def test_united_nations_groups(data):
    path = data("population/WPP2019_PopulationByAgeSex_Medium_extract.csv")
    groups = pd.read_csv(path).query("Location == 'Japan' and 25 <= AgeGrpStart < 65")["PopTotal"]
    population = read_population(path, country="Japan", extend="constant")
    np.testing.assert_allclose(population.headcounts[:3].ravel(), np.repeat(groups / 5, 5))


def test_pyramid(data):
    path = data("population/populationpyramid_Germany-2019.csv")
    groups = pd.read_csv(path, index_col=0).sum(axis=1)["25-29":"60-64"]
    population = read_population(path, extend="constant")
    np.testing.assert_allclose(population.headcounts[-1], np.repeat(groups / 5, 5))


def test_destatis(data):
    path = data("population/destatis_12421-0002.csv")
    totals = pd.read_csv(
        path, sep=";", decimal=",", encoding="latin-1", header=None, skiprows=238, nrows=40
    )
    assert totals.iloc[0, 2:4].tolist() == ["Insgesamt", "25-Jährige"]
    population = read_population(path, extend="cohort")
    np.testing.assert_allclose(population.headcounts[:49], totals.iloc[:, 4:].T)
    assert population.start_year == 2022


def test_human_mortality_database(data):
    path = data("population/hmd_Estonia_Population.txt")
    totals = pd.read_csv(path, sep=r"\s+", skiprows=2)["Total"].to_numpy().reshape(62, 111)
    np.testing.assert_allclose(read_population(path, horizon=62).headcounts, totals[:, 25:65])


def test_dnb_workbook_and_csv_agree(data):
    book = data("scenarios/dnb_cp2022_p_2024q4_100scen.xlsx")
    path = data("scenarios/dnb_cp2022_2024q4_equity_returns.csv")
    assert "sheet=" in refusal(read_scenarios, book, cash_returns=0.02)
    scenarios = read_scenarios(path, cash_returns=0.02)
    np.testing.assert_array_equal(scenarios.stock_returns, np.loadtxt(path, delimiter=","))
    assert read_scenarios(book, cash_returns=0.02, sheet="4_Aandelenrendement") == scenarios


@pytest.mark.parametrize(
    ("name", "options", "expectation"),
    [
        ("hmd_UK_bltper_1x1.txt", {"year": 2016}, 19.3459),
        ("ons_nationallifetables3yruk.xlsx", {"sheet": "2018-2020", "sex": "male"}, 18.0161),
        ("ons_nationallifetables3yruk.xlsx", {"sheet": "2018-2020", "sex": "female"}, 20.4417),
        ("ssa_PerLifeTables_M_Alt2_TR2020.csv", {"year": 2025, "sex": "male"}, 17.9635),
        ("ssa_PerLifeTables_M_Alt2_TR2020.csv", {"cohort": 1960}, 18.7993),
        ("destatis_12621-0001_2022-24.csv", {"sex": "male"}, 17.2047),
        ("destatis_12621-0001_2022-24.csv", {"sex": "female"}, 20.3903),
        ("soa_t2585.xml", {}, 21.7957),
    ],
)
def test_curtate_expectation_of_life_at_65(data, name, options, expectation):
    table = read_life_table(data(f"life/{name}"), **options)
    survival = np.cumprod(1 - table.death_probabilities[65 - table.first_age :])
    assert survival.sum() == pytest.approx(expectation, abs=5e-5)


def test_a_real_schemes_members(data):
    members = read_membership(data("members/psers.csv"), 49e9, accrual=0.025)
    counts, retired = members.counts, members.retired
    early = retired & (members.ages < 65)
    heads = counts[~retired].sum(), counts[retired].sum(), counts[early].sum()
    assert heads == pytest.approx((267_428, 189_170, 54_893), abs=1e-6)
    totals = counts @ members.pay, counts[retired] @ members.pensions[retired]
    assert totals == pytest.approx((12_577_115_891, 4_870_484_146), abs=0.01)
