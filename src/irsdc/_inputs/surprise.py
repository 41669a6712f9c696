"""A world that differs from the one that the fund and its members assume."""

from dataclasses import dataclass

from .._public import public
from . import checks
from .parameters import FRACTIONS
from .value import assign


@public
@dataclass(frozen=True)
class Surprise:
    """How the world differs, from t = 0 on, from what is assumed.

    Nobody learns of it. Every valuation and decision, of the fund and of those who save alone, goes
    on using the market's mu and the plan's life table.

    Parameters
    ----------
    drift : float, default 0
        What the stock earns a year above what is assumed, such as -0.02. In Black-Scholes it is
        added to mu. In any other market it multiplies the stock's growth over each step of Δ years
        by exp(drift × Δ). Cash is not affected.
    mortality : float, default 1
        The factor on each pensioner's chance of dying, which stays at most 1. At 0.8 they live
        longer than assumed, though never past the table's last age. It needs a `Pension`.

    Examples
    --------
    >>> irsdc.Surprise(drift=-0.02)
    Surprise(drift=-0.02, mortality=1.0)
    """

    drift: float = 0.0
    mortality: float = 1.0

    def __post_init__(self) -> None:
        hint = "; it is a factor, so a fifth fewer deaths is 0.8"
        assign(
            self,
            drift=checks.number("drift", self.drift, above=-0.5, below=0.5, hint=FRACTIONS),
            mortality=checks.number("mortality", self.mortality, above=0, maximum=10, hint=hint),
        )


NO_SURPRISE = Surprise()
