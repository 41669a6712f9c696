"""The sustainable increase, as in the United Kingdom's whole-life collective schemes."""

from dataclasses import dataclass, field

from ..._public import public
from .. import checks, limits
from ..parameters import FRACTIONS, Axis, parameter
from .design import STOCK_SHARE, Design

_RATE = {"minimum": -limits.MAX_PLAN_RATE, "maximum": limits.MAX_PLAN_RATE, "hint": FRACTIONS}


@public
@dataclass(frozen=True)
class SustainableIncrease(Design):
    """Each year, rights rise by the increase that the assets could pay in every year to come.

    If that increase lies beyond a limit, the limit is used, and the rest of the surplus or deficit
    goes to all rights at once.

    Parameters
    ----------
    pi : float
        The fund's stock share, from 0 to 1.
    floor, cap : float, default 0 and 0.04
        The limits on the yearly increase. They are nominal, and continuously compounded.

    Examples
    --------
    >>> irsdc.SustainableIncrease(pi=0.6)
    SustainableIncrease(pi=0.6, floor=0.0, cap=0.04)
    """

    pi: float = field(metadata=STOCK_SHARE.metadata)
    floor: float = field(
        default=0.0,
        metadata=parameter(
            "the lowest yearly increase that is planned",
            0.0,
            axis=Axis("Lowest increase", (-0.02, 0.02)),
            key="increase_floor",
            **_RATE,
        ),
    )
    cap: float = field(
        default=0.04,
        metadata=parameter(
            "the highest yearly increase that is planned",
            0.04,
            axis=Axis("Highest increase", (0.02, 0.08), higher_is_safer=True, not_under="floor"),
            key="increase_cap",
            **_RATE,
        ),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.floor > self.cap:
            raise checks.refusal("floor", f"must be at most cap, {self.cap:g}, got {self.floor:g}")
