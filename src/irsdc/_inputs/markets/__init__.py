"""Markets, each in a file of its own."""

import importlib
import pkgutil

from .. import checks
from ..parameters import parameters_of
from .black_scholes import MARKETS, BlackScholes
from .given_returns import Bootstrap, GivenReturns, Scenarios
from .market import Market

__all__ = ["MARKETS", "BlackScholes", "Bootstrap", "GivenReturns", "Market", "Scenarios"]

for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{_module.name}")

# The markets that numbers alone describe, the simplest first. A study gets the first that has all
# of its keys.
PARAMETRIC_MARKETS = sorted(
    (kind for kind in Market.__subclasses__() if kind is not GivenReturns),
    key=lambda kind: len(parameters_of(kind)),
)


def as_market(market: object) -> Market:
    """A market, or the name of one of `MARKETS`."""
    if isinstance(market, str):
        return MARKETS[checks.choice("market", market, MARKETS)]
    return checks.instance("market", market, Market, " such as BlackScholes, or a name like 'M2'")
