"""A market whose short rate moves: dr = κ(r̄ − r) dt + η dW, with dW correlated with the stock.

The rate takes its exact Gaussian transition at each step, and cash earns the rate that held at the
step's start. The stock is that of Black-Scholes, or of a jump diffusion: its drift μ does not move
with the rate.
"""

import math
from dataclasses import dataclass

import numpy as np

from .. import checks
from ..value import assign, fields_of
from .jump_diffusion import JumpDiffusion
from .market import Draws, Returns, ReturnsMarket, Stream, annual_rate


@dataclass(frozen=True, eq=False, repr=False)
class Vasicek(ReturnsMarket):
    """A stock beside a short rate that reverts to `r` at speed `reversion`.

    The rate starts at `initial_rate` (by default `r`) and has volatility `rate_sigma`. Its shocks
    have `correlation` with the stock's. The jump arguments are those of `JumpDiffusion`.
    """

    mu: float
    r: float
    sigma: float
    reversion: float
    rate_sigma: float
    correlation: float = 0.0
    initial_rate: float | None = None
    jump_rate: float = 0.0
    jump_mean: float = 0.0
    jump_sigma: float = 0.0

    def __post_init__(self) -> None:
        assign(
            self,
            **fields_of(self._stock),
            reversion=checks.number("reversion", self.reversion, above=0),
            rate_sigma=checks.number("rate_sigma", self.rate_sigma, minimum=0, maximum=0.5),
            correlation=checks.number("correlation", self.correlation, minimum=-1, maximum=1),
        )
        if self.initial_rate is not None:
            assign(self, initial_rate=annual_rate("initial_rate", self.initial_rate))

    @property
    def _stock(self) -> JumpDiffusion:
        return JumpDiffusion(
            self.mu, self.r, self.sigma, self.jump_rate, self.jump_mean, self.jump_sigma
        )

    def _returns(self, draws: Draws, steps: int, steps_per_year: int) -> Returns:
        dt = 1 / steps_per_year
        persistence = math.exp(-self.reversion * dt)
        deviation = self.rate_sigma * math.sqrt(
            -math.expm1(-2 * self.reversion * dt) / (2 * self.reversion)
        )
        moves = draws.normal(Stream.STOCK, steps) * (deviation * self.correlation)
        moves += draws.normal(Stream.RATE, steps) * (deviation * math.sqrt(1 - self.correlation**2))

        rate = np.empty_like(moves)
        rate[0] = 0.0 if self.initial_rate is None else self.initial_rate - self.r
        for step in range(1, steps):
            rate[step] = persistence * rate[step - 1] + moves[step - 1]
        rate += self.r
        stock = self._stock._returns(draws, steps, steps_per_year).stock
        return Returns(stock, np.expm1(rate * dt), rate)
