"""What a market is. It supplies the returns of a stock and of cash, and knows nothing of the fund.

A market's file registers its part of the two generic functions below.
"""

import functools
from enum import IntEnum
from typing import NamedTuple, Protocol

from ..._public import public
from ..checks import FloatArray, IntArray
from ..parameters import FRACTIONS, Parameter, store_checked
from ..source import Sourced

# The ranges catch a percentage typed for a fraction.
MU = Parameter("the stock's drift, a yearly fraction", 0.065, -1, 1, hint=FRACTIONS)
R = Parameter("the risk-free rate, or its long-run level", 0.01, -1, 1, hint=FRACTIONS)
SIGMA = Parameter(
    "the stock's volatility, jumps included", 0.25, above=0, maximum=5, hint=FRACTIONS
)
MOMENTS = ("mu", "r", "sigma")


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

    def normal(self, stream: int, count: int) -> FloatArray: ...

    def uniform(self, stream: int, count: int) -> FloatArray: ...


class Returns(NamedTuple):
    """Simple returns of each step, as arrays of shape (steps, paths)."""

    stock: FloatArray
    cash: FloatArray | float
    # The short rate at each step's start, where the indexation rule follows it in place of r.
    rate: FloatArray | None = None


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


@functools.singledispatch
def returns(market: Market, draws: Draws, steps: int, steps_per_year: int) -> Returns:
    """The first `steps` returns of the paths that `draws` stands for."""
    raise NotImplementedError(f"{type(market).__name__} has registered no returns")


@functools.singledispatch
def cash_earns_r(market: Market) -> bool:
    """Whether cash grows at exactly r, which lets the life cycle take a short cut."""
    return False


def annual_rate(name: str, value: object) -> float:
    return R.checked(name, value)
