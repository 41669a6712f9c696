"""A pension for life, in place of the lump sum."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..._public import public
from .. import checks
from ..checks import FloatArray
from ..glide_path import GlidePath
from ..value import Value, assign
from .life_table import LifeTable
from .pay import plan_rate


@public
@dataclass(frozen=True, eq=False, repr=False, init=False)
class Pension(Value):
    """Members draw a pension at the start of each year, from retirement until they die.

    Rates are yearly, nominal and continuously compounded.

    Parameters
    ----------
    table : LifeTable, optional
        It must cover the age of retirement. By default it is `LifeTable.standard()`.
    increase : float, optional
        The planned yearly increase of all rights, by default the plan's inflation.
    discount_rate : float, optional
        The rate at which rights are valued, by default the expected log return of the fund's mix.
    accrual : float or array_like, optional
        The pension that a year's work earns, as a share of that year's pay, such as 1/80. It is one
        number, or one for each year of service. By default a contribution buys its own value.
    derisking : GlidePath, optional
        A factor from 0 to 1 for each age, such as `GlidePath({65: 1, 90: 0.25})`. The design's
        stock share is multiplied by their mean, weighted by the value of rights. Unless
        `discount_rate` is given, each age is valued at the expected log return of its own mix.

    Examples
    --------
    >>> plan = irsdc.Plan(pay=irsdc.Pay(0.15, growth=0.03), inflation=0.02, pension=irsdc.Pension())
    >>> irsdc.simulate_fund("M1", irsdc.Corridor(0.4, 0.8, 1.2), plan=plan).adjustments.shape
    (10000, 125)
    """

    table: LifeTable
    increase: float | None
    discount_rate: float | None
    accrual: float | FloatArray | None
    derisking: GlidePath | None = None

    def __init__(
        self,
        table: LifeTable | None = None,
        increase: float | None = None,
        discount_rate: float | None = None,
        accrual: float | ArrayLike | None = None,
        derisking: GlidePath | None = None,
    ) -> None:
        if derisking is not None:
            checks.instance("derisking", derisking, GlidePath, " such as GlidePath({65: 1, 90: 0})")
        rates = {"increase": increase, "discount_rate": discount_rate}
        if np.iterable(accrual) and not isinstance(accrual, str):
            accrual = checks.array("accrual", accrual, above=0, maximum=1)
        elif accrual is not None:
            hint = "; it is a fraction of pay, so an eightieth is 1/80"
            accrual = checks.number("accrual", accrual, above=0, below=1, hint=hint)
        assign(
            self,
            table=checks.instance(
                "table", LifeTable.standard() if table is None else table, LifeTable
            ),
            accrual=accrual,
            derisking=derisking,
            **{name: v if v is None else plan_rate(name, v) for name, v in rates.items()},
        )
