"""Generational accounts at market value: what each generation takes out, less what it puts in.

Values are expectations under the pricing measure, discounted by cash. Investing creates no value
there, so whatever one generation gains another pays, and all the net values sum to the opening
surplus. The remainder is simulated like the rest, which makes that sum a test.
"""

import warnings
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._engine.batches import batches
from .._engine.entry import opening_liabilities
from .._engine.paths import PathSet
from .._engine.simulations import Priced
from .._inputs import checks
from .._inputs.checks import FloatArray
from .._inputs.designs import Design
from .._inputs.markets import BlackScholes, Scenarios
from .._inputs.markets.market import MOMENTS
from .._inputs.membership.cohorts import retired_cohorts
from .._inputs.membership.plan import Plan, opening_surplus_share, simulated_years
from .._inputs.setting import Keywords, Setting, checked_policy, thread_count
from .._inputs.surprise import Surprise
from .._public import public
from .._simulation.calls import MarketOrResult, public_call, setting_of
from .._simulation.noise import group_size, joint_margins, separate_margins, standard_error
from .._simulation.result import Result, frame
from .._simulation.roll import generations_part, on_one_axis, pensioners_part
from .._simulation.verdicts import DECISIVE, NEGLIGIBLE, Evidence
from .by_age import age_table
from .martingale import require_risk_neutral

if TYPE_CHECKING:
    import pandas as pd


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Transfers(Result):
    """Market values at t = 0, for all the members of each generation together.

    Each figure has its standard error beside it. A percentage is NaN where nothing was put in.

    Attributes
    ----------
    net_values, net_value_errors : ndarray of shape (T,)
        What a generation takes out, less what it puts in.
    net_percent, net_percent_errors : ndarray of shape (T,)
        The same as a percentage of `paid_in`.
    paid_in : ndarray of shape (T,)
        Its entry accounts and its discounted contributions.
    remaining, remaining_error, remaining_percent, remaining_percent_error : float
        The same for all later members, who get the assets that are left at the end.
    pensioner_net_values, pensioner_net_value_errors, pensioner_paid_in : ndarray of shape (M,)
    pensioner_net_percent, pensioner_net_percent_errors, pensioner_percent_margins : ndarray
        The same for those retired at t = 0, by years since retirement. What they put in is their
        capital. They are None for lump sums.
    percent_margins : ndarray of shape (T + 1,)
        How far from zero each of those percentages must be to count, as in `Comparison`. The last
        is the remaining members'.
    total, total_error, opening_surplus : float
        The sum of all net values, and the A − L at t = 0 that it should equal.
    ruin_probability : float
        The share of pricing paths that are ruined. They are not left out.
    policy : Design
    """

    policy: Design
    net_values: FloatArray
    net_value_errors: FloatArray
    net_percent: FloatArray
    net_percent_errors: FloatArray
    paid_in: FloatArray
    remaining: float
    remaining_error: float
    remaining_percent: float
    remaining_percent_error: float
    total: float
    total_error: float
    opening_surplus: float
    ruin_probability: float
    percent_margins: FloatArray | None = None
    pensioner_net_values: FloatArray | None = None
    pensioner_net_value_errors: FloatArray | None = None
    pensioner_paid_in: FloatArray | None = None
    pensioner_net_percent: FloatArray | None = None
    pensioner_net_percent_errors: FloatArray | None = None
    pensioner_percent_margins: FloatArray | None = None

    @property
    def standings(self) -> NDArray[np.str_]:
        """(T + 1,), who gains and who pays, as in `Comparison`. The remaining members come last."""
        return transfers_evidence(self).standings[-len(self.net_values) - 1 :]

    @property
    def adds_up(self) -> bool:
        """Whether the total is within four standard errors of the opening surplus."""
        paid_in = np.nan_to_num(
            on_one_axis(self.setting.plan, self.pensioner_paid_in, self.paid_in)
        )
        allowed = 2 * DECISIVE * self.total_error + 1e-9 * paid_in.sum()
        return not abs(self.total - self.opening_surplus) > allowed

    def by_age(self) -> "pd.DataFrame":
        """Net values in percent by age today, pensioners included, and then by year of joining.

        Returns
        -------
        pandas.DataFrame
            A row for each generation that has members, oldest first, with its `age_today` or else
            its `year_of_joining`, its `members`, and each figure's standard error and standing.
        """
        return age_table(self.setting.plan, {"net_percent": transfers_evidence(self)})

    def to_frame(self) -> "pd.DataFrame":
        """The arrays, by generation."""
        columns = {
            "generation": np.arange(1, self.setting.plan.horizon + 1),
            "paid_in": self.paid_in,
            "net_value": self.net_values,
            "net_value_error": self.net_value_errors,
            "net_percent": self.net_percent,
            "net_percent_error": self.net_percent_errors,
        }
        return frame(columns, "generation")


def transfers_evidence(value: Transfers) -> Evidence:
    """Ruined paths count in market values, so ruin does not decide here."""
    shares = np.append(value.net_percent, value.remaining_percent)
    errors = np.append(value.net_percent_errors, value.remaining_percent_error)
    margins = value.percent_margins
    margins = separate_margins(value.setting, errors) if margins is None else margins
    plan = value.setting.plan
    shares = on_one_axis(plan, value.pensioner_net_percent, shares)
    errors = on_one_axis(plan, value.pensioner_net_percent_errors, errors)
    margins = np.maximum(on_one_axis(plan, value.pensioner_percent_margins, margins), NEGLIGIBLE)
    return Evidence(shares, errors, margins, np.isfinite(shares), first=1 - retired_cohorts(plan))


@public_call
def transfers(
    market: MarketOrResult,
    policy: Design | None = None,
    *,
    pricing: Scenarios | None = None,
    gamma: float = 3.0,
    beta: float = 0.98,
    plan: Plan | None = None,
    paths: int | float | None = None,
    seed: int = 0,
    steps_per_year: int | None = None,
    scheme: str | None = None,
    sampling: str = "random",
    shocks: ArrayLike | None = None,
    surprise: Surprise | None = None,
    weights: str | None = None,
    threads: int | None = None,
) -> Transfers:
    """Value what each generation gets from the fund and pays into it, at market prices.

    In Black-Scholes the pricing paths come from the seed. Otherwise `market` or `pricing` must be
    a risk-neutral scenario set. The fund's rules and entry accounts go on using the market's mu.

    Parameters
    ----------
    market : Market, str or result
        A market, a name such as "M2", or an earlier result, whose inputs are then the defaults.
    policy : Design
        It may be left out where `market` is a result that has one.
    pricing : Scenarios, optional
        Risk-neutral scenarios, which take the place of the market's own paths. All are used.
    gamma, beta, plan, paths, seed, steps_per_year, scheme, sampling, shocks, surprise, weights
        See `Setting`.
    threads : int, optional
        By default, all that this process may use. Results do not depend on it.

    Returns
    -------
    Transfers

    Examples
    --------
    >>> value = irsdc.transfers("M2", irsdc.Policy(pi=0.245, theta=0.0098), gamma=10)
    >>> value.remaining_percent < -50, value.adds_up
    (True, True)
    """
    keywords = Keywords(
        gamma, beta, plan, paths, seed, steps_per_year, scheme, sampling, shocks, surprise, weights
    )
    setting, workers = setting_of(market, keywords), thread_count(threads)
    return run_transfers(pricing_setting(setting, pricing), workers, policy)


def pricing_setting(setting: Setting, pricing: Scenarios | None) -> Setting:
    if setting.surprise and setting.surprise.drift:
        message = (
            "market values ignore the surprise's drift, since they price stock at cash's return"
        )
        warnings.warn(message, UserWarning, stacklevel=4)
        setting = replace(setting, surprise=replace(setting.surprise, drift=0.0))
    if pricing is not None:
        moments = {name: getattr(setting.market, name) for name in MOMENTS}
        market = replace(checks.instance("pricing", pricing, Scenarios), **moments)
        kept = ("gamma", "beta", "plan", "seed", "surprise", "weights")
        setting = Setting(market, **{name: getattr(setting, name) for name in kept})
    if isinstance(setting.market, Scenarios):
        require_risk_neutral(setting.market, setting.paths, simulated_years(setting.plan))
    elif not isinstance(setting.market, BlackScholes):
        raise checks.refusal(
            "market",
            f"must be BlackScholes or risk-neutral Scenarios, since a "
            f"{type(setting.market).__name__} market does not fix the prices of its risks",
        )
    return setting


def run_transfers(setting: Setting, threads: int, policy: object) -> Transfers:
    design, count, size = checked_policy(setting, policy), setting.paths, group_size(setting.paths)
    strategy = Priced(design) if isinstance(setting.market, BlackScholes) else design
    # Sums by group of paths, with a column for each generation and one for the remainder.
    plan = setting.plan
    columns, surplus = retired_cohorts(plan) + plan.horizon + 1, opening_surplus_share(plan)
    net, paid = np.zeros((2, -(-count // size), columns))
    liabilities, ruined = 0.0, 0
    for rows in batches(count, 2 * columns):
        ids = np.arange(*rows.indices(count))
        outputs = PathSet(setting, threads, ids).run(strategy, ["net_values", "paid_in"])
        starts = np.flatnonzero(np.diff(ids // size, prepend=-1))
        groups = ids[starts] // size
        net[groups] += np.add.reduceat(outputs["net_values"], starts, axis=1).T
        paid[groups] += np.add.reduceat(outputs["paid_in"], starts, axis=1).T
        liabilities += float(opening_liabilities(setting, ids).sum()) if surplus else 0.0
        ruined += int(np.count_nonzero(outputs["lowest"] == 0))

    shares = np.diff(np.arange(0, count, size), append=count)[:, None] / count
    values, payments = net.sum(axis=0) / count, paid.sum(axis=0) / count
    effects = net / count - shares * values
    errors, base = standard_error(setting, effects, count), np.where(payments > 0, payments, np.nan)
    percent = 100 * values / base
    percent_effects = 100 * (net - paid * values / base) / count / base
    percent_errors = standard_error(setting, percent_effects, count)
    margins = joint_margins(setting, percent_effects, count, percent, percent_errors)
    return Transfers(
        setting=setting,
        policy=design,
        net_values=generations_part(plan, values[:-1]),
        net_value_errors=generations_part(plan, errors[:-1]),
        net_percent=generations_part(plan, percent[:-1]),
        net_percent_errors=generations_part(plan, percent_errors[:-1]),
        paid_in=generations_part(plan, payments[:-1]),
        pensioner_net_values=pensioners_part(plan, values, absent=0),
        pensioner_net_value_errors=pensioners_part(plan, errors, absent=0),
        pensioner_paid_in=pensioners_part(plan, payments, absent=0),
        pensioner_net_percent=pensioners_part(plan, percent),
        pensioner_net_percent_errors=pensioners_part(plan, percent_errors),
        pensioner_percent_margins=pensioners_part(plan, margins),
        remaining=float(values[-1]),
        remaining_error=float(errors[-1]),
        remaining_percent=float(percent[-1]),
        remaining_percent_error=float(percent_errors[-1]),
        percent_margins=generations_part(plan, margins),
        total=float(values.sum()),
        total_error=float(standard_error(setting, effects.sum(axis=1), count)),
        opening_surplus=surplus * liabilities / count,
        ruin_probability=ruined / count,
    )
