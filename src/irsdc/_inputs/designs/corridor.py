"""A funding corridor, as in Canada's target benefit plans and Germany's payout phase."""

from dataclasses import dataclass, field

from ..._public import public
from .. import checks
from ..parameters import Axis, parameter
from .design import STOCK_SHARE, Design

_RATIOS = "; funding ratios are fractions, so 120% is 1.2"


@public
@dataclass(frozen=True)
class Corridor(Design):
    """Rights rise as planned while the funding ratio F stays between two limits.

    Outside them, every right is also multiplied by (F / the nearer limit)^(1 / spread).

    Parameters
    ----------
    pi : float
        The fund's stock share, from 0 to 1.
    lower, upper : float
        The limits, such as 0.8 and 1.2. With both at 1 no risk is shared.
    spread : float, default 1
        Roughly the number of years over which the ratio is brought back to the limit.

    Examples
    --------
    >>> irsdc.Corridor(pi=0.4, lower=0.8, upper=1.2)
    Corridor(pi=0.4, lower=0.8, upper=1.2, spread=1.0)
    """

    pi: float = field(metadata=STOCK_SHARE.metadata)
    lower: float = field(
        metadata=parameter(
            "the funding ratio under which rights are lowered",
            0.8,
            minimum=0,
            maximum=10,
            hint=_RATIOS,
            axis=Axis("Lower limit", (0.5, 1.0), higher_is_safer=True),
        )
    )
    upper: float = field(
        metadata=parameter(
            "the funding ratio over which rights are raised",
            1.2,
            above=0,
            maximum=10,
            hint=_RATIOS,
            axis=Axis("Upper limit", (1.0, 2.0), higher_is_safer=True, not_under="lower"),
        )
    )
    spread: float = field(
        default=1.0,
        metadata=parameter(
            "the years over which the funding ratio is brought back to a limit",
            1.0,
            minimum=1,
            axis=Axis("Spread in years", (1.0, 30.0), knee=1.0, searched_by_default=False),
        ),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.lower > self.upper:
            raise checks.refusal(
                "lower", f"must be at most upper, {self.upper:g}, got {self.lower:g}"
            )
