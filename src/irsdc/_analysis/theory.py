"""The two propositions of Chen, Kanagawa and Zhang, for a constant mix in Black-Scholes.

Between cash flows the log funding ratio is an Ornstein-Uhlenbeck process, dρ = −θρ dt + πσ dZ.
Proposition 1 gives its moments, and Proposition 2 the benefit that follows from it. Both hold in
continuous time; the simulation approaches them as the step shrinks.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._engine.batches import batches
from .._engine.feeds import step_shocks
from .._engine.paths import PathSet
from .._errors import InputError
from .._inputs import checks
from .._inputs.checks import FloatArray, IntArray
from .._inputs.designs import Design, Policy
from .._inputs.markets import BlackScholes, Market, as_market
from .._inputs.savers import expected_log_return
from .._inputs.setting import thread_count
from .._machine import require_memory
from .._public import public
from .._simulation.outcomes import FundResult
from .._simulation.result import PER_PATH, Result, frame
from .monthly import check_has_monthly_accounts, chosen_paths

if TYPE_CHECKING:
    import pandas as pd


def log_ratio_moments(
    market: Market | str, policy: Policy, log_ratio: ArrayLike, elapsed: ArrayLike = 1.0
) -> tuple[FloatArray, FloatArray]:
    """Proposition 1: the mean and variance of ρ, `elapsed` years after the year's cash flows.

    At theta = 0 the result is the limit (ρ, π²σ²·elapsed). Both tend to 0 as theta grows.

    Parameters
    ----------
    market : BlackScholes or str
    policy : Policy
        Its `a` must be 0.
    log_ratio : array_like
        ρ just after the cash flows.
    elapsed : array_like, default 1
        From 0 to 1. It is broadcast against `log_ratio`.

    Returns
    -------
    mean, variance : ndarray
    """
    market = as_market(market)
    policy = _constant_mix(market, policy)
    start, time = checks.array("log_ratio", log_ratio), checks.array("elapsed", elapsed, minimum=0)
    checks.number(
        "elapsed", time.max(), maximum=1, hint="; cash flows interrupt at each year's end"
    )
    try:
        start, time = np.broadcast_arrays(start, time)
    except ValueError:
        raise InputError(
            f"log_ratio and elapsed must broadcast, got shapes {start.shape} and {time.shape}"
        ) from None
    theta = policy.theta
    exposure = -np.expm1(-2 * theta * time) / (2 * theta) if theta else time
    return np.exp(-theta * time) * start, (policy.pi * market.sigma) ** 2 * exposure


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BenefitTerms(Result):
    """Proposition 2: the log growth of each contribution of one generation, term by term.

    Column n − 1 is the contribution paid n years before retirement, and a row is a path.

    Attributes
    ----------
    drift : ndarray of shape (N,)
        The expected growth. It is term I, and pure DC's I′.
    surplus : ndarray
        Term II, the share of past surpluses and deficits. Pure DC has none.
    damped_shocks : ndarray
        Term III, the part of the market's shocks that reaches the account.
    dc_shocks : ndarray
        Term II′, the shocks in full. Here and in term III, a surprise's drift counts as a shock.
    policy, paths
        The fund's policy, and the row numbers that were asked for.
    """

    policy: Policy
    generation: int
    drift: FloatArray
    paths: IntArray = field(metadata=PER_PATH)
    surplus: FloatArray = field(metadata=PER_PATH)
    damped_shocks: FloatArray = field(metadata=PER_PATH)
    dc_shocks: FloatArray = field(metadata=PER_PATH)

    @property
    def benefits(self) -> FloatArray:
        """c Σ exp(I + II + III) on each path; NaN where the fund is ruined by then."""
        return self._total(self.surplus + self.damped_shocks)

    @property
    def dc_benefits(self) -> FloatArray:
        """c Σ exp(I′ + II′) on each path."""
        return self._total(self.dc_shocks)

    def _total(self, terms: FloatArray) -> FloatArray:
        return np.asarray(self.setting.plan.contribution * np.exp(self.drift + terms).sum(axis=1))

    def to_frame(self) -> "pd.DataFrame":
        """By contribution: term I, and the mean and deviation of the others over the paths."""
        import pandas as pd

        columns = {"years_invested": np.arange(1, len(self.drift) + 1), "drift": self.drift}
        for name in ("surplus", "damped_shocks", "dc_shocks"):
            terms = pd.DataFrame(getattr(self, name))
            columns |= {
                f"{name}_mean": terms.mean().to_numpy(),
                f"{name}_sd": terms.std().to_numpy(),
            }
        return frame(columns, "years_invested")


def benefit_terms(
    fund: FundResult,
    generation: int,
    *,
    paths: Iterable[int] | None = None,
    threads: int | None = None,
) -> BenefitTerms:
    """Proposition 2 on the paths of `fund`, for a generation that paid all its contributions in.

    Parameters
    ----------
    fund : FundResult
    generation : int
    paths : iterable of int, optional
        Row numbers of `fund`, by default all.
    threads : int, optional

    Returns
    -------
    BenefitTerms
    """
    setting, workers = checks.instance("fund", fund, FundResult).setting, thread_count(threads)
    plan, steps = setting.plan, setting.steps_per_year
    policy = _constant_mix(setting.market, fund.policy)
    check_has_monthly_accounts(fund)
    generation = checks.integer("generation", generation, 1, plan.horizon)
    newest_has_account = isinstance(plan.entry, np.ndarray) and bool(plan.entry[..., 0].any())
    first = plan.generations + newest_has_account
    if generation < first:
        raise InputError(
            f"generation must have no entry account, as holds from {first} on; got {generation}"
        )
    ids = chosen_paths(setting, paths)
    require_memory(24 * len(ids) * plan.generations, "these terms", "ask for fewer paths")

    years = np.arange(generation - 1, generation - plan.generations - 1, -1)
    volatility = policy.pi * setting.market.sigma / math.sqrt(steps)
    # The integral's weight, taken at the middle of each step.
    damping = -np.expm1(-policy.theta * (1 - (np.arange(steps) + 0.5) / steps))
    surplus, damped, full = np.empty((3, len(ids), plan.generations))
    for rows in batches(len(ids), plan.horizon * steps):
        traced = PathSet(setting, workers, ids[rows]).run(policy, ["step_log_ratio"])
        moves = volatility * step_shocks(setting, ids[rows]).reshape(plan.horizon, steps, -1)[years]
        opening = traced["step_log_ratio"][years * steps]
        surplus[rows] = -math.expm1(-policy.theta) * opening.cumsum(axis=0).T
        damped[rows] = (moves * damping[:, None]).sum(axis=1).cumsum(axis=0).T
        full[rows] = moves.sum(axis=1).cumsum(axis=0).T
    return BenefitTerms(
        setting=setting,
        policy=policy,
        generation=generation,
        drift=expected_log_return(setting, policy.pi) * np.arange(1.0, plan.generations + 1),
        paths=ids,
        surplus=surplus,
        damped_shocks=damped,
        dc_shocks=full,
    )


def _constant_mix(market: Market, design: Design) -> Policy:
    checks.instance("market", market, BlackScholes, " for the propositions to hold")
    policy = checks.instance("policy", design, Policy, " for the propositions to hold")
    if policy.a:
        raise checks.refusal("a", f"must be 0 for the propositions to hold, got {policy.a:g}")
    return policy
