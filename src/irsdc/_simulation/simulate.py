"""Simulating the fund and the ways of saving alone, all on the same market paths."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .._engine.feeds import random_shocks
from .._engine.paths import PathSet
from .._inputs import checks, limits
from .._inputs.checks import FloatArray
from .._inputs.constraints import Solvency, checked_solvency
from .._inputs.designs import Design
from .._inputs.designs.design import STOCK_SHARE
from .._inputs.membership.plan import Plan, pays_level_lump_sums
from .._inputs.savers import GlidePath, Saver, glide_path_saver
from .._inputs.setting import Keywords, Setting, checked_policy, is_papers_fund, thread_count
from .._inputs.surprise import Surprise
from .._machine import require_memory
from .calls import MarketOrResult, public_call, setting_of
from .outcomes import FundResult, Outcome, SaverResult, public_benefits
from .result import Result
from .solvency import check_solvency
from .welfare import Doubt, planner_welfare

AnyOutcome = TypeVar("AnyOutcome", bound=Outcome)


@public_call
def simulate_fund(
    market: MarketOrResult,
    policy: Design | None = None,
    *,
    solvency: Solvency | None = None,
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
) -> FundResult:
    """Simulate the collective fund under a policy.

    Parameters
    ----------
    market : Market, str or result
        A market, a name such as "M2", or an earlier result, whose inputs are then the defaults.
    policy : Design
        A `Policy`, a `Corridor`, a `SustainableIncrease`, or a `Rule` called with its parameters.
        It may be left out where `market` is a result that has one.
    solvency : Solvency, optional
        The rule to check the fund against. By default no path may be ruined.
    gamma, beta, plan, paths, seed, steps_per_year, scheme, sampling, shocks, surprise, weights
        See `Setting`.
    threads : int, optional
        By default, all that this process may use. Results do not depend on it.

    Returns
    -------
    FundResult

    Examples
    --------
    >>> fund = irsdc.simulate_fund("M2", irsdc.Policy(pi=0.3, theta=0.1), gamma=5)
    >>> fund.benefits.shape, fund.solvency_verdict
    ((10000, 80), 'met')
    """
    keywords = Keywords(
        gamma, beta, plan, paths, seed, steps_per_year, scheme, sampling, shocks, surprise, weights
    )
    setting = setting_of(market, keywords)
    return _warned(run_fund(setting, thread_count(threads), policy, checked_solvency(solvency)))


@public_call
def simulate_dc(
    market: MarketOrResult,
    pi: float,
    *,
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
) -> SaverResult:
    """Simulate pure DC, in which each account earns a constant mix of stock and cash.

    Parameters
    ----------
    market : Market, str or result
        A market, a name such as "M2", or an earlier result, whose inputs are then the defaults.
    pi : float
        The stock share, from 0 to 1.
    gamma, beta, plan, paths, seed, steps_per_year, scheme, sampling, shocks, surprise, weights
        See `Setting`.
    threads : int, optional
        By default, all that this process may use. Results do not depend on it.

    Returns
    -------
    SaverResult

    Examples
    --------
    >>> cash = irsdc.BlackScholes(mu=0.05, r=0, sigma=0.2)
    >>> float(irsdc.simulate_dc(cash, pi=0, paths=10).benefits[0, -1].round(9))
    40.0
    """
    keywords = Keywords(
        gamma, beta, plan, paths, seed, steps_per_year, scheme, sampling, shocks, surprise, weights
    )
    setting, saver = setting_of(market, keywords), Saver("dc", STOCK_SHARE.checked("pi", pi))
    return _warned(run_saver(setting, thread_count(threads), saver))


@public_call
def simulate_life_cycle(
    market: MarketOrResult,
    *,
    borrowing: bool = True,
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
) -> SaverResult:
    """Simulate Merton's life cycle, which counts future contributions as wealth.

    With borrowing it is the best that a lone saver can do in Black-Scholes. In other markets it is
    the same rule, applied to the market's mu, r and sigma.

    Parameters
    ----------
    market : Market, str or result
        A market, a name such as "M2", or an earlier result, whose inputs are then the defaults.
    borrowing : bool, default True
        If False, the stock share of the account is kept from 0 to 1.
    gamma, beta, plan, paths, seed, steps_per_year, scheme, sampling, shocks, surprise, weights
        See `Setting`.
    threads : int, optional
        By default, all that this process may use. Results do not depend on it.

    Returns
    -------
    SaverResult

    Examples
    --------
    >>> irsdc.simulate_life_cycle("M2", borrowing=False, paths=1000).strategy
    'no_borrowing'
    """
    saver = Saver("life_cycle" if checks.flag("borrowing", borrowing) else "no_borrowing")
    keywords = Keywords(
        gamma, beta, plan, paths, seed, steps_per_year, scheme, sampling, shocks, surprise, weights
    )
    return _warned(run_saver(setting_of(market, keywords), thread_count(threads), saver))


@public_call
def simulate_glide_path(
    market: MarketOrResult,
    glide_path: GlidePath,
    *,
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
) -> SaverResult:
    """Simulate savers whose stock share follows their age.

    Parameters
    ----------
    market : Market, str or result
        A market, a name such as "M2", or an earlier result, whose inputs are then the defaults.
    glide_path : GlidePath
    gamma, beta, plan, paths, seed, steps_per_year, scheme, sampling, shocks, surprise, weights
        See `Setting`.
    threads : int, optional
        By default, all that this process may use. Results do not depend on it.

    Returns
    -------
    SaverResult

    Examples
    --------
    >>> shares = irsdc.GlidePath({25: 0.9, 64: 0.3})
    >>> irsdc.simulate_glide_path("M2", shares, paths=1000).benefits.shape
    (1000, 80)
    """
    keywords = Keywords(
        gamma, beta, plan, paths, seed, steps_per_year, scheme, sampling, shocks, surprise, weights
    )
    setting = setting_of(market, keywords)
    saver = glide_path_saver(glide_path, setting.plan)
    return _warned(run_saver(setting, thread_count(threads), saver))


def draw_shocks(paths: int, steps: int, seed: int = 0) -> FloatArray:
    """The standard normals that drive the stock under a seed, with random sampling.

    Parameters
    ----------
    paths, steps : int
    seed : int, default 0

    Returns
    -------
    ndarray of shape (paths, steps)
    """
    paths = checks.integer("paths", paths, 1, limits.MAX_PATHS)
    steps = checks.integer("steps", steps, 1, limits.MAX_STEPS)
    seed = checks.integer("seed", seed, 0, limits.MAX_SEED)
    require_memory(8 * paths * steps, f"{paths:,} x {steps:,} shocks", "use fewer paths")
    shocks = np.empty((paths, steps))
    batch = max(1, 500_000 // steps)
    for first in range(0, paths, batch):
        path_ids = np.arange(first, min(first + batch, paths))
        shocks[first : first + batch] = random_shocks(seed, path_ids, steps).T
    return shocks


def run_fund(setting: Setting, threads: int, policy: object, solvency: Solvency) -> FundResult:
    design, plan = checked_policy(setting, policy), setting.plan
    names = [*_payments(plan), "funding_ratio"]
    if not is_papers_fund(design, plan):
        names.append("adjustments")
    outputs = PathSet(setting, threads).run(design, names)
    return FundResult(
        policy=design,
        funding_ratio=outputs["funding_ratio"].T,
        adjustments=outputs["adjustments"].T if "adjustments" in outputs else None,
        solvency_check=check_solvency(solvency, outputs["lowest"][0]),
        **_common_fields(setting, outputs),
    )


def as_fund(result: Result, threads: int) -> FundResult:
    """The simulation of a result's policy in its setting."""
    if isinstance(result, FundResult):
        return result
    if not (isinstance(result, Result) and hasattr(result, "policy")):
        return checks.instance("fund", result, FundResult, " or another result with a policy")
    return run_fund(result.setting, threads, result.policy, Solvency())


def run_saver(setting: Setting, threads: int, saver: Saver) -> SaverResult:
    outputs = PathSet(setting, threads).run(saver, _payments(setting.plan))
    return SaverResult(
        strategy=saver.kind,
        pi=saver.pi if saver.kind == "dc" else None,
        glide_path=saver.glide_path,
        **_common_fields(setting, outputs),
    )


def _payments(plan: Plan) -> list[str]:
    """A lump sum out of level contributions is the benefit itself, so one array serves for both."""
    return ["benefits"] if pays_level_lump_sums(plan) else ["benefits", "first_pensions"]


def _common_fields(setting: Setting, outputs: dict[str, FloatArray]) -> dict[str, Any]:
    benefits, pensioner_benefits = public_benefits(setting, outputs["benefits"])
    return {
        "setting": setting,
        "welfare": planner_welfare(setting, outputs),
        "benefits": benefits,
        "_pensioner_benefits": pensioner_benefits,
        "_first_pensions": outputs["first_pensions"].T if "first_pensions" in outputs else None,
        "ruined": outputs["lowest"][0] == 0,
        "path_equivalents": setting.plan.contribution * np.exp(outputs["log_equivalent"][0]),
    }


def _warned(outcome: AnyOutcome) -> AnyOutcome:
    Doubt(outcome.setting, outcome.welfare).warn(stacklevel=4)
    return outcome
