"""A Black-Scholes market estimated from a history of prices and interest rates.

With f log returns x a year, σ² = f var(x), μ = f mean(x) + σ²/2, and r is the mean rate. Table 1 of
Chen, Kanagawa and Zhang takes f mean(x) itself for μ, so their Sharpe ratio is σ/2 lower.
"""

import math

import numpy as np

from ..._errors import InputError
from ..._inputs import checks
from ..._inputs.checks import FloatArray
from ..._inputs.markets.black_scholes import BlackScholes
from ..._version import __version__
from .alignment import LogReturns
from .calibration import Calibration
from .columns import MarketSeries
from .dated_table import month_name

# Averaging a random walk over each period gives its changes an autocorrelation of 0.25.
_AUTOCORRELATION_OF_AVERAGES = 0.15
_SUSPECT_FACTOR = 1.7  # a rise or fall that is rare in a month; twice it in a longer period


def estimate(
    returns: LogReturns, dividends: float, stock: MarketSeries, cash: MarketSeries | float
) -> Calibration:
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
    returns: LogReturns, dividends: float, stock: MarketSeries, cash: MarketSeries | float
) -> list[str]:
    notes = []
    if stock.values == "prices" and not dividends:
        notes.append("if these prices leave dividends out, give a dividend yield, or mu is too low")
    if skipped := stock.days_skipped(returns.months):
        notes.append(f"dates without a price, taken as holidays: {skipped:,}")
    for series in (stock, cash):
        if not isinstance(series, float) and series.blank_ends:
            notes.append(
                f"rows without a value at the ends of {series.title}: {series.blank_ends:,}"
            )
    largest = int(np.abs(returns.stock).argmax())
    length = stock.history.frequency.months
    if abs(returns.stock[largest]) > math.log(
        _SUSPECT_FACTOR if length == 1 else 2 * _SUSPECT_FACTOR
    ):
        notes.append(
            f"the return of {month_name(returns.months.first + largest * length)} is "
            f"{math.expm1(returns.stock[largest]):+.0%}; check for a misprint or a stock split"
        )
    rho = _autocorrelation(returns.stock)
    if rho > max(_AUTOCORRELATION_OF_AVERAGES, 3 / math.sqrt(len(returns.stock))):
        notes.append(
            f"successive returns have a correlation of {rho:.2f}; if the prices are averages "
            f"and not closes, sigma is too low"
        )
    return notes
