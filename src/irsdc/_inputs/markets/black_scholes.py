"""The Black-Scholes market: the stock follows dS = μ S dt + σ S dZ, and cash earns r."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType

from ..._public import public
from .market import MU, SIGMA, Market, R


@public
@dataclass(frozen=True, eq=False, repr=False)
class BlackScholes(Market):
    """A stock with lognormal returns, and cash that earns a constant rate.

    Parameters
    ----------
    mu, r, sigma : float
        The stock's drift, the risk-free rate and the stock's volatility, as yearly fractions.
    sources : tuple of Source, optional
        Where the numbers came from, for reports.

    Examples
    --------
    >>> round(irsdc.BlackScholes(mu=0.065, r=0.01, sigma=0.25).sharpe_ratio, 2)
    0.22
    """

    mu: float = field(metadata=MU.metadata)
    r: float = field(metadata=R.metadata)
    sigma: float = field(metadata=SIGMA.metadata)


MARKETS: Mapping[str, BlackScholes] = MappingProxyType(
    {
        "M1": BlackScholes(mu=0.065, r=0.02, sigma=0.15),
        "M2": BlackScholes(mu=0.065, r=0.01, sigma=0.25),
        "M3": BlackScholes(mu=0.065, r=0.01, sigma=0.50),
    }
)
"""The three markets of Chen, Kanagawa and Zhang."""
