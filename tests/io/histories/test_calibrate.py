"""Calibration, against the textbook's formulas on the numbers that were written."""

import dataclasses
import datetime
import math
import pickle
import statistics

import numpy as np
import pandas as pd
import pytest
from reader_files import CLOSES, MONTH_ENDS, YIELDS, history, moments, refusal, workbook, write

from irsdc._io.histories.calibrate import calibrate

SIMPLE = [CLOSES[i + 1] / CLOSES[i] - 1 for i in range(36)]
MONTH_STARTS = [date.replace(day=1) for date in MONTH_ENDS]
MEAN_YIELD = statistics.fmean(YIELDS[1:]) / 100


def assert_moments(calibration, closes=CLOSES, per_year=12):
    market = calibration.market
    assert (market.mu, market.sigma) == pytest.approx(moments(closes, per_year), rel=1e-9)


def returns_file(folder, values, name="Return"):
    return write(folder, history(name, values, MONTH_ENDS[1:]))


@pytest.fixture
def prices(tmp_path):
    return write(tmp_path, history(), "prices.csv")


@pytest.fixture
def rates(tmp_path):
    return write(tmp_path, history("TEN", YIELDS, MONTH_STARTS), "rates.csv")


@pytest.fixture
def daily():
    """Business days whose month-end closes are CLOSES, and ten days of an unfinished month."""
    days = pd.bdate_range("2000-12-11", "2004-01-10")
    series = pd.Series(1100.0, days, name="Close")
    series[pd.date_range("2000-12-01", "2003-12-31", freq="BME")] = CLOSES
    return series


def test_estimates_and_report(prices, rates):
    result = calibrate(prices, rates)
    mu, sigma = moments(CLOSES)
    assert_moments(result)
    assert result.market.r == pytest.approx(MEAN_YIELD)
    assert result.sharpe_ratio == pytest.approx((mu - MEAN_YIELD) / sigma)
    assert result.paper_sharpe_ratio == pytest.approx((mu - MEAN_YIELD) / sigma - sigma / 2)
    np.testing.assert_allclose(result.stock_returns, SIMPLE)
    assert (result.start, result.end) == ("2001-01", "2003-12")
    assert (result.prices.lines, result.rates.lines) == ((2, 38), (3, 38))
    for words in ("'Close': monthly prices", "'TEN': monthly yields in percent", f"{mu:.4f}"):
        assert words in result.summary()
    assert result.to_frame().loc["sigma"].tolist() == pytest.approx(
        [sigma, result.sigma_standard_error]
    )
    assert len(repr(result)) < 80


def test_result_is_a_plain_value(prices, rates):
    result = calibrate(prices, rates)
    assert pickle.loads(pickle.dumps(result)) == result != calibrate(prices, 0.02)
    for name, value in dataclasses.asdict(result).items():
        assert type(value) in (str, int, float, tuple, dict, np.ndarray), name


def test_bootstrap_has_the_same_moments(prices, rates):
    result = calibrate(prices, rates)
    market = result.bootstrap(block_years=1)
    assert (market.mu, market.sigma, market.r) == pytest.approx((*moments(CLOSES), MEAN_YIELD))


def test_standard_errors_match_the_theory_of_a_long_history():
    count, sigma, persistence, shock = 4800, 0.2, 0.8, 0.3
    random = np.random.default_rng(0)
    months = pd.period_range("1700-01", periods=count, freq="M")
    returns = pd.Series(np.expm1(random.normal(0.005, sigma / math.sqrt(12), count)), months)
    yields = [4.0]
    for noise in random.normal(0, shock, count - 1):
        yields.append(4 + persistence * (yields[-1] - 4) + noise)
    result = calibrate(returns, pd.Series(yields, months))
    assert result.mu_standard_error == pytest.approx(sigma / math.sqrt(count / 12), rel=0.05)
    assert result.sigma_standard_error == pytest.approx(sigma / math.sqrt(2 * count), rel=0.1)
    of_mean = shock / 100 / (1 - persistence) / math.sqrt(count)
    assert result.r_standard_error == pytest.approx(of_mean, rel=0.1)


def test_constant_rate_and_dividends(prices):
    result = calibrate(prices, 0.03, dividend_yield=0.02)
    mu, sigma = moments(CLOSES)
    assert (result.market.mu, result.market.sigma) == pytest.approx((mu + 0.02, sigma))
    assert (result.market.r, result.r_standard_error, result.rates) == (0.03, 0, None)
    np.testing.assert_allclose(result.cash_returns, math.exp(0.03 / 12) - 1)


@pytest.mark.parametrize(
    ("start", "end"),
    [
        (2002, 2002),
        ("2002", "2002Q4"),
        ("2002-01", "2002-12-31"),
        (datetime.date(2002, 1, 2), 2002),
    ],
)
def test_period_starts_from_the_close_before(prices, start, end):
    assert_moments(calibrate(prices, 0.02, start, end), CLOSES[12:25])


@pytest.mark.parametrize(
    ("name", "spell", "values"),
    [
        ("Return", lambda x: x, None),
        ("Technology", lambda x: 100 * x, None),
        ("Fund", lambda x: f"{100 * x}%", None),
        ("Log return", math.log1p, None),
        ("Fund", math.log1p, "log-returns"),
        ("Fund", lambda x: 1 + x, "gross-returns"),
        ("Excess return", lambda x: x - math.expm1(0.02 / 12), None),
    ],
)
def test_returns_give_what_prices_give(tmp_path, name, spell, values):
    path = returns_file(tmp_path, list(map(spell, SIMPLE)), name)
    assert_moments(calibrate(path, 0.02, values=values))


def test_doubtful_meaning_is_asked(tmp_path):
    gross = returns_file(tmp_path, [1 + x for x in SIMPLE], "Fund")
    assert "values=" in refusal(calibrate, gross, 0.02)
    calm = returns_file(tmp_path, [10 * x for x in SIMPLE])
    assert "units=" in refusal(calibrate, calm, 0.02)
    formatted = workbook(tmp_path, Data=history("Return (%)", SIMPLE, MONTH_ENDS[1:]))
    assert "units=" in refusal(calibrate, formatted, 0.02)
    assert_moments(calibrate(formatted, 0.02, units="fraction"))


def test_small_rates_need_their_units(tmp_path, prices):
    small = [y / 100 for y in YIELDS]
    path = write(tmp_path, history("Yield", small))
    assert "rate_units=" in refusal(calibrate, prices, path)
    assert calibrate(prices, path, rate_units="fraction").market.r == pytest.approx(MEAN_YIELD)
    marked = history("Yield (%)", small)
    assert calibrate(prices, write(tmp_path, marked)).market.r == pytest.approx(MEAN_YIELD / 100)
    assert "rate_units=" in refusal(calibrate, prices, workbook(tmp_path, Data=marked))


def test_factor_file_with_an_annual_table_below(tmp_path):
    months = [
        [f"{date:%Y%m}", 100 * x - 0.3, 1.5, 0.3]
        for date, x in zip(MONTH_ENDS[1:], SIMPLE, strict=True)
    ]
    header = ["", "Mkt-RF", "SMB", "RF"]
    annual = [[], ["Annual"], header, [2001, 5.5, 1.5, 3.1], [2002, -7.5, 1.5, 3.2]]
    path = write(tmp_path, [["Made in 2024"], [], header, *months, *annual])
    result = calibrate(path, path)
    assert_moments(result)
    np.testing.assert_allclose(result.cash_returns, 0.003)
    assert_moments(calibrate(path, 0.01))
    twice = write(tmp_path, [header, *months, ["Equal weights"], header, *months])
    assert "rows=" in refusal(calibrate, twice, twice)


def test_cash_column_may_be_yields_or_returns(tmp_path, prices):
    path = write(tmp_path, history("Risk-free", [0.3] * 37))
    assert "rate_values=" in refusal(calibrate, prices, path)
    result = calibrate(prices, path, rate_values="returns")
    assert result.market.r == pytest.approx(12 * math.log(1.003))


def test_choice_of_column(tmp_path):
    rows = zip(MONTH_ENDS, CLOSES[::-1], CLOSES, YIELDS, strict=True)
    path = write(tmp_path, [["Date", "Real Price", "ACME", "Long Rate"], *rows])
    assert "column= from 'Real Price', 'ACME'" in refusal(calibrate, path, path)
    assert "no column 'ACNE'" in refusal(calibrate, path, path, column="ACNE")
    for column in ("acme", 3):
        result = calibrate(path, path, column=column)
        assert_moments(result)
        assert result.market.r == pytest.approx(MEAN_YIELD)


def test_a_title_does_not_name_a_column(tmp_path):
    rows = zip(MONTH_ENDS, CLOSES[::-1], CLOSES, strict=True)
    path = workbook(tmp_path, Data=[["Series", "Price"], ["Date", "Volume", "ACME"], *rows])
    assert "column= from 'Volume', 'ACME'" in refusal(calibrate, path, 0.02)


def test_adjusted_close_is_preferred(tmp_path):
    rows = zip(CLOSES[::-1], CLOSES, MONTH_ENDS, strict=True)
    assert_moments(calibrate(write(tmp_path, [["CLOSE*", "Adj Close**", "date"], *rows]), 0.02))


@pytest.mark.parametrize("dates", [MONTH_ENDS, MONTH_STARTS], ids=["ends", "starts"])
@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%y", "%b %d, %Y", "%Y%m", "%b-%y", "%m.%Y"])
def test_date_spellings_newest_first(tmp_path, dates, form):
    header, *rows = history(dates=[date.strftime(form) for date in dates])
    result = calibrate(write(tmp_path, [header, *reversed(rows)]), 0.02)
    assert_moments(result)
    assert result.end == "2003-12"


def test_other_layouts(tmp_path):
    split = [[date.year, date.month, close] for date, close in zip(MONTH_ENDS, CLOSES, strict=True)]
    assert_moments(calibrate(write(tmp_path, [["Year", "Month", "ACME"], *split]), 0.02))
    assert_moments(calibrate(write(tmp_path, history()[1:]), 0.02))
    assert_moments(calibrate(workbook(tmp_path, Data=history()), 0.02))
    as_numbers = history(dates=[float(f"{date:%Y.%m}") for date in MONTH_ENDS])
    assert_moments(calibrate(workbook(tmp_path, Data=as_numbers), 0.02))
    series = pd.Series(CLOSES, pd.to_datetime(MONTH_ENDS).tz_localize("Asia/Tokyo"))
    series.to_csv(tmp_path / "series.csv")
    for source in (series, series.reset_index(), tmp_path / "series.csv"):
        assert_moments(calibrate(source, 0.02))


def test_day_or_month_first_is_asked_when_both_fit(tmp_path):
    path = write(tmp_path, history(dates=[f"01/07/{1980 + i}" for i in range(37)]))
    assert "line 2: '01/07/1980'" in refusal(calibrate, path, 0.02)
    assert "date_order=" in refusal(calibrate, path, 0.02)
    assert_moments(calibrate(path, 0.02, date_order="day-first"), per_year=1)


def test_daily_prices_give_month_end_closes(daily):
    daily["2002-05-01"] = np.nan
    result = calibrate(daily, 0.02)
    assert_moments(result)
    assert result.prices.frequency == "daily"
    assert "holidays: 1" in result.summary()


def test_daily_returns_compound_to_months(daily):
    returns = daily.pct_change().rename("Return")
    assert_moments(calibrate(returns, 0.02, units="fraction", values="returns"))
    returns["2002-05-01"] = np.nan
    assert "leaves a gap" in refusal(calibrate, returns, 0.02, units="fraction", values="returns")


def test_weeks_without_a_price_are_a_gap_only_inside_the_period(daily):
    daily["2003-03-03":"2003-04-04"] = np.nan
    assert "between 2003-02-28 and 2003-04-07" in refusal(calibrate, daily, 0.02)
    assert_moments(calibrate(daily, 0.02, end="2003-02"), CLOSES[:27])


def test_rates_of_another_frequency(tmp_path, prices, rates):
    quarterly = write(tmp_path, history(values=CLOSES[::3], dates=MONTH_ENDS[::3]))
    result = calibrate(quarterly, rates)
    assert_moments(result, CLOSES[::3], per_year=4)
    assert math.log1p(result.cash_returns[1]) == pytest.approx(sum(YIELDS[4:7]) / 1200)
    annual = write(tmp_path, history("Yield", [2.4, 3.6, 4.8], [2001, 2002, 2003]))
    result = calibrate(prices, annual, start="2001-11")
    np.testing.assert_allclose(
        np.log1p(result.cash_returns), [0.002] * 2 + [0.003] * 12 + [0.004] * 12
    )


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (["2001-09-30", 0], "line 11: '0' in column 'Close' is not a price above 0"),
        (["2001-09-30", -5], "line 11: '-5'"),
        (["2001-09-30", "null"], "line 11: 'null' in column 'Close' leaves a gap"),
        (["2001-08-31", 1000], "line 11: duplicate date"),
        ([], "line 12: gap in monthly data between 2001-08-31 and 2001-10-31"),
    ],
)
def test_faults_are_reported_with_their_line_and_can_be_avoided(tmp_path, row, words):
    rows = history()
    rows[10] = row
    path = write(tmp_path, rows)
    assert words in refusal(calibrate, path, 0.02)
    assert_moments(calibrate(path, 0.02, start=2002), CLOSES[12:])


def test_one_total_loss_does_not_turn_fractions_into_percent(tmp_path):
    path = returns_file(tmp_path, [*SIMPLE[:5], -1.2, *SIMPLE[6:]])
    assert "line 7: '-1.2' in column 'Return' is a return of -100%" in refusal(
        calibrate, path, 0.02
    )


def test_zeros_that_stand_for_missing_yields(tmp_path, prices):
    path = write(tmp_path, history("Yield", YIELDS[:31] + [0.0] * 6))
    message = refusal(calibrate, prices, path)
    assert "line 33" in message
    assert "end='2003-06'" in message
    assert calibrate(prices, path, end="2003-06").market.r == pytest.approx(
        np.mean(YIELDS[1:31]) / 100
    )
    gliding = [max(round(3 - month / 10, 1), 0) for month in range(37)]
    result = calibrate(prices, write(tmp_path, history("Yield", gliding)))
    assert result.market.r == pytest.approx(np.mean(gliding[1:]) / 100)


def test_averaged_prices_get_a_note():
    walk = np.cumsum(np.random.default_rng(1).normal(0, 0.01, 600 * 20)).reshape(600, 20)
    months = pd.period_range("1950-01", periods=600, freq="M")
    summaries = [
        calibrate(pd.Series(np.exp(logs), months, name="Price"), 0.02).summary()
        for logs in (walk.mean(axis=1), walk[:, -1])
    ]
    assert ["averages" in summary for summary in summaries] == [True, False]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"start": 1990}, "covers only 2001-01 to 2003-12; move start="),
        ({"end": 2004}, "move end="),
        ({"start": 2003, "end": 2002}, "start must not be after end"),
        ({"start": "2003-06"}, "too short: it holds 7 returns"),
        ({"start": "01/02/2002"}, "start must be a year"),
        ({"end": pd.NaT}, "end must be a year"),
        ({"rates": 3}, "5% is 0.05"),
        ({"rates": None}, "rates"),
        ({"dividend_yield": 2}, "2% is 0.02"),
        ({"rate_units": "percent"}, "rate_units= has no use"),
        ({"rate_values": "yields"}, "rate_values= has no use"),
        ({"units": "percent"}, "units= has no use"),
        ({"date_order": "day-first"}, "date_order= has no use"),
        ({"values": "price"}, "did you mean 'prices'"),
    ],
)
def test_arguments_are_checked(prices, options, words):
    assert words in refusal(calibrate, prices, **{"rates": 0.02, **options})


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (history()[:6], "too short"),
        (history(values=[5] * 37), "gives no market"),
        (history(values=[""] * 37), "has no values"),
        (history(dates=[f"day {i}" for i in range(37)]), "'day 0' in column 'Date' is not a date"),
        (history(dates=range(1800, 1985, 5)), "not daily, weekly, monthly"),
        (
            [["Date", "A", "Date"], *zip(MONTH_ENDS, CLOSES, MONTH_STARTS, strict=True)],
            "different dates",
        ),
    ],
)
def test_tables_that_are_no_history(tmp_path, rows, words):
    assert words in refusal(calibrate, write(tmp_path, rows), 0.02)


def test_a_placeholder_for_a_missing_return(tmp_path):
    path = returns_file(tmp_path, [-99.99 if i == 5 else 100 * x for i, x in enumerate(SIMPLE)])
    assert "line 7: '-99.99'" in refusal(calibrate, path, 0.02)


def test_an_unadjusted_split_and_blank_ends_get_notes(tmp_path, prices):
    closes = ["", *CLOSES[1:13], *(close / 2 for close in CLOSES[13:])]
    summary = calibrate(write(tmp_path, history(values=closes)), 0.02).summary()
    assert "the return of 2002-01 is" in summary
    assert "without a value at the ends of column 'Close': 1" in summary
    assert calibrate(prices, 0.02, dividend_yield=0.01).notes == ()
