"""Ways of saving alone, and the arithmetic of Merton's life cycle.

A life-cycle saver counts future contributions as wealth. With n still to pay they are worth
Y(n) = Σ_{j<n} e^{−rj} contributions, and the saver keeps the share λ/(γσ) of total wealth in stock.
"""

import functools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from .._errors import InputError
from .._public import public
from . import checks, limits
from .checks import FloatArray
from .designs.design import STOCK_SHARE
from .markets.market import cash_earns_r
from .membership.plan import Plan
from .setting import Setting
from .value import assign


@public
@dataclass(frozen=True, init=False)
class GlidePath:
    """A saver's stock share by age, such as `GlidePath({25: 0.9, 45: 0.9, 64: 0.3})`.

    The share is linear between the ages given, level outside them, and reset once a year.

    Parameters
    ----------
    shares : mapping of int to float
        Stock shares from 0 to 1, by age.
    """

    shares: tuple[tuple[int, float], ...]

    def __init__(self, shares: Mapping[int, float] | Iterable[tuple[int, float]]) -> None:
        try:
            by_age = dict(shares)
        except (TypeError, ValueError):
            by_age = {}
        if not by_age:
            raise InputError("shares must map ages to stock shares, such as {25: 0.9, 64: 0.3}")
        points = (
            (
                checks.integer("age", age, 0, limits.MAX_AGE),
                STOCK_SHARE.checked(f"share at {age}", share),
            )
            for age, share in by_age.items()
        )
        assign(self, shares=tuple(sorted(points)))


def shares_by_service(glide_path: GlidePath, plan: Plan) -> FloatArray:
    ages, shares = zip(*glide_path.shares, strict=True)
    return np.asarray(np.interp(plan.entry_age + np.arange(plan.generations), ages, shares))


SaverKind = Literal["dc", "life_cycle", "no_borrowing", "glide_path"]


class Saver(NamedTuple):
    kind: SaverKind
    pi: float = 0.0
    glide_path: GlidePath | None = None


def glide_path_saver(glide_path: GlidePath, plan: Plan) -> Saver:
    """Refuses a glide path whose ages look like years of service, or miss the members' ages."""
    ages = [age for age, _ in checks.instance("glide_path", glide_path, GlidePath).shares]
    youngest, oldest = plan.entry_age, plan.entry_age + plan.generations - 1
    outside = ages[-1] < youngest or ages[0] > oldest
    by_service = ages[0] <= 1 < youngest and ages[-1] <= plan.generations
    if len(ages) > 1 and (outside or by_service):
        raise checks.refusal(
            "glide_path",
            f"must go by age, and members are {youngest} to {oldest}; got ages {ages[0]} to "
            f"{ages[-1]}",
        )
    return Saver("glide_path", glide_path=glide_path)


def wealth_is_geometric(setting: Setting) -> bool:
    """Whether a life-cycle saver's total wealth grows as one portfolio.

    Future contributions are valued at r, so that holds only where cash earns exactly r.
    """
    return setting.scheme == "lognormal" or cash_earns_r(setting.market)


def merton_share(setting: Setting) -> float:
    share = setting.market.sharpe_ratio / setting.gamma / setting.market.sigma
    # Long before this bound, wealth leaves the range of floats and the run is refused.
    return min(max(share, -1e100), 1e100)


def future_contributions(setting: Setting) -> FloatArray:
    """Y(N − k) for k = 0..N years of service, in contributions."""
    return _annuities(setting.market.r, setting.plan.generations)


@functools.lru_cache(maxsize=16)
def _annuities(r: float, generations: int) -> FloatArray:
    with np.errstate(over="ignore"):
        values = np.append(np.cumsum(np.exp(-r * np.arange(generations)))[::-1], 0.0)
    values.flags.writeable = False
    return values


def expected_log_return(setting: Setting, share: float) -> float:
    market = setting.market
    volatility = share * market.sigma
    return share * (market.mu - market.r) + market.r - volatility * volatility / 2
