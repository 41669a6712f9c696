"""The design of Chen, Kanagawa and Zhang: accounts are indexed to the funding ratio."""

from dataclasses import dataclass, field

from ..._public import public
from ..parameters import Axis, parameter
from .design import STOCK_SHARE, Design


@public
@dataclass(frozen=True)
class Policy(Design):
    """The paper's design, in which accounts follow the log funding ratio ρ = ln(A/L).

    Parameters
    ----------
    pi : float
        The stock share of a fund that is fully funded, from 0 to 1.
    theta : float
        Accounts are credited the expected log return plus theta·ρ a year. The smaller it is, the
        more risk the generations share, and 0 is the defined-benefit limit.
    a : float, default 0
        The stock share is clip(pi + a·ρ/σ, 0, 1), so 0 is a constant mix.

    Examples
    --------
    >>> irsdc.Policy(pi=0.3, theta=0.1)
    Policy(pi=0.3, theta=0.1, a=0.0)
    """

    pi: float = field(metadata=STOCK_SHARE.metadata)
    theta: float = field(
        metadata=parameter(
            "how strongly accounts follow the funding ratio",
            0.05,
            minimum=0,
            limited_by_steps=True,
            axis=Axis("Adjustment strength θ", knee=0.002, higher_is_safer=True),
        )
    )
    a: float = field(
        default=0.0,
        metadata=parameter(
            "how strongly the stock share follows the funding ratio",
            0.0,
            minimum=0,
            axis=Axis("Funding link a", knee=0.02, searched_by_default=False),
        ),
    )
