"""Pay, and the contributions that come out of it."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from ..._public import public
from .. import checks, limits
from ..checks import FloatArray
from ..parameters import FRACTIONS
from ..value import Value, assign


@public
@dataclass(frozen=True, eq=False, repr=False, init=False)
class Pay(Value):
    """In year t, a member with k years of service pays contribution × scale[k] × e^(growth × t).

    Parameters
    ----------
    contribution_rate : float, optional
        The share of pay that this is. Replacement rates and a flat accrual need it.
    growth : float, default 0
        The yearly growth of everyone's pay, nominal and continuously compounded.
    scale : array_like, optional
        How pay varies over a career, with one factor for each year of service.

    Examples
    --------
    >>> irsdc.Pay(contribution_rate=0.15, growth=0.03)
    Pay(contribution_rate=0.15, growth=0.03, scale=None)
    """

    contribution_rate: float | None
    growth: float
    scale: FloatArray | None

    def __init__(
        self,
        contribution_rate: float | None = None,
        growth: float = 0.0,
        scale: ArrayLike | None = None,
    ) -> None:
        if contribution_rate is not None:
            contribution_rate = checks.number(
                "contribution_rate",
                contribution_rate,
                minimum=1 / limits.MAX_AMOUNT,
                maximum=1,
                hint="; it is a fraction of pay, so 15% is 0.15",
            )
        if scale is not None:
            scale = checks.array("scale", scale, above=0, maximum=limits.MAX_AMOUNT)
        assign(
            self,
            contribution_rate=contribution_rate,
            growth=plan_rate("growth", growth),
            scale=scale,
        )


def plan_rate(name: str, value: object) -> float:
    limit = limits.MAX_PLAN_RATE
    return checks.number(name, value, minimum=-limit, maximum=limit, hint=FRACTIONS)
