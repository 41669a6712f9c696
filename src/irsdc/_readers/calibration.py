"""A Black-Scholes market estimated from a history of prices and interest rates.

With f log returns x a year, σ² = f var(x), μ = f mean(x) + σ²/2, and r is the mean rate. Table 1 of
Chen, Kanagawa and Zhang takes f mean(x) itself for μ, so their Sharpe ratio is σ/2 lower.
"""

import datetime
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .._errors import InputError
from .._inputs import checks
from .._inputs.checks import FloatArray
from .._inputs.markets import BlackScholes, annual_rate
from .._inputs.scenarios import Bootstrap
from .._inputs.value import Value
from .._version import __version__
from . import options
from .options import FileOptions, Rows, Source
from .reading import SeriesReading

if TYPE_CHECKING:
    import pandas as pd

    from .market_history import LogReturns
    from .market_series import MarketSeries

_LARGEST_DIVIDEND_YIELD = 0.2
# Averaging a random walk over each period gives its changes an autocorrelation of 0.25.
_AUTOCORRELATION_OF_AVERAGES = 0.15


@dataclass(frozen=True, eq=False, repr=False)
class Calibration(Value):
    """An estimated market, how far to trust it, and how the files were read.

    `start` and `end` are the first and last month of the returns. `stock_returns` and
    `cash_returns` are simple returns, `steps_per_year` a year, with `dividend_yield` included.
    `rates` is None where the rate was a constant.
    """

    market: BlackScholes
    mu_standard_error: float
    r_standard_error: float
    sigma_standard_error: float
    sharpe_ratio: float
    paper_sharpe_ratio: float
    start: str
    end: str
    steps_per_year: int
    dividend_yield: float
    prices: SeriesReading
    rates: SeriesReading | None
    stock_returns: FloatArray
    cash_returns: FloatArray
    notes: tuple[str, ...]
    version: str

    def bootstrap(self, block_years: float = 5) -> Bootstrap:
        """A market that replays random stretches of this history."""
        return Bootstrap(self.stock_returns, self.cash_returns, self.steps_per_year, block_years)

    def summary(self) -> str:
        """The estimates, and the columns, frequency and units that they rest on."""
        market = self.market
        lines = [
            f"Calibration to {len(self.stock_returns):,} returns, {self.steps_per_year} a year, "
            f"{self.start} to {self.end}",
            f"  mu     {market.mu:7.4f}  (standard error {self.mu_standard_error:.4f})",
            f"  r      {market.r:7.4f}  (standard error {self.r_standard_error:.4f})",
            f"  sigma  {market.sigma:7.4f}  (standard error {self.sigma_standard_error:.4f})",
            f"Sharpe ratio {self.sharpe_ratio:.4f} for the model's drift, "
            f"{self.paper_sharpe_ratio:.4f} in the paper's convention (mean log return)",
            f"Stock: {self.prices}; dividend yield of {self.dividend_yield:.2%} added",
            f"Cash: {self.rates or 'a constant rate'}",
            *(f"Note: {note}" for note in self.notes),
        ]
        return "\n".join(lines)

    def to_frame(self) -> "pd.DataFrame":
        """One row an estimate, with its standard error where there is one."""
        import pandas as pd

        rows = {
            "mu": (self.market.mu, self.mu_standard_error),
            "r": (self.market.r, self.r_standard_error),
            "sigma": (self.market.sigma, self.sigma_standard_error),
            "sharpe_ratio": (self.sharpe_ratio, math.nan),
            "paper_sharpe_ratio": (self.paper_sharpe_ratio, math.nan),
        }
        frame = pd.DataFrame.from_dict(rows, orient="index", columns=["estimate", "standard_error"])
        return frame.rename_axis("parameter")

    def __repr__(self) -> str:
        market = self.market
        return (
            f"Calibration(mu={market.mu:.4f}, r={market.r:.4f}, sigma={market.sigma:.4f}, "
            f"{self.start} to {self.end})"
        )


def calibrate(
    prices: Source,
    rates: "Source | float",
    start: int | str | datetime.date | None = None,
    end: int | str | datetime.date | None = None,
    *,
    dividend_yield: float = 0.0,
    column: str | int | None = None,
    values: str | None = None,
    units: str | None = None,
    sheet: str | int | None = None,
    rows: Rows | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    rate_column: str | int | None = None,
    rate_values: str | None = None,
    rate_units: str | None = None,
    rate_sheet: str | int | None = None,
    rate_rows: Rows | None = None,
    rate_decimal: str | None = None,
    rate_date_order: str | None = None,
    rate_encoding: str | None = None,
) -> Calibration:
    """Estimate μ, r and σ from a stock's history and an interest rate.

    Args:
        prices: A file or pandas object of dated prices or returns. Days and weeks are gathered
            into months.
        rates: The same of yields or cash returns, which may be the same file, or a constant
            yearly rate as a fraction.
        start, end: The first and last year, month or date of the returns; by default all that
            both histories cover.
        dividend_yield: A yearly fraction to add to an index that leaves dividends out.
        column: The stock's column, by name or by number from 1.
        values: "prices", "returns", "log-returns", "gross-returns" or "excess-returns".
        units: "percent" or "fraction".
        sheet: A workbook's sheet, by name or by number from 1.
        rows: The first and last line to read, counted from 1.
        decimal: "." or ",".
        date_order: "day-first" or "month-first".
        encoding: The code page of a text file that is not Unicode.

    The options from `column` on are needed only where the file leaves the matter open, and the
    refusal then names the one to pass. Each has a `rate_` twin for `rates`; `rate_values` is
    "yields" (per year) or "returns" (per period).
    """
    from .history import read_history
    from .market_history import align
    from .market_series import rate_series, stock_series

    dividends = checks.number(
        "dividend_yield",
        dividend_yield,
        minimum=0,
        maximum=_LARGEST_DIVIDEND_YIELD,
        hint="; it is a yearly fraction, so 2% is 0.02",
    )
    options.optional_choice("values", values, options.HISTORY_VALUES)
    options.optional_choice("rate_values", rate_values, options.RATE_VALUES)
    stock_options = FileOptions("", sheet, rows, column, units, decimal, date_order, encoding)
    rate_options = FileOptions(
        "rate_",
        rate_sheet,
        rate_rows,
        rate_column,
        rate_units,
        rate_decimal,
        rate_date_order,
        rate_encoding,
    )

    stock = stock_series(read_history("prices", prices, stock_options), values)
    cash: MarketSeries | float
    if options.is_source(rates):
        shared = options.same_source(prices, rates)
        history = read_history(
            "rates", rates, rate_options.inheriting(stock_options) if shared else rate_options
        )
        taken = stock.column if shared and rate_sheet is None and rate_rows is None else None
        cash = rate_series(history, rate_values, [c for c in history.value_columns if c != taken])
    else:
        cash = annual_rate("rates, unless a path or a pandas object,", rates)
        unused = rate_options.given() + (["rate_values="] if rate_values else [])
        options.refuse_unused(unused, "rates is a constant, a yearly fraction")
    return _estimate(align(stock, cash, start, end), dividends, stock, cash)


def _estimate(
    returns: "LogReturns", dividends: float, stock: "MarketSeries", cash: "MarketSeries | float"
) -> Calibration:
    from .history import month_name

    per_year = 12 // stock.history.frequency.months
    logs = returns.stock + dividends / per_year
    deviations = logs - logs.mean()
    sigma = float(logs.std(ddof=1)) * math.sqrt(per_year)
    mean = float(logs.mean()) * per_year
    r = cash if isinstance(cash, float) else float(returns.cash.mean()) * per_year
    reading = stock.reading(returns.months)
    try:
        market = BlackScholes(mean + sigma**2 / 2, r, sigma if np.ptp(logs) > 1e-12 else 0.0)
    except InputError as error:
        raise stock.history.table.error(
            f"{reading.column}, read as {reading.values}, gives no market ({error}); "
            f"check column=, values=, units= and rate_units="
        ) from None
    return Calibration(
        market=market,
        # The delta method on the sample's own moments, since real returns have heavy tails.
        mu_standard_error=per_year * _standard_error(deviations + deviations**2 / 2),
        r_standard_error=per_year * _persistent_standard_error(returns.cash),
        sigma_standard_error=per_year * _standard_error(deviations**2) / (2 * sigma),
        sharpe_ratio=market.sharpe_ratio,
        paper_sharpe_ratio=(mean - r) / sigma,
        start=month_name(returns.months.first),
        end=month_name(returns.months.last),
        steps_per_year=per_year,
        dividend_yield=dividends,
        prices=reading,
        rates=None if isinstance(cash, float) else cash.reading(returns.months),
        stock_returns=checks.array("the stock's returns", np.expm1(logs)),
        cash_returns=checks.array("the cash returns", np.expm1(returns.cash)),
        notes=tuple(_notes(returns, dividends, stock, cash)),
        version=__version__,
    )


def _standard_error(terms: FloatArray) -> float:
    return float(terms.std(ddof=1)) / math.sqrt(len(terms))


def _persistent_standard_error(terms: FloatArray) -> float:
    """Of the mean of an AR(1) series: decades of yields hold only a few independent values."""
    if not np.ptp(terms):
        return 0.0
    rho = max(_autocorrelation(terms), 0.0)
    independent = max(len(terms) * (1 - rho) / (1 + rho), 1.0)
    return float(terms.std(ddof=1)) / math.sqrt(independent)


def _autocorrelation(terms: FloatArray) -> float:
    deviations = (terms - terms.mean()) / np.ptp(terms)
    return float(deviations[1:] @ deviations[:-1] / (deviations @ deviations))


def _notes(
    returns: "LogReturns", dividends: float, stock: "MarketSeries", cash: "MarketSeries | float"
) -> list[str]:
    notes = []
    if stock.values == "prices" and not dividends:
        notes.append("if these prices leave dividends out, pass dividend_yield=")
    if skipped := stock.days_skipped(returns.months):
        notes.append(f"dates without a price, taken as holidays: {skipped:,}")
    for series in (stock, cash):
        if not isinstance(series, float) and series.blank_ends:
            notes.append(
                f"rows without a value at the ends of {series.title}: {series.blank_ends:,}"
            )
    rho = _autocorrelation(returns.stock)
    if rho > max(_AUTOCORRELATION_OF_AVERAGES, 3 / math.sqrt(len(returns.stock))):
        notes.append(
            f"successive returns have a correlation of {rho:.2f}; if the prices are averages "
            f"and not closes, sigma is too low"
        )
    return notes
