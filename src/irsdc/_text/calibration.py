"""The wording of a calibration."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .._io.histories.calibration import Calibration, SeriesReading

NOTES = {
    "dividends": "if these prices leave dividends out, give a dividend yield, or mu is too low",
    "holidays": "dates without a price, taken as holidays: {:,}",
    "blank_ends": "rows without a value at the ends of {}: {:,}",
    "closure": "{} has no values between {} and {}, which is taken as a closure of the market",
    "early_close": "{} ends on {}, so the month's last weekday is taken as a holiday",
    "jump": "the return of {} is {:+.0%}; check for a misprint or a stock split",
    "averages": "successive returns have a correlation of {:.2f}; if the prices are averages and "
    "not closes, sigma is too low",
}
UNITS = {None: "", "percent": " in percent", "fraction": " as fractions"}


def content(reading: "SeriesReading", dividends: float = 0) -> str:
    added = f", plus a dividend yield of {dividends:.2%}" if dividends else ""
    return f"{reading.column}: {reading.frequency} {reading.values}{UNITS[reading.units]}{added}"


def headline(fit: "Calibration") -> str:
    moments = f"mu={fit.market.mu:.4f}, r={fit.market.r:.4f}, sigma={fit.market.sigma:.4f}"
    return f"Calibration({moments}, {fit.start} to {fit.end})"


def summary(fit: "Calibration") -> str:
    lines = [
        f"Calibration to {len(fit.stock_returns):,} returns, {fit.steps_per_year} a year, "
        f"{fit.start} to {fit.end}",
        f"  mu     {fit.market.mu:7.4f}  (standard error {fit.mu_standard_error:.4f})",
        f"  r      {fit.market.r:7.4f}  (standard error {fit.r_standard_error:.4f})",
        f"  sigma  {fit.market.sigma:7.4f}  (standard error {fit.sigma_standard_error:.4f})",
        f"Sharpe ratio {fit.sharpe_ratio:.4f} for the model's drift, "
        f"{fit.paper_sharpe_ratio:.4f} in the paper's convention (mean log return)",
        f"Stock: {fit.prices}; dividend yield of {fit.dividend_yield:.2%} added",
        f"Cash: {fit.rates or 'a constant rate'}",
        *(f"Note: {note}" for note in fit.notes),
    ]
    return "\n".join(lines)
