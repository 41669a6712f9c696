"""A Black-Scholes market estimated from a history of prices and interest rates.

With f log returns x a year, σ² = f var(x), μ = f mean(x) + σ²/2, and r is the mean rate. Table 1 of
Chen, Kanagawa and Zhang takes f mean(x) itself for μ, so their Sharpe ratio is σ/2 lower.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..._errors import InputError
from ..._inputs import checks
from ..._inputs.checks import FloatArray
from ..._inputs.markets.black_scholes import BlackScholes
from ..._inputs.source import Source
from ..._version import __version__
from ..notes import NOTES
from ..tables.dates import months_of
from ..tables.selection import describe_selection
from .alignment import LogReturns
from .calibration import Calibration, content
from .columns import MarketSeries
from .dated_table import LONGEST_HOLIDAY, Months, month_name

# Averaging a random walk over each period gives its changes an autocorrelation of 0.25.
_AUTOCORRELATION_OF_AVERAGES = 0.15
# A price seldom rises or falls by this factor in a month, or by twice it in a longer period.
_SUSPECT_FACTOR = 1.7


def estimate(
    returns: LogReturns, dividends: float, stock: MarketSeries, cash: MarketSeries | float
) -> Calibration:
    per_year = 12 // stock.history.frequency.months
    logs = returns.stock + dividends / per_year
    deviations = logs - logs.mean()
    sigma = float(logs.std(ddof=1)) * math.sqrt(per_year)
    mean = float(logs.mean()) * per_year
    r = cash if isinstance(cash, float) else float(returns.cash.mean()) * per_year
    months = returns.months
    try:
        market = BlackScholes(mean + sigma**2 / 2, r, sigma if np.ptp(logs) > 1e-12 else 0.0)
    except InputError as error:
        table = stock.history.table
        raise table.error(
            f"{stock.title}, read as {stock.values}, gives no market ({error}); check ",
            *table.options.any_of("column", "values", "units", "rate_units"),
        ) from None
    # The delta method uses the sample's own moments, since real returns have heavy tails.
    mu_error = per_year * _standard_error(deviations + deviations**2 / 2)
    of_stock = _source(stock, months, _notes(returns, dividends, stock), dividends)
    sources = [replace(of_stock, mu_standard_error=mu_error)]
    if isinstance(cash, MarketSeries):
        sources.append(_source(cash, months, _notes_on_dates(cash, months), 0))
    return Calibration(
        market=replace(market, sources=tuple(sources)),
        mu_standard_error=mu_error,
        r_standard_error=per_year * _standard_error(returns.cash, persistent=True),
        sigma_standard_error=per_year * _standard_error(deviations**2) / (2 * sigma),
        sharpe_ratio=market.sharpe_ratio,
        paper_sharpe_ratio=(mean - r) / sigma,
        start=month_name(months.first),
        end=month_name(months.last),
        steps_per_year=per_year,
        dividend_yield=dividends,
        prices=stock.reading(months),
        rates=None if isinstance(cash, float) else cash.reading(months),
        stock_returns=checks.array("the stock's returns", np.expm1(logs)),
        cash_returns=checks.array("the cash returns", np.expm1(returns.cash)),
        notes=tuple(note for source in sources for note in source.notes),
        version=__version__,
    )


def _source(series: MarketSeries, months: Months, notes: Iterator[str], added: float) -> Source:
    table = series.history.table
    taken = content(series.reading(months), added) + describe_selection(table)
    return table.origin.source(taken, str(months), notes)


def _standard_error(terms: FloatArray, *, persistent: bool = False) -> float:
    """That of the mean. Decades of `persistent` yields, an AR(1), hold few independent values."""
    if not np.ptp(terms):
        return 0.0
    rho = max(_autocorrelation(terms), 0.0) if persistent else 0.0
    independent = max(len(terms) * (1 - rho) / (1 + rho), 1.0)
    return float(terms.std(ddof=1)) / math.sqrt(independent)


def _autocorrelation(terms: FloatArray) -> float:
    deviations = (terms - terms.mean()) / np.ptp(terms)
    return float(deviations[1:] @ deviations[:-1] / (deviations @ deviations))


def _notes(returns: LogReturns, dividends: float, stock: MarketSeries) -> Iterator[str]:
    if stock.values == "prices" and not dividends:
        yield NOTES["dividends"]
    if skipped := np.isnan(stock.numbers[stock.history.rows_in(returns.months)]).sum():
        yield NOTES["holidays"].format(skipped)
    yield from _notes_on_dates(stock, returns.months)
    largest, length = int(np.abs(returns.stock).argmax()), stock.history.frequency.months
    if abs(returns.stock[largest]) > math.log(_SUSPECT_FACTOR * min(length, 2)):
        month = month_name(returns.months.first + largest * length)
        yield NOTES["jump"].format(month, math.expm1(returns.stock[largest]))
    rho = _autocorrelation(returns.stock)
    if rho > max(_AUTOCORRELATION_OF_AVERAGES, 3 / math.sqrt(len(returns.stock))):
        yield NOTES["averages"].format(rho)


def _notes_on_dates(series: MarketSeries, months: Months) -> Iterator[str]:
    dates, last = series.history.dates, series.dates.max()
    if blank := np.count_nonzero((dates < series.dates.min()) | (dates > last)):
        yield NOTES["blank_ends"].format(series.title, blank)
    if series.history.frequency.is_finer_than_monthly:
        used = dates[series.rows_used(months)]
        pauses = np.diff(used)
        if pauses.max() > LONGEST_HOLIDAY:
            yield NOTES["closure"].format(series.title, *used[pauses.argmax() :][:2])
        is_early = months_of(np.busday_offset(used[-1:], 1, "backward"))[0] == months.last
        if is_early and used[-1] == last and series.history.frequency.name == "daily":
            yield NOTES["early_close"].format(series.title, last)
