"""Ways of saving alone, and the arithmetic of Merton's life cycle.

A life-cycle saver counts future contributions as wealth. They are valued at r, and the saver keeps
the share λ/(γσ) of total wealth in stock, in retirement too. Savers pool their mortality.

Amounts here are in contributions at the level of pay in the year of the saver's retirement. In that
unit every generation pays in the same.
"""

import functools
from typing import Literal, NamedTuple, cast

import numpy as np

from .._errors import InputError
from . import checks, idle
from .checks import FloatArray
from .glide_path import GlidePath as GlidePath
from .glide_path import check_goes_by_age, shares_by_cohort
from .markets.market import cash_earns_r, mix_log_return
from .membership.pay import Pay
from .membership.plan import Plan
from .setting import Setting


def shares_by_service(glide_path: GlidePath, plan: Plan) -> FloatArray:
    return shares_by_cohort(glide_path, plan.entry_age, plan.generations)


SaverKind = Literal["dc", "life_cycle", "no_borrowing", "glide_path", "drawdown"]


class Saver(NamedTuple):
    kind: SaverKind
    pi: float = 0.0
    glide_path: GlidePath | None = None


def glide_path_saver(glide_path: GlidePath, plan: Plan) -> Saver:
    """Refuses a glide path whose ages look like years of service, or miss the members' ages."""
    ages = [age for age, _ in checks.instance("glide_path", glide_path, GlidePath).shares]
    youngest, oldest = plan.entry_age, plan.entry_age + plan.generations - 1
    check_goes_by_age("glide_path", glide_path, youngest, oldest)
    shares = [share for _, share in glide_path.shares]
    at_entry, at_retirement = np.interp([youngest, oldest + 1], ages, shares)
    if unheld := [
        str(age)
        for age, share in glide_path.shares
        if (age < youngest and share != at_entry) or (age > oldest + 1 and share != at_retirement)
    ]:
        idle.warn(
            f"a glide-path saver invests only from {youngest} until retiring at {oldest + 1}, so "
            f"never holds the share given for age {', '.join(unheld)}"
        )
    return Saver("glide_path", glide_path=glide_path)


def checked_benchmark(against: object) -> str | GlidePath:
    if isinstance(against, GlidePath):
        return against
    if isinstance(against, str) and against == "glide_path":
        raise checks.refusal("against", "must be the GlidePath itself, which gives its shares")
    return checks.choice("against", against, ("life_cycle", "dc", "no_borrowing", "drawdown"))


def benchmark_name(against: str | GlidePath) -> SaverKind:
    return "glide_path" if isinstance(against, GlidePath) else cast(SaverKind, against)


def benchmark_saver(against: str | GlidePath, plan: Plan, pi: float) -> Saver:
    """Pure DC holds the fund's own stock share, `pi`."""
    if isinstance(against, GlidePath):
        return glide_path_saver(against, plan)
    if against == "drawdown" and plan.pension is None:
        raise InputError(
            "drawdown is a way to spend in retirement, so the plan needs a Pension; with lump sums "
            "use 'life_cycle'"
        )
    return Saver(benchmark_name(against), pi if against == "dc" else 0.0)


def wealth_is_geometric(setting: Setting) -> bool:
    """Whether a life-cycle saver's total wealth grows as one portfolio.

    Future contributions are valued at r, so that holds only where cash earns exactly r.
    """
    return setting.scheme == "lognormal" or cash_earns_r(setting.market)


def merton_share(setting: Setting) -> float:
    share = setting.market.sharpe_ratio / setting.gamma / setting.market.sigma
    # Long before this bound, wealth leaves the range of floats and the run is refused.
    return min(max(share, -1e100), 1e100)


class Career(NamedTuple):
    """By years of service k: the contribution, and the value at r of those before and from it."""

    contributions: FloatArray
    past: FloatArray
    # This one goes on to k = N, where it is 0.
    future: FloatArray


def career(setting: Setting) -> Career:
    return _career(setting.market.r, setting.plan.generations, setting.plan.pay)


def future_contributions(setting: Setting) -> FloatArray:
    return career(setting).future


@functools.lru_cache(maxsize=16)
def _career(r: float, generations: int, pay: Pay | None) -> Career:
    pay, service = pay or Pay(), np.arange(generations)
    paid = np.exp(pay.growth * (service - generations)) * (1 if pay.scale is None else pay.scale)
    with np.errstate(over="ignore"):
        interest, discount = np.exp(r * (service + 1)), np.exp(-r * service)
        # Unlike a dot product, a running sum adds in the same order on every machine.
        past = [np.cumsum(paid[:k][::-1] * interest[:k])[-1] for k in service[1:]]
        future = [np.cumsum(paid[k:] * discount[: generations - k])[-1] for k in service]
    values = Career(paid, np.array([0.0, *past]), np.array([*future, 0.0]))
    for array in values:
        array.flags.writeable = False
    return values


def certain_return(setting: Setting) -> float:
    """κ = r + λ²/2γ, the yearly growth of the certainty equivalent of total wealth."""
    market = setting.market
    return market.r + merton_share(setting) * (market.mu - market.r) / 2


def expected_log_return(setting: Setting, share: float) -> float:
    return mix_log_return(setting.market, share)
