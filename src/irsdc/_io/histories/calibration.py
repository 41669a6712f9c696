"""What a calibration gives."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..._inputs.checks import FloatArray
from ..._inputs.markets.black_scholes import BlackScholes
from ..._inputs.markets.given_returns import Bootstrap
from ..._inputs.value import Value
from ..._public import public
from ..._wording import in_words, summary_html, summary_text
from ..notes import UNITS

if TYPE_CHECKING:
    import pandas as pd


@public
@dataclass(frozen=True)
class SeriesReading:
    """How `calibrate` read one column of a file.

    Attributes
    ----------
    source : str
        The file, and the sheet if it is a workbook. For a pandas object it is the argument's name.
    column : str
        The column that was used.
    frequency : str
        "daily", "weekly", "monthly", "quarterly", "half-yearly" or "annual".
    values : str
        What the numbers were taken to be, such as "prices", "returns" or "yields".
    units : str or None
        "percent" or "fraction". Prices and gross returns have None.
    lines : tuple of int
        The first and last line that were used, counted from 1.
    """

    source: str
    column: str
    frequency: str
    values: str
    units: str | None
    lines: tuple[int, int]

    def __str__(self) -> str:
        return f"{self.source}, {content(self)}"


def content(reading: SeriesReading, dividends: float = 0) -> str:
    added = f", plus a dividend yield of {dividends:.2%}" if dividends else ""
    return f"{reading.column}: {reading.frequency} {reading.values}{UNITS[reading.units]}{added}"


@public
@dataclass(frozen=True, eq=False, repr=False)
class Calibration(Value):
    """An estimated market, how far to trust it, and how the files were read.

    Attributes
    ----------
    market : BlackScholes
        The estimates of mu, r and sigma, as a market to simulate.
    mu_standard_error, r_standard_error, sigma_standard_error : float
        Their standard errors.
    sharpe_ratio : float
        (mu - r) / sigma.
    paper_sharpe_ratio : float
        The same with the mean log return in place of mu, as the paper has it.
    start, end : str
        The first and last month of the returns, such as "1992-01".
    steps_per_year : int
        The number of returns in a year.
    dividend_yield : float
        The yearly fraction that was added to the stock's returns.
    prices : SeriesReading
        How the stock's history was read.
    rates : SeriesReading or None
        How the interest rate was read, or None if it was a constant.
    stock_returns, cash_returns : ndarray
        The simple returns that the estimates rest on, with the dividend yield included.
    notes : tuple of str
        What looked suspicious in the data, or had to be assumed.
    version : str
        The version of irsdc that made the estimates.

    Examples
    --------
    >>> import pandas as pd
    >>> returns = pd.Series([0.2, -0.1] * 10, index=range(2001, 2021), name="Return")
    >>> fit = irsdc.calibrate(returns, 0.02)
    >>> round(fit.mu_standard_error, 3)
    0.033
    >>> print(fit.prices)
    prices, column 'Return': annual returns as fractions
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
        """A market that replays random stretches of this history.

        Parameters
        ----------
        block_years : float, default 5
            The length of each stretch, in years.

        Returns
        -------
        Bootstrap
        """
        history = self.stock_returns, self.cash_returns, self.steps_per_year
        return Bootstrap(*history, block_years, sources=self.market.sources)

    def summary(self) -> str:
        """The estimates, and the columns, frequency and units that they rest on.

        Returns
        -------
        str
        """
        return summary_text(self)

    def _repr_html_(self) -> str:
        return summary_html(self)

    def to_frame(self) -> "pd.DataFrame":
        """The estimates as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each estimate, with its standard error where there is one.
        """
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
        return in_words(self)
