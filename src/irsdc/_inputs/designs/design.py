"""What all designs share. A design is the fund's rule for investing and for adjusting accounts."""

from ..._public import public
from ..parameters import Axis, Parameter, store_checked

STOCK_SHARE = Parameter(
    "the fund's stock share, 0 to 1", 0.33, minimum=0, maximum=1, axis=Axis("Stock share π")
)


@public
class Design:
    """The type of every design, such as `Policy`. It is not for subclassing.

    Attributes
    ----------
    pi : float
        The share of the fund's assets that is held in stock.
    """

    pi: float

    def __post_init__(self) -> None:
        store_checked(self)
