"""A market whose short rate moves: dr = κ(r̄ − r) dt + η dW, with dW correlated with the stock.

The rate takes its exact Gaussian transition at each step, and cash earns the rate that held at the
step's start. The stock is that of Black-Scholes, or of a jump diffusion: its drift μ does not move
with the rate.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from ..._public import public
from ..parameters import parameter
from .jump_diffusion import JUMP_MEAN, JUMP_RATE, JUMP_SIGMA, check_jumps, jump_returns
from .market import MU, SIGMA, Draws, Market, R, Returns, Stream, returns

_INITIAL_RATE = R._replace(help="the short rate at the start; by default r", example=0.03)


@public
@dataclass(frozen=True, eq=False, repr=False)
class Vasicek(Market):
    """A stock beside a short rate that moves, and reverts to a long-run level.

    Parameters
    ----------
    mu, sigma : float
        As for `BlackScholes`.
    r : float
        The level that the short rate reverts to.
    reversion, rate_sigma : float
        The speed at which the rate reverts, and its volatility, both per year.
    correlation : float, default 0
        The correlation of the rate's shocks with the stock's.
    initial_rate : float, optional
        The rate at the start, by default `r`.
    jump_rate, jump_mean, jump_sigma : float, default 0
        As for `JumpDiffusion`.
    sources : tuple of Source, optional
        Where the numbers came from, for reports.
    """

    mu: float = field(metadata=MU.metadata)
    r: float = field(metadata=R.metadata)
    sigma: float = field(metadata=SIGMA.metadata)
    reversion: float = field(
        metadata=parameter("the short rate's speed of reversion", 0.15, above=0)
    )
    rate_sigma: float = field(
        metadata=parameter("volatility of the short rate", 0.01, minimum=0, maximum=0.5)
    )
    correlation: float = field(
        default=0.0,
        metadata=parameter("the short rate's with the stock", 0.0, minimum=-1, maximum=1),
    )
    initial_rate: float | None = field(default=None, metadata=_INITIAL_RATE.metadata)
    jump_rate: float = field(default=0.0, metadata=JUMP_RATE.metadata)
    jump_mean: float = field(default=0.0, metadata=JUMP_MEAN.metadata)
    jump_sigma: float = field(default=0.0, metadata=JUMP_SIGMA.metadata)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_jumps(self)


@returns.register
def _returns(market: Vasicek, draws: Draws, steps: int, steps_per_year: int) -> Returns:
    dt, correlation = 1 / steps_per_year, market.correlation
    persistence = math.exp(-market.reversion * dt)
    deviation = market.rate_sigma * math.sqrt(
        -math.expm1(-2 * market.reversion * dt) / (2 * market.reversion)
    )
    moves = draws.normal(Stream.STOCK, steps) * (deviation * correlation)
    moves += draws.normal(Stream.RATE, steps) * (deviation * math.sqrt(1 - correlation**2))

    rate = np.empty_like(moves)
    rate[0] = 0.0 if market.initial_rate is None else market.initial_rate - market.r
    for step in range(1, steps):
        rate[step] = persistence * rate[step - 1] + moves[step - 1]
    rate += market.r
    return Returns(
        jump_returns(market, draws, steps, steps_per_year).stock, np.expm1(rate * dt), rate
    )
