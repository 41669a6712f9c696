"""Merton's jump-diffusion market.

It is given by its total volatility σ, the jumps included, so that beside Black-Scholes with the
same μ, r and σ it differs in the tails alone.
"""

import math
from dataclasses import dataclass, field
from typing import Any

from ..._errors import InputError
from ..._public import public
from ..parameters import Parameter
from .market import MU, SIGMA, Market, R, cash_earns_r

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


def _jump_variance(market: JumpDiffusion) -> float:
    return market.jump_rate * (market.jump_mean**2 + market.jump_sigma**2)
