"""What a market is. It supplies the returns of a stock and of cash, and knows nothing of the fund.

A market's file here declares and checks its parameters. The kernel's class that has the market's
name and then `Feed`, in a file of _kernel/markets, makes its returns.
"""

import functools

from ..._public import public
from ..parameters import FRACTIONS, Parameter, store_checked
from ..source import Sourced

# The ranges catch a percentage typed for a fraction.
MU = Parameter("the stock's drift, a yearly fraction", 0.065, -1, 1, hint=FRACTIONS)
R = Parameter("the risk-free rate, or its long-run level", 0.01, -1, 1, hint=FRACTIONS)
SIGMA = Parameter(
    "the stock's volatility, jumps included", 0.25, above=0, maximum=5, hint=FRACTIONS
)
MOMENTS = ("mu", "r", "sigma")


@public
class Market(Sourced):
    """The type of every market, such as `BlackScholes`. It is not for subclassing.

    Attributes
    ----------
    mu, r, sigma : float
        The stock's drift, the risk-free rate and the stock's volatility, as yearly fractions. In
        every market they set the indexation rule, the life cycle and the entry accounts.
    sources : tuple of Source
        The files that the market was read from, if any.
    """

    mu: float
    r: float
    sigma: float

    def __post_init__(self) -> None:
        store_checked(self)

    @property
    def sharpe_ratio(self) -> float:
        """λ = (μ − r)/σ."""
        return (self.mu - self.r) / self.sigma


def mix_log_return(market: Market, share: float) -> float:
    """The expected yearly log return of a constant mix with this share in stock."""
    volatility = share * market.sigma
    return share * (market.mu - market.r) + market.r - volatility * volatility / 2


@functools.singledispatch
def cash_earns_r(market: Market) -> bool:
    """Whether cash grows at exactly r, which lets the life cycle take a short cut."""
    return False
