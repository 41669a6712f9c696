"""Merton's jump-diffusion market.

Over a step Δ the stock's log return is

    (μ − σ_d²/2 − κk)Δ + σ_d √Δ z + (a sum of n jumps),    n ~ Poisson(κΔ),

where a jump is normal with mean m and standard deviation s, and k = exp(m + s²/2) − 1 keeps the
expected return at μ. The total variance is σ² = σ_d² + κ(m² + s²). The market is given by σ, not
σ_d, so that beside Black-Scholes with the same μ, r and σ it differs in the tails alone.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..._errors import InputError
from .. import checks
from ..checks import FloatArray
from ..value import assign
from .market import Draws, Returns, ReturnsMarket, Stream


@dataclass(frozen=True, eq=False, repr=False)
class JumpDiffusion(ReturnsMarket):
    """A stock with heavy tails.

    `sigma` is the total volatility, jumps included. `jump_rate` jumps arrive in an average year;
    each adds to the log price a normal amount with mean `jump_mean` and deviation `jump_sigma`.
    """

    mu: float
    r: float
    sigma: float
    jump_rate: float
    jump_mean: float
    jump_sigma: float

    def __post_init__(self) -> None:
        self._check_moments()
        assign(
            self,
            jump_rate=checks.number("jump_rate", self.jump_rate, minimum=0, maximum=100),
            jump_mean=checks.number("jump_mean", self.jump_mean, minimum=-2, maximum=2),
            jump_sigma=checks.number("jump_sigma", self.jump_sigma, minimum=0, maximum=2),
        )
        if self._jump_variance > self.sigma**2:
            raise InputError(
                f"sigma is the total volatility and must be at least that of the jumps alone, "
                f"{math.sqrt(self._jump_variance):.4g}, got {self.sigma:g}"
            )

    @property
    def _jump_variance(self) -> float:
        return self.jump_rate * (self.jump_mean**2 + self.jump_sigma**2)

    def _returns(self, draws: Draws, steps: int, steps_per_year: int) -> Returns:
        dt = 1 / steps_per_year
        variance = self.sigma**2 - self._jump_variance
        compensation = self.jump_rate * math.expm1(self.jump_mean + self.jump_sigma**2 / 2)
        log_returns = draws.normal(Stream.STOCK, steps) * math.sqrt(variance * dt)
        log_returns += (self.mu - variance / 2 - compensation) * dt

        thresholds = _poisson_distribution(self.jump_rate * dt)
        uniforms = draws.uniform(Stream.JUMP_COUNT, steps)
        jumped = uniforms > thresholds[0]
        counts = np.searchsorted(thresholds, uniforms[jumped])
        sizes = draws.normal(Stream.JUMP_SIZE, steps)[jumped]
        log_returns[jumped] += counts * self.jump_mean + np.sqrt(counts) * self.jump_sigma * sizes
        return Returns(np.expm1(log_returns, out=log_returns), math.expm1(self.r * dt))


def _poisson_distribution(mean: float) -> FloatArray:
    """P(n ≤ 0), P(n ≤ 1), ... far enough into the tail that no uniform lies beyond."""
    counts = np.arange(1, math.ceil(mean + 10 * math.sqrt(mean) + 20))
    return np.cumsum(np.cumprod(np.concatenate([[math.exp(-mean)], mean / counts])))
