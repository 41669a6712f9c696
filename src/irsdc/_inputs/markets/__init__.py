"""Markets, each in a file of its own."""

from .. import checks
from .black_scholes import MARKETS, BlackScholes
from .given_returns import Bootstrap, GivenReturns, Scenarios
from .jump_diffusion import JumpDiffusion
from .market import Market
from .vasicek import Vasicek

__all__ = ["MARKETS", "BlackScholes", "Bootstrap", "GivenReturns", "Market", "Scenarios"]

# The markets that numbers alone describe. A study gets the first that has all of its keys.
PARAMETRIC_MARKETS: tuple[type[Market], ...] = (BlackScholes, JumpDiffusion, Vasicek)


def as_market(market: object) -> Market:
    """A market, or the name of one of `MARKETS`."""
    if isinstance(market, str):
        return MARKETS[checks.choice("market", market, MARKETS)]
    return checks.instance("market", market, Market, " such as BlackScholes, or a name like 'M2'")
