"""What a calibration gives."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..._inputs.checks import FloatArray
from ..._inputs.markets.black_scholes import BlackScholes
from ..._inputs.markets.given_returns import Bootstrap
from ..._inputs.value import Value

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class SeriesReading:
    """How a series was read. `units` is None for prices; `lines` are the first and last used."""

    source: str
    column: str
    frequency: str
    values: str
    units: str | None
    lines: tuple[int, int]

    def __str__(self) -> str:
        units = {None: "", "percent": " in percent", "fraction": " as fractions"}[self.units]
        return f"{self.source}, {self.column}: {self.frequency} {self.values}{units}"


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
