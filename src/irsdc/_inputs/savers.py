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
from . import checks, limits
from .checks import FloatArray
from .designs.indexation import stock_share
from .membership.plan import Plan
from .setting import Setting


@dataclass(frozen=True, init=False)
class GlidePath:
    """A saver's stock share by age, such as `GlidePath({25: 0.9, 45: 0.9, 64: 0.3})`.

    The share is linear between the ages given, level outside them, and reset once a year.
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
            (checks.integer("age", age, 0, limits.MAX_AGE), stock_share(f"share at {age}", share))
            for age, share in by_age.items()
        )
        self.__dict__.update(shares=tuple(sorted(points)))

    def _by_service(self, plan: Plan) -> FloatArray:
        ages, shares = zip(*self.shares, strict=True)
        youngest, oldest = plan.entry_age, plan.entry_age + plan.generations - 1
        outside = ages[-1] < youngest or ages[0] > oldest
        by_service = ages[0] <= 1 < youngest and ages[-1] <= plan.generations
        if len(ages) > 1 and (outside or by_service):
            raise InputError(
                f"glide_path must go by age, and members are {youngest} to {oldest}; got ages "
                f"{ages[0]} to {ages[-1]}"
            )
        return np.asarray(np.interp(plan.entry_age + np.arange(plan.generations), ages, shares))

    def _describe(self) -> str:
        return ", ".join(f"{share:.0%} at {age}" for age, share in self.shares)


SaverKind = Literal["dc", "life_cycle", "no_borrowing", "glide_path"]

SAVER_LABELS: dict[str, str] = {
    "dc": "pure DC",
    "life_cycle": "life cycle",
    "no_borrowing": "life cycle without borrowing",
    "glide_path": "glide path",
}


class Saver(NamedTuple):
    kind: SaverKind
    pi: float = 0.0
    glide_path: GlidePath | None = None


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
