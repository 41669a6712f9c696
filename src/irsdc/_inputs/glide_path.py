"""A stock share, or a factor on one, that goes by age."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from .._errors import InputError
from .._public import public
from . import checks, limits
from .checks import FloatArray
from .designs.design import STOCK_SHARE
from .value import assign


@public
@dataclass(frozen=True, init=False)
class GlidePath:
    """A saver's stock share by age, such as `GlidePath({25: 0.9, 45: 0.9, 64: 0.3})`.

    The share is linear between the ages given, level outside them, and reset once a year. The
    saver takes a lump sum or buys an annuity on retiring, so a later age's share is never held, and
    a warning says so. As a `Pension`'s `derisking`, it gives a factor for every age.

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


def shares_by_cohort(glide_path: GlidePath, entry_age: int, cohorts: int) -> FloatArray:
    ages, shares = zip(*glide_path.shares, strict=True)
    return np.asarray(np.interp(entry_age + np.arange(cohorts), ages, shares))


def check_goes_by_age(name: str, glide_path: GlidePath, youngest: int, oldest: int) -> None:
    """Refuses ages that look like years of service, or miss the members' ages."""
    ages = [age for age, _ in glide_path.shares]
    outside = ages[-1] < youngest or ages[0] > oldest
    by_service = ages[0] <= 1 < youngest and ages[-1] <= oldest + 1 - youngest
    if len(ages) > 1 and (outside or by_service):
        raise checks.refusal(
            name,
            f"must go by age, and members are {youngest} to {oldest}; got ages {ages[0]} to "
            f"{ages[-1]}",
        )
