"""What a market is, and the Black-Scholes market.

A market supplies returns and knows nothing of the fund. In Black-Scholes the stock follows
dS = μ S dt + σ S dZ and cash earns r.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from types import MappingProxyType
from typing import NamedTuple, Protocol

from .. import checks
from ..checks import FloatArray, IntArray
from ..value import Value, assign


class Stream(IntEnum):
    """A seed's independent random streams. A released number never changes its meaning."""

    STOCK = 0
    ENTRY = 1
    JUMP_COUNT = 2
    JUMP_SIZE = 3
    RATE = 4
    BLOCK_START = 5


class Draws(Protocol):
    """Random numbers for some paths, as arrays of shape (count, paths)."""

    @property
    def path_ids(self) -> IntArray: ...

    def normal(self, stream: Stream, count: int) -> FloatArray: ...

    def uniform(self, stream: Stream, count: int) -> FloatArray: ...


class Returns(NamedTuple):
    """Simple returns of each step, as arrays of shape (steps, paths)."""

    stock: FloatArray
    cash: FloatArray | float
    # The short rate at each step's start, where the indexation rule follows it in place of r.
    rate: FloatArray | None = None


class Market(Value):
    """Any market. Its `mu`, `r` and `sigma` feed the indexation rule and the entry accounts."""

    mu: float
    r: float
    sigma: float

    @property
    def sharpe_ratio(self) -> float:
        """λ = (μ − r)/σ."""
        return (self.mu - self.r) / self.sigma

    def _check_moments(self) -> None:
        assign(
            self,
            mu=annual_rate("mu", self.mu),
            r=annual_rate("r", self.r),
            sigma=checks.number("sigma", self.sigma, above=0, maximum=5, hint=_FRACTIONS),
        )

    def _describe(self) -> str:
        return f"{type(self).__name__} ({self._moments()})"

    def _moments(self) -> str:
        return f"mu {self.mu:.4g}, r {self.r:.4g}, sigma {self.sigma:.4g}"


class ReturnsMarket(Market, ABC):
    """A market that hands the kernel simple returns, where Black-Scholes hands it shocks."""

    @abstractmethod
    def _returns(self, draws: Draws, steps: int, steps_per_year: int) -> Returns:
        """The first `steps` returns of the paths that `draws` stands for."""


@dataclass(frozen=True, eq=False, repr=False)
class BlackScholes(Market):
    """A stock with drift `mu` and volatility `sigma`, and cash that earns `r`; all per year."""

    mu: float
    r: float
    sigma: float

    def __post_init__(self) -> None:
        self._check_moments()


def annual_rate(name: str, value: object) -> float:
    """The range catches a percentage typed for a fraction."""
    return checks.number(name, value, minimum=-1, maximum=1, hint=_FRACTIONS)


_FRACTIONS = "; rates are yearly fractions, so 5% is 0.05"

MARKETS: Mapping[str, BlackScholes] = MappingProxyType(
    {
        "M1": BlackScholes(mu=0.065, r=0.02, sigma=0.15),
        "M2": BlackScholes(mu=0.065, r=0.01, sigma=0.25),
        "M3": BlackScholes(mu=0.065, r=0.01, sigma=0.50),
    }
)
"""The three markets of Chen, Kanagawa and Zhang."""


def as_market(market: object) -> Market:
    """A market, or the name of one of `MARKETS`."""
    if isinstance(market, str):
        return MARKETS[checks.choice("market", market, MARKETS)]
    return checks.instance("market", market, Market, " such as BlackScholes, or a name like 'M2'")
