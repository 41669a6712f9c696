"""Invented histories in the layouts of real downloads, and other files with the same trap."""

import bz2
import gzip
import lzma
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from reader_files import CLOSES, MONTH_ENDS, YIELDS, asked, history, moments, refusal, write

from irsdc import calibrate
from irsdc._io.tables import loading

FILES = Path(__file__).parent / "files"
PRICES = FILES / "prices.csv"


def near(value):
    return pytest.approx(value, abs=5e-6)


def test_monthly_returns_on_cash_are_not_taken_for_yields():
    path = FILES / "cash_per_month.csv"
    assert asked(calibrate, path, path, rate_units="fraction") == "rate_values"
    result = calibrate(path, path, rate_units="fraction", rate_values="returns")
    assert result.market.r == near(0.03556)


def test_rates_small_enough_to_be_monthly_returns_are_asked_whatever_their_name(tmp_path):
    prices = write(tmp_path, history(), "prices.csv")
    rates = write(tmp_path, history("X1", [y / 12 for y in YIELDS]))
    assert asked(calibrate, prices, rates, rate_units="percent") == "rate_values"
    result = calibrate(prices, rates, rate_units="percent", rate_values="yields")
    assert result.market.r == pytest.approx(np.mean(YIELDS[1:]) / 1200)


@pytest.mark.parametrize("name", ["Mkt-RF", "MktRF", "mkt_rf", "Market minus RF"])
def test_an_excess_return_gets_its_cash_back(tmp_path, name):
    content = (FILES / "excess_returns.csv").read_text().replace("Mkt-RF", name)
    assert calibrate(write(tmp_path, content), 0.02, column=name).market.mu == near(-0.04577)


@pytest.mark.parametrize("other", ["HML", "RF (yearly yield)"])
def test_an_excess_return_without_its_cash_is_asked(tmp_path, other):
    path = write(tmp_path, (FILES / "excess_returns.csv").read_text().replace("RF-monthly", other))
    assert asked(calibrate, path, 0.02) == "values"
    assert calibrate(path, 0.02, values="returns").market.mu == near(-0.08157)
    added = calibrate(path, 0.02, values="excess-returns").stock_returns[0]
    assert added == pytest.approx(0.008 + np.expm1(0.02 / 12))


def test_a_header_of_several_rows_gives_whole_names():
    path = FILES / "stacked_header.csv"
    names = "'Share Gauge P', 'Cost of Living CPI', 'Real Price', 'Real Total Return Price'"
    assert f"column= from {names}" in refusal(calibrate, path, 0.02)
    for column in ("P", "share gauge p"):
        assert calibrate(path, 0.02, column=column).market.mu == near(-0.08901)


@pytest.mark.parametrize(
    "header",
    [
        [["", "", "Adj"], ["Date", "Close", "Close"]],
        [["Date", "Volume", "Close"], ["", "thousands", "EUR"]],
        [["Price", "Open", "Close"], ["Ticker", "ACME", "ACME"]],
    ],
)
def test_units_and_titles_do_not_hide_a_name(tmp_path, header):
    path = write(tmp_path, [*header, *zip(MONTH_ENDS, CLOSES[::-1], CLOSES, strict=True)])
    assert calibrate(path, 0.02).market.mu == pytest.approx(moments(CLOSES)[0])


@pytest.mark.parametrize("name", ["unfinished_month.csv", "long_holiday.csv"])
def test_only_the_closes_of_finished_months_count(name):
    result = calibrate(FILES / name, 0.02)
    assert len(result.stock_returns) == 12
    assert (result.market.mu, result.market.sigma) == near((0.02964, 0.15206))
    assert ("between 2025-02-03 and 2025-02-17" in result.summary()) == ("holiday" in name)


@pytest.mark.parametrize(
    ("frequency", "last", "end", "has_note"),
    [
        ("B", "2025-05-28", "2025-04", False),
        ("B", "2025-05-30", "2025-05", False),  # The 31st is a Saturday.
        ("B", "2018-12-28", "2018-12", True),  # Only New Year's Eve is left.
        ("W-FRI", "2025-05-23", "2025-04", False),
        ("W-FRI", "2025-04-25", "2025-04", False),
    ],
)
def test_when_a_month_is_finished(frequency, last, end, has_note):
    days = pd.date_range(end=last, periods=300, freq=frequency)
    result = calibrate(pd.Series(100 + np.sin(np.arange(300)), days, name="Close"), 0.02)
    assert (result.end, "last weekday" in result.summary()) == (end, has_note)


def test_a_pause_that_loses_a_close_or_a_return_is_a_gap():
    prices = pd.read_csv(FILES / "long_holiday.csv", index_col=0, parse_dates=True)["Close"]
    without_close = prices.drop(prices["2024-10-15":"2024-10-31"].index)
    assert "between 2024-10-14 and 2024-11-01" in refusal(calibrate, without_close, 0.02)
    returns = prices.pct_change().dropna().rename("Return")
    assert "between 2025-02-03 and 2025-02-17" in refusal(calibrate, returns, 0.02)


def test_a_bad_cell_matters_only_inside_the_period():
    path = FILES / "bad_cell_outside_period.csv"
    assert calibrate(path, path, start=2002, column="Rendite").market.r == near(0.03674)
    assert "line 4: '01,02,2021'" in refusal(calibrate, path, path, column="Rendite")


@pytest.mark.parametrize("row", [1, 10, 37])
def test_a_failed_formula_is_named_and_never_shortens_the_period(tmp_path, row):
    rows = history()
    rows[row][1] = "#DIV/0!"
    message = refusal(calibrate, write(tmp_path, rows), 0.02)
    assert f"line {row + 1}: '#DIV/0!' in column 'Close' marks a calculation that failed" in message
    assert "decimal" not in message


def test_an_empty_column_is_no_candidate(tmp_path):
    result = calibrate(PRICES, FILES / "sdmx.csv")
    assert result.market.r == pytest.approx(0.0356, abs=5e-5)
    assert result.rates.column == "column 'OBS_VALUE'"
    rows = [[date, "", close] for date, close in zip(MONTH_ENDS, CLOSES, strict=True)]
    closes = write(tmp_path, [["Date", "Adj Close", "Close"], *rows])
    assert calibrate(closes, 0.02).market.mu == pytest.approx(moments(CLOSES)[0])
    assert asked(calibrate, write(tmp_path, [["Date", "Close", "Volume"], *rows]), 0.02) == "column"


@pytest.mark.parametrize("packer", [None, gzip, bz2, lzma])
def test_an_archive_of_one_file_is_read_up_to_the_size_limit(tmp_path, monkeypatch, packer):
    path = (
        write(tmp_path, packer.compress(PRICES.read_bytes())) if packer else FILES / "one_csv.zip"
    )
    assert calibrate(path, 0.02).market.mu == near(-0.08901)
    monkeypatch.setattr(loading, "MAX_FILE_BYTES", PRICES.stat().st_size - 1)
    assert "over the limit" in refusal(calibrate, path, 0.02)


def test_an_archive_of_several_files_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "both.zip", "w") as archive:
        for name in ("a.csv", "b.csv"):
            archive.write(PRICES, name)
    assert "'a.csv', 'b.csv'; unpack" in refusal(calibrate, tmp_path / "both.zip", 0.02)


@pytest.mark.parametrize("label", ["country", "fund"])
def test_a_panel_is_asked_which_series(tmp_path, label):
    frame = pd.read_csv(FILES / "country_panel.csv").rename(columns={"country": label})
    frame.sort_values("year").to_csv(tmp_path / "panel.csv", index=False)
    for panel in (frame, tmp_path / "panel.csv"):
        assert asked(calibrate, panel, 0.02) == "select"
        assert f"column '{label}'" in refusal(calibrate, panel, 0.02)
        assert calibrate(panel, 0.02, select="Southland").market.mu == near(0.06977)


def test_the_stock_and_the_rate_may_be_two_series_of_one_panel(tmp_path):
    rows = [["Date", "Series", "Value"]]
    for date, close, rate in zip(MONTH_ENDS, CLOSES, YIELDS, strict=True):
        rows += [[date, "index", close], [date, "bond", rate]]
    path = write(tmp_path, rows)
    market = calibrate(path, path, select="index", rate_select="Series=bond").market
    assert (market.mu, market.r) == pytest.approx((moments(CLOSES)[0], np.mean(YIELDS[1:]) / 100))


def test_a_closure_over_the_end_of_a_month_gets_a_note():
    result = calibrate(FILES / "closed_over_month_end.csv", 0.02)
    assert "no values between 2012-01-25 and 2012-02-08" in result.summary()


@pytest.mark.parametrize(
    ("name", "divisor"), [("RF rate", 12), ("Monthly interest", 12), ("Bill return", 1)]
)
def test_a_rate_whose_name_and_size_leave_doubt_is_asked(tmp_path, name, divisor):
    rates = write(tmp_path, history(name, [y / divisor for y in YIELDS]))
    assert asked(calibrate, write(tmp_path, history(), "p.csv"), rates, rate_units="percent") == (
        "rate_values"
    )


def test_yearly_yields_are_not_added_to_a_monthly_excess_return(tmp_path):
    frame = pd.read_csv(FILES / "excess_returns.csv", index_col=0)
    frame["RF-monthly"] *= 12
    assert asked(calibrate, frame, 0.02) == "values"


def test_a_price_that_is_often_negative_is_asked(tmp_path):
    path = write(tmp_path, history("Price", np.diff(np.log(CLOSES)).tolist(), MONTH_ENDS[1:]))
    assert asked(calibrate, path, 0.02) == "values"


LOG_RETURNS = np.diff(np.log(CLOSES)).tolist()


@pytest.mark.parametrize("name", ["Continuously compounded return", "ln(1+r)", "Return (log)"])
def test_log_returns_are_known_by_their_name(tmp_path, name):
    market = calibrate(write(tmp_path, history(name, LOG_RETURNS, MONTH_ENDS[1:])), 0.02).market
    assert (market.mu, market.sigma) == pytest.approx(moments(CLOSES))


@pytest.mark.parametrize(
    ("title", "name", "offer"),
    [
        ("Monthly log returns", "Fund", "values='log-returns' or 'returns'"),
        ("Monthly excess returns", "Fund", "values='excess-returns' or 'returns'"),
        ("Equities", "Log excess return", "add cash's log return"),
    ],
)
def test_returns_of_doubtful_kind_are_asked(tmp_path, title, name, offer):
    path = write(tmp_path, [[title], *history(name, LOG_RETURNS, MONTH_ENDS[1:])])
    assert offer in refusal(calibrate, path, 0.02)
    assert calibrate(path, 0.02, values="log-returns").market.mu == near(moments(CLOSES)[0])


@pytest.mark.parametrize("base", [1, CLOSES[0]])
@pytest.mark.parametrize("name", ["Log price", "ln(Close)", "Close (log)", "log_close"])
def test_logarithms_of_prices_are_refused(tmp_path, name, base):
    path = write(tmp_path, history(name, np.log(np.divide(CLOSES, base)).tolist()))
    assert "logarithms of prices; convert them" in refusal(calibrate, path, 0.02)


@pytest.mark.parametrize("name", ["VOD LN Equity", "LOG.MC", "Logistics"])
def test_a_ticker_is_no_logarithm(tmp_path, name):
    path = write(tmp_path, history(name, [close / 100 for close in CLOSES]))
    assert calibrate(path, 0.02).market.mu == pytest.approx(moments(CLOSES)[0])


@pytest.mark.parametrize("name", ["Monthly yield (%)", "Yield (% per month)"])
def test_a_yield_that_may_be_per_month_is_asked(tmp_path, name):
    prices = write(tmp_path, history(), "prices.csv")
    rates = write(tmp_path, history(name, [y / 12 for y in YIELDS]))
    assert asked(calibrate, prices, rates) == "rate_values"
    expected = 12 * np.mean(np.log1p(np.divide(YIELDS[1:], 1200)))
    assert calibrate(prices, rates, rate_values="returns").market.r == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "divisor"),
    [("Monthly yield (%)", 1), ("3-month yield (%)", 12), ("Monthly yield (% p.a.)", 12)],
)
def test_a_yield_that_its_size_or_its_name_shows_to_be_yearly_is_read(tmp_path, name, divisor):
    rates = write(tmp_path, history(name, [y / divisor for y in YIELDS]))
    market = calibrate(write(tmp_path, history(), "prices.csv"), rates).market
    assert market.r == pytest.approx(np.mean(YIELDS[1:]) / 100 / divisor)


@pytest.mark.parametrize(
    "name", ["Cumulative return", "YTD return", "12-month return", "YoY % change", "Volume", "P/E"]
)
def test_a_series_of_another_kind_is_not_taken_for_the_stock(tmp_path, name):
    path = write(tmp_path, history(name, CLOSES))
    assert "each period's own return; convert it" in refusal(calibrate, path, 0.02)
    assert calibrate(path, 0.02, values="prices").market.mu == pytest.approx(moments(CLOSES)[0])


def test_an_index_of_cumulative_returns_is_a_price(tmp_path):
    path = write(tmp_path, history("Cumulative return index", CLOSES))
    assert calibrate(path, 0.02).market.mu == pytest.approx(moments(CLOSES)[0])
