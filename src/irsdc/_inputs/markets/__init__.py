"""Markets, each in a file of its own."""

import functools
from importlib import import_module

from .. import checks
from ..parameters import parameters_of
from .black_scholes import MARKETS, BlackScholes
from .given_returns import Bootstrap, GivenReturns, Scenarios
from .market import Market

__all__ = ["MARKETS", "BlackScholes", "Bootstrap", "GivenReturns", "Market", "Scenarios"]


@functools.cache
def parametric_markets() -> list[type[Market]]:
    """The markets that numbers alone describe, the simplest first.

    A study gets the first that has all of its keys. A plain simulation need not import them.
    """
    import pkgutil

    modules = (import_module(f"{__name__}.{file.name}") for file in pkgutil.iter_modules(__path__))
    named = (value for module in modules for value in vars(module).values())
    kinds = dict.fromkeys(v for v in named if isinstance(v, type) and v.__base__ is Market)
    del kinds[GivenReturns]
    return sorted(kinds, key=lambda kind: len(parameters_of(kind)))


def as_market(market: object) -> Market:
    """A market, or the name of one of `MARKETS`."""
    if isinstance(market, str):
        return MARKETS[checks.choice("market", market, MARKETS)]
    return checks.instance("market", market, Market, " such as BlackScholes, or a name like 'M2'")
