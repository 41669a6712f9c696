"""Merton's jump-diffusion market.

Over a step Δ the stock's log return is

    (μ − σ_d²/2 − κk)Δ + σ_d √Δ z + (a sum of n jumps),    n ~ Poisson(κΔ),

where a jump is normal with mean m and standard deviation s, and k = exp(m + s²/2) − 1 keeps the
expected return at μ. The total variance is σ² = σ_d² + κ(m² + s²). The market is given by σ, not
σ_d, so that beside Black-Scholes with the same μ, r and σ it differs in the tails alone.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._public import public
from ..checks import FloatArray
from ..parameters import Parameter
from .market import MU, SIGMA, Draws, Market, R, Returns, Stream, cash_earns_r, returns

JUMP_RATE = Parameter("jumps a year, for Merton's jump diffusion", 0.3, 0, 100)
JUMP_MEAN = Parameter("mean of a jump in the log price", -0.2, -2, 2)
JUMP_SIGMA = Parameter("standard deviation of a jump", 0.1, 0, 2)


@public
@dataclass(frozen=True, eq=False, repr=False)
class JumpDiffusion(Market):
    """A stock with heavy tails, beside cash that earns a constant rate.

    Parameters
    ----------
    mu, r, sigma : float
        As for `BlackScholes`. The drift and the volatility include the jumps.
    jump_rate : float
        The number of jumps in an average year.
    jump_mean, jump_sigma : float
        The mean and standard deviation of the normal amount that a jump adds to the log price.
    sources : tuple of Source, optional
        Where the numbers came from, for reports.
    """

    mu: float = field(metadata=MU.metadata)
    r: float = field(metadata=R.metadata)
    sigma: float = field(metadata=SIGMA.metadata)
    jump_rate: float = field(metadata=JUMP_RATE.metadata)
    jump_mean: float = field(metadata=JUMP_MEAN.metadata)
    jump_sigma: float = field(metadata=JUMP_SIGMA.metadata)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_jumps(self)


def check_jumps(market: Any) -> None:
    """`market` is any market with the fields of a `JumpDiffusion`."""
    if _jump_variance(market) > market.sigma**2:
        raise InputError(
            f"sigma is the total volatility and must be at least that of the jumps alone, "
            f"{math.sqrt(_jump_variance(market)):.4g}, got {market.sigma:g}",
            option="sigma",
        )


cash_earns_r.register(JumpDiffusion, lambda market: True)


@returns.register(JumpDiffusion)
def jump_returns(market: Any, draws: Draws, steps: int, steps_per_year: int) -> Returns:
    dt = 1 / steps_per_year
    variance = market.sigma**2 - _jump_variance(market)
    compensation = market.jump_rate * math.expm1(market.jump_mean + market.jump_sigma**2 / 2)
    log_returns = draws.normal(Stream.STOCK, steps) * math.sqrt(variance * dt)
    log_returns += (market.mu - variance / 2 - compensation) * dt

    thresholds = _poisson_distribution(market.jump_rate * dt)
    uniforms = draws.uniform(Stream.JUMP_COUNT, steps)
    jumped = uniforms > thresholds[0]
    counts = np.searchsorted(thresholds, uniforms[jumped])
    sizes = draws.normal(Stream.JUMP_SIZE, steps)[jumped]
    log_returns[jumped] += counts * market.jump_mean + np.sqrt(counts) * market.jump_sigma * sizes
    return Returns(np.expm1(log_returns, out=log_returns), math.expm1(market.r * dt))


def _jump_variance(market: JumpDiffusion) -> float:
    return market.jump_rate * (market.jump_mean**2 + market.jump_sigma**2)


def _poisson_distribution(mean: float) -> FloatArray:
    """P(n ≤ 0), P(n ≤ 1), ... far enough into the tail that no uniform lies beyond."""
    counts = np.arange(1, math.ceil(mean + 10 * math.sqrt(mean) + 20))
    return np.cumsum(np.cumprod(np.concatenate([[math.exp(-mean)], mean / counts])))
