"""A market whose short rate moves, and reverts to a long-run level."""

from dataclasses import dataclass, field

from ..._public import public
from ..parameters import parameter
from .jump_diffusion import JUMP_MEAN, JUMP_RATE, JUMP_SIGMA, check_jumps
from .market import MU, SIGMA, Market, R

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
